"""What one cell says: a label, a number, or nothing."""

import datetime
import re
import unicodedata
from typing import NamedTuple

from cspnma_lib.reading.files.csv_text import unprotect

# Spreadsheets and data frames give floats; everything else is text.
Cell = str | float

_MISSING = frozenset(
    [
        "",
        "na",
        "nr",
        "*",
        ".",
        "-",
        "–",
        "—",
        "−",
        "n/a",
        "n.a.",
        "n.r.",
        "#n/a",
        "nan",
        "null",
        "not reported",
    ]
)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff]")
_SIGNS = str.maketrans("−–‐‑’", "----'")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
# Nearly every cell is like this, and needs no more thought.
_PLAIN = re.compile(r"-?(?:[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?|0\.[0-9]{3})")
_WHOLE = re.compile(rf"[+-]?[0-9]+\.?{_EXPONENT}")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(rf"[+-]?[0-9]*([.,])[0-9]+{_EXPONENT}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?")

# East Asian keyboards type a wide twin of each ASCII character.
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


_ERROR = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]+!|GETTING_DATA)|Err:[0-9]{3}")


class Formula(str):
    """A formula that was saved without its value."""


class Percent(str):
    """A number that its spreadsheet shows as a percentage, spelt as it is shown."""

    value: float

    @classmethod
    def of(cls, value: float) -> "Percent":
        cell = cls(f"{100 * value:.12g}%")
        cell.value = value
        return cell


class Number(NamedTuple):
    value: float
    mark: str = ""  # the decimal mark that this spelling uses or implies
    grouped: float | None = None  # the other reading of 1,234 or 1.234


def as_cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and abs(value) < 2**53:
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def text(cell: Cell) -> str:
    """A cell as a label: without outer spaces, line breaks and invisible characters, and otherwise as typed."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not (cell.isascii() and cell.isprintable()):
        cell = re.sub(r"[^\S ]+", " ", unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)))
    return unprotect(cell.strip())


def narrow(label: str) -> str:
    return label if label.isascii() else label.translate(_NARROW)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and narrow(text(cell)).casefold() in _MISSING


def is_error(cell: Cell) -> bool:
    """Whether a spreadsheet failed to compute the cell."""
    return isinstance(cell, Formula) or (isinstance(cell, str) and bool(_ERROR.fullmatch(cell.strip())))


def number(cell: Cell) -> Number | None:
    """The number in a cell, or None if it holds anything else."""
    if not isinstance(cell, str):
        return Number(cell)
    if _PLAIN.fullmatch(cell):
        return Number(float(cell), "." if "." in cell else "")
    if isinstance(cell, Percent):
        return Number(cell.value)
    # Spreadsheets mark a number that is stored as text with an apostrophe.
    spelt = narrow(text(cell)).translate(_SIGNS).removeprefix("'")
    if _WHOLE.fullmatch(spelt):
        return Number(float(spelt))
    if match := _EITHER.fullmatch(spelt):
        return Number(float(spelt.replace(",", ".")), match[1], float(spelt.replace(match[1], "")))
    if match := _DECIMAL.fullmatch(spelt):
        return Number(float(spelt.replace(",", ".")), match[1])
    if match := _GROUPED.fullmatch(spelt):
        whole, separator, mark, fraction = match.groups()
        implied = {",": ".", ".": ","}.get(separator, "")
        return Number(float(f"{whole.replace(separator, '')}.{fraction or 0}"), mark or implied)
    return None
