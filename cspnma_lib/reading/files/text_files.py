"""CSV, TSV and space-separated text to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from cspnma_lib.errors import DataError
from cspnma_lib.reading import limits
from cspnma_lib.reading.files import encodings
from cspnma_lib.reading.files.cells import Cell, number, text
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.findings import Findings, quoted

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "vertical bars"}
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|(#.*)|((?:\[\s*,?\s*\d*\s*\]|\S)+)')
_MAX_LINE = 200_000
# A spreadsheet may export every one of its 1,048,576 rows, nearly all empty.
_MAX_LINES = 1_100_000

HeaderScore = Callable[[Sequence[Cell]], int]


def text_grid(data: bytes, score: HeaderScore, findings: Findings) -> Grid:
    """`score` counts the known headers in a row, which is the surest sign of the right separator."""
    encoding, certain = encodings.detect(data)
    findings.understood["Encoding"] = encodings.encoding_name(encoding)
    filled = (line for line in _lines(data, encoding) if line.strip(",;\t\r\n "))
    separator = _separator([line[:5000] for line in islice(filled, limits.MAX_TITLE_ROWS + 20)], score)
    findings.understood["Separator"] = _SEPARATORS.get(separator, "spaces")
    grid = Grid(separator=separator)
    row_number = 0
    try:
        for row_number, row in enumerate(_split(_lines(data, encoding, separator), separator), start=1):
            grid.add(row_number, row)
            if "\n" in "".join(row) and any(_holds_rows(cell, separator) for cell in row if "\n" in cell):
                raise _open_quote(row_number)
    except csv.Error:
        raise _open_quote(row_number + 1) from None
    if not certain:
        labels = (text(cell) for row in grid.rows for cell in row)
        if example := next((label for label in labels if not label.isascii()), ""):
            findings.warn(
                f"The data were not in UTF-8 and were read as {encodings.encoding_name(encoding)}. If labels "
                f"such as {quoted(example)} look wrong, the data should be saved again as UTF-8."
            )
    return grid


def _lines(data: bytes, encoding: str, separator: str = "") -> Iterator[str]:
    """Lines one at a time, so that a limit is met before the memory is spent."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding=encoding)
    cells = 0
    try:
        for _ in range(_MAX_LINES):
            line = stream.readline(_MAX_LINE)
            if not line:
                return
            if len(line) == _MAX_LINE:
                raise limits.too_large(f"a line has more than {_MAX_LINE:,} characters")
            if separator == " ":
                cells += len(line.split())
            elif separator and line.strip(separator + "\n"):
                cells += line.count(separator) + 1
            elif separator:
                line = "\n"
            if cells > limits.MAX_CELLS:
                raise limits.too_many_cells()
            yield line
    except UnicodeError:
        raise encodings.unreadable() from None
    raise limits.too_many_rows()


def _split(lines: Iterable[str], separator: str) -> Iterator[list]:
    if separator != " ":
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (
        [inner.replace('\\"', '"') or comment or word for inner, comment, word in _WORD.findall(line)] for line in lines
    )


def _separator(lines: list[str], score: HeaderScore) -> str:
    split = {mark: [next(_split([line], mark)) for line in lines] for mark in [*_SEPARATORS, " "]}
    scores = {mark: max(map(score, rows), default=0) for mark, rows in split.items()}
    best = max(_SEPARATORS, key=scores.__getitem__)
    if scores[best] >= 3:
        return " " if best == "\t" and _is_winbugs_spacing(split[" "]) else best
    if scores[" "] >= max(3, scores[best] + 2):
        return " "
    # Too few headers are known, so go by the commonest number of cells in a row.
    regular = {
        mark: max(Counter(len(row) for row in rows if len(row) > 2).values(), default=0) for mark, rows in split.items()
    }
    best = max(_SEPARATORS, key=lambda mark: (regular[mark] > len(lines) / 2, scores[mark], regular[mark]))
    return best if 2 * regular[best] >= regular[" "] else " "


def _is_winbugs_spacing(rows: list[list[str]]) -> bool:
    """WinBUGS treats tabs and spaces alike, and its users mix them."""
    rows = [[word for word in row if not word.startswith("#")] for row in rows]
    start = next((i for i, row in enumerate(rows) if any("[," in word for word in row)), None)
    return start is not None and len({len(row) for row in rows[start:] if len(row) > 1}) == 1


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a quoted cell has swallowed rows of data, as opposed to holding a remark of several lines."""
    lines = (line.replace('"', "").split(separator) for line in cell.split("\n"))
    return any(len(parts) > 2 and sum(number(part) is not None for part in parts) > 1 for parts in lines)


def _open_quote(row: int) -> DataError:
    return DataError(
        f'Row {row}: a quotation mark (") opens a cell and is not closed, so the rows below run into that '
        "cell. Close or remove it."
    )
