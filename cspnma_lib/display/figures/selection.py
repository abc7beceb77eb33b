"""The PRISMA 2020 flow diagram."""

from collections.abc import Mapping, Sequence
from typing import Any

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.style import DIRECT, INK, MARGIN, NORMAL, SHADE, SMALL, WHITE, mix
from cspnma_lib.display.drawing.text import leading, wrap
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count
from cspnma_lib.results.flow_keys import Count
from cspnma_lib.results.selection import Selection, Step, selection

_TITLES = {
    "identified": "Records identified",
    "removed": "Records removed before screening",
    "screened": "Records screened",
    "records_excluded": "Records excluded",
    "sought": "Reports sought for retrieval",
    "not_retrieved": "Reports not retrieved",
    "assessed": "Reports assessed for eligibility",
    "reports_excluded": "Reports excluded",
}
_STAGES = ("identified", "screened", "sought", "assessed")
_BAND, _DOWN, _INDENT = 18, 20, 8
_LEAST = {"Identification": 76, "Screening": 60, "Included": 54}  # the height that an upright name needs

# The items of a box, each with its indentation.
Items = Sequence[tuple[str, int]]


def _n(label: str, n: int) -> str:
    return f"{label} " + f"(n = {n:,})".replace(" ", "\N{NO-BREAK SPACE}")


def _items(name: str, found: Count) -> Items:
    return [(_n(_TITLES[name], found.total), 0), *((_n(label, n), _INDENT) for label, n in found.parts)]


def _included(found: Selection) -> list[Items]:
    def box(*counts: tuple[str, int | None]) -> Items:
        return [(_n(label, n), 0) for label, n in counts if n is not None]

    if found.previous is None:
        return [box(("Studies included in the review", found.studies), ("Reports of included studies", found.reports))]
    both = None if found.reports is None or found.previous_reports is None else found.reports + found.previous_reports
    return [
        box(("New studies included", found.studies), ("Reports of new studies", found.reports)),
        [
            *box(("Total studies included in the review", found.total)),
            (_n("From its previous version", found.previous), _INDENT),
            *box(("Reports of all included studies", both)),
        ],
    ]


class _Columns:
    """Two for each search: what goes on, and to its right what is lost."""

    def __init__(self, canvas: Canvas, searches: int) -> None:
        roomy = canvas.width / searches > 450
        self.canvas, self.size = canvas, NORMAL if roomy else SMALL
        self.gap, self.padding = (36, 7) if roomy else (15, 4)
        self.start = MARGIN + _BAND + 8
        self.wide = (canvas.width - MARGIN - self.start + self.gap) / (2 * searches) - self.gap

    def left(self, column: int) -> float:
        return self.start + column * (self.wide + self.gap)

    def _lines(self, items: Items, wide: float) -> list[tuple[tuple[str, ...], int]]:
        return [(wrap(text, wide - 2 * self.padding - 1.5 * indent, self.size), indent) for text, indent in items]

    def height(self, items: Items) -> float:
        lines = sum(len(lines) for lines, _ in self._lines(items, self.wide))
        return lines * leading(self.size) + 1.5 * len(items) + 2 * self.padding

    def box(self, column: int, top: float, high: float, items: Items) -> None:
        left = self.left(column)
        area, y = (left, top, left + self.wide, top + high), top + (high - self.height(items)) / 2 + self.padding
        self.canvas.rect(area, WHITE, INK, 0.8)
        self.canvas.tip(area, "; ".join(text for text, _ in items))
        for lines, indent in self._lines(items, self.wide):
            tall = len(lines) * leading(self.size) + 1.5
            self.canvas.text((left + self.padding + indent, y + tall / 2), lines, self.size, hang=indent / 2)
            y += tall

    def headings(self, titles: Sequence[str]) -> float:
        wide = 2 * self.wide + self.gap
        wrapped = [wrap(title, wide - 8, self.size, True) for title in titles]
        high = max(map(len, wrapped)) * leading(self.size) + 10
        for i, lines in enumerate(wrapped):
            left = self.left(2 * i)
            self.canvas.rect((left, MARGIN, left + wide, MARGIN + high), SHADE)
            self.canvas.text((left + wide / 2, MARGIN + high / 2), lines, self.size, "center", bold=True)
        return MARGIN + high + 10


def _row(columns: _Columns, steps: Mapping[int, Step], top: float, least: float, ends: dict[int, float]) -> float:
    """One step of each search. `ends` holds where each column's last box ended. Returns the row's bottom."""
    bottom, canvas = top, columns.canvas
    for column, step in steps.items():
        kept, middle = _items(step.name, step.entering), columns.left(column) + columns.wide / 2
        high = max(columns.height(kept), least)
        columns.box(column, top, high, kept)
        if column in ends:
            canvas.arrow((middle, ends[column]), (middle, top), INK, 0.8)
        ends[column], bottom = top + high, max(bottom, top + high)
        if step.lost:
            lost = _items(step.lost_as, step.lost)
            tall, right = max(columns.height(lost), high), columns.left(column + 1)
            columns.box(column + 1, top, tall, lost)
            canvas.arrow((right - columns.gap, top + high / 2), (right, top + high / 2), INK, 0.8)
            bottom = max(bottom, top + tall)
    return bottom


@figure
def flow_diagram(flow: Mapping[str, Any]) -> Chart:
    """The selection of studies, from the counts and reasons that the key `flow` takes."""
    found, canvas = selection(flow), Canvas()
    searches = {0: found.search} | ({2: found.other} if found.other else {})
    columns = _Columns(canvas, len(searches))
    # With one column the sources may be any, so its heading claims none.
    titles = ["Studies identified from databases and registers", "Studies identified by other methods"]
    y = columns.headings(titles if found.other else ["Identification of studies"])
    ends: dict[int, float] = {}
    bands: dict[str, tuple[float, float]] = {}
    for stage in _STAGES:
        band = "Identification" if stage == "identified" else "Screening"
        if steps := {column: step for column, own in searches.items() for step in own if step.name == stage}:
            bottom = _row(columns, steps, y, _LEAST[band] * (stage == "identified"), ends)
            bands[band], y = (bands.get(band, (y,))[0], bottom), bottom + _DOWN
    start, middle = y, columns.left(0) + columns.wide / 2
    for items in _included(found):
        high = max(columns.height(items), _LEAST["Included"])
        columns.box(0, y, high, items)
        canvas.arrow((middle, ends[0]), (middle, y), INK, 0.8)
        if 2 in ends:
            x, level = columns.left(2) + columns.wide / 2, y + high / 2
            canvas.line([(x, ends.pop(2)), (x, level)], INK, 0.8)
            canvas.arrow((x, level), (columns.left(0) + columns.wide, level), INK, 0.8)
        ends[0], y = y + high, y + high + _DOWN
    for name, (top, bottom) in (bands | {"Included": (start, ends[0])}).items():
        canvas.rect((MARGIN, top, MARGIN + _BAND, bottom), mix(WHITE, DIRECT, 0.2))
        canvas.text((MARGIN + _BAND / 2, (top + bottom) / 2), name, SMALL, "center", bold=True, upright=True)
    records = sum(steps[0].entering.total for steps in searches.values())
    return canvas.chart(
        ends[0],
        f"Flow diagram from {count(records, 'record')} identified to {studies_count(found.total)} included.",
        ["The search and the selection of studies, as a PRISMA 2020 flow diagram."],
    )
