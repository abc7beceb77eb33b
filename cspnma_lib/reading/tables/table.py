"""A grid once its header is known."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from cspnma_lib.errors import DataError, SettingsError, suggest
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import Cell, text
from cspnma_lib.reading.files.grid import Grid, column_letters
from cspnma_lib.reading.findings import quoted, rows_text
from cspnma_lib.reading.tables.headers import key


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    header_rows: tuple[int, ...]
    headers: Sequence[str]  # empty where a column is no part of the table
    headings: Sequence[str]  # what stands above each header, as "Baseline" does above "Mean" and "SD"
    rows: Sequence[Sequence[Cell]]
    numbers: Sequence[int]  # of the rows, as a spreadsheet shows them
    aside: Mapping[int, str] = field(default_factory=dict)  # side notes, with what stands in the header's row
    beyond: frozenset[int] = frozenset()  # the columns that an empty one parts from the main block
    replaced: Mapping[int, list[Cell]] = field(default_factory=dict)
    _cells: dict[int, list[Cell]] = field(default_factory=dict, init=False)
    _labels: dict[int, list[str]] = field(default_factory=dict, init=False)

    @property
    def sheet(self) -> str:
        return self.grid.sheet

    @property
    def separator(self) -> str:
        return self.grid.separator

    @cached_property
    def headed(self) -> list[int]:
        return [i for i, header in enumerate(self.headers) if header]

    @cached_property
    def titles(self) -> list[str]:
        """Each header with its heading."""
        return [f"{above} {own}".strip() if own else "" for above, own in zip(self.headings, self.headers, strict=True)]

    @cached_property
    def names(self) -> list[str]:
        """The shortest name by which `find` tells each column from the others."""
        headers, titles = Counter(self.headers), Counter(self.titles)
        return [
            own if headers[own] == 1 else title if titles[title] == 1 and len(title) < 60 else self._lettered(i)
            for i, (own, title) in enumerate(zip(self.headers, self.titles, strict=True))
        ]

    def _lettered(self, index: int) -> str:
        return f"{self.headers[index]} (column {column_letters(index)})"

    def matches(self, name: str) -> list[int]:
        known = [{i: self.headers[i] for i in self.headed}, {i: self.titles[i] for i in self.headed}]
        known.append({i: self._lettered(i) for i in self.headed})
        for form in (str.strip, key):
            for spellings in known:
                if found := [i for i, spelling in spellings.items() if form(spelling) == form(name) != ""]:
                    return found
        return []

    def find(self, name: str, asker: str) -> int:
        found = self.matches(name)
        if not found:
            advice = suggest(name, (self.names[i] for i in self.headed))
            raise SettingsError(f'{asker}: there is no column "{name}". {advice}')
        if len(found) > 1:
            choices = listing((quoted(self.names[i]) for i in found), 10, "or")
            raise DataError(f"{asker} could mean {listing(map(self.column_name, found), 10)}. Name it as {choices}.")
        return found[0]

    def column(self, index: int) -> list[Cell]:
        if index in self.replaced:
            return self.replaced[index]
        if index not in self._cells:
            self._cells[index] = [row[index] if index < len(row) else "" for row in self.rows]
        return self._cells[index]

    def labels(self, index: int) -> list[str]:
        if index not in self._labels:
            cells = self.column(index)
            cleaned = {cell: text(cell) for cell in set(cells)}
            self._labels[index] = [cleaned[cell] for cell in cells]
        return self._labels[index]

    def kept(self, positions: Sequence[int]) -> "Table":
        if len(positions) == len(self.rows):
            return self
        return replace(
            self,
            rows=[self.rows[i] for i in positions],
            numbers=[self.numbers[i] for i in positions],
            replaced={index: [cells[i] for i in positions] for index, cells in self.replaced.items()},
        )

    def with_columns(self, columns: Mapping[int, Sequence[Cell]]) -> "Table":
        changed = {index: list(cells) for index, cells in columns.items()}
        return replace(self, replaced={**self.replaced, **changed}) if columns else self

    def without(self, columns: set[int]) -> "Table":
        """With these columns as side notes."""
        aside = {i: self.headers[i] for i in self.headed if i in columns}
        headers = ["" if i in aside else header for i, header in enumerate(self.headers)]
        return replace(self, headers=headers, aside={**self.aside, **aside}) if aside else self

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
        return f"column {column_letters(index)} ({quoted(self.headers[index] or self.aside.get(index, ''))})"
