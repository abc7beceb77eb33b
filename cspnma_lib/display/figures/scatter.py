"""What the funnel and the bubble plot share: an upright axis, and a look for each comparison."""

from collections import Counter
from collections.abc import Callable, Sequence

from cspnma_lib.display.drawing.axis import Ticks
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.style import INK, MARGIN, SERIES, SMALL, WHITE
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.prose import count
from cspnma_lib.results.targets import Comparison

TOP, FLOOR = 12, 262
OTHER = ("circle", WHITE)
_SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "triangle-right")


def upright_axis(canvas: Canvas, ticks: Ticks, y: Callable[[float], float], title: str) -> float:
    """Returns where the plot begins."""
    lines = wrap(title, FLOOR - TOP, SMALL)
    thick = extent(lines, SMALL)[1]
    left = MARGIN + thick + 15 + max((width(label, SMALL) for _, label in ticks), default=0)
    canvas.line([(left, TOP), (left, FLOOR)], INK, 0.8)
    for value, label in ticks:
        canvas.line([(left - 4, y(value)), (left, y(value))], INK, 0.8)
        canvas.text((left - 7, y(value)), label, SMALL, "right")
    canvas.text((MARGIN + thick / 2, (TOP + FLOOR) / 2), lines, SMALL, "center", upright=True)
    return left


def looks_of(pairs: Sequence[Comparison]) -> tuple[dict[Comparison, tuple[str, str]], list[tuple[str, str, str]]]:
    """A shape and colour for the commonest comparisons, and the key."""
    ranked = [pair for pair, _ in Counter(pairs).most_common()]
    looks = dict(zip(ranked, zip(_SHAPES, SERIES, strict=True), strict=False))
    key = [(str(pair), *look) for pair, look in looks.items()]
    if len(ranked) > len(looks):
        key.append((count(len(ranked) - len(looks), "other comparison"), *OTHER))
    return looks, key
