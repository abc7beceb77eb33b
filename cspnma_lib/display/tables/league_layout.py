"""How a league table goes on paper: its pages, their direction, the size of its type and the form of its cells."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise, product

import numpy as np

from cspnma_lib.display.drawing.text import width, wrap

# The width and height in points that an upright and a turned page leave for a table, its caption and its notes.
_ROOM = {False: (470, 680), True: (720, 500)}
_PADDING = 3
# Times against the figures' font, whose widths are known.
_SERIF = 0.9
_NOTE_POINTS = 7.5
_ALWAYS_ONE_PAGE = 22
_NAME_LINES = 3
_SMALLEST = 4.5  # points, to which layout.lua shrinks a cell

# The lines of a cell in each form, from the most open to the most narrow.
Forms = Sequence[tuple[str, ...]]
WORDY, TERSE, STACKED = range(3)


@dataclass(frozen=True)
class Style:
    turned: bool
    points: float
    form: int


def _styles(smallest: float) -> Iterator[Style]:
    """Best first: easy type on an upright page, then on a turned one, and only then smaller type."""
    for turned, form, points in product((False, True), (WORDY, TERSE), (8.5, 8, 7.5, 7)):
        yield Style(turned, points, form)
    for points, form, turned in product((6.5, 6, 5.5, 5), (TERSE, STACKED), (True, False)):
        if points >= smallest:
            yield Style(turned, points, form)


def _halved(word: str, room: float) -> list[str]:
    if width(word, 1, True) <= room or not word.isalpha():
        return [word]
    middle = (len(word) + 1) // 2
    before_syllable = [i for i in (middle, middle - 1, middle + 1) if word[i + 1 : i + 2] in tuple("aeiouy")]
    cut = next((i for i in before_syllable if word[i] not in "aeiouy"), middle)
    return [f"{word[:cut]}-", word[cut:]]


def _name_lines(name: str, room: float, most: int) -> tuple[str, ...] | None:
    """A name in at most so many lines, with no word cut more than once."""
    words = " ".join(piece for word in name.split() for piece in _halved(word, room))
    lines = wrap(words, room, 1, True)
    whole = set(words.split()) <= set(" ".join(lines).split()) or "-" in name or "/" in name
    return lines if whole and len(lines) <= most else None


def _numbered(place: int, name: str, room: float) -> tuple[str, ...]:
    return f"[{place + 1}]", wrap(name, room - 1, 1, True)[0] + "…"


def _spans(size: int, parts: int) -> list[range]:
    return [range(*ends) for ends in pairwise(math.ceil(size * i / parts) for i in range(parts + 1))]


@dataclass(frozen=True)
class Layout:
    names: Sequence[str]
    style: Style
    down: int
    across: int

    @property
    def split(self) -> bool:
        """A part of a table may miss the diagonal, so it names its rows and columns in its margins."""
        return self.down * self.across > 1

    @property
    def parts(self) -> list[tuple[range, range]]:
        """The rows and columns of each page."""
        size = len(self.names)
        return [(rows, columns) for columns in _spans(size, self.across) for rows in _spans(size, self.down)]

    @cached_property
    def room(self) -> float:
        """For a line of a cell, in ems of the figures' font."""
        columns = math.ceil(len(self.names) / self.across) + self.split
        return (_ROOM[self.style.turned][0] / columns - _PADDING) / self.style.points / _SERIF

    @cached_property
    def _full_names(self) -> list[tuple[str, ...] | None]:
        most = _NAME_LINES + 2 * (len(self.names) <= 12)
        return [_name_lines(name, self.room, most) for name in self.names]

    @cached_property
    def labels(self) -> list[tuple[str, ...]]:
        """The lines of each name. One that does not fit is numbered and cut short."""
        return [lines or _numbered(i, self.names[i], self.room) for i, lines in enumerate(self._full_names)]

    @property
    def numbered(self) -> bool:
        return not all(self._full_names)

    def key(self, rows: range, columns: range) -> str:
        """The names that are cut short on a page's piece of the diagonal."""
        return "; ".join(f"[{i + 1}] {self.names[i]}" for i in rows if i in columns and not self._full_names[i])

    @property
    def _longest(self) -> float:
        """Limits in one piece may run two digits over, since the renderer then sets their cell smaller."""
        spare = min(1.3, max(1.15, self.style.points / _SMALLEST))
        return self.room * (spare if self.style.form == TERSE else 1)

    def lines(self, forms: Forms) -> tuple[str, ...]:
        """In the table's form, or in a narrower one if the cell needs it."""
        return next((lines for lines in forms[self.style.form :] if _widest(lines) <= self._longest), forms[STACKED])

    def fits(self, widths: Mapping[int, np.ndarray], words: int) -> bool:
        """`widths` holds every cell's width in each form, and `words` counts the caption's and notes' characters."""
        wide, high = _ROOM[self.style.turned]
        own = widths[self.style.form]
        if (own > self.room).sum() > 0.05 * (own > 0).sum():
            return False
        cell_lines = np.where((own > self._longest) | (self.style.form == STACKED), 3, 2)
        for rows, columns in self.parts:
            lines = [max(cell_lines[i, columns].max(), len(self.labels[i])) for i in rows]
            lines += [max(len(self.labels[j]) for j in columns)] * self.split
            text = (words + len(self.key(rows, columns))) * 0.45 * _NOTE_POINTS / wide + 3
            if sum(1.15 * n + 0.3 for n in lines) * self.style.points + text * 1.2 * _NOTE_POINTS > high:
                return False
        return True


def _widest(lines: tuple[str, ...]) -> float:
    return max(width(line, 1, True) for line in lines)


def layout(names: Sequence[str], cells: Mapping[tuple[int, int], Forms], words: int) -> Layout:
    """The best style on the fewest pages."""
    size = len(names)
    widths = {form: np.zeros((size, size)) for form in (WORDY, TERSE, STACKED)}
    for (place, forms), form in product(cells.items(), widths):
        widths[form][place] = _widest(forms[form])
    single = size <= _ALWAYS_ONE_PAGE
    for pages in count(1):
        shapes = [(down, pages // down) for down in range(1, pages + 1) if pages % down == 0]
        for style, shape in product(_styles(5 if single else 6), shapes):
            if max(shape) <= size and (found := Layout(names, style, *shape)).fits(widths, words):
                return found
        if single or pages >= size:
            break
    # Numbers so long that nothing holds them: the renderer makes their type smaller.
    return Layout(names, Style(True, 5, STACKED), *[math.ceil(size / _ALWAYS_ONE_PAGE)] * 2)
