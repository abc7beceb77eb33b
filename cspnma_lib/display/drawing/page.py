"""What the figure in hand must fit: the page's width, and the axis of its other parts.

`charts` sets both, so that no drawing code passes them on.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real

from cspnma_lib.display.drawing.style import WIDTH
from cspnma_lib.errors import SettingsError

NARROWEST, WIDEST = 280, 4000
PHONE = 360


@dataclass(frozen=True)
class Panel:
    """The range of a forest plot's axis, and where it lies on a page of this width."""

    measure: str
    low: float
    high: float
    width: int
    left: float
    right: float

    def joined(self, other: "Panel") -> "Panel":
        """A range that holds both, in a place that both leave free."""
        ends = (max(self.left, other.left), min(self.right, other.right))
        if other.width != self.width or ends[1] - ends[0] < 0.5 * (self.right - self.left):
            ends = (self.left, self.right)
        return Panel(self.measure, min(self.low, other.low), max(self.high, other.high), self.width, *ends)


_width = ContextVar("width", default=WIDTH)
_shared: ContextVar[Panel | None] = ContextVar("panel", default=None)


def page_width() -> int:
    return _width.get()


@contextmanager
def laid_out_at(width: float) -> Iterator[None]:
    if not (isinstance(width, Real) and NARROWEST <= width <= WIDEST):
        raise SettingsError(f"width is {width!r}. Give a number of pixels from {NARROWEST} to {WIDEST}.")
    before = _width.set(round(width))
    try:
        yield
    finally:
        _width.reset(before)


def widened(own: Panel) -> Panel:
    return own.joined(shared) if (shared := _shared.get()) else own


@contextmanager
def sharing(panel: Panel | None) -> Iterator[None]:
    before = _shared.set(panel)
    try:
        yield
    finally:
        _shared.reset(before)
