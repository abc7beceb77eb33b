"""A drawing in pixels that becomes an Altair chart of three layers: shapes, text, and unseen areas with tooltips.

Vega-Lite's own layout cannot wrap labels or promise a size, and each of its layers and scales costs time.
So figures are laid out here, and the chart only paints. Labels travel as data and nowhere else.
"""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

from cspnma_lib.display.drawing.charts import Chart
from cspnma_lib.display.drawing.geometry import Box, Point, overlap
from cspnma_lib.display.drawing.marks import SHAPE_MARK, TEXT_MARK, TIP_ENCODING, TIP_MARK, UNSCALED
from cspnma_lib.display.drawing.page import Panel, page_width
from cspnma_lib.display.drawing.style import INK, MARGIN, NORMAL, SMALL, WHITE
from cspnma_lib.display.drawing.text import extent, leading, one_line, width, wrap

_SHAPE_FIELDS = ("x", "y", "shape", "size", "fill", "stroke", "strokeWidth", "dash")
_TEXT_FIELDS = ("x", "y", "text", "fontSize", "align", "bold", "fill", "angle")
_TIP_FIELDS = ("shape", "tip")
_NUMBERS = {"x", "y", "size", "strokeWidth", "dash", "fontSize", "bold", "angle"}


def _px(value: float) -> str:
    # Rounded twice, so that a machine's last bit cannot tip a value that lies half-way.
    return f"{round(float(value), 5):z.1f}".removesuffix(".0")


def _path(points: Iterable[Point]) -> str:
    return "M" + "L".join(f"{_px(x)} {_px(y)}" for x, y in points)


def _box(box: Box) -> str:
    left, top, right, bottom = map(_px, box)
    return f"M{left} {top}H{right}V{bottom}H{left}Z"


def _layer(fields: Sequence[str], rows: list[list[str]], mark: Any, **more: Any) -> alt.Chart:
    # CSV is a fraction of the size of JSON records, above all in an indented notebook.
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([fields, *rows])
    parse = {name: "number" for name in fields if name in _NUMBERS}
    data = alt.InlineData(values=table.getvalue(), format={"type": "csv", "parse": parse})
    return alt.Chart(data, mark=mark.copy(), **more)


