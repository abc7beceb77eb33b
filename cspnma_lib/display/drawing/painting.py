"""A spec as SVG, without the cost of measuring text that is already laid out."""

import csv
import io
import re
from html import escape
from typing import Any

_BLANK = re.compile(r"(<text [^>]*?)(?:/>|></text>)")


def _is_plain_text(mark: Any) -> bool:
    return isinstance(mark, dict) and mark.get("text") == {"expr": "datum.text"} and "limit" not in mark


def svg(spec: dict[str, Any]) -> str:
    """What `vl_convert.vegalite_to_svg(spec)` gives, several times as fast for the figures of `plot`.

    vl-convert spends nearly all its time measuring each text. These figures have a fixed size and never use
    the result, so they are rendered with blank texts, which are then filled in. No data are fetched.
    """
    import vl_convert  # loaded late: a notebook builds figures but does not render them

    layers = spec.get("layer", [])
    if len(layers) == 2 and _is_plain_text(layers[1].get("mark")) and spec.get("autosize") == {"type": "none"}:
        table = spec.get("datasets", {}).get(layers[1].get("data", {}).get("name"))
        if isinstance(table, str) and "transform" not in spec and set(layers[1]) == {"data", "mark"}:
            texts = [escape(row["text"], quote=False) for row in csv.DictReader(io.StringIO(table))]
            blank = layers[1] | {"mark": layers[1]["mark"] | {"text": ""}}
            image = vl_convert.vegalite_to_svg(spec | {"layer": [layers[0], blank]}, allowed_base_urls=[])
            if len(_BLANK.findall(image)) == len(texts):
                words = iter(texts)
                return _BLANK.sub(lambda match: f"{match[1]}>{next(words)}</text>", image)
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
