"""Cells that hold several numbers, such as 12/50, 3.4 (1.2) or 0.70 (0.55 to 0.89)."""

import re
from functools import cache

from cspnma_lib.reading.files.cells import Cell, Percent, is_missing, narrow, number, text

_SIGNS = str.maketrans("−–—‐‑[]·", "-----().")
_VALUE = r"([+-]?(?:[0-9]+(?:[.,][0-9]+)*|\.[0-9]+)|NA|NR)"
_SHARE = rf"(?: ?\( ?{_VALUE} ?%? ?\))?"
_INTERVAL = rf"{_VALUE} ?(?:to|-|,|;|~) ?{_VALUE}"
# A cell may say what its brackets hold, but must then agree with its header.
_TAGS = {"sd": "SD", "se": "SEM?", "lower": r"(?:95 ?% ?)?(?:CI|CrI)", "q1": "IQR", "iqr": "IQR", "min": "range"}
_INTERVALS = (("lower", "upper"), ("q1", "q3"), ("min", "max"))
# The roles that one cell can hold, in the order in which they are written.
COMBINED = (
    ("events", "n"),
    *((lead, spread) for lead in ("mean", "effect", "diff") for spread in ("sd", "se")),
    ("median", "iqr"),
    *_INTERVALS,
    *((lead, *ends) for lead in ("mean", "median", "effect", "diff") for ends in _INTERVALS),
)
_COUNT_AND_SHARE = re.compile(rf"{_VALUE}{_SHARE}")
_SHARE_AND_COUNT = re.compile(rf"{_VALUE} ?%(?: ?\( ?(?:n ?= ?)?{_VALUE} ?\))?")
_NUMBERS_FIRST = re.compile(r"[( ]*(?:[+.0-9-]|N[AR]\b|Cr?I|IQR|range)", re.IGNORECASE)
_REFERENCE = re.compile(r"(?:[01](?:[.,]0+)? ?)?\(?(?:ref\.?|reference|referent|baseline)\)?", re.IGNORECASE)


@cache
def _pattern(roles: tuple[str, ...]) -> re.Pattern[str]:
    if roles == ("events", "n"):
        return re.compile(rf"(?:[0-9.,]+ ?% ?\()?{_VALUE} ?(?:/|of|out of) ?{_VALUE}\)?(?: ?\([0-9.,]+ ?%?\))?")
    tag = rf"(?:(?:{_TAGS[roles[0 if roles in _INTERVALS else 1]]})[ :=,]*)?"
    if roles in _INTERVALS:
        return re.compile(rf"\(? ?{tag}{_INTERVAL} ?\)?", re.IGNORECASE)
    if len(roles) == 3:
        return re.compile(rf"{_VALUE}(?: ?\(|[,;]? ) ?{tag}{_INTERVAL} ?\)?", re.IGNORECASE)
    return re.compile(rf"{_VALUE} ?(?:\(|\(? ?(?:±|\+/?-)) ?{tag}{_VALUE} ?\)?", re.IGNORECASE)


def _spelt(cell: Cell) -> str:
    return " ".join(narrow(text(cell)).translate(_SIGNS).split())[:200]


def parts(cell: Cell, roles: tuple[str, ...]) -> tuple[str, ...] | None:
    """The cell's numbers, if it is written as these roles are."""
    match = _pattern(roles).fullmatch(_spelt(cell)) if isinstance(cell, str) and not number(cell) else None
    return match.groups() if match else None


def split(cell: Cell, roles: tuple[str, ...]) -> tuple[Cell, ...]:
    """A cell for each role. One that cannot be split goes to the first, whose check then refuses it."""
    if found := parts(cell, roles):
        return found
    lone = roles in _INTERVALS and not is_missing(cell)
    return (f"({text(cell)})" if lone and number(cell) else cell, *[""] * (len(roles) - 1))


def count_and_share(cell: Cell) -> tuple[Cell, Cell]:
    """The events and the percentage in 12, 24%, 12 (24%) or 24% (12)."""
    if isinstance(cell, str) and ("%" in cell or "(" in cell or "[" in cell):
        if match := _SHARE_AND_COUNT.fullmatch(_spelt(cell)):
            return match[2] or "", 100 * cell.value if isinstance(cell, Percent) else match[1]
        if match := _COUNT_AND_SHARE.fullmatch(_spelt(cell)):
            return match[1], match[2] or ""
    return cell, ""


def is_reference(cell: Cell) -> bool:
    """Whether a cell marks the arm that the others are compared with, as "1 (ref)" does."""
    return isinstance(cell, str) and bool(_REFERENCE.fullmatch(_spelt(cell)))


def form(cell: Cell) -> str:
    """How a cell holds numbers: as a number, fraction, pair, interval or triple. Empty if it holds none."""
    if number(cell) or _SHARE_AND_COUNT.fullmatch(_spelt(cell)):
        return "number"
    if not _NUMBERS_FIRST.match(_spelt(cell)):
        return ""
    for roles in COMBINED:
        if parts(cell, roles):
            if roles == ("events", "n"):
                return "fraction"
            return "interval" if roles in _INTERVALS else "pair" if len(roles) == 2 else "triple"
    return "pair" if count_and_share(cell)[1] else ""
