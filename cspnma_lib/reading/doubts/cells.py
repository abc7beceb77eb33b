"""Cells that a spreadsheet has changed, and values that seem to be of another kind than their column."""

import re
from collections.abc import Iterator
from statistics import median

from cspnma_lib.reading.doubts.doubt import Doubt
from cspnma_lib.reading.files.cells import Percent, is_error, is_missing, number
from cspnma_lib.reading.findings import flag, names
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.numeric import error_fault
from cspnma_lib.reading.tables.reading import Reading

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?: [0-9:]+)?|[0-9]{{1,2}}[/.][0-9]{{1,2}}[/.](?:19|20)[0-9]{{2}}"
    rf"|[0-9]{{1,2}}-{_MONTH}(?:-[0-9]+)?|{_MONTH}-[0-9]{{2}}|[0-9]{{1,2}}:[0-9]{{2}}:[0-9]{{2}}",
    re.IGNORECASE,
)


def damaged_labels(reading: Reading) -> Iterator[Doubt]:
    table = reading.table
    for index in dict.fromkeys([*reading.columns.of("study", "treatment"), *[reading.key] * (reading.key is not None)]):
        if index is None:
            continue
        cells = table.column(index)
        odd = {
            c for c in set(cells) if isinstance(c, str) and (c[:1] in "#=E" or "-" in c or ":" in c or c[:1].isdigit())
        }
        first = index not in reading.columns.of("treatment")[2:]
        for cell in sorted(cell for cell in odd if is_error(cell) and (first or not is_missing(cell))):
            rows = [row for row, own in zip(table.numbers, cells, strict=True) if own == cell]
            yield Doubt(f"{table.place(*rows, column=index)}: {error_fault(cell)}", True, local=True)
        if dates := {cell for cell in odd if _DATE.fullmatch(cell)}:
            rows = [row for row, own in zip(table.numbers, cells, strict=True) if own in dates]
            yield Doubt(
                f"{table.place(*rows, column=index)}: the label is a date ({names(sorted(dates), 4)}). A spreadsheet "
                "makes dates of labels such as 5-10 or March 2019, which can split or merge them. Format the column "
                "as text, and type the labels again."
            )


def mixed_formats(reading: Reading) -> Iterator[Doubt]:
    """7.5% is the number 0.075, so beside a plain 7.5 it is a hundred times too small."""
    table = reading.table
    for index in reading.columns.of("mean", "sd", "se", "effect", "diff") if table.sheet else ():
        cells = table.column(index)
        rows = [row for row, cell in zip(table.numbers, cells, strict=True) if isinstance(cell, Percent)]
        if rows and any(number(cell) and not isinstance(cell, Percent) for cell in cells):
            yield Doubt(
                f"{table.place(*rows, column=index)}: cells formatted as percentages stand among plain numbers, and "
                "were read as fractions, 7.5% as 0.075. Give the whole column in one format."
            )


def differences_among_means(reading: Reading) -> Iterator[Doubt]:
    """Some tools head both means and differences with y, and leave the baseline arm of a difference empty."""
    table, columns = reading.table, reading.columns
    index = columns.index.get(Slot("mean"))
    if index is None or Slot("mean") in columns.named or columns.second or "mean" not in columns.layout.needs:
        return
    means, spreads = table.labels(index), table.labels(columns.index[Slot(columns.layout.needs[1])])
    absent = {label for label in {*means, *spreads} if is_missing(label)}
    if not absent or any(Slot(role) in columns.index for role in ("median", "lower")):
        return
    bare = "se" in columns.layout.needs
    found = []
    for study, rows in reading.rows_by_study.items():
        gaps = [i for i in rows if means[i] in absent or (means[i] == "0" and spreads[i] in absent)]
        if len(gaps) == 1 < len(rows) and (
            spreads[gaps[0]] not in absent
            or means[gaps[0]] == "0"
            or (bare and (gaps[0] == rows[0] or key(table.headers[index]) == "y"))
        ):
            found.append(study)
    name = table.names[index]
    if bare and len(found) == len(reading.rows_by_study):
        yield Doubt(
            f"{table.place(column=index)}: every study has one arm without a value, so these look like differences "
            f"from a baseline arm. Say so with {flag('column', 'diff', name)} and --measure.",
            True,
        )
    elif found:
        both = f"{flag('column', 'mean', name)} {flag('column', 'diff', name)} --measure MD"
        remedy = (
            f"read them so with {both}" if bare else "move them to a column diff, with their standard errors under se"
        )
        yield Doubt(
            f"{table.place(column=index)}: one arm has no value in {names(found, 6)}, and was left out. If the other "
            f"arms hold differences from it and not means, {remedy}. If the mean is only missing, confirm that with "
            f"{flag('column', 'mean', name)}.",
            roles=("mean",),
        )


def errors_as_spreads(reading: Reading) -> Iterator[Doubt]:
    """One study whose SDs are those of the others over the root of n, where the others agree, likely gives SEs."""
    table, columns = reading.table, reading.columns
    if Slot("sd") not in columns.index or columns.of("spread") or not 3 < len(reading.rows_by_study) < 2000:
        return
    cells = reading.cells()
    sds, sizes = ([n.value if (n := number(cell)) else 0.0 for cell in cells[Slot(role)]] for role in ("sd", "n"))
    usual = median([sd for sd in sds if sd > 0] or [0])
    small = {i for i, sd in enumerate(sds) if 0 < sd < usual / 4 and usual / 2 < sd * abs(sizes[i]) ** 0.5 < 2 * usual}
    found = [study for study, rows in reading.rows_by_study.items() if small.issuperset(rows)]
    if found and all(usual / 2 < sd < 2 * usual for i, sd in enumerate(sds) if sd > 0 and i not in small):
        yield Doubt(
            f"{table.place(*(table.numbers[i] for i in small), column=columns.index[Slot('sd')])}: the SDs of "
            f"{names(found, 6)} are as small as the other studies’ standard errors. If they are standard errors, "
            "move them to a column se.",
        )


CELLS = (errors_as_spreads, damaged_labels, mixed_formats, differences_among_means)
