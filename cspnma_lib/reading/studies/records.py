"""A table's rows as arms or pairs, grouped by study."""

import math
from collections import defaultdict
from dataclasses import dataclass

from cspnma_lib.errors import DataError
from cspnma_lib.prose import count
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, quoted, rows_text
from cspnma_lib.reading.studies.spelling import common_spellings
from cspnma_lib.reading.studies.study_labels import study_labels
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot
from cspnma_lib.reading.tables.numeric import Values, read_numbers

_TOTALS = ("total", "totals", "sum", "overall", "grand total", "subtotal", "all")


@dataclass(slots=True)
class Record:
    position: int  # in the grid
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


def read_arms(grid: Grid, columns: Columns, findings: Findings) -> dict[str, list[Arm]]:
    if not columns.layout.arm_level:
        _blank_baseline_zeros(grid, columns)
    studies, treatments, numbers = _read_columns(grid, columns, findings)
    grouped: dict[str, list[Arm]] = defaultdict(list)
    found = [0] * len(studies)
    for arm, labels in sorted(treatments.items()):
        own = [(slot.role, values) for slot, values in numbers.items() if slot.arm == arm]
        if arm == 1 and Slot("baseline_variance") in numbers:
            own.append(("baseline_variance", numbers[Slot("baseline_variance")]))
        absent = {label for label in set(labels) if is_missing(label)}
        for i, (study, row, label) in enumerate(zip(studies, grid.numbers, labels, strict=True)):
            values = {role: value for role, column in own if (value := column[i]) is not None}
            if label in absent and not values and not (label and arm < 2 and not columns.layout.arm_level):
                continue
            found[i] += 1
            if not label:
                _no_treatment(grid, row, columns.index[Slot("treatment", arm)], findings)
            elif study:
                grouped[study].append(Arm(i, row, values, label, arm))
    for row, stated, size in zip(grid.numbers, numbers.get(Slot("arms"), ()), found, strict=False):
        if stated is not None and stated != size and not math.isnan(stated):
            findings.problem(
                f"{grid.place(row, column=columns.index[Slot('arms')])}: the study is said to have "
                f"{stated:g} arms, but the row holds {size}. Correct the count, or write NA for the arms "
                "that do not exist.",
                row,
            )
    return grouped


def read_pairs(grid: Grid, columns: Columns, findings: Findings) -> dict[str, list[Pair]]:
    studies, treatments, numbers = _read_columns(grid, columns, findings)
    named = [(str(slot), column) for slot, column in numbers.items()]
    grouped: dict[str, list[Pair]] = defaultdict(list)
    for i, (study, row) in enumerate(zip(studies, grid.numbers, strict=True)):
        values = {name: value for name, column in named if (value := column[i]) is not None}
        first, second = treatments[1][i], treatments[2][i]
        if not (first and second):
            _no_treatment(grid, row, columns.index[Slot("treatment", 2 if first else 1)], findings)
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


def _read_columns(
    grid: Grid, columns: Columns, findings: Findings
) -> tuple[list[str], dict[int, list[str]], dict[Slot, Values]]:
    _drop_totals(grid, columns, findings)
    labels = {slot.arm: grid.labels(i) for slot, i in columns.index.items() if slot.role == "treatment"}
    filled = (label for column in labels.values() for label in column if label)
    spelling = common_spellings(filled, "Treatment", findings)
    check_treatment_count(sum(not is_missing(label) for label in set(spelling.values())))
    treatments = {arm: [spelling.get(label, "") for label in column] for arm, column in labels.items()}
    return study_labels(grid, columns, findings), treatments, read_numbers(grid, columns.numeric, findings)


def _no_treatment(grid: Grid, row: int, column: int, findings: Findings) -> None:
    findings.problem(
        f"{grid.place(row, column=column)}: the treatment is missing. Name it, or delete the arm's numbers.",
        row,
    )


def _drop_totals(grid: Grid, columns: Columns, findings: Findings) -> None:
    """A row of totals would pass for an arm. "Total" can also name a treatment, so the sum must agree."""
    treatments = grid.labels(columns.index.get(Slot("treatment"), columns.index.get(Slot("treatment", 1), 0)))
    studies = grid.labels(columns.index[Slot("study")]) if Slot("study") in columns.index else treatments
    marked = {label for label in {*studies, *treatments} if label.casefold().rstrip(":") in _TOTALS}
    if not marked:
        return
    size = next((i for slot, i in columns.index.items() if slot.role in ("n", "time")), None)
    readings = [] if size is None else [number(cell) for cell in grid.column(size)]
    sizes = [(n.grouped or n.value) if n else 0.0 for n in readings] or [0.0] * len(studies)
    keep: list[int] = []
    dropped, whole = [], 0.0
    for i, (study, treatment) in enumerate(zip(studies, treatments, strict=True)):
        if study in marked or treatment in marked:
            above = [j for j in keep[-limits.MAX_ARMS :] if sizes[j]][::-1]
            first = next((k for k, j in enumerate(above) if studies[j]), 0)
            own = [j for k, j in enumerate(above) if k <= first or studies[j] == studies[above[first]]]
            sums = [whole] * (len(keep) > 1) + [sum(sizes[j] for j in own)] * (len(own) > 1)
            if not treatment or (sizes[i] and any(math.isclose(sizes[i], total) for total in sums)):
                dropped.append(grid.numbers[i])
                continue
        keep.append(i)
        whole += sizes[i]
    if dropped:
        findings.notes.append(f"The totals in {rows_text(dropped)} were not read as data.")
        grid.keep(keep)


def _blank_baseline_zeros(grid: Grid, columns: Columns) -> None:
    """A difference of 0 with a standard error of 0 is another way to mark the baseline arm."""
    slots = [Slot("diff"), Slot("se")]
    if all(slot in columns.index for slot in slots):
        indices = [columns.index[slot] for slot in slots]
        for row in grid.rows:
            if len(row) > max(indices) and all((n := number(row[i])) and n.value == 0 for i in indices):
                for i in indices:
                    row[i] = ""
