"""xlsx, xls and ods workbooks to grids."""

import io
from collections.abc import Mapping
from functools import lru_cache

from cspnma_lib.errors import CspnmaError, DataError, SettingsError
from cspnma_lib.network.labels import identity
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import as_cell
from cspnma_lib.reading.files.grid import Grid, Span
from cspnma_lib.reading.files.workbook_marks import Marks, scan, scan_xls
from cspnma_lib.reading.files.workbook_size import check_xls_size
from cspnma_lib.reading.findings import names

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_REMEMBERED_BYTES = 2_000_000


def is_workbook(data: bytes) -> bool:
    """By content, since files are often saved under the wrong extension."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet that was asked for, or else every visible one. They are shared, and must not be changed."""
    grids, hidden = _remembered(data) if len(data) < _REMEMBERED_BYTES else _open(data)
    if sheet is None:
        return [grid for name, grid in grids.items() if name not in hidden]
    return [grids[_sheet_name(sheet, list(grids))]]


def _open(data: bytes) -> tuple[dict[str, Grid], set[str]]:
    try:
        if data.startswith(_ZIP):
            return _load(data, scan(data))
        check_xls_size(data)
        return _load(data, None)
    except (CspnmaError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise DataError(
            "The file cannot be opened as a workbook: it is damaged, protected by a password or of another "
            "kind. Open it in a spreadsheet program and save it as xlsx or CSV, without a password."
        ) from error


# A review reads one workbook for each of its outcomes.
_remembered = lru_cache(maxsize=2)(_open)


def _load(data: bytes, marks: Mapping[str, Marks] | None) -> tuple[dict[str, Grid], set[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    marks = scan_xls(data, [sheet.name for sheet in sheets]) if marks is None else marks
    grids = {}
    for name in (sheet.name for sheet in sheets):
        sheet, marked = book.get_sheet_by_name(name), marks.get(name, Marks())
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > limits.MAX_CELLS:
            raise limits.too_many_cells()
        merged = [Span(a + 1, b, c + 1, d) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
        grids[name] = grid = Grid(sheet=name, merged=merged or marked.merged)
        rows = {n: list(map(as_cell, row)) for n, row in enumerate(sheet.to_python(skip_empty_area=False), start=1)}
        marked.restore(rows)
        for number in sorted(rows):
            grid.add(number, rows[number])
    for grid in grids.values():
        grid.book = tuple(grids.values())
    return grids, {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}


def _sheet_name(wanted: str, known: list[str]) -> str:
    if wanted in known:
        return wanted
    by_position = {str(position): name for position, name in enumerate(known, start=1)}
    if found := (by_position | {identity(name): name for name in known}).get(identity(wanted)):
        return found
    raise SettingsError(f'The workbook has no sheet "{wanted}". Give --sheet one of {names(known, 30)}.')
