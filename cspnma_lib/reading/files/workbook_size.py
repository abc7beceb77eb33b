"""Measure a workbook before it is loaded.

The spreadsheet library allocates the whole rectangle around a sheet's cells, and ends the process when
it cannot. One stray cell far from the table, in a file of a few kilobytes, is enough for that.
"""

import re
import struct
import zipfile
from functools import cache

from cspnma_lib.reading import limits

_REFERENCE = re.compile(r"([A-Za-z]{1,7})([0-9]+)")
# The DIMENSIONS record of an xls sheet: its first and last row, then its first and last column.
DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])\x00\x00", re.DOTALL)


def check_xls_size(data: bytes) -> None:
    """Goes by the extent that each sheet declares, which is what spreadsheet programs write."""
    extents = (struct.unpack("<IIHH", match[1]) for match in DIMENSIONS.finditer(data))
    if sum(rows * columns for _, rows, _, columns in extents) > limits.MAX_CELLS:
        raise limits.too_many_cells()


def check_zip_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_BYTES:
        raise limits.too_large(f"the workbook unzips to more than {limits.MAX_BYTES // 10**6} MB")


class Extent:
    """Follows the rows and cells of xlsx and ods sheets, and refuses as soon as a limit is passed."""

    def __init__(self) -> None:
        self.elements = self.finished = 0
        self.row = self.column = self.height = self.width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> str:
        """Move on by one element, and give its name without the namespace."""
        self.elements += 1
        if self.elements > 2 * limits.MAX_CELLS:
            raise limits.too_many_cells()
        name = tag.rpartition(":")[2]
        if name == "c":
            if match := _REFERENCE.fullmatch(attributes.get("r", "")):
                self.column, self.row = _column_number(match[1]), int(match[2])
            else:
                self.column += 1
        elif name in ("v", "is", "f"):
            self._filled()
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif name == "table-row":
            self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif name in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._filled()
        elif name in ("sheetData", "table"):
            self.finished += self.height * self.width
            self.row = self.column = self.height = self.width = 0
        return name

    def _filled(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            if self.height > limits.MAX_ROWS + 2 * limits.MAX_TITLE_ROWS:
                raise limits.too_many_rows()
            if self.finished + self.height * self.width > limits.MAX_CELLS:
                raise limits.too_many_cells()


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
