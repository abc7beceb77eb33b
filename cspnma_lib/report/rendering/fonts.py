"""The fonts that Typst can use on this machine."""

from functools import cache
from itertools import islice

import typst


@cache
def fonts() -> typst.Fonts:
    return typst.Fonts()


@cache
def families() -> list[str]:
    return sorted(fonts().families())


def _printable(characters: str) -> bool:
    # Typst objects to a missing glyph only under an archival standard.
    try:
        typst.compile(characters.encode(), font_paths=fonts(), pdf_standards=["a-2b"], timestamp=0)
    except RuntimeError:
        return False
    return True


def unprintable(text: str) -> str:
    """Up to 40 characters that no font has. In a PDF they would silently become boxes."""
    unusual = sorted({c for c in text if not c.isascii() and c.isprintable()})
    if _printable(" ".join(unusual)):
        return ""
    return "".join(islice((c for c in unusual if not _printable(c)), 40))
