"""xlsx, xls and ods workbooks to grids."""

import io

from cspnma_lib.errors import CspnmaError, DataError, SettingsError
from cspnma_lib.network.labels import identity
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import as_cell
from cspnma_lib.reading.files.grid import Grid
from cspnma_lib.reading.files.workbook_size import check_xls_size, check_zip_size
from cspnma_lib.reading.findings import names

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """By content, since files are often saved under the wrong extension."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The sheet that was asked for, or else every visible one."""
    try:
        if data.startswith(_ZIP):
            check_zip_size(data)
        else:
            check_xls_size(data)
        return _load(data, sheet)
    except (CspnmaError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise DataError(
            "The file cannot be opened as a workbook: it is damaged, protected by a password or of another "
            "kind. Open it in a spreadsheet program and save it as xlsx or CSV, without a password."
        ) from error


def _load(data: bytes, wanted: str | None) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        chosen = [_sheet_name(wanted, [sheet.name for sheet in sheets])]
    grids = []
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > limits.MAX_CELLS:
            raise limits.too_many_cells()
        grid = Grid(sheet=name)
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), start=1):
            grid.add(number, [as_cell(value) for value in row])
        grids.append(grid)
    return grids


def _sheet_name(wanted: str, known: list[str]) -> str:
    if wanted in known:
        return wanted
    by_position = {str(position): name for position, name in enumerate(known, start=1)}
    if found := (by_position | {identity(name): name for name in known}).get(identity(wanted)):
        return found
    raise SettingsError(f'The workbook has no sheet "{wanted}". Give --sheet one of {names(known, 30)}.')
