"""Weights as three-dimensional bars, in parallel projection so that equal weights are equally tall."""

from collections.abc import Sequence

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.geometry import Box, Point, overlap
from cspnma_lib.display.drawing.page import page_width
from cspnma_lib.display.drawing.style import (
    DIRECT,
    FAINT,
    HEIGHT,
    INDIRECT,
    INK,
    MARGIN,
    SHADE,
    SMALL,
    WHITE,
    mix,
)
from cspnma_lib.display.drawing.text import extent, wrap
from cspnma_lib.display.figures.sources import Sources, studies
from cspnma_lib.display.numbers import number, percent

_TALLEST = 52  # a weight of 100%; taller bars would hide too much
_DEEP = 1.45  # the step between sources over that between comparisons: bars must not line up
_HALF = 0.28  # of a bar's side, in cells


def draw(found: Sequence[Sources]) -> tuple[Canvas, float, str] | None:
    """Comparisons run down to the right and sources up to the right. None if the page is too small."""
    # The lightest sources stand in front, where they hide least.
    names = studies(found)[::-1]
    grid = [[*(one.direct.get(name, 0.0) for name in names), one.indirect] for one in found]
    across = [wrap(str(one.target), 190, SMALL) for one in found]
    deep = [wrap(name, 100, SMALL) for name in (*names, "All indirect")]
    (left, fall), (right, rise) = (
        [max(sizes) for sizes in zip(*(extent(lines, SMALL) for lines in labels), strict=True)]
        for labels in (across, deep)
    )
    fall, rise = max(fall + 4, 22), max(rise + 4, 34)
    step = min(36, (page_width() - 2 * MARGIN - left - right) / (len(across) + _DEEP * len(deep)))
    tallest = _TALLEST * max(1, *map(max, grid))
    x0 = (page_width() + left - right - step * (len(across) + _DEEP * len(deep))) / 2
    y0 = MARGIN + tallest + rise * (len(deep) - 1) + 14
    bottom = y0 + fall * len(across) + max(fall, rise) / 2 + 2
    if step < 17 or bottom > HEIGHT - MARGIN:
        return None

    def at(i: float, j: float, up: float = 0) -> Point:
        return x0 + step * (i + _DEEP * j), y0 + fall * i - rise * j - up

    canvas = Canvas()
    # Stripes lead the eye from a label to its bars.
    for i in range(0, len(across), 2):
        canvas.polygon([at(i, 0), at(i + 1, 0), at(i + 1, len(deep)), at(i, len(deep))], SHADE)
    for i in (0, len(across)):
        canvas.line([at(i, 0), at(i, len(deep))], FAINT, 0.8)
    for j in range(len(deep) + 1):
        canvas.line([at(0, j), at(len(across), j)], FAINT, 0.8)
    for i, lines in enumerate(across):
        canvas.text(at(i + 0.3, -0.2), lines, SMALL, "right")
    for j, lines in enumerate(deep):
        canvas.text(at(len(across) + 0.25, j + 0.4), lines, SMALL)

    bars: list[tuple[Point, float, Box]] = []
    for j in reversed(range(len(deep))):
        colour = INDIRECT if j == len(names) else DIRECT
        for i, row in enumerate(grid):
            if row[j]:
                up = _TALLEST * max(0, row[j])
                a, b, c, d = (
                    (i + 0.5 + di * _HALF, j + 0.5 + dj * _HALF) for di, dj in ((-1, -1), (1, -1), (1, 1), (-1, 1))
                )
                canvas.polygon([at(*a), at(*b), at(*b, up), at(*a, up)], mix(colour, WHITE, 0.25), INK, 0.4)
                canvas.polygon([at(*b), at(*c), at(*c, up), at(*b, up)], colour, INK, 0.4)
                canvas.polygon([at(*corner, up) for corner in (a, b, c, d)], mix(colour, WHITE, 0.75), INK, 0.4)
                box = (at(*a)[0], at(*d, up)[1], at(*c)[0], at(*b)[1])
                bars.append((at(i + 0.5, j + 0.5, up), row[j], box))
                canvas.tip(box, f"{found[i].target}, {[*names, 'all indirect'][j]}: {percent(row[j])}")
    unprinted = 0
    for n, ((x, y), weight, _) in enumerate(bars):
        hidden = any(overlap((x - 3, y - 3, x + 3, y + 3), box) for _, _, box in bars[n + 1 :])
        text = "<1" if 0 < weight < 0.005 else number(100 * weight, 0)
        unprinted += hidden or not canvas.tag([(x, y)], text, backing="")
    reading = "Bar height shows weight, printed on top in whole percent"
    return canvas, bottom, reading + " where no other bar is in the way" * bool(unprinted) + "."
