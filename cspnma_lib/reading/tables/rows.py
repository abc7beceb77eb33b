"""The rows that hold data, and those that `where` keeps."""

import math
import re
from collections.abc import Mapping, Sequence

from cspnma_lib.errors import SettingsError, about, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.prose import count
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, is_error, is_missing, number, text
from cspnma_lib.reading.findings import Findings, names, quoted, rows_text
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.combined import form
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.region import usual_length
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import COMPARISON

_TOTALS = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum|overall|pooled|all(?: trials| studies)?)(?: \(.*\))?:?", re.IGNORECASE
)


def data_rows(table: Table, columns: Columns, findings: Findings) -> Table:
    """Without headings, footnotes and totals. Rows whose cells may have slipped into the wrong columns are refused."""
    table = _without_text(_unmerged(table, columns, findings), columns, findings)
    if table.separator:
        table = _well_formed(table, columns.used, findings)
    return _without_workings(_without_totals(table, columns, findings), columns, findings)


def _values(columns: Columns) -> set[int]:
    own = {i for slot, i in columns.numeric.items() if slot.role != "arms"}
    return own | _values(columns.second) if columns.second else own


def _labels(table: Table, columns: Columns) -> tuple[list[str], list[str]]:
    """Each row's study and first treatment. Where headers name the treatments, the study stands for both."""
    study, treatment = columns.of("study"), columns.of("treatment")
    studies = table.labels(study[0]) if study else [""] * len(table.rows)
    return studies, table.labels(treatment[0]) if treatment else studies


def _unmerged(table: Table, columns: Columns, findings: Findings) -> Table:
    """A merged cell's value belongs to each of its rows, unless it is a number that could be their sum."""
    spans = [span for span in table.grid.merged if span.top > table.header_rows[-1] and span.left in table.headed]
    positions = {row: i for i, row in enumerate(table.numbers)} if spans else {}
    values, filled = _values(columns), dict[int, list[Cell]]()
    for top, left, bottom, right in spans:
        cell = table.column(left)[positions[top]] if top in positions else ""
        rows = [row for row in range(top, min(bottom, table.numbers[-1]) + 1) if row in positions]
        across = not values.isdisjoint(range(left + 1, right + 1))
        if left in values and form(cell) and (across or (len(rows) > 1 and columns.layout.shape == "long")):
            findings.problem(
                f"{table.place(*rows, column=left)}: {text(cell)} stands in merged cells, so it could be the value "
                "of each or of all together. Unmerge the cells, and give each arm its own value.",
                top,
            )
        if cell != "" and len(rows) > 1:
            cells = filled.setdefault(left, list(table.column(left)))
            for row in rows:
                cells[positions[row]] = cell
    return table.with_columns(filled)


def _without_text(table: Table, columns: Columns, findings: Findings) -> Table:
    numbers = [0] * len(table.rows)
    for index in _values(columns):
        cells = table.column(index)
        numeric = {cell for cell in set(cells) if form(cell) or (is_error(cell) and not is_missing(cell))}
        numbers = [found + (cell in numeric) for found, cell in zip(numbers, cells, strict=True)]
    studies, treatments = _labels(table, columns)
    end = _end(table, numbers, studies, treatments)
    last = max((i for i in range(end) if numbers[i]), default=end - 1)
    known = {*studies[: last + 1], *treatments[: last + 1]} - {""}
    sections: list[str] = []
    main = [i for i in table.headed if i not in table.beyond or i in columns.used]
    keep, skipped, lifted = [], list(table.numbers[end:]), {}
    for i, row in enumerate(table.rows[:end]):
        if numbers[i]:
            keep.append(i)
        elif sum(key(text(cell)) == key(header) != "" for cell, header in zip(row, table.headers, strict=False)) > 2:
            findings.problem(
                f"{table.place(table.numbers[i])}: the header appears again, so a second table may start here. "
                "Keep one outcome to a sheet, and delete this row if the table only continues.",
                table.numbers[i],
            )
        elif not treatments[i] and studies[i] and i < last and not studies[i + 1] and treatments[i + 1]:
            lifted[i + 1] = studies[i]  # the study's label stands on a row of its own, above its arms
        elif treatments[i] and (i <= last or studies[i] in known or treatments[i] in known or _unreported(row)):
            keep.append(i)
        elif said := [label for j in main if j < len(row) and (label := text(row[j]))]:
            skipped.append(table.numbers[i])
            sections += said[:1] * (i < last)
    if len(sections) > 1 and not all(map(COMPARISON.search, sections)):
        findings.warn(
            f"Headings divide the table ({names(sections, 6)}), but all rows were analysed together. If they are "
            "outcomes, name each row’s in a column, and choose one with --where."
        )
    if skipped:
        findings.notes.append(f"Text without data, in {rows_text(skipped)}, was not used.")
    if lifted:
        table = table.with_columns({columns.of("study")[0]: [lifted.get(i, label) for i, label in enumerate(studies)]})
    return table.kept(keep)


def _end(table: Table, numbers: list[int], studies: list[str], treatments: list[str]) -> int:
    """Below the last row that is surely data, an empty row ends the table: a legend or notes may follow."""
    sure = (i for i in reversed(range(len(numbers))) if numbers[i] > 1 or (numbers[i] and studies[i] and treatments[i]))
    last = next(sure, len(numbers))
    for i in range(last + 1, len(numbers)):
        if table.numbers[i] > table.numbers[i - 1] + 1 and all(_is_short(table, row) for row in table.rows[i:]):
            return i
    return len(numbers)


def _is_short(table: Table, row: Sequence[Cell]) -> bool:
    cells = [cell for cell, header in zip(row, table.headers, strict=False) if header and text(cell)]
    return (
        len(cells) < 4
        and sum(bool(form(cell)) for cell in cells) < 2
        and not any("/" in text(c) and form(c) for c in cells)
    )


