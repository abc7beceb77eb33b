"""The league table: treatments on the diagonal, and a set of estimates in each triangle.

Both triangles run the same way, from the treatment further up the diagonal against the one further down.
So a cell and its mirror image give the same comparison.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import pandas as pd

from cspnma_lib.display.markdown import Markup, Table, join, lines, strong, tint
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.tables.league_layout import Forms, Layout, layout
from cspnma_lib.display.wording import nulls
from cspnma_lib.results.pairwise import both_ways


@dataclass(frozen=True)
class Triangle:
    title: str  # what it holds, to follow "Lower left:"
    estimates: pd.DataFrame  # with the columns of `Fit.estimates`, each pair once
    scale: Scale
    better: str | None = None
    outcome: str = ""  # named where the triangles differ in it
    # The confidence in each pair as a mark and a tone, and the note that explains the marks.
    marks: Mapping[frozenset[str], tuple[str, str]] = field(default_factory=dict)
    key: str = ""


@dataclass(frozen=True)
class _Cell:
    estimate: str
    lower: str
    upper: str
    clear: bool  # of no effect
    mark: str
    tone: str
    between: str  # the limits, where there is no room for a word

    @property
    def tinted(self) -> bool:
        """Grey is kept for the names."""
        return self.tone not in ("", "grey")

    @property
    def forms(self) -> Forms:
        first = f"{self.estimate} {self.mark}".strip()
        return (
            (first, f"({self.lower} to {self.upper})"),
            (first, f"{self.lower}{self.between}{self.upper}"),
            (first, f"({self.lower},", f"{self.upper})"),
        )

    def markdown(self, page: Layout) -> Markup:
        estimate = strong(self.estimate) if self.clear else self.estimate
        text = lines(join(estimate, f" {self.mark}".rstrip()), *page.lines(self.forms)[1:])
        return tint(text, self.tone) if self.tinted else text


def _cells(triangle: Triangle, names: Sequence[str]) -> dict[tuple[int, int], _Cell]:
    """By the places of the treatment and of its comparator, which comes later."""
    table = both_ways(triangle.estimates)[["estimate", "lower", "upper"]]
    values = dict(zip(table.index, table.to_numpy().tolist(), strict=True))
    # A dash between the limits of a difference could be taken for a minus sign.
    found, between = {}, "–" if triangle.scale.ratio else ",\N{NO-BREAK SPACE}"
    for (i, treatment), (j, comparator) in combinations(enumerate(names), 2):
        if (treatment, comparator) in values:
            estimate, lower, upper = values[treatment, comparator]
            point, limits = triangle.scale.interval(estimate, lower, upper).removesuffix(")").split(" (")
            low, high = limits.split(" to ")
            mark = triangle.marks.get(frozenset((treatment, comparator)), ("", ""))
            found[i, j] = _Cell(point, low, high, lower > 0 or upper < 0, *mark, between)
    return found


def _describe(triangle: Triangle) -> str:
    scale = triangle.scale
    text = f"{triangle.title}, as {scale.name}s ({scale.coverage} confidence intervals)"
    if triangle.better:
        text += f"; values {'below' if triangle.better == 'lower' else 'above'} {scale.null} favour the upper treatment"
    return text


def _aloud(triangle: Triangle, names: Sequence[str], cells: Mapping[tuple[int, int], _Cell]) -> str:
    """The lowest of the cells in the first column that has any."""
    if not cells:
        return ""
    column, row = min(cells, key=lambda place: (place[0], -place[1]))
    cell, outcome = cells[column, row], f" for {triangle.outcome}" * bool(triangle.outcome)
    return (
        f" For example, the cell below {names[column]} and level with {names[row]} gives the {triangle.scale.name} "
        f"of the first against the second{outcome}: {cell.estimate} ({cell.lower} to {cell.upper})."
    )


def _rows(
    page: Layout, rows: range, columns: range, cells: Mapping[tuple[int, int], _Cell]
) -> list[list[Markup | str]]:
    def name(i: int) -> Markup:
        return tint(lines(*map(strong, page.labels[i])), "grey")

    body: list[list[Markup | str]] = [
        [name(i) if i == j else cells[i, j].markdown(page) if (i, j) in cells else "" for j in columns] for i in rows
    ]
    if not page.split:
        return body
    return [["", *map(name, columns)], *([name(i), *row] for i, row in zip(rows, body, strict=True))]


def league(names: Sequence[str], lower: Triangle, upper: Triangle, empty: str) -> list[Table]:
    """A table for each page. `empty` says what an empty cell means."""
    below = _cells(lower, names)
    cells = {(j, i): cell for (i, j), cell in below.items()} | _cells(upper, names)
    reading = "Every cell compares the treatment further up the diagonal with the one further down."
    sides = f"Lower left: {_describe(lower)}. Upper right: {_describe(upper)}."
    if (lower.scale, lower.better) == (upper.scale, upper.better):
        sides = f"Lower left: {lower.title}. Upper right: {upper.title}. All are given"
        sides += f"{_describe(lower).removeprefix(lower.title + ',')}."
    bold = f"Bold: the interval excludes {nulls([lower.scale, upper.scale])}."
    notes = [bold, empty * (len(cells) < len(names) * (len(names) - 1))]
    keys = [lower.key]
    if lower.key != upper.key and upper.outcome:
        keys = [f"{side.outcome}: {side.key}" for side in (lower, upper) if side.key]
    colour = "Colour shows the confidence, not benefit or harm." * any(cell.tinted for cell in cells.values())
    note = " ".join(filter(None, [*notes, *keys, colour]))
    # Captions are in larger type than notes.
    words = round(1.15 * len(reading + sides + _aloud(lower, names, below))) + len(note)
    page = layout(names, {place: cell.forms for place, cell in cells.items()}, words)

    parts = [part for part in page.parts if any((i, j) in cells for i in part[0] for j in part[1])]
    tables = []
    for number, (rows, columns) in enumerate(parts, start=1):
        caption = f"League table{f', part {number} of {len(parts)}' * page.split}. {reading} {sides}"
        if number == 1:
            caption += _aloud(lower, names, {(j, i): c for (j, i), c in below.items() if i in rows and j in columns})
        body, key = _rows(page, rows, columns, cells), page.key(rows, columns)
        size, style = len(body[0]), page.style
        elsewhere = " A numbered name is given in full under the part that has it on the diagonal."
        own_notes = [note + elsewhere * (page.split and page.numbered), *[f"{key}."] * bool(key)]
        tables.append(Table(caption, [], body, "c" * size, own_notes, style.turned, style.points, [1] * size))
    return tables
