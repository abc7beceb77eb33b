"""Markdown in which text stays text: everything is escaped unless it is marked as markup."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_JOINER = "\u2060"
# Every ASCII punctuation mark but , ; % ? ( ) and a lone full stop, which mean nothing inside a line.
_PUNCTUATION = re.compile(r"""[!"#$&'*+\-/:<=>@\[\\\]^_`{|}~]|\.(?=\.)|(?<=\.)\.""")
_LIST_MARKER = re.compile(r"^(\(?\w+)([.)])(?=\s|$)")
# About how many characters of table text fit across a page.
_LINE = 112
_POINTS, _TURNED = 8.5, 1.6
# Pale enough for black text, and from good to bad ever darker in greyscale.
TONES = {"good": "#dff2d8", "fair": "#fbe9a7", "poor": "#f9c896", "bad": "#eea39e", "grey": "#e6e6e6"}
# Layout is written as HTML, which Jupyter hides and Pandoc reads; layout.lua turns it into each format's own.
_TAG = r"(?<!\\)</?(?:div|span|br)\b[^>]*>"
_BREAK = " <br>"


class Markup(str):
    """Text that is Markdown already."""


def _disarm(text: str) -> str:
    """Quarto reads shortcodes and attributes into braces even when they are escaped; an invisible joiner stops it."""
    text = re.sub(r"[\x00-\x20\x7f\x85\u2028\u2029]+", " ", text)
    return re.sub(r"(?=\{)|(?<=\})(?=\})", _JOINER, text)


def escape(text: str) -> str:
    if isinstance(text, Markup):
        return text
    return _LIST_MARKER.sub(r"\1\\\2", _PUNCTUATION.sub(r"\\\g<0>", _disarm(text)))


def attribute(text: str) -> str:
    """Text as the quoted value of an attribute."""
    return '"' + re.sub(r'["&\\]', r"\\\g<0>", _disarm(text)) + '"'


def plain(markdown: str) -> str:
    """Roughly the words of some Markdown, for searching."""
    text = re.sub(_TAG, " ", markdown)
    text = re.sub(r"(?m)^(:::.*|[|: -]+)$|(?<!\\)(\]\([^)]*\)|\{[^\n]*\}|\[@[^\]]*\]|@[\w-]+)", " ", text)
    text = re.sub(r"\\(.)|[*|\[\]#!`^]", lambda found: found[1] or " ", text)
    return " ".join(text.replace(_JOINER, "").split())


def join(*pieces: str) -> Markup:
    return Markup("".join(map(escape, pieces)))


def strong(text: str) -> Markup:
    return Markup(f"**{escape(text)}**")


def sup(text: str) -> Markup:
    """Raised text, such as the mark of a table's note."""
    return Markup("^" + escape(text.strip()).replace(" ", "\u00a0") + "^" if text.strip() else "")


def lines(*texts: str) -> Markup:
    """Texts one below the other, in a cell. Empty ones are skipped."""
    return Markup(_BREAK.join(escape(text) for text in texts if text))


def tint(text: str, tone: str) -> Markup:
    """A whole cell on a background of one of the `TONES`. The text must say what the colour does."""
    return Markup(f'<span class="tint" style="background-color: {TONES[tone]}">{escape(text)}</span>')


def link(text: str, address: str) -> Markup:
    return Markup(f"[{escape(text)}]({address})")


def cite(*keys: str) -> Markup:
    return Markup(f" [{'; '.join('@' + key for key in keys)}]")


def heading(title: str, name: str) -> Markup:
    return Markup(f"## {escape(title)} {{#sec-{name}}}")


def bullets(items: Sequence[str]) -> Markup:
    return Markup("\n".join(f"- {escape(item)}" for item in items))


def small_print(*blocks: str) -> Markup:
    """Blocks in small type, for looking things up in."""
    return Markup("\n\n".join(['<div class="small-print">', *map(escape, filter(None, blocks)), "</div>"]))


def _lines_of(cell: str) -> list[str]:
    return [plain(line) for line in cell.split(_BREAK)] if isinstance(cell, Markup) else [cell]


@dataclass(frozen=True)
class Table:
    """One description of a table, for Jupyter and every format."""

    caption: str
    header: Sequence[str]  # without one, the table is ruled as a grid
    rows: Sequence[Sequence[str]]  # a row of one cell heads a group, across all columns
    align: str  # a letter for each column: l for text, r for numbers that stay on a line, c for any that may wrap
    notes: Sequence[str] = ()  # printed below it
    turned: bool = False  # on a landscape page of its own
    points: float | None = None  # the size of its type on paper
    widths: Sequence[float] | None = None  # of the columns, in any unit

    def _is_group(self, row: Sequence[str]) -> bool:
        return len(row) == 1 < len(self.align)

    def _natural_widths(self, header: Sequence[str]) -> list[float]:
        """Share the line as a browser would: what cannot wrap comes first, and long text gets the rest."""
        least, most = [], []
        rows = [row for row in self.rows if not self._is_group(row)]
        for heading, align, *cells in zip(header, self.align, *rows, strict=True):
            title = max(_lines_of(heading), key=len)
            texts = [line for cell in cells for line in _lines_of(cell)]
            pieces = texts if align == "r" else [word for text in texts for word in text.split(" ")]
            words = [word for line in _lines_of(heading) for word in line.split()]
            longest = max([len(word) * 1.15 for word in words] + [len(piece) for piece in pieces], default=1)
            least.append(min(longest, 28) + 3.5)
            # A few long cells may wrap, so that they do not squeeze the other columns.
            usual = sorted(map(len, texts))[len(texts) * 9 // 10] if texts else 0
            most.append(max(least[-1], min(90, max(usual, len(title))) + 3.5))
        line = _LINE * (_TURNED if self.turned else 1) * _POINTS / (self.points or _POINTS)
        spare, wanted = max(0, line - sum(least)), sum(most) - sum(least)
        given = min(1, spare / wanted) if wanted else 0
        widths = [low + (high - low) * given for low, high in zip(least, most, strict=True)]
        # Centred columns form a grid, so they get one width.
        centred = [width for width, align in zip(widths, self.align, strict=True) if align == "c"]
        return [max(centred) if align == "c" else width for width, align in zip(widths, self.align, strict=True)]

    def _rule(self, header: Sequence[str]) -> list[str]:
        """Pandoc takes the columns' widths from the dashes below the header."""
        widths = self.widths or self._natural_widths(header)
        scale = max(_LINE, 10 * len(widths)) / sum(widths)
        ends = {"l": ":-", "r": "-:", "c": "::"}
        return [
            ends[align][0] + "-" * max(1, round(width * scale) - 2) + ends[align][1]
            for align, width in zip(self.align, widths, strict=True)
        ]

    def _cells(self, row: Sequence[str]) -> list[str]:
        if self._is_group(row):
            return [f'<span class="group">{strong(row[0])}</span>', *[""] * (len(self.align) - 1)]
        return [escape(cell) for cell in row]

    def markdown(self, name: str) -> Markup:
        header = self.header or [""] * len(self.align)
        rows = [map(escape, header), self._rule(header), *map(self._cells, self.rows)]
        blocks = ["\n".join(f"| {' | '.join(row)} |" for row in rows), f": {escape(self.caption)} {{#tbl-{name}}}"]
        if self.notes or self.turned or self.points:
            size = f' data-points="{self.points:g}"' if self.points else ""
            opening = f'<div class="table-layout{" turned" * self.turned}"{size}>'
            blocks = [opening, *blocks, *map(escape, self.notes), "</div>"]
        return Markup("\n\n".join(blocks))
