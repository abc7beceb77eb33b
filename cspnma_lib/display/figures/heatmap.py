"""Weights as a heat map, with a column for each study or, where studies are many, for each rank."""

from collections.abc import Sequence

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.captions import row_labels
from cspnma_lib.display.drawing.style import DIRECT, FAINT, HEIGHT, INDIRECT, MARGIN, SHADE, SMALL, WHITE, WIDTH, mix
from cspnma_lib.display.drawing.table import SPACINGS, Row, Table
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.display.figures.sources import Sources, studies
from cspnma_lib.display.numbers import DASH, percent
from cspnma_lib.results.fit import Fit

LOWEST = HEIGHT - MARGIN
_CELL = 42
_RANKS = ("1st", "2nd", "3rd", "4th")


def by_rank(fit: Fit) -> bool:
    """It depends on the network and not on the targets, so that all pages of a figure look alike."""
    return len(fit.network.studies) > 10 or any(width(s.name, SMALL) > 300 for s in fit.network.studies)


def _grid(found: Sequence[Sources], ranked: bool) -> tuple[list[str], list[list[float]]]:
    if not ranked:
        names = studies(found)
        return [*names, "All indirect"], [[*(f.direct.get(s, 0) for s in names), f.indirect] for f in found]
    most = max(len(one.direct) for one in found)
    ranks, rest = min(most, len(_RANKS)), most > len(_RANKS)
    grid = []
    for one in found:
        direct = [*one.direct.values(), *[0.0] * ranks]
        grid.append([*direct[:ranks], *[sum(direct[ranks:])] * rest, one.indirect])
    return [*_RANKS[:ranks], *["Other direct"] * rest, "All indirect"], grid


def layout(found: Sequence[Sources], ranked: bool) -> tuple[Table, list[tuple[str, ...]], bool]:
    """The table, the lines of each column's heading, and whether those stand upright."""
    names, _ = _grid(found, ranked)
    title, labels = row_labels([one.target for one in found])
    head = Row(title, ("Direct studies", "1st study") * ranked)
    rows = [
        Row(label, (str(len(one.direct)), next(iter(one.direct), DASH)) * ranked)
        for label, one in zip(labels, found, strict=True)
    ]
    table = Table(head, rows, _CELL * len(names), SPACINGS[1])
    cell = (table.right - table.left) / len(names)
    upright = any(width(word, SMALL, True) > cell - 1 for name in names for word in name.split())
    headings = [wrap(name, cell - 1, SMALL, True) for name in names]
    if upright or max(map(len, headings)) > 4:
        upright, room = True, 70
        while max(map(len, headings := [wrap(name, room, SMALL, True) for name in names])) > 3:
            room += 20
    tallest = max(extent(lines, SMALL, True)[not upright] for lines in headings)
    table.top = max(table.top, MARGIN + tallest + 5)
    return table, headings, upright


def _shade(hue: str, weight: float) -> str:
    # Never so dark that black type is hard to read.
    return mix(WHITE, hue, 0.05 + 0.65 * min(1, max(0, weight)) ** 0.7)


def _source(one: Sources, names: list[str], column: int, ranked: bool) -> str:
    return list(one.direct)[column] if ranked and names[column] in _RANKS else names[column]


def _listed(found: Sequence[Sources], ranked: bool) -> tuple[Canvas, float, str]:
    """The cells one below the other, for a page too narrow for columns."""
    (names, grid), rows, fills = _grid(found, ranked), [], []
    for one, weights in zip(found, grid, strict=True):
        rows.append(Row(str(one.target), role="heading"))
        fills.append(SHADE)
        for i, weight in enumerate(weights):
            if weight:
                rows.append(Row(_source(one, names, i, ranked), (percent(weight),)))
                fills.append(_shade(INDIRECT if i == len(names) - 1 else DIRECT, weight))
    canvas, table = Canvas(), Table(Row("Evidence", ("Weight",)), rows, 0, SPACINGS[1])
    for (row, y, half), fill in zip(table.places(), fills, strict=True):
        left = MARGIN - 2 if row.bold else table.right + 8
        canvas.rect((left, y - half + 0.5, canvas.width - MARGIN + 2, y + half - 0.5), fill)
    table.write(canvas)
    return canvas, table.bottom, "Darker cells hold more weight."


def draw(found: Sequence[Sources], ranked: bool) -> tuple[Canvas, float, str]:
    canvas, (table, headings, upright) = Canvas(), layout(found, ranked)
    if canvas.width < WIDTH and (table.stacked or table.right - table.left < (_CELL - 4) * len(headings)):
        return _listed(found, ranked)
    cell, (names, grid) = min(90, (table.right - table.left) / len(headings)), _grid(found, ranked)
    for _, y, half in table.places():
        canvas.line([(MARGIN - 2, y + half), (canvas.width - MARGIN + 2, y + half)], FAINT, 0.5)
    for i, lines in enumerate(headings):
        x = table.left + (i + 0.5) * cell
        if upright:
            canvas.text((x, table.top - 4), lines, SMALL, bold=True, upright=True)
        else:
            canvas.text((x, table.top - 3 - extent(lines, SMALL)[1] / 2), lines, SMALL, "center", bold=True)
        for (_, y, half), weights, one in zip(table.places(), grid, found, strict=True):
            if weight := weights[i]:
                hue = INDIRECT if i == len(headings) - 1 else DIRECT
                fill = _shade(hue, weight)
                canvas.rect((x - cell / 2 + 0.5, y - half + 0.5, x + cell / 2 - 0.5, y + half - 0.5), fill)
                tip = f"{one.target}, {_source(one, names, i, ranked)}: {percent(weight)}"
                canvas.tip((x - cell / 2, y - half, x + cell / 2, y + half), tip)
                canvas.text((x, y), percent(weight), SMALL, "center")
    table.write(canvas, tips=False)
    reading = "Darker cells hold more weight, and empty cells none."
    if ranked:
        reading += (
            " Within each row the direct studies are ranked by weight, so a column is a rank and not one "
            "study; the heaviest is named."
        )
    return canvas, table.bottom, reading
