"""Rows of cells that remember where they came from."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, as_cell, text
from cspnma_lib.reading.findings import quoted, rows_text


@dataclass
class Grid:
    """The rows that are not empty, each with its number as a spreadsheet shows it."""

    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    sheet: str = ""
    # Text files only, where a row with too many or too few separators shifts its cells. " " is any spacing.
    separator: str = ""
    headers: list[str] = field(default_factory=list)  # once the header row has been taken off
    _cleaned: dict[Cell, str] = field(default_factory=dict)

    def add(self, number: int, row: list[Cell]) -> None:
        if any(map(text, row)):
            if len(self.rows) > limits.MAX_ROWS + 2 * limits.MAX_TITLE_ROWS:
                raise limits.too_many_rows()
            self.rows.append(row)
            self.numbers.append(number)

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def labels(self, index: int) -> list[str]:
        cells = self.column(index)
        self._cleaned.update({cell: text(cell) for cell in set(cells).difference(self._cleaned)})
        return [self._cleaned[cell] for cell in cells]

    def keep(self, positions: list[int]) -> None:
        self.rows = [self.rows[i] for i in positions]
        self.numbers = [self.numbers[i] for i in positions]

    def place(self, *rows: int, column: int | None = None) -> str:
        """The start of a message: sheet, rows and column."""
        parts = [f"sheet {quoted(self.sheet)}"] if self.sheet else []
        if rows:
            parts.append(rows_text(rows))
        if column is not None:
            parts.append(self.column_name(column))
        place = ", ".join(parts)
        return place[:1].upper() + place[1:]

    def column_name(self, index: int) -> str:
        return f"column {column_letters(index)} ({quoted(self.headers[index])})"


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def frame_grid(frame: pd.DataFrame) -> Grid:
    """A data frame's rows count from 1, below a header in row 0."""
    if len(frame) > limits.MAX_ROWS:
        raise limits.too_many_rows()
    if frame.size > limits.MAX_CELLS:
        raise limits.too_many_cells()
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    grid = Grid()
    grid.add(0, [as_cell(name) for name in frame.columns])
    cells = np.where(frame.isna().to_numpy(dtype=bool), "", frame.to_numpy(dtype=object))
    for number, row in enumerate(cells.tolist(), start=1):
        grid.add(number, [as_cell(value) for value in row])
    return grid