class Canvas:
    """Shapes cover those drawn before them. y grows downwards."""

    def __init__(self) -> None:
        self.width = page_width()
        self.panel: Panel | None = None  # of a forest plot
        self._tips: list[list[str]] = []
        self._shapes: list[list[str]] = []
        self._texts: list[list[str]] = []
        self.taken: list[Box] = []  # where `tag` may not write

    def _outline(self, path: str, fill: str, stroke: str, thickness: float, dash: int = 0) -> None:
        style = [UNSCALED, fill, stroke, _px(thickness) if stroke else "", str(dash or "")]
        if self._shapes and self._shapes[-1][3:] == style and not self._shapes[-1][0]:
            self._shapes[-1][2] += path
        else:
            self._shapes.append(["", "", path, *style])

    def line(self, points: Iterable[Point], colour: str = INK, thickness: float = 1, dash: int = 0) -> None:
        self._outline(_path(points), "", colour, thickness, dash)

    def polygon(self, points: Iterable[Point], fill: str, stroke: str = "", thickness: float = 0.6) -> None:
        self._outline(_path(points) + "Z", fill, stroke, thickness)

    def rect(self, box: Box, fill: str, stroke: str = "", thickness: float = 0.6) -> None:
        self._outline(_box(box), fill, stroke, thickness)

    def marker(self, at: Point, shape: str, across: float, fill: str, stroke: str = INK, tip: str = "") -> None:
        self._shapes.append([_px(at[0]), _px(at[1]), shape, _px(across**2), fill, stroke, "0.6", ""])
        half = max(across / 2, 4)
        self.tip((at[0] - half, at[1] - half, at[0] + half, at[1] + half), tip)

    def tip(self, box: Box, text: str) -> None:
        """A tooltip over an area. A later one covers an earlier one."""
        if text:
            self._tips.append([_box(box), one_line(text)])

    def tip_along(self, points: Sequence[Point], text: str, thickness: float = 0) -> None:
        """A tooltip along a line that is straight or gently bent."""
        (x0, y0), (x1, y1) = points[0], points[-1]
        part = max(thickness / 2, 3) / (math.hypot(x1 - x0, y1 - y0) or 1)
        dx, dy, coarse = (y0 - y1) * part, (x1 - x0) * part, [*points[:-1:3], points[-1]]
        corners = [(x + side * dx, y + side * dy) for side in (1, -1) for x, y in coarse[::side]]
        self._tips.append([_path(corners) + "Z", one_line(text)])

    def arrowhead(self, tip: Point, towards: Point, length: float, across: float, colour: str) -> None:
        """`towards` is a unit vector."""
        (x, y), (dx, dy), half = tip, towards, across / 2
        x0, y0 = x - dx * length, y - dy * length
        self.polygon([tip, (x0 - dy * half, y0 + dx * half), (x0 + dy * half, y0 - dx * half)], colour)

    def arrow(self, start: Point, tip: Point, colour: str, thickness: float) -> None:
        distance = math.dist(start, tip)
        dx, dy = (tip[0] - start[0]) / distance, (tip[1] - start[1]) / distance
        head = 6 + 0.6 * thickness
        self.line([start, (tip[0] - dx * (head - 1), tip[1] - dy * (head - 1))], colour, thickness)
        self.arrowhead(tip, (dx, dy), head, 5 + 1.3 * thickness, colour)

    def text(
        self,
        at: Point,
        text: str | tuple[str, ...],
        size: float = NORMAL,
        align: str = "left",
        *,
        bold: bool = False,
        colour: str = INK,
        upright: bool = False,
        hang: float = 0,
    ) -> Box:
        """One line or several, with their middle at the height of `at`. Upright text reads upwards.

        Lines after the first are indented by `hang`.
        """
        lines = (text,) if isinstance(text, str) else text
        (x, y), step = at, leading(size)
        style = [_px(size), align[0], "1" * bold, "" if colour == INK else colour, "270" * upright]
        for i, line in enumerate(lines):
            shift = (i - (len(lines) - 1) / 2) * step
            place = (x + shift, y) if upright else (x + hang * (i > 0), y + shift)
            if line:
                self._texts.append([*map(_px, place), line, *style])
        long, high = extent(lines, size, bold)
        back = long * {"left": 0, "center": 0.5, "right": 1}[align]
        box = (x - back, y - high / 2, x - back + long, y + high / 2)
        if upright:
            box = (x - high / 2, y + back - long, x + high / 2, y + back)
        self.taken.append(box)
        return box

    def tag(self, places: Iterable[Point], text: str, backing: str = WHITE, colour: str = INK) -> bool:
        """Small text at the first of `places` that is free, if any is."""
        half = extent((text,), SMALL)[0] / 2 + 1.5
        for x, y in places:
            box = (x - half, y - 6, x + half, y + 6)
            if not any(overlap(box, other) for other in self.taken):
                if backing:
                    self.rect(box, backing)
                self.text((x, y), text, SMALL, "center", colour=colour)
                self.taken.append(box)
                return True
        return False

    def key(self, top: float, entries: Sequence[tuple[str, str, str]], left: float = MARGIN) -> float:
        """A legend of (label, shape, colour) that runs on over lines. Returns where it ends."""
        if any(width(label, SMALL) > self.width - MARGIN - left - 15 for label, _, _ in entries):
            left = MARGIN
        x, high = left, 0.0
        for label, shape, colour in entries:
            lines = wrap(label, self.width - MARGIN - left - 15, SMALL)
            long, tall = extent(lines, SMALL)
            if x > left and x + 15 + long > self.width - MARGIN:
                x, top, high = left, top + high, 0.0
            self.marker((x + 5, top + tall / 2 + 2), shape, 9, colour)
            self.text((x + 15, top + tall / 2 + 2), lines, SMALL)
            x, high = x + long + 31, max(high, tall + 4)
        return top + high

    def chart(self, bottom: float, description: str, caption: Iterable[str]) -> Chart:
        """The finished figure. Empty sentences of the caption are dropped."""
        text = " ".join(filter(None, caption))
        # Validation would take many times as long as the drawing. The tests validate instead.
        with debug_mode(False):
            return Chart(
                layer=[
                    _layer(_SHAPE_FIELDS, self._shapes, SHAPE_MARK),
                    _layer(_TEXT_FIELDS, self._texts, TEXT_MARK),
                    _layer(_TIP_FIELDS, self._tips, TIP_MARK, encoding=alt.FacetedEncoding(**TIP_ENCODING)),
                ],
                width=self.width,
                height=math.ceil(round(bottom, 3) + MARGIN),
                view={"stroke": None},
                description=description,
                usermeta={"caption": text},
            ).noting(panel=self.panel, caption=text)
