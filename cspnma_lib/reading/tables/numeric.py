"""Whole columns as numbers. Only its neighbours can say whether 1,234 is a thousand."""

import math
from collections.abc import Mapping

from cspnma_lib.reading.files.cells import Cell, Formula, Number, Percent, is_error, is_missing, number, text
from cspnma_lib.reading.findings import Findings, quoted
from cspnma_lib.reading.tables.headers import Slot
from cspnma_lib.reading.tables.table import Table

# None is a missing value. NaN is a faulty one, for which a problem has been recorded.
Values = list[float | None]
Readings = dict[Cell, Number | None]

_COUNTS = ("events", "non_events", "n", "arms")
_POSITIVE = {
    "n": "the number of participants",
    "sd": "a standard deviation",
    "se": "a standard error",
    "time": "person-time",
    "variance": "a variance",
    "baseline_variance": "a variance",
    "iqr": "an interquartile range",
    "clusters": "the number of clusters",
    "cluster_size": "the size of a cluster",
}
# Squares and products of numbers within these bounds cannot overflow.
_SMALLEST, _LARGEST = 1e-60, 1e60


def read_numbers(
    table: Table, columns: Mapping[Slot, int], cells: Mapping[Slot, list[Cell]], findings: Findings
) -> dict[Slot, Values]:
    """`cells` are those of each slot, which may be parts of the cells in its column."""
    readings = {slot: {cell: number(cell) for cell in set(column)} for slot, column in cells.items()}
    marks = set().union(*map(_decimal_marks, readings.values()))
    sizes = [n for slot in columns if slot.role == "n" for n in readings[slot].values() if n and n.grouped]
    if not marks and table.separator == ";" and {n.mark for n in sizes} == {"."}:
        marks = {","}  # 1.234 participants, between semicolons, are a thousand
    values = {}
    for slot, index in columns.items():
        known = readings[slot]
        own = _decimal_marks(known)
        large = max((abs(n.value) for n in known.values() if n and n.grouped is None), default=100) >= 100
        settled: dict[Cell, float | None] = {}
        faults: dict[Cell, str] = {}
        for cell, reading in known.items():
            value = None if reading is None else _settle(reading, slot.role, marks, own, large, table.separator)
            if fault := _fault(cell, reading, value, slot.role):
                faults[cell], value = fault, math.nan
            settled[cell] = value
        values[slot] = [settled[cell] for cell in cells[slot]]
        for row, cell in zip(table.numbers, cells[slot], strict=True) if faults else ():
            if cell in faults:
                findings.problem(f"{table.place(row, column=index)}: {faults[cell]}", row)
    return values


def numeric_characteristic(cells: list[Cell], separator: str) -> Values | None:
    """The column as numbers, or None unless every filled cell is plainly one."""
    readings = {cell: number(cell) for cell in set(cells) if not is_missing(cell)}
    marks = _decimal_marks(readings)
    settled: dict[Cell, float | None] = {}
    for cell, reading in readings.items():
        value = None if reading is None else _settle(reading, "", marks, marks, True, separator)
        if value is None or not abs(value) < _LARGEST:
            return None
        settled[cell] = value
    return [settled.get(cell) for cell in cells]


def _decimal_marks(readings: Readings) -> set[str]:
    return {n.mark for n in readings.values() if n and n.mark and n.grouped is None}


def _settle(reading: Number, role: str, marks: set[str], own: set[str], large: bool, separator: str) -> float | None:
    """None where it could be either. `marks` are the table's decimal marks, and `own` the column's."""
    if reading.grouped is None:
        return reading.value
    mark = reading.mark
    if role in _COUNTS:
        if own == {mark}:
            return reading.value if mark == "." else None
        if mark == ",":
            # Imputed events can be fractions, so among decimal commas they are in doubt.
            return None if role == "events" and "," in marks else reading.grouped
        if marks == {","}:
            return reading.grouped
        if role != "events":
            return None
    if marks == {mark}:
        return reading.value
    if not marks:
        return reading.value if mark == "." and separator != ";" else None
    # A thousand among small numbers is more likely a slip of the decimal mark.
    return reading.grouped if mark not in marks and large else None


def error_fault(cell: Cell) -> str:
    if isinstance(cell, Formula):
        return (
            f"the formula {quoted(cell)} was saved without its value. Open the workbook in a spreadsheet "
            "program and save it again, or type the value."
        )
    return (
        f"{quoted(text(cell))} is not a number or a label, but a spreadsheet's error. Mend the formula, "
        "or type the value."
    )


def _fault(cell: Cell, reading: Number | None, value: float | None, role: str) -> str:
    if reading is None:
        if is_missing(cell):
            return ""
        if is_error(cell):
            return error_fault(cell)
        return f"{quoted(text(cell))} is not a number. Give one plain number, or NA if it is not known."
    if isinstance(cell, Percent) and role in _COUNTS:
        return f"the cell is formatted as a percentage, {cell}. Give a count, in a plain format."
    if value is None:
        return (
            f"{quoted(text(cell))} could mean {reading.grouped:g} or {reading.value:g}. Write it without a "
            "thousands separator, or add a final 0 if it has decimals."
        )
    if not math.isfinite(value):
        return f"{quoted(text(cell))} is not a finite number. Correct it, or write NA if it is not known."
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        return f"{text(cell)} is too extreme to compute with. Correct it, or use other units for the outcome."
    if role in ("events", "non_events") and value < 0:
        return f"{text(cell)} {role.replace('_', '-')} is a negative count. Correct it, or write NA if it is not known."
    if role in _POSITIVE and value <= 0:
        return f"{_POSITIVE[role]} must be above 0, not {text(cell)}. Correct it, or write NA if it is not known."
    return ""
