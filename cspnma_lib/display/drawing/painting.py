"""A spec as SVG. The figures of `plot` are laid out already, so they are painted without starting Vega."""

import csv
import io
import math
import threading
from contextlib import suppress
from html import escape
from typing import Any

from cspnma_lib.display.drawing.marks import SHAPE_MARK, TEXT_MARK, TIP_ENCODING, TIP_MARK, UNSCALED
from cspnma_lib.display.drawing.style import FONT, INK, WHITE

Row = dict[str, str]

_LAYERS = [{"mark": SHAPE_MARK}, {"mark": TEXT_MARK}, {"mark": TIP_MARK, "encoding": TIP_ENCODING}]
_FRAME = {"autosize": {"type": "none"}, "padding": 0, "background": WHITE, "view": {"stroke": None}}
_CONTENT = {"layer", "datasets", "width", "height", "description", "usermeta", "config"}
_ANCHORS = {"l": "start", "r": "end", "c": "middle"}
_ONE_AT_A_TIME = threading.Lock()
_H, _ARM = math.sqrt(3) / 2, 0.4
_HALF_CROSS = [(-1, -_ARM), (-1, _ARM), (-_ARM, _ARM), (-_ARM, 1), (_ARM, 1), (_ARM, _ARM)]
# Vega's symbols, two units across.
_CORNERS: dict[str, list[Any]] = {
    "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "diamond": [(-1, 0), (0, -1), (1, 0), (0, 1)],
    "cross": [*_HALF_CROSS, *((-x, -y) for x, y in _HALF_CROSS)],
    "triangle-up": [(0, -_H), (-1, _H), (1, _H)],
    "triangle-down": [(0, _H), (-1, -_H), (1, -_H)],
    "triangle-left": [(-_H, 0), (_H, -1), (_H, 1)],
    "triangle-right": [(_H, 0), (-_H, -1), (-_H, 1)],
}


def _number(value: float) -> str:
    return f"{value:z.3f}".rstrip("0").rstrip(".")


def _outline(row: Row) -> str:
    if row["shape"].startswith("M") and row["size"] == UNSCALED:
        return row["shape"]
    radius = math.sqrt(float(row["size"])) / 2
    if row["shape"] == "circle":
        r = _number(radius)
        return f"M{r},0A{r},{r},0,1,1,-{r},0A{r},{r},0,1,1,{r},0"
    return "M" + "L".join(f"{_number(x * radius)},{_number(y * radius)}" for x, y in _CORNERS[row["shape"]]) + "Z"


def _element(tag: str, attributes: Row, text: str = "") -> str:
    start = tag + "".join(f' {name}="{escape(value)}"' for name, value in attributes.items() if value)
    return f"<{start}>{escape(text, quote=False)}</{tag}>" if text else f"<{start}/>"


def _shape(row: Row) -> str:
    look = {"fill": row["fill"], "stroke": row["stroke"], "stroke-width": row["strokeWidth"]}
    place = {"transform": f"translate({row['x'] or 0},{row['y'] or 0})", "d": _outline(row)}
    return _element("path", place | look | {"stroke-dasharray": row["dash"]})


def _text(row: Row) -> str:
    drop = math.floor(0.3 * float(row["fontSize"]) + 0.5)  # from the middle to the baseline, as Vega rounds it
    place = f"translate({row['x']},{_number(float(row['y']) + drop)})"
    if row["angle"]:
        place = f"translate({row['x']},{row['y']}) rotate({row['angle']}) translate(0,{drop})"
    look = {"font-size": f"{row['fontSize']}px", "font-weight": row["bold"] and "bold", "fill": row["fill"]}
    return _element("text", {"text-anchor": _ANCHORS[row["align"]], "transform": place} | look, row["text"].strip())


def _tip(row: Row) -> str:
    return _element("path", {"aria-label": row["tip"], "d": row["shape"], "fill": WHITE, "opacity": "0"})


def is_figure(spec: dict[str, Any]) -> bool:
    """Whether this is a figure as the canvas made it, with no title, layer or setting of the user's."""
    layers = [{key: value for key, value in layer.items() if key != "data"} for layer in spec.get("layer", [])]
    sizes = {"continuousWidth", "continuousHeight"}
    return (
        layers == _LAYERS
        and {key: value for key, value in spec.items() if key not in _CONTENT} == _FRAME
        and all(key == "view" and set(value) <= sizes for key, value in spec.get("config", {}).items())
    )


def _painted(spec: dict[str, Any]) -> str:
    shapes, texts, tips = (
        "".join(map(paint, csv.DictReader(io.StringIO(spec["datasets"][layer["data"]["name"]]))))
        for paint, layer in zip((_shape, _text, _tip), spec["layer"], strict=True)
    )
    size = f'width="{spec["width"]}" height="{spec["height"]}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {spec["width"]} {spec["height"]}">'
        f'<rect {size} fill="{WHITE}"/><g fill="none" stroke-linejoin="round" aria-hidden="true">{shapes}</g>'
        f'<g font-family="{FONT}" fill="{INK}" aria-hidden="true">{texts}</g>{tips}</svg>'
    )


def by_vega(spec: dict[str, Any]) -> str:
    """Any chart, with no data fetched."""
    import vl_convert  # loaded late: most builds do without it

    converter: Any = vl_convert
    if not hasattr(converter, "configure"):
        return converter.vegalite_to_svg(spec, allowed_base_urls=[])
    # From version 2, this is a setting of the whole process, which may be the user's own.
    with _ONE_AT_A_TIME:
        allowed = converter.get_config()["allowed_base_urls"]
        converter.configure(allowed_base_urls=[])
        try:
            return converter.vegalite_to_svg(spec)
        finally:
            converter.configure(allowed_base_urls=allowed)


def svg(spec: dict[str, Any]) -> str:
    if is_figure(spec):
        # A symbol that is not among the corners, or an outline too long for the csv module, is left to Vega.
        with suppress(KeyError, csv.Error):
            return _painted(spec)
    return by_vega(spec)
