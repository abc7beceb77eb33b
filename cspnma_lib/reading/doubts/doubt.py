"""A reason to think that a table was misread."""

from typing import NamedTuple


class Doubt(NamedTuple):
    message: str  # the place, the cause and a remedy
    sure: bool = False  # the reading is surely wrong, so the data are refused; otherwise this is a warning
    roles: tuple[str, ...] = ()  # naming the column of one of these settles it
    local: bool = False  # it concerns single cells, so that the other problems are still worth listing
