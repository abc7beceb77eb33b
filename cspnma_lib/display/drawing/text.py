"""Measuring and wrapping text without fonts, so that a layout is the same on every machine."""

import re
import unicodedata
from functools import lru_cache

# Advance widths in hundredths of an em, rounded up. Liberation Sans, Arial and Helvetica share them.
_REGULAR = {
    23: "'ijl",
    28: " !,./:;I[\\]ft|\N{NO-BREAK SPACE}",
    34: "()-`r{}²",
    39: '"*',
    50: "^Jcksvxyz",
    56: "#$0123456789?L_abdeghnopqu–†",
    59: "+<=>~−",
    62: "FTZ",
    67: "&ABEKPSVXY",
    73: "CDHNRUw",
    78: "GOQ",
    84: "Mm",
    89: "%",
    95: "W",
    102: "@",
}
_BOLD = {
    28: "ijl",
    34: "!:;[]ft",
    39: "r{}",
    48: '"',
    56: "Jcksvxy",
    62: "?L^bdghnopqu",
    73: "&ABK",
    78: "w",
    89: "m",
}
_WIDTHS = {False: {char: size for size, chars in _REGULAR.items() for char in chars}}
_WIDTHS[True] = _WIDTHS[False] | {char: size for size, chars in _BOLD.items() for char in chars}


def _wide(char: str) -> bool:
    return unicodedata.east_asian_width(char) in "WF"


def _advance(char: str, bold: bool) -> int:
    base = unicodedata.normalize("NFD", char)[0]
    if unicodedata.combining(char):
        return 0
    if base in _WIDTHS[bold]:
        return _WIDTHS[bold][base]
    return 70 if char.islower() else 100


@lru_cache(maxsize=8192)
def _ems(text: str, bold: bool) -> float:
    known = _WIDTHS[bold]
    total = sum(known.get(char) or _advance(char, bold) for char in text) / 100
    # One CJK character can move the whole line to a fallback font, whose Latin letters are wider.
    return total * 1.12 if not text.isascii() and any(map(_wide, text)) else total


def width(text: str, size: float, bold: bool = False) -> float:
    return size * _ems(text, bold)


def leading(size: float) -> float:
    return size + 1.5


def one_line(text: str) -> str:
    """Without control characters, which SVG does not allow."""
    return re.sub(r"[\x00-\x20\x7f-\x9f\ufeff\ufffe\uffff]+", " ", text).strip()


@lru_cache(maxsize=8192)
def wrap(text: str, room: float, size: float, bold: bool = False) -> tuple[str, ...]:
    """Lines no wider than `room`, broken at a space, hyphen or slash, or else inside a word."""
    text = one_line(text)
    if width(text, size, bold) <= room:
        return (text,)
    lines = [""]
    for word in re.split(r"(?<= )|(?<=\w\w[-/–])(?=\w\w)", text):
        for piece in [word] if width(word.rstrip(), size, bold) <= room else word:
            if lines[-1] and width((lines[-1] + piece).rstrip(), size, bold) > room:
                lines.append("")
            lines[-1] += piece
    return tuple(line.strip() for line in lines)


def extent(lines: tuple[str, ...], size: float, bold: bool = False) -> tuple[float, float]:
    """The width and height of wrapped text."""
    return max(width(line, size, bold) for line in lines), len(lines) * leading(size)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
