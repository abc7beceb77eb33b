"""The one forest plot: a table whose panel holds intervals. Five figures differ only in their rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.drawing import style
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.page import Panel, widened
from cspnma_lib.display.drawing.style import HEIGHT, INK, MARGIN, MUTED, SMALL, WHITE
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.drawing.text import capital, extent, width, wrap
from cspnma_lib.display.numbers import Scale
from cspnma_lib.errors import choice

PANEL = 200
# The lowest that rows may end, with room for the axis and for three lines of "favours".
LOWEST = HEIGHT - MARGIN - 76
_LEAST_SIDE = 100
_MARKERS = style.EVIDENCE | {"alert": (style.ALERT, "triangle-up")}


def around(
    estimate: float, se: float, scale: Scale, kind: str, weight: float | None = None, pooled: bool = False
) -> Interval:
    lower, upper = interval(estimate, se, scale.level)
    return Interval(estimate, float(lower), float(upper), kind, weight, pooled)


def printed(found: Interval, scale: Scale) -> str:
    return scale.interval(found.estimate, found.lower, found.upper)


def favours(better: str | None, treatment: str, comparator: str) -> tuple[str, str] | None:
    """Whom the left and the right of the axis favour. Estimates are treatment minus comparator."""
    if better is None:
        return None
    choice("better", better, ("lower", "higher"))
    return (treatment, comparator) if better == "lower" else (comparator, treatment)


def in_view(intervals: Sequence[Interval]) -> tuple[float, float]:
    """No effect and the estimates that matter are always in view; a very wide interval is cut."""
    needed, wanted = [0.0], [0.0]
    typical = sorted(i.upper - i.lower for i in intervals)[len(intervals) // 2] if intervals else 0
    for i in intervals:
        wanted += [i.lower, i.upper, *(i.prediction or ())]
        if i.weight is None or i.weight >= 0.02:
            needed.append(i.estimate)
        if i.upper - i.lower <= 2 * typical:
            needed += [i.lower, i.upper, *(i.prediction or ())]
    spare = 0.3 * (max(needed) - min(needed))
    low, high = max(min(wanted), min(needed) - spare), min(max(wanted), max(needed) + spare)
    span = high - low or 1.0
    return min(low - 0.01 * span, -0.12 * span), max(high + 0.01 * span, 0.12 * span)


def stroke(canvas: Canvas, axis: Axis, y: float, ends: tuple[float, float], colour: str, thick: float) -> bool:
    """A line from end to end, with an arrow where it leaves the axis. Returns whether it does."""
    lower, upper = ends
    cut_left, cut_right = lower < axis.low, upper > axis.high
    start, end = axis.x(lower) + 4 * cut_left, axis.x(upper) - 4 * cut_right
    if start < end:
        canvas.line([(start, y), (end, y)], colour, thick)
    if cut_left:
        canvas.arrowhead((axis.left, y), (-1, 0), 6, 5 + thick, colour)
    if cut_right:
        canvas.arrowhead((axis.right, y), (1, 0), 6, 5 + thick, colour)
    return cut_left or cut_right


@dataclass(frozen=True)
class Drawn:
    canvas: Canvas
    bottom: float
    arrows: str  # a sentence for the caption, if any interval is cut


def draw(table: Table, scale: Scale, sides: tuple[str, str] | None, guide: float | None = None) -> Drawn:
    """`guide` is where a dashed line runs through all rows."""
    canvas, floor = Canvas(), table.bottom + 3
    marks = [(row.interval, y) for row, y, _ in table.places() if row.interval]
    own = Panel(scale.measure, *in_view([found for found, _ in marks]), canvas.width, table.left, table.right)
    panel = canvas.panel = widened(own)
    axis = Axis.over(panel.low, panel.high, panel.left, panel.right, scale.ratio)
    table.shade(canvas, "total")
    table.upright(canvas, axis.x(0), MUTED, 0.8)
    if guide is not None:
        table.upright(canvas, axis.x(guide), style.ALERT, 1, dash=3)
    table.shade(canvas, "heading")
    table.write(canvas)
    for row, y, half in table.places():
        if row.note:
            _note(canvas, axis, row, y, half)

    cut = [stroke(canvas, axis, y, i.prediction, "#aaa", 5) for i, y in marks if i.prediction]
    diamonds = {i for i, _ in marks if i.pooled and axis.low <= i.lower and i.upper <= axis.high}
    cut += [stroke(canvas, axis, y, (i.lower, i.upper), INK, 1) for i, y in marks if i not in diamonds]
    heaviest = max((i.weight for i, _ in marks if i.weight and not i.pooled), default=1.0)
    largest = min(12.0, min(2 * half for row, _, half in table.places() if row.role != "heading" and half) - 2)
    for found, y in marks:
        (colour, shape), x = _MARKERS[found.kind], axis.x(found.estimate)
        if found in diamonds:
            corners = [(axis.x(found.lower), y), (x, y - 5), (axis.x(found.upper), y), (x, y + 5)]
            canvas.polygon(corners, colour, INK)
        elif axis.low <= found.estimate <= axis.high:
            across = 9.0
            if found.weight is not None and not found.pooled:
                across = max(2.5, largest * math.sqrt(abs(found.weight / heaviest)))
            # Vega sizes a marker by its bounding square, and areas must compare across shapes.
            across *= 2 / math.sqrt(math.pi) if shape == "circle" else 1
            canvas.marker((x, y), "diamond" if found.pooled else shape, across, colour)

    bottom = axis.draw(canvas, floor, capital(scale.name) + " (log scale)" * scale.ratio)
    if sides:
        bottom = _sides(canvas, axis.x(0), bottom + 1, sides)
    return Drawn(canvas, bottom, "An arrow marks an interval that runs past the axis." * any(cut))


def _note(canvas: Canvas, axis: Axis, row: Row, y: float, half: float) -> None:
    """On the roomier side of the line of no effect, or else across it."""
    long, null = width(row.note, SMALL), axis.x(0)
    start, end = max((axis.left, null), (null, axis.right), key=lambda side: round(side[1] - side[0], 3))
    x = (start + end) / 2 if end - start > long + 8 else (axis.left + axis.right) / 2
    backing = style.SHADE if row.bold else WHITE
    canvas.rect((x - long / 2 - 2, y - half + 0.5, x + long / 2 + 2, y + half - 0.5), backing)
    canvas.text((x, y), row.note, SMALL, "center", colour=MUTED)


def _sides(canvas: Canvas, null: float, top: float, sides: tuple[str, str]) -> float:
    bottom = top
    if min(null, canvas.width - null) < _LEAST_SIDE:
        # No effect lies near an edge of the page, so each side gets a line of its own.
        for name, sign in zip(sides, (-1, 1), strict=True):
            lines = wrap(f"Favours {name}", canvas.width - 2 * MARGIN - 20, SMALL)
            high, edge = extent(lines, SMALL)[1], MARGIN if sign < 0 else canvas.width - MARGIN
            canvas.arrow((edge - 16 * sign, bottom + 6), (edge, bottom + 6), INK, 0.8)
            canvas.text((edge - 20 * sign, bottom + high / 2), lines, SMALL, "right" if sign > 0 else "left")
            bottom += high
        return bottom
    for name, sign, room in zip(sides, (-1, 1), (null - MARGIN, canvas.width - MARGIN - null), strict=True):
        lines = wrap(f"Favours {name}", room - 24, SMALL)
        high = extent(lines, SMALL)[1]
        canvas.arrow((null + 4 * sign, top + 6), (null + 20 * sign, top + 6), INK, 0.8)
        canvas.text((null + 24 * sign, top + high / 2), lines, SMALL, "left" if sign > 0 else "right")
        bottom = max(bottom, top + high)
    return bottom
