"""Cutting rows into pages."""


def _cut(heights: list[float], room: float) -> list[int]:
    """How many rows go on each page, if each is filled in turn."""
    counts, used = [0], 0.0
    for height in heights:
        if counts[-1] and used + height > room:
            counts.append(0)
            used = 0.0
        counts[-1] += 1
        used += height
    return counts


def even_pages(heights: list[float], room: float) -> list[int]:
    """How many rows go on each of as few pages as will do, filled evenly."""
    pages = len(_cut(heights, room))
    # Each page takes the least that leaves no more than the later pages can hold at the same fill.
    counts: list[int] = []
    while pages:
        rest = heights[sum(counts) :]
        fill = min(room, sum(rest) / pages + 1e-6)
        while len(cut := _cut(rest, fill)) > pages:
            fill = min(room, fill + 4)
        counts.append(cut[0])
        pages = len(cut) - 1
    return counts
