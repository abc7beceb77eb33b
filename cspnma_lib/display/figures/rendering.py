"""A spec as SVG, without the cost of measuring text that is already laid out."""

import csv
import io
import re
from typing import Any
from xml.sax.saxutils import escape

from cspnma_lib.display.figures.canvas import TEXT_MARK

_BLANK = re.compile(r"(<text [^>]*?)(?:/>|></text>)")


def svg(spec: dict[str, Any]) -> str:
    """What `vl_convert.vegalite_to_svg(spec)` gives, several times as fast for the figures drawn here.

    vl-convert spends nearly all its time measuring each text. These figures have a fixed size and never use
    the result, so they are rendered with blank texts, which are then filled in. No data are fetched.
    """
    import vl_convert  # loaded late: a notebook builds figures but does not render them

    layers = spec.get("layer", [])
    if len(layers) == 2 and layers[1].get("mark") == TEXT_MARK and spec.get("autosize") == {"type": "none"}:
        table = spec.get("datasets", {}).get(layers[1].get("data", {}).get("name"))
        if isinstance(table, str) and "transform" not in spec and set(layers[1]) == {"data", "mark"}:
            texts = [escape(row["text"]) for row in csv.DictReader(io.StringIO(table))]
            blank = layers[1] | {"mark": TEXT_MARK | {"text": ""}}
            image = vl_convert.vegalite_to_svg(spec | {"layer": [layers[0], blank]}, allowed_base_urls=[])
            if len(_BLANK.findall(image)) == len(texts):
                words = iter(texts)
                return _BLANK.sub(lambda match: f"{match[1]}>{next(words)}</text>", image)
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
