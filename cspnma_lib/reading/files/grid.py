"""Rows of cells that remember where they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, as_cell, text


class Span(NamedTuple):
    """Merged cells. Rows are numbered as a spreadsheet shows them and columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(eq=False)
class Grid:
    """The rows that are not empty, each with its number as a spreadsheet shows it."""

    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    sheet: str = ""
    # Text files only, where a row with too many or too few separators shifts its cells. " " is any spacing.
    separator: str = ""
    merged: list[Span] = field(default_factory=list)
    book: Sequence["Grid"] = field(default=(), repr=False)  # every sheet of its workbook

    def add(self, number: int, row: list[Cell]) -> None:
        if any(map(text, row)):
            if len(self.rows) > limits.MAX_ROWS + 2 * limits.MAX_TITLE_ROWS:
                raise limits.too_many_rows()
            self.rows.append(row)
            self.numbers.append(number)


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
