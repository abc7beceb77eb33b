"""How the figures of `cspnma_lib.plot` are drawn, cut into pages and stored."""

from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.figures.specs import spec

__all__ = ["paginate", "spec"]
