"""Ratings and other columns, reduced to one value for each study."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cspnma_lib.errors import about
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import RATINGS, Study
from cspnma_lib.network.ratings import bias_domain, parse_rating
from cspnma_lib.reading.files.cells import is_error, is_missing, number
from cspnma_lib.reading.files.grid import column_letters
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.studies.drafts import Draft, studies_text
from cspnma_lib.reading.tables.headers import Slot, key, recognise
from cspnma_lib.reading.tables.numeric import Values, numeric_characteristic
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import BOOKKEEPING, FILLER, IDS, STUDY, WORKINGS, is_baseline, is_trait, words

_RATED = {"rob": "risk_of_bias", "indirectness": "indirectness"}
# These roles leave their columns free to describe the studies too.
_ALSO_DESCRIBING = ("id", "icc", "clusters", "cluster_size", "reversed", "spread")
# For each study, the position in the table and the size of each of its arms.
Rows = list[list[tuple[int, float]]]
Value = float | str | None


class Described(NamedTuple):
    studies: list[Study]
    rating_columns: dict[str, str]
    tabulated: list[str]
    bias_domains: tuple[str, ...]


def describe(drafts: Sequence[Draft], reading: Reading, wanted: Sequence[str] | None, findings: Findings) -> Described:
    table, columns = reading.table, reading.columns
    used = columns.used - {
        i for slot, i in columns.index.items() if slot.role in _ALSO_DESCRIBING or slot in columns.stand_ins
    }
    headers = {i: table.headers[i] for i in table.headed if i not in used} | dict(table.aside)
    positions = {row: i for i, row in enumerate(table.numbers)} if headers or columns.of(*_RATED) else {}
    rows = [
        [(positions[r.row], r.values.get("n", 0.0)) for r in draft.records] if positions else [] for draft in drafts
    ]
    ratings, rating_columns = {}, {}
    for role, field in _RATED.items():
        found: list[str | None] = [None] * len(drafts)
        if (index := columns.index.get(Slot(role))) is not None:
            found = _ratings(drafts, rows, table.labels(index), table.headers[index], findings)
            if any(found):
                rating_columns[field] = table.headers[index]
            else:
                headers[index] = table.headers[index]
        ratings[field] = found
    domains = _domains(drafts, rows, table, headers, findings)
    listed = []
    for place, name in enumerate(wanted or ()):
        with about("characteristics", place):
            listed.append(index := table.find(name, "characteristics"))
        headers[index] = table.headers[index]
    titles = {i: _title(table, i, headers[i]) for i in sorted(headers)}
    values, uneven = dict[int, list[Value]](), defaultdict[int, set[str]](set)
    for i, title in titles.items():
        values[i], differing = _by_study(table, i, rows)
        for at in differing:
            uneven[at].add(title)
    describing = [i for i in titles if i in listed or _describes(reading, i, values[i])]
    rest = [i for i in titles if i not in describing]

    def of(study: int, columns: list[int]) -> dict[str, float | str]:
        return {titles[i]: value for i in columns if (value := values[i][study]) is not None}

    studies = [
        Study(
            *(d.name, d.treatments, d.values, d.covariance, d.participants, d.arms, rob, indirectness),
            characteristics=of(at, describing) if describing else {},
            bias_domains={name: rating for name, own in domains.values() if (rating := own[at])},
            bookkeeping=of(at, rest) if rest else {},
            uneven=frozenset(uneven.get(at, ())),
        )
        for at, (d, rob, indirectness) in enumerate(zip(drafts, *ratings.values(), strict=True))
    ]
    tabulated = [i for i in describing if i not in domains] if wanted is None else listed
    return Described(
        studies, rating_columns, [titles[i] for i in tabulated], tuple(name for name, _ in domains.values())
    )


def _title(table: Table, index: int, header: str) -> str:
    """A header, with its column's letter if an earlier column has it too."""
    earlier = [*table.headers[:index], *(own for i, own in table.aside.items() if i < index)]
    if header and table.headings[index] and recognise(header):
        return table.titles[index]
    return f"{header} (column {column_letters(index)})" if header in earlier else header


