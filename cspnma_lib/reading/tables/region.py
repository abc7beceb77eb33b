"""Find the table in a grid: its sheet, its header, and the rows that hold data."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from cspnma_lib.errors import DataError
from cspnma_lib.network.labels import identity
from cspnma_lib.prose import count, listing
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, is_missing, number, text
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, flag_value, rows_text
from cspnma_lib.reading.tables.headers import Slot, key, recognise

# A spreadsheet's errors, such as #DIV/0!, are no comments.
_COMMENT = re.compile(r"#(?!N/A$|NAME\?$|[A-Z/0]+!$)")


def header_score(row: Sequence[Cell], given: Mapping[Slot, str]) -> int:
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


def choose_sheet(grids: list[Grid], given: Mapping[Slot, str]) -> Grid:
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise DataError("The data are empty. They need a row of headers and a row for each arm.")
    if len(filled) == 1:
        return filled[0]
    tables = [grid for grid in filled if _header(grid, given)[1] >= 3] or filled
    if len(tables) > 1:
        flags = listing((f"--sheet {flag_value(grid.sheet)}" for grid in tables), 30, "or")
        raise DataError(f"Several sheets could each be the data. Choose one with {flags}.")
    return tables[0]


def take_header(grid: Grid, given: Mapping[Slot, str], findings: Findings) -> None:
    """Leave the grid with its headers and the rows below them."""
    start, _ = _header(grid, given)
    findings.understood["Header"] = f"row {grid.numbers[start]}" if grid.numbers[start] else "column names"
    above = [grid.numbers[i] for i in range(start) if _count_numbers(grid.rows[i]) > 2]
    if above and grid.separator != " ":
        findings.warn(f"Numbers above the header, in {rows_text(above)}, were not read as data.")
    grid.headers = [text(cell) for cell in grid.rows[start]]
    grid.keep(list(range(start + 1, len(grid.rows))))
    if len(grid.rows) > limits.MAX_ROWS:
        raise limits.too_many_rows()
    if len(grid.rows) * sum(map(bool, grid.headers)) > limits.MAX_CELLS:
        raise limits.too_many_cells()
    if is_winbugs(grid):
        _take_comments(grid, findings)
    elif grid.separator == " ":
        _drop_comments(grid)
    if _has_row_names(grid):
        grid.headers.insert(0, "")


def is_winbugs(grid: Grid) -> bool:
    return any("[," in header.replace(" ", "") for header in grid.headers)


def _header(grid: Grid, given: Mapping[Slot, str]) -> tuple[int, int]:
    rows = grid.rows[: limits.MAX_TITLE_ROWS + 1]
    scores = [header_score(row, given) for row in rows]
    if max(scores) < 2:
        return next((i for i, row in enumerate(rows) if sum(cell != "" for cell in row) > 2), 0), 0
    if grid.separator == " ":
        # The words of a title are cells too, but only the header has numbers right below it.
        for i, score in enumerate(scores[:-1]):
            if score >= 3 and _count_numbers(rows[i + 1]) > 1:
                return i, score
    return scores.index(max(scores)), max(scores)


def _count_numbers(row: Sequence[Cell]) -> int:
    return sum(number(cell) is not None for cell in row)


def _comment_start(row: Sequence[Cell]) -> int:
    return next((i for i, cell in enumerate(row) if _COMMENT.match(text(cell))), len(row))


def _drop_comments(grid: Grid) -> None:
    grid.headers = grid.headers[: _comment_start(grid.headers)]
    grid.rows = [row[: _comment_start(row)] for row in grid.rows]
    grid.keep([i for i, row in enumerate(grid.rows) if row])


def _take_comments(grid: Grid, findings: Findings) -> None:
    """Stop at END, and turn the comments into study labels where each row has its own."""
    end = next((i for i, row in enumerate(grid.rows) if text(row[0]).upper() == "END"), len(grid.rows))
    if after := [grid.numbers[i] for i in range(end, len(grid.rows)) if _count_numbers(grid.rows[i]) > 2]:
        findings.warn(f"Numbers after END, in {rows_text(after)}, were not read as data.")
    grid.keep([i for i in range(end) if any(cell != "" for cell in grid.rows[i][: _comment_start(grid.rows[i])])])
    comments = [text(" ".join(map(text, row[_comment_start(row) :])).lstrip("# ")) for row in grid.rows]
    _drop_comments(grid)
    labelled = any((found := recognise(header)) and found[0].role == "study" for header in grid.headers)
    regular = all(len(row) == len(grid.headers) for row in grid.rows)
    if regular and not labelled and all(comments) and len(set(map(identity, comments))) == len(comments):
        grid.headers.append("# study")
        for row, comment in zip(grid.rows, comments, strict=True):
            row.append(comment)


def _has_row_names(grid: Grid) -> bool:
    """R's write.table gives each row a name, and the header no cell above it."""
    rows = [row for row in grid.rows if _count_numbers(row[-8:]) > 1] if _mostly_longer(grid) else []
    if not rows or any(len(row) != len(grid.headers) + 1 or row[-1] == "" for row in rows):
        return False
    first = [text(row[0]) for row in rows]
    return len(set(first)) == len(first) and all(name.isdigit() for name in first)


