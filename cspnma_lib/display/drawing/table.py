"""The layout of every figure made of rows: labels on the left, a panel to draw in, then columns of text."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.page import page_width
from cspnma_lib.display.drawing.style import FAINT, INK, MARGIN, MUTED, NORMAL, SHADE, SMALL, WIDTH
from cspnma_lib.display.drawing.text import extent, leading, width, wrap

GAP = 12
_WIDEST_CELL = 180
_LEAST_LABEL = 90
_INDENT = 8
_BAND = 14  # the height of a row's panel in a stacked table
_TICK = 16  # room for half the label of an axis's last tick
_HANG = 6  # tells the second line of a label from the next label
# Type size and the space between rows, from easy to tight.
SPACINGS = ((NORMAL, 5.0), (SMALL, 3.0), (SMALL, 0.7))


@dataclass(frozen=True)
class Interval:
    estimate: float
    lower: float
    upper: float
    kind: str = "network"  # a key of style.EVIDENCE, or "alert"
    weight: float | None = None
    pooled: bool = False  # drawn as a diamond that spans the interval
    prediction: tuple[float, float] | None = None


@dataclass(frozen=True)
class Row:
    """A "heading" spans the panel; a "total" is bold and shaded; an "other" row sums what is left out."""

    label: str
    cells: tuple[str, ...] = ()
    role: str = "item"
    interval: Interval | None = None
    note: str = ""  # written in the panel
    tip: str = ""  # in place of the tooltip that reads out the row

    @property
    def bold(self) -> bool:
        return self.role in ("heading", "total")


class Table:
    """`head` holds the column headings. The panel gets at least `panel` pixels, and any that are spare.

    On a page too narrow for that the table is `stacked`: each row's part of the panel lies below its text.
    """

    def __init__(
        self,
        head: Row,
        rows: Sequence[Row],
        panel: float,
        spacing: tuple[int, float] = SPACINGS[0],
        stacked: bool = False,
    ) -> None:
        self.head, self.rows, self.width, self.stacked = head, rows, page_width(), False
        self.size, self.padding = spacing
        self._indent = _INDENT * any(row.role == "heading" for row in rows)
        self._widths = [self._column(i) for i in range(len(head.cells))]
        self._starts = self._edges()
        self.right = self._starts[0] - 2
        self._room = max(_LEAST_LABEL, self.right - panel - GAP - MARGIN - self._indent - _HANG - 2)
        self._wrapped = [self._lines(row) for row in (head, *rows)]
        widest = max(
            extent(label, self.size, row.bold or row is head)[0] + _HANG * (len(label) > 1)
            for row, (label, *_) in zip((head, *rows), self._wrapped, strict=True)
            if row.role != "heading"
        )
        self.left = MARGIN + self._indent + max(widest, 40) + GAP + 2
        if stacked or (self.width < WIDTH and self._cramped(panel)):
            self._stack()
        self._measure(bool(panel))

    @classmethod
    def fitted(cls, head: Row, rows: Sequence[Row], panel: float, bottom: float) -> "Table":
        """The easiest spacing that ends above `bottom`. If none does, the tightest."""
        for spacing in SPACINGS:
            table = cls(head, rows, panel, spacing)
            if table.bottom <= bottom or table.stacked:
                break
        return table

    @property
    def bottom(self) -> float:
        return self.top + sum(self.heights)

    def _edges(self, gap: float = GAP) -> list[float]:
        return [self.width - MARGIN - sum(w + gap for w in self._widths[i:]) for i in range(len(self._widths) + 1)]

    def _cramped(self, panel: float) -> bool:
        """Whether the panel is too small, or the words of a label would break."""
        labels = (row for row in self.rows if row.role != "heading")
        word = max((width(word, self.size, row.bold) for row in labels for word in row.label.split()), default=0)
        return self.right - self.left < min(0.75 * panel, 170) or self._room < min(word, 150)

    def _stack(self) -> None:
        self.stacked, self.left, self.right = True, MARGIN + _TICK, self.width - MARGIN - _TICK
        gap = GAP * 2 / 3
        # Columns that overfill the page give up width, the widest first, and their cells wrap.
        while sum(self._widths) + gap * (len(self._widths) - 1) > self.width - 2 * MARGIN:
            self._widths[self._widths.index(max(self._widths))] -= 4
        self._starts = self._edges(gap)
        self._wrapped = [self._lines(row) for row in (self.head, *self.rows)]

    def _measure(self, panel: bool) -> None:
        """The heights, in each row, of a label on a line of its own, of the other text, and of a panel below."""
        step, self._tiers = leading(self.size), []
        forest = any(row.interval for row in self.rows)
        for row, (label, *cells) in zip((self.head, *self.rows), self._wrapped, strict=True):
            apart = self._apart(row)
            text = max(map(len, cells if apart else [label, *cells])) * step
            blank = row is self.head or row.role == "heading" or (forest and not (row.interval or row.note))
            band = _BAND * (self.stacked and panel and not blank)
            spare = self.padding + 2 * (row.bold or row is self.head)
            self._tiers.append((apart * len(label) * step, text + spare, band))
        self.head_height, *self.heights = map(sum, self._tiers)
        self.top = MARGIN + self.head_height

    def _column(self, i: int) -> float:
        cells = [(row.cells[i], row.bold) for row in self.rows if i < len(row.cells)]
        widest = max((width(cell, self.size, bold) for cell, bold in cells), default=0)
        # A heading may take two lines, where that leaves more room for the panel.
        heading = self.head.cells[i]
        words = max(width(word, self.size, True) for word in heading.split(" "))
        least = min(width(heading, self.size, True), max(words, 0.62 * width(heading, self.size, True), 40))
        return min(_WIDEST_CELL, max(widest, least)) + 0.01

    def _beside(self, row: Row) -> float:
        """The room for a label that runs on to the row's first cell."""
        first = next((i for i, cell in enumerate(row.cells) if cell), len(self._widths))
        return self._starts[first] - MARGIN - _HANG - self._indent * (row.role != "heading")

    def _apart(self, row: Row) -> bool:
        """Whether the label takes the whole width, above the row's cells."""
        room = self._beside(row) if self.stacked and any(row.cells) else math.inf
        return room < _LEAST_LABEL or width(row.label, self.size, row.bold) > 2.5 * room

    def _lines(self, row: Row) -> list[tuple[str, ...]]:
        bold, room = row.bold or row is self.head, self._room
        if self.stacked or row.role == "heading":
            room = self._beside(row)
        if self._apart(row):
            room = self.width - 2 * MARGIN - self._indent - _HANG
        lines = [wrap(row.label, room, self.size, bold)]
        for cell, wide in zip(row.cells, self._widths, strict=False):
            # An interval that is too long for its column goes below its estimate, in one piece.
            pieces = [cell] if width(cell, self.size, bold) <= wide else re.split(r" (?=\()", cell, maxsplit=1)
            lines.append(tuple(line for piece in pieces for line in wrap(piece, wide, self.size, bold)))
        return lines

    def _spans(self) -> Iterator[tuple[Row, float, float]]:
        y = self.top
        for row, height in zip(self.rows, self.heights, strict=True):
            yield row, y, y + height
            y += height

    def places(self) -> Iterator[tuple[Row, float, float]]:
        """Each row, with the middle and half the height of its part of the panel."""
        for (row, top, bottom), (*_, band) in zip(self._spans(), self._tiers[1:], strict=True):
            top = bottom - band if self.stacked else top
            yield row, (top + bottom) / 2 - 2 * self.stacked, (bottom - top) / 2

    def upright(self, canvas: Canvas, x: float, colour: str, thickness: float, dash: int = 0) -> None:
        """A line down the panel to the axis, which crosses no text."""
        spans = [(y - half, y + half) for _, y, half in self.places() if half] if self.stacked else []
        for top, bottom in spans or [(self.top, self.bottom + 3)]:
            canvas.line([(x, top), (x, bottom)], colour, thickness, dash)

    def shade(self, canvas: Canvas, role: str) -> None:
        for row, top, bottom in self._spans():
            if row.role == role:
                canvas.rect((MARGIN - 2, top + 0.5, self.width - MARGIN + 2, bottom - 0.5), SHADE)

    def write(self, canvas: Canvas, tips: bool = True) -> None:
        """The text, and for each row a tooltip that reads it out."""
        left, right, top = MARGIN - 2, self.width - MARGIN + 2, self.top - self.head_height
        canvas.line([(left, self.top - 0.5), (right, self.top - 0.5)], INK, 0.8)
        under, long = "", any(len(label) > 2 for label, *_ in self._wrapped)  # rules keep long rows apart
        for row, (label, *cells), tiers in zip((self.head, *self.rows), self._wrapped, self._tiers, strict=True):
            bold, colour = row.bold or row is self.head, MUTED if row.role == "other" else INK
            y, bottom = top + tiers[0] + tiers[1] / 2, top + sum(tiers)
            at = (MARGIN + self._indent * (not bold), top + 2 + tiers[0] / 2 if tiers[0] else y)
            canvas.text(at, label, self.size, bold=bold, colour=colour, hang=_HANG)
            for cell, end in zip(cells, self._starts[1:], strict=False):
                canvas.text((end, y), cell, self.size, "right", bold=bold, colour=colour)
            if row.role == "heading":
                under = f"{row.label}, "
            elif row is not self.head:
                if (self.stacked or long) and not bold:
                    canvas.line([(left, bottom), (right, bottom)], FAINT, 0.5)
                if tips:
                    canvas.tip((left, top, right, bottom), row.tip or under + self._read(row))
            top = bottom

    def _read(self, row: Row) -> str:
        cells = (f"{name} {cell}" for name, cell in zip(self.head.cells, row.cells, strict=False) if cell)
        return ": ".join(filter(None, [row.label, "; ".join(filter(None, [*cells, row.note]))]))
