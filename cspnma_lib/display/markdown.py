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
    text = re.sub(r"(?m)^(:::.*|[|: -]+)$|(?<!\\)(\]\([^)]*\)|\{[^\n]*\}|\[@[^\]]*\]|@[\w-]+)", " ", markdown)
    text = re.sub(r"\\(.)|[*|\[\]#!`]", lambda found: found[1] or " ", text)
    return " ".join(text.replace(_JOINER, "").split())


def join(*pieces: str) -> Markup:
    return Markup("".join(map(escape, pieces)))


def strong(text: str) -> Markup:
    return Markup(f"**{escape(text)}**")


def link(text: str, address: str) -> Markup:
    return Markup(f"[{escape(text)}]({address})")


def cite(*keys: str) -> Markup:
    return Markup(f" [{'; '.join('@' + key for key in keys)}]")


def heading(title: str, name: str) -> Markup:
    return Markup(f"## {escape(title)} {{#sec-{name}}}")


def bullets(items: Sequence[str]) -> Markup:
    return Markup("\n".join(f"- {escape(item)}" for item in items))


@dataclass(frozen=True)
class Table:
    """One description of a table, for Jupyter and every format."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str  # a letter for each column: l for text, r for numbers that stay on a line, c for any that may wrap

    def _widths(self) -> list[int]:
        """Share the line as a browser would: what cannot wrap comes first, and long text gets the rest."""
        least, most = [], []
        for title, align, *cells in zip(self.header, self.align, *self.rows, strict=True):
            texts = [plain(cell) if isinstance(cell, Markup) else cell for cell in cells]
            pieces = texts if align == "r" else [word for text in texts for word in text.split(" ")]
            longest = max([len(word) * 1.15 for word in title.split()] + [len(piece) for piece in pieces], default=1)
            least.append(min(longest, 28) + 3.5)
            # A few long cells may wrap, so that they do not squeeze the other columns.
            usual = sorted(map(len, texts))[len(texts) * 9 // 10] if texts else 0
            most.append(max(least[-1], min(90, max(usual, len(title))) + 3.5))
        spare, wanted = max(0, _LINE - sum(least)), sum(most) - sum(least)
        given = min(1, spare / wanted) if wanted else 0
        widths = [low + (high - low) * given for low, high in zip(least, most, strict=True)]
        # Centred columns form a grid, so they get one width.
        centred = [width for width, align in zip(widths, self.align, strict=True) if align == "c"]
        widths = [max(centred) if align == "c" else width for width, align in zip(widths, self.align, strict=True)]
        return [max(3, round(width * _LINE / sum(widths))) for width in widths]

    def markdown(self, name: str) -> Markup:
        ends = {"l": ":-", "r": "-:", "c": "::"}
        rule = [ends[a][0] + "-" * (w - 2) + ends[a][1] for a, w in zip(self.align, self._widths(), strict=True)]
        lines = [map(escape, self.header), rule, *(map(escape, row) for row in self.rows)]
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return Markup(f"{body}\n\n: {escape(self.caption)} {{#tbl-{name}}}")
