"""The layout of every figure made of rows: labels on the left, a panel to draw in, then columns of text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.style import INK, MARGIN, MUTED, NORMAL, SHADE, SMALL, WIDTH
from cspnma_lib.display.drawing.text import extent, leading, width, wrap

GAP = 12
_WIDEST_CELL = 180
_INDENT = 8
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

    @property
    def bold(self) -> bool:
        return self.role in ("heading", "total")


class Table:
    """`head` holds the column headings. The panel gets at least `panel` pixels, and any that are spare."""

    def __init__(self, head: Row, rows: Sequence[Row], panel: float, spacing: tuple[int, float] = SPACINGS[0]) -> None:
        self.head, self.rows = head, rows
        self.size, self.padding = spacing
        self._indent = _INDENT * any(row.role == "heading" for row in rows)
        self._widths = [self._column(i) for i in range(len(head.cells))]
        self._starts = [WIDTH - MARGIN - sum(w + GAP for w in self._widths[i:]) for i in range(len(self._widths) + 1)]
        self.right = self._starts[0] - 2
        self._room = max(90, self.right - panel - GAP - MARGIN - self._indent - _HANG - 2)
        self._wrapped = [self._lines(row) for row in (head, *rows)]
        widest = max(
            extent(label, self.size, row.bold or row is head)[0] + _HANG * (len(label) > 1)
            for row, (label, *_) in zip((head, *rows), self._wrapped, strict=True)
            if row.role != "heading"
        )
        self.left = MARGIN + self._indent + max(widest, 40) + GAP + 2
        self.head_height, *self.heights = (
            max(map(len, lines)) * leading(self.size) + self.padding + 2 * (row.bold or row is head)
            for row, lines in zip((head, *rows), self._wrapped, strict=True)
        )
        self.top = MARGIN + self.head_height

    @classmethod
    def fitted(cls, head: Row, rows: Sequence[Row], panel: float, bottom: float) -> "Table":
        """The easiest spacing that ends above `bottom`. If none does, the tightest."""
        for spacing in SPACINGS:
            table = cls(head, rows, panel, spacing)
            if table.bottom <= bottom:
                break
        return table

    @property
    def bottom(self) -> float:
        return self.top + sum(self.heights)

    def _column(self, i: int) -> float:
        cells = [(row.cells[i], row.bold) for row in self.rows if i < len(row.cells)]
        widest = max((width(cell, self.size, bold) for cell, bold in cells), default=0)
        # A heading may take two lines, where that leaves more room for the panel.
        heading = self.head.cells[i]
        words = max(width(word, self.size, True) for word in heading.split(" "))
        least = min(width(heading, self.size, True), max(words, 0.62 * width(heading, self.size, True), 40))
        return min(_WIDEST_CELL, max(widest, least)) + 0.01

    def _lines(self, row: Row) -> list[tuple[str, ...]]:
        bold, room = row.bold or row is self.head, self._room
        if row.role == "heading":
            first = next((i for i, cell in enumerate(row.cells) if cell), len(self._widths))
            room = self._starts[first] - MARGIN - _HANG
        lines = [wrap(row.label, room, self.size, bold)]
        for cell, wide in zip(row.cells, self._widths, strict=False):
            # An interval that is too long for its column goes below its estimate, in one piece.
            pieces = [cell] if width(cell, self.size, bold) <= wide else re.split(r" (?=\()", cell, maxsplit=1)
            lines.append(tuple(line for piece in pieces for line in wrap(piece, wide, self.size, bold)))
        return lines

    def places(self) -> Iterator[tuple[Row, float, float]]:
        """Each row with its middle and half its height."""
        y = self.top
        for row, height in zip(self.rows, self.heights, strict=True):
            yield row, y + height / 2, height / 2
            y += height

    def shade(self, canvas: Canvas, role: str) -> None:
        for row, y, half in self.places():
            if row.role == role:
                canvas.rect((MARGIN - 2, y - half + 0.5, WIDTH - MARGIN + 2, y + half - 0.5), SHADE)

    def write(self, canvas: Canvas) -> None:
        canvas.line([(MARGIN - 2, self.top - 0.5), (WIDTH - MARGIN + 2, self.top - 0.5)], INK, 0.8)
        head = (self.head, self.top - self.head_height / 2, 0.0)
        for (row, y, _), (label, *cells) in zip((head, *self.places()), self._wrapped, strict=True):
            bold, colour = row.bold or row is self.head, MUTED if row.role == "other" else INK
            canvas.text(
                (MARGIN + self._indent * (not bold), y),
                label,
                self.size,
                bold=bold,
                colour=colour,
                hang=_HANG,
            )
            for cell, end in zip(cells, self._starts[1:], strict=False):
                canvas.text((end, y), cell, self.size, "right", bold=bold, colour=colour)