def _mostly_longer(grid: Grid) -> bool:
    return bool(grid.separator) and _usual_length(grid) == len(grid.headers) + 1


def _usual_length(grid: Grid) -> int:
    return Counter(map(len, grid.rows)).most_common(1)[0][0] if grid.rows else 0


def keep_data_rows(grid: Grid, columns: Mapping[Slot, int], values: list[int], findings: Findings) -> None:
    """Drop headings and footnotes, and refuse rows whose cells may have slipped into the wrong columns."""
    numeric = [False] * len(grid.rows)
    for index in values:
        cells = grid.column(index)
        numeric = [found or number(cell) is not None for found, cell in zip(numeric, cells, strict=True)]
    blank = [""] * len(grid.rows)
    studies = grid.labels(columns[Slot("study")]) if Slot("study") in columns else blank
    treatments = grid.labels(columns.get(Slot("treatment"), columns.get(Slot("treatment", 1), 0)))
    last = max((i for i, found in enumerate(numeric) if found), default=len(numeric) - 1)
    known_studies, known_treatments = set(studies[: last + 1]) - {""}, set(treatments[: last + 1])
    keep, skipped = [], []
    for i, row in enumerate(grid.rows):
        if numeric[i]:
            keep.append(i)
        elif sum(key(text(cell)) == key(header) != "" for cell, header in zip(row, grid.headers, strict=False)) > 2:
            findings.problem(
                f"{grid.place(grid.numbers[i])}: the header appears again, so a second table may start here. "
                "Keep one outcome to a sheet, and delete this row if the table only continues.",
                grid.numbers[i],
            )
        elif not treatments[i]:
            if studies[i] and i < last and not studies[i + 1] and treatments[i + 1]:
                # The study's label stands on a row of its own, above its arms.
                below, index = grid.rows[i + 1], columns[Slot("study")]
                below.extend([""] * (index + 1 - len(below)))
                below[index] = row[index]
            else:
                skipped.append(grid.numbers[i])
        elif i <= last or studies[i] in known_studies or treatments[i] in known_treatments or _unreported(row):
            keep.append(i)
        else:
            skipped.append(grid.numbers[i])
    if skipped:
        findings.notes.append(f"Text without data, in {rows_text(skipped)}, was not used.")
    grid.keep(keep)
    if grid.separator:
        _check_lengths(grid, set(columns.values()), findings)


def _unreported(row: Sequence[Cell]) -> bool:
    return any(text(cell) and is_missing(cell) for cell in row[2:])


def _check_lengths(grid: Grid, used: set[int], findings: Findings) -> None:
    width, usual = len(grid.headers), _usual_length(grid)
    keep, short = [], []
    for i, row in enumerate(grid.rows):
        if len(row) > width:
            # A stray separator can also push a value into a last column that is otherwise empty.
            pushed = len(row) > usual and width - 1 not in used and row[width - 1] != ""
            shifted = pushed or any(text(cell) for cell in row[width:])
        else:
            shifted = len(row) < width and grid.separator == " "
        if shifted:
            remedy = (
                "Put labels with spaces in double quotes, and write NA for a missing value."
                if grid.separator == " "
                else "Put double quotes around any cell that holds the separator, and head every column."
            )
            findings.problem(
                f"{grid.place(grid.numbers[i])}: the row has {count(len(row), 'cell')} and the header has "
                f"{width}, so its values may be in the wrong columns. {remedy}",
                grid.numbers[i],
            )
            continue
        keep.append(i)
        if len(row) < width and any(grid.headers[len(row) :]):
            short.append(grid.numbers[i])
    if short:
        findings.warn(
            f"There are fewer cells than headers in {rows_text(short)}. The last columns were taken to be "
            "empty there; if an earlier cell is the missing one, values were read from the wrong columns."
        )
    grid.keep(keep)
