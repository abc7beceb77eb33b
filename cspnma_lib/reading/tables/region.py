"""Find the header in a grid, with any headings above it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cspnma_lib.network.labels import identity
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, is_missing, number, text
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, rows_text
from cspnma_lib.reading.tables.combined import form
from cspnma_lib.reading.tables.headers import LABEL_ROLES, Slot, key, recognise
from cspnma_lib.reading.tables.meanings import scan
from cspnma_lib.reading.tables.table import Table

# A spreadsheet's errors, such as #DIV/0!, are no comments.
_COMMENT = re.compile(r"#(?!N/A$|NAME\?$|[A-Z/0]+!$)")
Row = Sequence[Cell]


def header_score(row: Row, given: Mapping[Slot, str]) -> int:
    """How many different roles a row names."""
    named = {key(header): slot for slot, header in given.items()}
    slots = set()
    for cell in row[:1000]:
        if isinstance(cell, str) and cell:
            if named and key(cell) in named:
                slots.add(named[key(cell)])
            elif (found := recognise(cell)) and not is_missing(cell):
                slots.add(found[0])
    return len(slots)


def find_table(grid: Grid, given: Mapping[Slot, str], findings: Findings) -> Table:
    start = _header_row(grid, given)
    upper = [i for i in (start - 2, start - 1) if i >= 0 and _is_heading_row(grid, i, start)]
    headers, headings = _headers(grid, upper, start)
    above = [grid.numbers[i] for i in range(start) if _count_numbers(grid.rows[i]) > 2]
    if above and grid.separator != " ":
        findings.warn(f"Numbers above the header, in {rows_text(above)}, were not read as data.")
    header_rows = [*upper, start] if any(headings) else [start]
    numbers = tuple(grid.numbers[i] for i in header_rows)
    table = Table(grid, numbers, headers, headings, grid.rows[start + 1 :], grid.numbers[start + 1 :])
    if len(table.rows) > limits.MAX_ROWS:
        raise limits.too_many_rows()
    if len(table.rows) * len(table.headed) > limits.MAX_CELLS:
        raise limits.too_many_cells()
    if is_winbugs(table):
        table = _with_comments(table, findings)
    elif grid.separator == " ":
        table = _without_comments(table)
    return _headed(table, ["", *table.headers]) if _has_row_names(table) else table


def is_winbugs(table: Table) -> bool:
    return any("[," in header.replace(" ", "") for header in table.headers)


def usual_length(table: Table) -> int:
    return Counter(map(len, table.rows)).most_common(1)[0][0] if table.rows else 0


def _header_row(grid: Grid, given: Mapping[Slot, str]) -> int:
    """The lowest row of the header."""
    rows = grid.rows[: limits.MAX_TITLE_ROWS + 1]
    scores = [header_score(row, given) for row in rows]
    if grid.separator == " " and max(scores) > 1:
        # The words of a title are cells too, but only the header has numbers right below it.
        below = (i for i, score in enumerate(scores[:-1]) if score >= 3 and _count_numbers(rows[i + 1]) > 1)
        return next(below, scores.index(max(scores)))
    start = scores.index(max(scores))
    if max(scores) < 3:
        worded = (i for i, row in enumerate(rows) if _count_values(row) > 1 and sum(cell != "" for cell in row) > 2)
        full = (i for i, row in enumerate(rows) if sum(cell != "" for cell in row) > 2)
        start = next(worded, start if max(scores) == 2 else next(full, 0))
    for _ in range(2):
        if start + 1 < len(rows) and _is_lower_header(rows[start], rows[start + 1]):
            start += 1
    return start


def _count_values(row: Row) -> int:
    """The cells that read as headers of numbers."""
    cells = (cell for cell in row[:1000] if isinstance(cell, str) and 0 < len(cell) < 60 and not is_missing(cell))
    return sum(bool(scan(cell)[0]) and not form(cell) for cell in cells)


def _is_lower_header(upper: Row, lower: Row) -> bool:
    if any(map(form, lower[:1000])):
        return False
    spans = any(text(cell) and not text(_at(upper, i)) for i, cell in enumerate(lower))
    names = [found[0].role for cell in upper if isinstance(cell, str) and (found := recognise(cell))]
    if spans and not text(_at(lower, _first_filled(upper))) and _count_values(upper) > 1:
        return True
    return _count_values(lower) > 1 and (spans or all(role in LABEL_ROLES for role in names))


def _is_heading_row(grid: Grid, index: int, start: int) -> bool:
    """A title stands alone at the left, whereas headings stand over some of the columns."""
    row, first = grid.rows[index], min(_first_filled(grid.rows[i]) for i in range(index, start + 1))
    if grid.separator == " " or grid.numbers[start] - grid.numbers[index] != start - index:
        return False
    return _count_numbers(row) < 3 and any(map(text, row[first + 1 :]))


def _headers(grid: Grid, upper: list[int], start: int) -> tuple[list[str], list[str]]:
    own = [text(cell) for cell in grid.rows[start]]
    headers = own + [""] * (max((len(grid.rows[i]) for i in upper), default=0) - len(own))
    levels: list[list[str]] = []
    breaks: set[int] = set()
    for index in upper:
        levels.append(_spread(grid, index, headers, breaks))
        breaks |= {i for i, cell in enumerate(grid.rows[index]) if text(cell)}
    below = grid.rows[start + 1 : start + 6]
    for index, level in reversed(list(zip(upper, levels, strict=True))):
        for i, cell in enumerate(grid.rows[index]):
            # A header that needs one row only is written in the upper one.
            if text(cell) and not number(cell) and not headers[i] and any(text(_at(row, i)) for row in below):
                headers[i], level[i] = text(cell), ""
    # What stands over the studies, or over the only column of treatments, is a title.
    roles = [found[0].role if (found := recognise(header)) and found[1] < 2 else "" for header in headers]
    labels = [i for i, role in enumerate(roles) if role in ("study", "treatment") and roles.count(role) == 1]
    for level in levels:
        titles = {level[i] for i in labels}
        level[:] = ["" if heading in titles else heading for heading in level]
    return headers, [" ".join(filter(None, (level[i] for level in levels))) for i in range(len(headers))]


def _spread(grid: Grid, index: int, headers: list[str], breaks: set[int]) -> list[str]:
    """Each heading over the columns that it is merged across, or else over those up to the next."""
    row = grid.rows[index]
    ends = {span.left: span.right for span in grid.merged if span.top == grid.numbers[index]}
    level, current, end = [], "", 0
    seen: set[str] = set()
    for i, header in enumerate(headers):
        if label := text(_at(row, i)):
            current, end, seen = label, ends.get(i, len(headers) if header else i), set()
        elif i > end or i in breaks or not header or (header in seen and end == len(headers)):
            current = ""
        seen.add(header)
        level.append(current)
    return level


def _at(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else ""


def _first_filled(row: Row) -> int:
    return next((i for i, cell in enumerate(row) if text(cell)), 0)


def _count_numbers(row: Row) -> int:
    return sum(number(cell) is not None for cell in row)


def _comment_start(row: Row) -> int:
    return next((i for i, cell in enumerate(row) if _COMMENT.match(text(cell))), len(row))


def _headed(table: Table, headers: Sequence[str]) -> Table:
    return replace(table, headers=headers, headings=[""] * len(headers))


def _without_comments(table: Table) -> Table:
    table = _headed(table, table.headers[: _comment_start(table.headers)])
    table = replace(table, rows=[row[: _comment_start(row)] for row in table.rows])
    return table.kept([i for i, row in enumerate(table.rows) if row])


def _with_comments(table: Table, findings: Findings) -> Table:
    """Stop at END, and turn the comments into study labels where each row has its own."""
    rows = table.rows
    end = next((i for i, row in enumerate(rows) if text(row[0]).upper() == "END"), len(rows))
    if after := [table.numbers[i] for i in range(end, len(rows)) if _count_numbers(rows[i]) > 2]:
        findings.warn(f"Numbers after END, in {rows_text(after)}, were not read as data.")
    table = table.kept([i for i in range(end) if any(cell != "" for cell in rows[i][: _comment_start(rows[i])])])
    comments = [text(" ".join(map(text, row[_comment_start(row) :])).lstrip("# ")) for row in table.rows]
    table = _without_comments(table)
    labelled = any((found := recognise(header)) and found[0].role == "study" for header in table.headers)
    regular = all(len(row) == len(table.headers) for row in table.rows)
    if regular and not labelled and all(comments) and len(set(map(identity, comments))) == len(comments):
        rows = [[*row, comment] for row, comment in zip(table.rows, comments, strict=True)]
        return _headed(replace(table, rows=rows), [*table.headers, "# study"])
    return table


def _has_row_names(table: Table) -> bool:
    """R's write.table gives each row a name, and the header no cell above it."""
    longer = table.separator and usual_length(table) == len(table.headers) + 1
    rows = [row for row in table.rows if _count_numbers(row[-8:]) > 1] if longer else []
    if not rows or any(len(row) != len(table.headers) + 1 or row[-1] == "" for row in rows):
        return False
    first = [text(row[0]) for row in rows]
    return len(set(first)) == len(first) and all(name.isdigit() for name in first)