def _unreported(row: Sequence[Cell]) -> bool:
    return any(text(cell) and is_missing(cell) for cell in row[2:])


def _well_formed(table: Table, used: set[int], findings: Findings) -> Table:
    width, usual = len(table.headers), usual_length(table)
    last = max(used | set(table.headed) - table.beyond)
    keep, short = [], []
    for i, row in enumerate(table.rows):
        if len(row) > width:
            # A stray separator can also push a value into a last column that is otherwise empty.
            pushed = len(row) > usual and width - 1 not in used and row[width - 1] != ""
            side_note = not table.headers[-1] or (not text(row[width]) and any(map(text, row[width:])))
            shifted = not side_note and (pushed or any(map(text, row[width:])))
        else:
            shifted = len(row) < width and table.separator == " "
        if shifted:
            remedy = (
                "Put labels with spaces in double quotes, and write NA for a missing value."
                if table.separator == " "
                else "Put double quotes around any cell that holds the separator, and head every column."
            )
            findings.problem(
                f"{table.place(table.numbers[i])}: the row has {count(len(row), 'cell')} and the header has "
                f"{width}, so its values may be in the wrong columns. {remedy}",
                table.numbers[i],
            )
            continue
        keep.append(i)
        if len(row) <= last:
            short.append(table.numbers[i])
    if short:
        findings.warn(
            f"There are fewer cells than headers in {rows_text(short)}. The last columns were taken to be "
            "empty there; if an earlier cell is the missing one, values were read from the wrong columns."
        )
    return table.kept(keep)


def _without_totals(table: Table, columns: Columns, findings: Findings) -> Table:
    """A row of totals would pass for an arm. "Total" can also name a treatment, so the sum must agree."""
    studies, treatments = _labels(table, columns)
    studies = studies if columns.of("study") else treatments
    marked = {label for label in {*studies, *treatments} if _TOTALS.fullmatch(label)}
    unlabelled = bool(studies) and not (studies[-1] or treatments[-1])
    if not marked and not unlabelled:
        return table
    readings = [number(cell) for index in columns.of("n", "time")[:1] for cell in table.column(index)]
    sizes = [(n.grouped or n.value) if n else 0.0 for n in readings] or [0.0] * len(studies)
    keep: list[int] = []
    suspect: list[int] = []
    dropped, whole = [], 0.0
    for i, (study, treatment) in enumerate(zip(studies, treatments, strict=True)):
        labelled = study in marked or treatment in marked
        if labelled or (unlabelled and i == len(studies) - 1):
            above = [j for j in keep[-limits.MAX_ARMS :] if sizes[j]][::-1]
            first = next((k for k, j in enumerate(above) if studies[j]), 0)
            own = [j for k, j in enumerate(above) if k <= first or studies[j] == studies[above[first]]]
            sums = [whole] * (len(keep) > 1) + [sum(sizes[j] for j in own)] * (len(own) > 1)
            alike = (
                [sizes[j] for j in keep if treatments[j] == treatment] if study in marked and len(suspect) < 20 else []
            )
            sums += [sum(alike)] * (len(alike) > 1)
            if (labelled and not treatment) or (sizes[i] and any(math.isclose(sizes[i], total) for total in sums)):
                dropped.append(table.numbers[i])
                continue
            suspect += [table.numbers[i]] * (study in marked and len(keep) > 1)
        keep.append(i)
        whole += sizes[i]
    if suspect:
        findings.warn(
            f"{table.place(*suspect)}: this is labelled like a total, but was read as a study. Delete "
            "it if it is a total."
        )
    if dropped:
        findings.notes.append(f"The totals in {rows_text(dropped)} were not read as data.")
    return table.kept(keep)


def _without_workings(table: Table, columns: Columns, findings: Findings) -> Table:
    """Numbers that an empty row parts from the table, with neither study nor treatment, are side calculations."""
    studies, treatments = _labels(table, columns)
    end = next((i + 1 for i in reversed(range(len(studies))) if studies[i] or treatments[i]), 0)
    if not 0 < end < len(studies) or table.numbers[end] == table.numbers[end - 1] + 1:
        return table
    findings.warn(
        f"{table.place(*table.numbers[end:])}: numbers below the table, with no study or treatment, were not read as "
        "data. If they are results, label them."
    )
    return table.kept(range(end))


def carried_down(table: Table, index: int, studies: Sequence[str]) -> list[str]:
    """A column's labels, each of which also holds for the empty cells below it within its study."""
    labels = list(table.labels(index))
    for i in range(1, len(labels)):
        if not labels[i] and studies[i] == studies[i - 1]:
            labels[i] = labels[i - 1]
    return labels


def comparable(label: str) -> str | float:
    return reading.value if (reading := number(label)) and reading.grouped is None else identity(label)


def chosen_rows(table: Table, where: Mapping[str, Sequence[str]], studies: Sequence[str]) -> list[int]:
    keep = list(range(len(table.rows)))
    for header, wanted in where.items():
        with about("where", header):
            index = table.find(header, "--where")
            labels = carried_down(table, index, studies)
            known = {label: comparable(label) for label in dict.fromkeys(labels)}
            values = {comparable(value) for value in wanted}
            if absent := [value for value in wanted if comparable(value) not in known.values()]:
                raise SettingsError(
                    f"--where: no row has {quoted(absent[0])} in {table.column_name(index)}. "
                    + suggest(absent[0], filter(None, known))
                )
            keep = [i for i in keep if known[labels[i]] in values]
            if not keep:
                raise SettingsError("--where: no row matches all the entries at once. Leave one out, or add values.")
    return keep
