"""The apostrophe that keeps a spreadsheet from running a label as a formula."""

import re

# Apostrophes already in front count too, so that the guard can always be undone exactly.
_FORMULA = re.compile(r"'*[=+\-@]")


def protect(text: str) -> str:
    """A text cell as it is written to a result CSV."""
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    """The inverse of `protect`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
