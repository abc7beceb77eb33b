"""Tables of a report as an Excel workbook, in which text stays text."""

import io
import re
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from itertools import groupby
from typing import Any

# What `display.markdown` writes into a cell: an escaped character, a tag, a mark of bold or raised text, or text.
_TOKEN = re.compile(r"\\(.)|( ?<br>)|<[^>]*>|(\*\*|\^)|\u2060|(.)")
_CELL = re.compile(r"((?:\\.|[^\\|])*)\|")
_COLOUR = re.compile(r'<span class="tint"[^>]*(#[0-9a-f]{6})')
_GROUP = '<span class="group">'
_NUMBER = re.compile(r"−?(0|[1-9]\d{0,11}|[1-9]\d{0,2}(,\d{3}){1,3})(\.\d{1,6})?")
_ALIGN = {":-": "left", "-:": "right", "::": "center"}
_WIDEST, _LINE = 48, 13.5  # in characters, and in points

# Text, and whether it is bold and whether it is raised.
Run = tuple[str, bool, bool]


def _runs(markdown: str) -> list[Run]:
    characters, on = [], {"**": False, "^": False}
    for escaped, line_break, mark, other in _TOKEN.findall(markdown.strip(" ")):
        if mark:
            on[mark] = not on[mark]
        elif text := "\n" if line_break else escaped or other:
            characters.append((text, (on["**"], on["^"])))
    return [
        ("".join(text for text, _ in run), bold, raised)
        for (bold, raised), run in groupby(characters, key=lambda one: one[1])
    ]


def _lines(markdown: str) -> list[str]:
    return "".join(text for text, *_ in _runs(markdown)).split("\n")


def _height(markdown: str, room: int) -> float:
    """Neither Excel nor LibreOffice fits every row to its text on opening."""
    return _LINE * sum(len(line) // room + 1 for line in _lines(markdown)) + 3


class _Sheet:
    def __init__(self, sheet: Any, look: Any, widths: list[int]) -> None:
        self.sheet, self.look, self.widths = sheet, look, widths

    def cell(self, row: int, column: int, markdown: str, **style: Any) -> None:
        runs = _runs(markdown)
        text = "".join(text for text, *_ in runs)
        if colour := _COLOUR.match(markdown.strip()):
            style["bg_color"] = colour[1]
        style |= {"text_wrap": True, "valign": "vcenter"}
        if len(runs) == 1 and text.startswith("<r>"):
            # XlsxWriter would take it for its own XML.
            runs = [(text[0], *runs[0][1:]), (text[1:], *runs[0][1:])]
        bold = bool(style.pop("bold", False))
        if len(runs) > 1:
            pieces = ((self.look(bold=bold or strong, font_script=int(raised)), own) for own, strong, raised in runs)
            self.sheet.write_rich_string(row, column, *(x for piece in pieces for x in piece), self.look(**style))
        elif not runs:
            self.sheet.write_blank(row, column, None, self.look(**style))
        elif style.get("align") == "right" and (number := _NUMBER.fullmatch(text)):
            form = ("#,##0" if number[2] else "0") + re.sub(r"\d", "0", number[3] or "")
            value = float(text.replace(",", "").replace("−", "-"))
            self.sheet.write_number(row, column, value, self.look(bold=bold or runs[0][1], num_format=form, **style))
        else:
            # The prefix keeps a label such as =SUM(A1) text when the cell is edited, too.
            self.sheet.write_string(row, column, text, self.look(bold=bold or runs[0][1], quote_prefix=True, **style))

    def across(self, row: int, markdown: str) -> None:
        """A caption, a note or the heading of a group."""
        self.sheet.merge_range(row, 0, row, len(self.widths) - 1, "", self.look())
        self.cell(row, 0, markdown)
        self.sheet.set_row(row, _height(markdown, sum(self.widths)))


def _write(sheet: Any, look: Any, blocks: list[str]) -> None:
    grid, caption, *notes = blocks
    header, rule, *body = (_CELL.findall(line[1:]) for line in grid.splitlines())
    headed = any(cell.strip() for cell in header)
    rows = [header] * headed + body
    plain = [row for row in rows if _GROUP not in row[0]]
    widths = [
        max(8, min(_WIDEST, max(len(line) for cell in column for line in _lines(cell)) + 2))
        for column in zip(*plain, strict=True)
    ]
    writer = _Sheet(sheet, look, widths)
    for column, wide in enumerate(widths):
        sheet.set_column(column, column, wide)
    writer.across(0, caption)
    for i, row in enumerate(rows, start=1):
        if _GROUP in row[0]:
            writer.across(i, row[0])
            continue
        sheet.set_row(i, max(map(_height, row, widths)))
        ruled = {"bold": True, "top": 1, "bottom": 1} if row is header else {} if headed else {"border": 1}
        for j, (cell, dashes) in enumerate(zip(row, map(str.strip, rule), strict=True)):
            writer.cell(i, j, cell, align=_ALIGN.get(dashes[0] + dashes[-1], "left"), **ruled)
    for i, note in enumerate(notes, start=len(rows) + 2):
        writer.across(i, note)
    if headed:
        sheet.freeze_panes(2, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def workbook(tables: Mapping[str, list[str]]) -> bytes:
    """A sheet for each name, from the Markdown of a table's rows, of its caption and of each of its notes."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(
        content, {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}
    )
    book.set_properties({"created": datetime(1980, 1, 1)})
    look = cache(lambda **style: book.add_format(style))
    for name, blocks in tables.items():
        _write(book.add_worksheet(name), look, blocks)
    book.close()
    return content.getvalue()
