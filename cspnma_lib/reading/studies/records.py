"""A table's rows as arms or pairs, grouped by study."""

import math
from collections import defaultdict
from dataclasses import dataclass

from cspnma_lib.errors import DataError
from cspnma_lib.prose import count
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, is_missing, number
from cspnma_lib.reading.findings import Findings, quoted
from cspnma_lib.reading.spelling import common_spellings
from cspnma_lib.reading.tables.headers import Slot
from cspnma_lib.reading.tables.numeric import Values, read_numbers
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.table import Table


@dataclass(slots=True)
class Record:
    position: int  # in the table
    row: int  # as the user sees it
    values: dict[str, float]  # by role, without the missing ones

    @property
    def faulty(self) -> bool:
        return math.isnan(sum(self.values.values()))


@dataclass(slots=True)
class Arm(Record):
    treatment: str
    number: int  # within its row, or 0 where each arm has its own


@dataclass(slots=True)
class Pair(Record):
    first: str
    second: str


def read_arms(reading: Reading, findings: Findings) -> dict[str, list[Arm]]:
    table, columns, studies = reading.table, reading.columns, reading.studies
    treatments, numbers = _read_columns(reading, findings)
    grouped: dict[str, list[Arm]] = defaultdict(list)
    found = [0] * len(studies)
    for arm, labels in sorted(treatments.items()):
        own = [(slot.role, values) for slot, values in numbers.items() if slot.arm == arm]
        if arm == 1 and Slot("baseline_variance") in numbers:
            own.append(("baseline_variance", numbers[Slot("baseline_variance")]))
        absent = {label for label in set(labels) if is_missing(label)}
        for i, (study, row, label) in enumerate(zip(studies, table.numbers, labels, strict=True)):
            values = {role: value for role, column in own if (value := column[i]) is not None}
            if label in absent and not values and not (label and arm < 2 and not columns.layout.arm_level):
                continue
            if arm in columns.arm_names and not values:
                continue
            found[i] += 1
            if not label:
                _no_treatment(table, row, columns.index[Slot("treatment", arm)], findings)
            elif study:
                grouped[study].append(Arm(i, row, values, label, arm))
    for row, stated, size in zip(table.numbers, numbers.get(Slot("arms"), ()), found, strict=False):
        if stated is not None and stated != size and not math.isnan(stated):
            findings.problem(
                f"{table.place(row, column=columns.index[Slot('arms')])}: the study is said to have "
                f"{stated:g} arms, but the row holds {size}. Correct the count, or write NA for the arms "
                "that do not exist.",
                row,
            )
    return grouped


def read_pairs(reading: Reading, findings: Findings) -> dict[str, list[Pair]]:
    table, columns, studies = reading.table, reading.columns, reading.studies
    treatments, numbers = _read_columns(reading, findings)
    named = [(str(slot), column) for slot, column in numbers.items()]
    grouped: dict[str, list[Pair]] = defaultdict(list)
    for i, (study, row) in enumerate(zip(studies, table.numbers, strict=True)):
        values = {name: value for name, column in named if (value := column[i]) is not None}
        first, second = treatments[1][i], treatments[2][i]
        if not (first and second):
            _no_treatment(table, row, columns.index[Slot("treatment", 2 if first else 1)], findings)
        elif study:
            grouped[study].append(Pair(i, row, values, first, second))
    return grouped


def check_arm_count(study: str, size: int) -> None:
    if size > limits.MAX_ARMS:
        raise DataError(
            f"Study {quoted(study)} has {count(size, 'arm')}, and at most {limits.MAX_ARMS} can be "
            "analysed. Check that each trial has its own label, and that --column study=NAME names the "
            "right column."
        )


def check_treatment_count(size: int) -> None:
    if size > limits.MAX_TREATMENTS:
        raise DataError(
            f"The data name {size:,} treatments, and at most {limits.MAX_TREATMENTS:,} can be analysed. "
            "Check that --column treatment=NAME names the right column."
        )


def _read_columns(reading: Reading, findings: Findings) -> tuple[dict[int, list[str]], dict[Slot, Values]]:
    table, columns = reading.table, reading.columns
    for position in reading.rows_by_study.get("", ()):
        findings.problem(
            f"{table.place(table.numbers[position], column=columns.index[Slot('study')])}: the study label is missing. "
            "Give the label on every row, or only on the first row of every study.",
            table.numbers[position],
        )
    labels = {slot.arm: table.labels(i) for slot, i in columns.index.items() if slot.role == "treatment"}
    labels |= {arm: [name] * len(table.rows) for arm, name in columns.arm_names.items()}
    filled = (label for column in labels.values() for label in column if label)
    spelling = common_spellings(filled, "Treatment", findings)
    check_treatment_count(sum(not is_missing(label) for label in set(spelling.values())))
    treatments = {arm: [spelling.get(label, "") for label in column] for arm, column in labels.items()}
    cells = reading.cells()
    if columns.layout.kind == "differences":
        cells = _without_null_baselines(cells)
    # A percentage may come from the column of the events.
    index = {slot: columns.index.get(slot, columns.index.get(Slot("events", slot.arm), 0)) for slot in cells}
    return treatments, read_numbers(table, index, cells, findings)


def _no_treatment(table: Table, row: int, column: int, findings: Findings) -> None:
    findings.problem(
        f"{table.place(row, column=column)}: the treatment is missing. Name it, or delete the arm's numbers.",
        row,
    )


def _without_null_baselines(cells: dict[Slot, list[Cell]]) -> dict[Slot, list[Cell]]:
    """No difference and no spread is another way to mark the baseline arm: 0 with an SE of 0, or 1 (1 to 1)."""
    slots = [slot for slot in map(Slot, ("diff", "se", "variance", "lower", "upper")) if slot in cells]
    rows = list(zip(*(cells[slot] for slot in slots), strict=True))

    def is_null(row: tuple[Cell, ...]) -> bool:
        given = {slot.role: n.value for slot, cell in zip(slots, row, strict=True) if (n := number(cell))}
        spreads = [
            value - (given.get("diff", 0) if role in ("lower", "upper") else 0)
            for role, value in given.items()
            if role != "diff"
        ]
        return given.get("diff") in ((0, 1) if "lower" in given else (0,)) and bool(spreads) and not any(spreads)

    null = {row for row in set(rows) if is_null(row)}
    return cells | {slot: ["" if row in null else row[at] for row in rows] for at, slot in enumerate(slots)}
