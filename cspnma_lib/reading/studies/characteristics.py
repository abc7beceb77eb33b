"""Ratings and other columns, reduced to one value for each study."""

import math
from collections.abc import Sequence

from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import RATINGS, Study
from cspnma_lib.network.ratings import bias_domain, parse_rating
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.files.grid import Grid, column_letters
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.studies.drafts import Draft, studies_text
from cspnma_lib.reading.studies.records import Record
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot
from cspnma_lib.reading.tables.numeric import Values, numeric_characteristic

_RATED = {"rob": "risk_of_bias", "indirectness": "indirectness"}


def describe(
    drafts: Sequence[Draft], grid: Grid, columns: Columns, findings: Findings
) -> tuple[list[Study], dict[str, str]]:
    """The finished studies, and the headers that their ratings came from."""
    used = set(columns.index.values())
    ratings, headers = {}, {}
    for role, field in _RATED.items():
        found: list[str | None] = [None] * len(drafts)
        if (index := columns.index.get(Slot(role))) is not None:
            found = _ratings(drafts, grid.labels(index), grid.headers[index], findings)
            if any(found):
                headers[field] = grid.headers[index]
            else:
                used.remove(index)
        ratings[field] = found
    traits: list[dict[str, float | str]] = [{} for _ in drafts]
    first = {header: index for index, header in reversed(list(enumerate(grid.headers)))}
    for index, header in enumerate(grid.headers):
        if header and index not in used:
            name = header if first[header] == index else f"{header} (column {column_letters(index)})"
            numbers = numeric_characteristic(grid.column(index), grid.separator)
            labels = [] if numbers else ["" if is_missing(label) else label for label in grid.labels(index)]
            for draft, own in zip(drafts, traits, strict=True):
                value = _mean(numbers, draft.records) if numbers else _joined(labels, draft.records)
                if value is not None:
                    own[name] = value
    domains: list[dict[str, str]] = [{} for _ in drafts]
    for index, header in enumerate(grid.headers):
        if index not in used and (domain := bias_domain(header)):
            unread = Findings()
            found = _ratings(drafts, grid.labels(index), header, unread)
            for rated, rating in zip(domains, found, strict=True):
                if rating and not unread.warnings:
                    rated[domain] = rating
    studies = [
        Study(d.name, d.treatments, d.values, d.covariance, d.participants, d.arms, rob, indirectness, own, rated)
        for d, rob, indirectness, own, rated in zip(drafts, *ratings.values(), traits, domains, strict=True)
    ]
    return studies, headers


def _mean(column: Values, records: Sequence[Record]) -> float | None:
    known = [(value, r.values.get("n", 0.0)) for r in records if (value := column[r.position]) is not None]
    if len({value for value, _ in known}) < 2:
        return known[0][0] if known else None
    if not all(size for _, size in known):
        return math.fsum(value for value, _ in known) / len(known)
    return math.fsum(value * size for value, size in known) / math.fsum(size for _, size in known)


def _joined(column: list[str], records: Sequence[Record]) -> str | None:
    labels = {column[record.position] for record in records} - {""}
    return "; ".join(sorted(labels, key=natural_key) if len(labels) > 1 else labels) or None


def _ratings(drafts: Sequence[Draft], labels: list[str], header: str, findings: Findings) -> list[str | None]:
    filled = {label for label in set(labels) if not is_missing(label)}
    codes = {label: reading.value for label in filled if (reading := number(label))}
    levels = {label: RATINGS.index(rating) for label in filled - set(codes) if (rating := parse_rating(label))}
    # One 0 or 4 shows that the column is on another scale, where 1, 2 and 3 mean something else too.
    if set(codes.values()) <= {1, 2, 3}:
        levels |= {label: int(code) - 1 for label, code in codes.items()}
    ratings: list[str | None] = []
    unread, mixed, unknown = [], [], set()
    for draft in drafts:
        given = {labels[record.position] for record in draft.records} & filled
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
