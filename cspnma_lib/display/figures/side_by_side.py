"""The frame of a figure with a row for each treatment and a column for each outcome."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.cutting import even_pages
from cspnma_lib.display.drawing.page import page_width
from cspnma_lib.display.drawing.style import HEIGHT, INK, MARGIN, SMALL
from cspnma_lib.display.drawing.text import extent, leading, wrap
from cspnma_lib.display.wording import model_name
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.prose import listing
from cspnma_lib.results.across import Against

_BETWEEN = 14  # bands
_WIDEST_COLUMN = 270


@dataclass(frozen=True)
class Form:
    column: float  # the least width
    row: float  # the least height
    foot: float  # below each band
    key: float = 0  # below the last


@dataclass(frozen=True)
class Band:
    """As many outcomes as fit across the page."""

    columns: list[tuple[Against, float, float]]  # with their left and right
    rows: list[tuple[str, float, float]]  # treatments, with their top and bottom

    @property
    def top(self) -> float:
        return self.rows[0][1]

    @property
    def bottom(self) -> float:
        return self.rows[-1][2]


def _evenly(size: int, parts: int) -> list[slice]:
    return [slice(math.ceil(size * i / parts), math.ceil(size * (i + 1) / parts)) for i in range(parts)]


@dataclass(frozen=True)
class Frame:
    outcomes: Sequence[Against]
    treatments: Sequence[str]
    form: Form

    @cached_property
    def shared(self) -> str | None:
        """The comparator, if all outcomes have the same."""
        first, *others = {one.comparator for one in self.outcomes}
        return None if others else first

    @cached_property
    def _labels(self) -> list[tuple[str, ...]]:
        room = max(0.26 * page_width(), min(0.48 * page_width(), page_width() - 170 * len(self.outcomes)))
        return [wrap(treatment, room, SMALL) for treatment in self.treatments]

    @cached_property
    def _left(self) -> float:
        return MARGIN + max(60, *(extent(lines, SMALL)[0] for lines in self._labels)) + 12

    @cached_property
    def groups(self) -> list[Sequence[Against]]:
        across = max(1, int((page_width() - MARGIN - self._left) / self.form.column))
        return [self.outcomes[part] for part in _evenly(len(self.outcomes), math.ceil(len(self.outcomes) / across))]

    @cached_property
    def wide(self) -> float:
        return min(_WIDEST_COLUMN, (page_width() - MARGIN - self._left) / len(self.groups[0]))

    def _heading(self, one: Against) -> tuple[tuple[str, ...], tuple[str, ...]]:
        below = [one.fit.network.measure + f" vs {one.comparator}" * (not self.shared)]
        below += [f"{one.better} is better"] * bool(one.better)
        room = self.wide - 6
        return wrap(one.name, room, SMALL, True), tuple(line for text in below for line in wrap(text, room, SMALL))

    def _bands(self) -> Iterator[Band]:
        y: float = MARGIN
        for group in self.groups:
            y += max(sum(map(len, self._heading(one))) for one in group) * leading(SMALL) + 4
            rows = []
            for treatment, lines in zip(self.treatments, self._labels, strict=True):
                rows.append((treatment, y, y := y + max(self.form.row, len(lines) * leading(SMALL) + 3)))
            edges = [self._left + i * self.wide for i in range(len(group) + 1)]
            yield Band(list(zip(group, edges, edges[1:], strict=False)), rows)
            y += self.form.foot + _BETWEEN

    @cached_property
    def bands(self) -> list[Band]:
        return list(self._bands())

    @property
    def bottom(self) -> float:
        return self.bands[-1].bottom + self.form.foot

    def write(self, canvas: Canvas) -> None:
        for band in self.bands:
            canvas.line([(MARGIN, band.top), (band.columns[-1][2], band.top)], INK, 0.8)
            canvas.text((MARGIN, band.top - 8), "Treatment", SMALL, bold=True)
            for one, left, right in band.columns:
                (name, below), middle = self._heading(one), (left + right) / 2
                y = band.top - 2 - len(below) * leading(SMALL)
                canvas.text((middle, y - len(name) * leading(SMALL) / 2), name, SMALL, "center", bold=True)
                canvas.text((middle, y + len(below) * leading(SMALL) / 2), below, SMALL, "center")
            for (_, top, bottom), lines in zip(band.rows, self._labels, strict=True):
                canvas.text((MARGIN, (top + bottom) / 2), lines, SMALL, hang=4)

    def blank(self, one: Against, treatment: str) -> str:
        return "comparator" if treatment == one.comparator else "no data"

    @property
    def scope(self) -> str:
        return f"each treatment against {self.shared or 'the comparator named in the heading'}"

    def legend(self) -> list[str]:
        """What a caption says of the measures and models."""
        fits = [one.fit for one in self.outcomes]
        measures = dict.fromkeys(f"{fit.network.measure}: {MEASURES[fit.network.measure].name}" for fit in fits)
        return [f"{'; '.join(measures)}.", models(self.outcomes)]

    def pages(self) -> list["Frame"]:
        """As few figures as will each fit a page. Bands go to another page before a band is cut."""
        if self.bottom + self.form.key <= HEIGHT - MARGIN:
            return [self]
        if len(self.groups) > 1:
            halves = ([one for group in self.groups[part] for one in group] for part in _evenly(len(self.groups), 2))
            return [page for half in halves for page in Frame(half, self.treatments, self.form).pages()]
        band = self.bands[0]
        room = HEIGHT - MARGIN - band.top - self.form.foot - self.form.key
        ends = accumulate(even_pages([bottom - top for _, top, bottom in band.rows], room), initial=0)
        return [Frame(self.outcomes, self.treatments[start:end], self.form) for start, end in pairwise(ends)]


def _by_outcome(outcomes: Sequence[Against], words: Sequence[str]) -> str:
    """The words if all outcomes share them, and else each with its outcomes."""
    if len(set(words)) == 1:
        return words[0]
    names = {word: [one.name for one, own in zip(outcomes, words, strict=True) if own == word] for word in words}
    return "; ".join(f"{word} for {listing(own)}" for word, own in names.items())


def models(outcomes: Sequence[Against]) -> str:
    intervals = _by_outcome(outcomes, [f"{100 * one.fit.level:g}% confidence intervals" for one in outcomes])
    return f"{intervals}; {_by_outcome(outcomes, [f'{model_name(one.fit.model)} model' for one in outcomes])}."
