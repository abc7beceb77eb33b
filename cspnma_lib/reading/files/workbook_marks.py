"""What the spreadsheet library does not pass on: errors, formulas without a value, and percentage formats."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from xml.parsers import expat

from cspnma_lib.reading.files.cells import Cell, Formula, Percent
from cspnma_lib.reading.files.grid import Span
from cspnma_lib.reading.files.workbook_size import DIMENSIONS, Extent, check_zip_size

Attributes = dict[str, str]
_LITERAL = re.compile(r'"[^"]*"|\\.')

# In xls, a typed error and a formula whose result is one: the cell's row and column, and the error's code.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(....)..(.)\x01|\x06\x00.\x00(....)..\x02\x00(.)\x00\x00\x00\xff\xff", re.DOTALL
)
_XLS_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Marks:
    """One sheet's cells, each as (row from 1, column from 0)."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)

    def restore(self, rows: dict[int, list[Cell]]) -> None:
        for (number, column), fault in self.faults.items():
            row = rows.setdefault(number, [])
            row.extend([""] * (column + 1 - len(row)))
            row[column] = fault if row[column] == "" else row[column]
        for number, column in self.percentages:
            row = rows.get(number, [])
            if column < len(row) and isinstance(value := row[column], float):
                row[column] = Percent.of(value)


def scan(data: bytes) -> dict[str, Marks]:
    """Each sheet's marks. The same pass refuses a workbook that is too large to load."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_zip_size(archive)
        members = {member.filename.lower(): member for member in archive.infolist()}

        def parse(name: str, start: Callable[[str, Attributes], object], scanner: _Scanner | None = None) -> None:
            parser = expat.ParserCreate()
            parser.StartElementHandler = start
            if scanner:
                scanner.parser = parser
            if name in members:
                with archive.open(members[name]) as stream:
                    parser.ParseFile(stream)

        if "xl/workbook.xml" not in members and "content.xml" not in members:
            raise zipfile.BadZipFile("not an xlsx or ods workbook")
        book = _Book()
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"):
            parse(name, book.start)
        scanner, sheets = _Scanner(book.percentages), book.sheets
        for name in members:
            if name == "content.xml" or (name.startswith("xl/") and name.endswith(".xml")):
                scanner.marks = scanner.found.setdefault(sheets.get(name, ""), Marks())
                parse(name, scanner.start, scanner)
        return scanner.found


def scan_xls(data: bytes, sheets: Sequence[str]) -> dict[str, Marks]:
    """The errors of each sheet. Its records follow the one that gives its extent, where each sheet has just one."""
    extents, found = list(DIMENSIONS.finditer(data)), {}
    ends = [extent.start() for extent in extents[1:]] + [len(data)]
    for sheet, extent, end in zip(sheets if len(sheets) == len(extents) else (), extents, ends, strict=False):
        _, height, _, width = struct.unpack("<IIHH", extent[1])
        found[sheet] = marks = Marks()
        for match in _XLS_ERROR.finditer(data, extent.end(), end):
            row, column = struct.unpack("<HH", match[1] or match[3])
            if row < height and column < width and (error := _XLS_CODES.get(ord(match[2] or match[4]))):
                marks.faults[row + 1, column] = error
    return found


class _Book:
    """The parts of an xlsx workbook that name its sheets and number its formats."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.sheets: dict[str, str] = {}  # by member of the archive
        self.formats = {"9", "10"}  # the two built-in percentages
        self.percentages: set[str] = set()
        self.style: int | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        name = tag.rpartition(":")[2]
        if name == "sheet":
            self.names |= {link: attributes.get("name", "") for key, link in attributes.items() if key.endswith(":id")}
        elif name == "Relationship" and attributes.get("Id") in self.names:
            member = posixpath.normpath(posixpath.join("/xl", attributes.get("Target", "")))
            self.sheets[member.lstrip("/").lower()] = self.names[attributes["Id"]]
        elif name == "numFmt" and self.style is None and "%" in _LITERAL.sub("", attributes.get("formatCode", "")):
            self.formats.add(attributes.get("numFmtId", ""))
        elif name == "cellXfs":
            self.style = 0
        elif name == "xf" and self.style is not None:
            if attributes.get("numFmtId") in self.formats:
                self.percentages.add(str(self.style))
            self.style += 1


class _Scanner:
    parser: expat.XMLParserType

    def __init__(self, percentages: set[str]) -> None:
        self.extent, self.styles = Extent(), percentages
        self.found: dict[str, Marks] = {}
        self.marks = Marks()
        self.cell: Attributes = {}
        self.texts: dict[str, str] = {}  # of the cell that is being watched, by element
        self.inside = ""

    @property
    def place(self) -> tuple[int, int]:
        return self.extent.row, self.extent.column - 1

    def start(self, tag: str, attributes: Attributes) -> None:
        name = self.inside = self.extent.start(tag, attributes)
        if name == "c":
            self.cell = attributes
            if attributes.get("t") == "e":
                self._watch()
        elif name == "v" and self.cell.get("s", "0") in self.styles:
            self.marks.percentages.append(self.place)
        elif name == "f" and self.cell.get("t") not in ("str", "e"):  # a text formula may well give nothing
            self._watch()
        elif name == "table" and "table:name" in attributes:
            self.marks = self.found.setdefault(attributes["table:name"], Marks())
        elif name == "table-cell":
            self._open_document_cell(attributes)

    def _open_document_cell(self, attributes: Attributes) -> None:
        row, last = self.place
        down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            self.marks.merged.append(Span(row, last, row + down - 1, last + across - 1))
        if attributes.get("office:value-type") == "percentage":
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.marks.percentages += [(row, last - back) for back in range(repeats)]
        elif attributes.get("calcext:value-type") == "error":
            self.cell = {"t": "e"}
            self._watch()

    def _watch(self) -> None:
        """Text is followed only within the few cells that need it, which keeps the pass quick."""
        self.texts = {}
        self.parser.CharacterDataHandler, self.parser.EndElementHandler = self._text, self._end

    def _text(self, text: str) -> None:
        self.texts[self.inside] = (self.texts.get(self.inside, "") + text)[:200]

    def _end(self, tag: str) -> None:
        self.inside = ""
        if tag.rpartition(":")[2] not in ("c", "table-cell"):
            return
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        value = self.texts.get("v", self.texts.get("p", "")).strip()
        if self.cell.get("t") == "e":
            self.marks.faults[self.place] = value or "#VALUE!"
        elif not value:
            self.marks.faults[self.place] = Formula(f"={self.texts.get('f', '…')}")
