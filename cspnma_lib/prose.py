"""Lists and counts in running text."""

from collections.abc import Iterable


def listing(items: Iterable[str], limit: int = 200, last: str = "and") -> str:
    """As in a, b and c, with a count of those beyond `limit`. Items that hold commas get semicolons between them."""
    words = list(items)
    if len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    if len(words) < 2:
        return "".join(words)
    if any(", " in word and not word.startswith('"') for word in words):
        return f"{'; '.join(words[:-1])}; {last} {words[-1]}"
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def count(n: float, singular: str, plural: str = "") -> str:
    return f"{n:,.0f} {singular if n == 1 else plural or singular + 's'}"
