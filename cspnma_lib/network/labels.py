"""The order and identity of study and treatment labels."""

import re
import unicodedata


def natural_key(label: str) -> tuple[tuple[str | tuple[int, str], ...], str]:
    """Sort key: case-folded, with runs of digits compared as numbers. It decides ties between paths."""
    parts = re.split(r"([0-9]+)", label.casefold())
    # Digits are compared by length and then as text, since int() refuses very long runs.
    key = tuple((len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in enumerate(parts))
    return key, label


def identity(label: str) -> str:
    """What two labels share when they differ only in case or spacing."""
    return "".join(unicodedata.normalize("NFC", label).casefold().split())
