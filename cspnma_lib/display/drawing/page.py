"""The width that the figure in hand is laid out at. `charts.figure` sets it, so no drawing code passes it on."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from cspnma_lib.display.drawing.style import WIDTH
from cspnma_lib.errors import SettingsError

NARROWEST, WIDEST = 280, 4000
PHONE = 360

_width = ContextVar("width", default=WIDTH)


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
