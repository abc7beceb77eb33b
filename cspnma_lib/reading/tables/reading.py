"""How a table is read, as a value: its rows, the column of each role, and the study of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cspnma_lib.errors import DataError
from cspnma_lib.network.ratings import bias_domain
from cspnma_lib.prose import count, listing
from cspnma_lib.reading.files.cells import Cell, is_missing
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.tables.columns import Columns, match_columns
from cspnma_lib.reading.tables.combined import COMBINED, count_and_share, is_reference, split
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.legend import Legend, find_legend
from cspnma_lib.reading.tables.naming import column_keys
from cspnma_lib.reading.tables.rows import chosen_rows, data_rows
from cspnma_lib.reading.tables.study_key import YEARS, study_key
from cspnma_lib.reading.tables.survey import Survey
from cspnma_lib.reading.tables.table import Table


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table  # with only the rows that are analysed
    columns: Columns
    studies: Sequence[str]  # each row's; empty where it has none
    survey: Survey
    key: int | None  # the column that grouped the rows, if the study's label did not
    where: Mapping[str, Sequence[str]]
    legend: Legend | None
    labels: frozenset[str]  # of the treatments in every row, chosen or not
    doubted: frozenset[str] = frozenset()  # the roles that a doubt concerns

    @cached_property
    def rows_by_study(self) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for position, study in enumerate(self.studies):
            groups.setdefault(study, []).append(position)
        return groups

    @property
    def unused(self) -> list[int]:
        used = self.columns.used
        return [i for i in self.table.headed if i not in used and i != self.key]

    def kept(self, positions: Sequence[int]) -> "Reading":
        if len(positions) == len(self.studies):
            return self
        return replace(self, table=self.table.kept(positions), studies=[self.studies[i] for i in positions])

    def matching(self, where: Mapping[str, Sequence[str]]) -> "Reading":
        return self.kept(chosen_rows(self.table, where, self.studies)) if where else self

    def repeats_an_arm(self) -> bool:
        """Whether any study has several rows for the same treatments."""
        rows = list(zip(self.studies, *(self.table.labels(i) for i in self.columns.of("treatment")), strict=True))
        return len(set(rows)) < len(rows)

    def cells(self) -> dict[Slot, list[Cell]]:
        """The cells of each slot that holds numbers, with combined cells taken apart."""
        return _cells(self.table, self.columns)

    def roles(self) -> list[tuple[str, str]]:
        """Every header, with what its column was taken for."""
        table, second = self.table, self.columns.second
        found = dict.fromkeys(table.aside, "a side note") | dict.fromkeys(
            table.headed, "describes the studies, or is not used"
        )
        found |= {self.key: "tells studies apart"} if self.key is not None else {}
        found |= {i: f"risk of bias: {name}" for i in table.headed if (name := bias_domain(table.headers[i]))}
        index = {**(second.index if second else {}), **self.columns.index}
        found |= {i: listing(str(slot) for slot in index if index[slot] == i) for i in index.values()}
        return [(table.aside.get(i) or table.names[i], found[i]) for i in sorted(found)]

    def sentences(self) -> tuple[str, ...]:
        table, columns = self.table, self.columns
        first, last = table.numbers[0], table.numbers[-1]
        header = f", below the header in {_rows(*table.header_rows[:: len(table.header_rows) - 1 or 1])}"
        rows = (
            _rows(first, last)
            if last - first < len(table.rows)
            else f"{count(len(table.rows), 'row')} from row {first} to row {last}"
        )
        sheet = f" of sheet {quoted(table.sheet)}" if table.sheet else ""
        chosen = listing(
            f"{quoted(name)} is {listing(map(quoted, values), 10, 'or')}" for name, values in self.where.items()
        )
        lines = [
            f"The data were read from {rows}{sheet}{header * bool(table.header_rows[-1])}."
            + f" Only rows in which {chosen} were kept." * bool(chosen),
            f"They hold {columns.layout.words}. {self._roles(columns.index)}",
        ]
        if columns.second:
            own = {slot: i for slot, i in columns.second.index.items() if slot not in columns.index}
            lines.append(f"Studies without those values give {columns.second.layout.kind}. {self._roles(own)}")
        if columns.arm_names:
            lines.append(f"The headers name the treatments {names(columns.arm_names.values(), 20)}.")
        if self.key is not None:
            lines.append(f"{quoted(table.names[self.key])} tells the studies apart.")
        if others := [
            table.names[one.lead] for one in self.survey.outcomes if one.sure and one.lead not in columns.used
        ]:
            lines.append(f"Results under {names(dict.fromkeys(others), 8)} were not part of this analysis.")
        return tuple(lines)

    def _roles(self, index: Mapping[Slot, int]) -> str:
        roles: dict[str, list[str]] = {}
        for slot, i in sorted(index.items(), key=lambda item: item[1]):
            roles.setdefault(_ROLE_WORDS.get(slot.role, slot.role), []).append(quoted(self.table.names[i]))
        return f"Columns: {'; '.join(f'{role} from {listing(own, 6)}' for role, own in roles.items())}."

    def keys(self) -> dict[str, Any]:
        """The keys that spell this reading out. A role in doubt is left out, since naming it settles the doubt."""
        columns = self.columns
        index = {slot: i for slot, i in columns.index.items() if slot not in columns.stand_ins}
        if self.key is not None and key(self.table.headers[self.key]) not in YEARS:
            index[Slot("id")] = self.key
        index = {slot: i for slot, i in index.items() if slot.role not in self.doubted or slot in columns.named}
        keys = {
            "sheet": self.table.sheet,
            "where": dict(self.where),
            "columns": column_keys(self.table, index, self.survey.arms),
        }
        return {name: value for name, value in keys.items() if value}


_ROLE_WORDS = {
    "n": "participants",
    "non_events": "participants without the event",
    "sd": "SD",
    "se": "SE",
    "time": "person-time",
    "diff": "difference",
    "rob": "risk of bias",
    "lower": "lower limit",
    "upper": "upper limit",
    "arms": "number of arms",
    "baseline_variance": "baseline arm’s variance",
    "q1": "lower quartile",
    "q3": "upper quartile",
    "iqr": "IQR",
    "min": "minimum",
    "max": "maximum",
    "percent": "percentage",
    "spread": "kind of spread",
    "reversed": "direction of the scale",
    "icc": "ICC",
    "cluster_size": "cluster size",
}


def _rows(first: int, last: int = 0) -> str:
    return f"rows {first} to {last}" if last > first else f"row {first}"


def make_reading(table: Table, options: Options, findings: Findings) -> Reading:
    columns, survey = match_columns(table, options, findings)
    table = data_rows(table, columns, findings)
    if not table.rows:
        findings.stop_at_problems()
        raise DataError("There are no rows of data below the header. Add a row for each arm.")
    # Before any rows are chosen, so that a study has the same label in every outcome.
    studies = study_key(table, columns, findings)
    legend = find_legend(table, columns, studies.labels)
    if legend and legend.sheet == table.sheet:
        beside = {column for row, column in legend.places if table.header_rows[0] <= row <= table.numbers[-1]}
        table = table.without(beside - columns.used)
    labels = frozenset(label for i in columns.of("treatment") for label in table.labels(i)) | {
        *columns.arm_names.values()
    }
    where = options.where or {}
    reading = Reading(table, columns, studies.labels, survey, studies.column, where, legend, labels - {""})
    reading = reading.matching(where)
    return replace(reading, columns=_with_stand_ins(reading))


def _cells(table: Table, columns: Columns) -> dict[Slot, list[Cell]]:
    cells: dict[Slot, list[Cell]] = {}
    numeric = columns.numeric
    for slot, index in numeric.items():
        sharing = {other.role for other, i in numeric.items() if i == index}
        roles = next((roles for roles in COMBINED if set(roles) == sharing), ())
        column = table.column(index)
        if roles:
            parts = {cell: split(cell, roles)[roles.index(slot.role)] for cell in set(column)}
            column = [parts[cell] for cell in column]
        if slot.role in ("events", "percent"):
            both = {cell: count_and_share(cell) for cell in set(column)}
            if any(share for _, share in both.values()):
                if slot.role == "events":
                    cells[Slot("percent", slot.arm)] = [both[cell][1] for cell in column]
                column = [both[cell][0] if slot.role == "events" else both[cell][1] or cell for cell in column]
        elif not columns.layout.arm_level and (marks := set(filter(is_reference, set(column)))):
            column = ["" if cell in marks else cell for cell in column]
        cells.setdefault(slot, column)
    for slot in columns.stand_ins:
        gaps = _gaps(cells, slot.arm, columns)
        cells[slot] = [cell if gap else "" for cell, gap in zip(cells[slot], gaps, strict=True)]
    return cells


def _gaps(cells: Mapping[Slot, list[Cell]], arm: int, columns: Columns) -> list[bool]:
    """The rows in which an arm lacks its result or its spread."""
    own = [column for role in columns.layout.needs if role != "n" and (column := cells.get(Slot(role, arm)))]
    missing = {cell for column in own for cell in set(column) if is_missing(cell)}
    return [not missing.isdisjoint(row) for row in zip(*own, strict=True)]


def _with_stand_ins(reading: Reading) -> Columns:
    """Add the columns that hold an arm's result in another form where its own cells are empty."""
    table, columns, members = reading.table, reading.columns, reading.survey.members
    lead = members.get(columns.leads[0])
    spare = [
        (slot, i)
        for i in reading.unused
        if (member := members.get(i)) and (not member.name or (lead and member.family[0] == lead.family[0]))
        for slot in member.slots
        if slot.role in columns.layout.stand_ins
        and slot not in columns.index
        and Slot(columns.layout.needs[0], slot.arm) in columns.index
    ]
    cells = _cells(table, columns) if spare else {}
    found: dict[Slot, int] = {}
    for slot, i in spare:
        if any(
            gap and not is_missing(cell)
            for gap, cell in zip(_gaps(cells, slot.arm, columns), table.column(i), strict=True)
        ):
            found.setdefault(slot, i)
    return replace(columns, index={**columns.index, **found}, stand_ins=frozenset(found))
