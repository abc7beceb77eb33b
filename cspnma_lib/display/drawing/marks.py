"""The Vega-Lite marks of a figure's three layers. `painting` draws what they describe, so the two change together."""

from typing import Any

from cspnma_lib.display.drawing.style import FONT, INK, WHITE

# Vega scales a custom shape by half the root of its size, so this size draws it in pixels.
UNSCALED = "4"
# An empty field stands for the commonest value.
SHAPE_MARK = {
    "type": "point",
    "aria": False,
    "opacity": 1,
    "strokeJoin": "round",
    "x": {"expr": "datum.x || 0"},
    "y": {"expr": "datum.y || 0"},
    "fill": {"expr": "datum.fill || null"},
    "stroke": {"expr": "datum.stroke || null"},
    "strokeDash": {"expr": "datum.dash ? [datum.dash, datum.dash] : null"},
    **{name: {"expr": f"datum.{name}"} for name in ("shape", "size", "strokeWidth")},
}
TEXT_MARK: dict[str, Any] = {
    "type": "text",
    "aria": False,
    "font": FONT,
    "baseline": "middle",
    "align": {"expr": "datum.align == 'l' ? 'left' : datum.align == 'r' ? 'right' : 'center'"},
    "fill": {"expr": f"datum.fill || '{INK}'"},
    "fontWeight": {"expr": "datum.bold ? 'bold' : 'normal'"},
    **{name: {"expr": f"datum.{name}"} for name in ("x", "y", "text", "fontSize", "angle")},
}
TIP_MARK = {
    "type": "point",
    "shape": {"expr": "datum.shape"},
    "fill": WHITE,
    "opacity": 0,
    "stroke": None,
    "x": 0,
    "y": 0,
    "size": int(UNSCALED),
}
# The description becomes the mark's aria-label in SVG, where a page can make a tooltip of it.
TIP_ENCODING: dict[str, Any] = {channel: {"field": "tip", "type": "nominal"} for channel in ("tooltip", "description")}