def _describes(reading: Reading, index: int, values: list[Value]) -> bool:
    """Not an id, a note, a side calculation, or a part of this or another outcome."""
    table, member = reading.table, reading.survey.members.get(index)
    header = table.headers[index]
    name = set(words(header))
    role = found[0].role if (found := recognise(header)) else ""
    if not header or not name or key(header) in IDS or role == "study" or not WORKINGS.isdisjoint(name):
        return False
    if name & BOOKKEEPING and name <= BOOKKEEPING | STUDY | FILLER | {"0", "first", "general", "other", "record"}:
        return False
    if member and not (member.guessed or is_trait(member.words) or is_baseline(member.words) or role == "time"):
        return False
    if member and member.guessed and member.slots[0].arm:
        return False
    remarks = [value for value in values if isinstance(value, str)]
    wordy = 3 * len(remarks) < len(values) and sum(map(len, remarks)) > 20 * len(remarks)
    return not (remarks and (wordy or 6 * len(remarks) < len(values)))


def _by_study(table: Table, index: int, rows: Rows) -> tuple[list[Value], list[int]]:
    """A column's value for each study, and the studies whose arms differ in it."""
    cells = table.column(index)
    faulty = {cell for cell in set(cells) if is_error(cell)}
    sound = ["" if cell in faulty else cell for cell in cells] if faulty else cells
    numbers, labels = numeric_characteristic(sound, table.separator), table.labels(index)
    absent = {None} if numbers else {label for label in set(labels) if is_missing(label)} | faulty
    column: Sequence[Value] = numbers or labels
    found = [{column[i] for i, _ in own} - absent for own in rows]
    differing = [at for at, own in enumerate(found) if len(own) > 1]
    values: list[Value] = [next(iter(own), None) for own in found]
    for at in differing:
        values[at] = _mean(numbers, rows[at]) if numbers else "; ".join(sorted(map(str, found[at]), key=natural_key))
    return values, differing


def _mean(column: Values, rows: list[tuple[int, float]]) -> float:
    known = [(value, size) for i, size in rows if (value := column[i]) is not None]
    if not all(size for _, size in known):
        return math.fsum(value for value, _ in known) / len(known)
    return math.fsum(value * size for value, size in known) / math.fsum(size for _, size in known)


def _domains(
    drafts: Sequence[Draft], rows: Rows, table: Table, headers: dict[int, str], findings: Findings
) -> dict[int, tuple[str, list[str | None]]]:
    """Each domain of bias and its ratings, by column. A column that mostly holds no ratings is none."""
    found: dict[int, tuple[str, list[str | None]]] = {}
    for index in sorted(headers):
        name = bias_domain(table.headers[index]) or bias_domain(table.titles[index])
        if name and name not in (known for known, _ in found.values()):
            labels, said = table.labels(index), Findings()
            ratings = _ratings(drafts, rows, labels, headers[index], said)
            if 2 * sum(map(bool, ratings)) > sum(any(not is_missing(labels[i]) for i, _ in own) for own in rows):
                found[index] = name, ratings
                for warning in said.warnings:
                    findings.warn(warning)
    return found


def _ratings(
    drafts: Sequence[Draft], rows: Rows, labels: list[str], header: str, findings: Findings
) -> list[str | None]:
    filled = {label for label in set(labels) if not is_missing(label)}
    codes = {label: reading.value for label in filled if (reading := number(label))}
    levels = {label: RATINGS.index(rating) for label in filled - set(codes) if (rating := parse_rating(label))}
    # One 0 or 4 shows that the column is on another scale, where 1, 2 and 3 mean something else too.
    if set(codes.values()) <= {1, 2, 3}:
        levels |= {label: int(code) - 1 for label, code in codes.items()}
    ratings: list[str | None] = []
    unread, mixed, unknown = [], [], set()
    for draft, own in zip(drafts, rows, strict=True):
        given = {labels[i] for i, _ in own} & filled
        found = {levels[label] for label in given if label in levels}
        if strange := {label for label in given if label not in levels}:
            unread.append(draft.name)
            unknown |= strange
        elif len(found) > 1:
            mixed.append(draft.name)
        ratings.append(RATINGS[max(found)] if found and not strange else None)
    if unread:
        findings.warn(
            f"The column {quoted(header)} holds {names(sorted(unknown, key=natural_key), 10)}, which could "
            "not be read as low, moderate or high (or as a scale of only 1, 2 and 3). It gives no rating "
            f"to {studies_text(unread)}."
        )
    if mixed:
        findings.notes.append(
            f"The rating under {quoted(header)} differs between the rows of {studies_text(mixed)}. The worst was used."
        )
    return ratings
