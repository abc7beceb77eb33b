"""Points, boxes and lines, in pixels."""

from collections.abc import Iterable, Sequence

import numpy as np

Point = tuple[float, float]
Line = tuple[Point, Point]
Box = tuple[float, float, float, float]  # left, top, right, bottom


def overlap(a: Box, b: Box) -> bool:
    # Boxes that just touch must not come out differently on another machine.
    return min(b[2] - a[0], a[2] - b[0], b[3] - a[1], a[3] - b[1]) > 1e-6


def along(start: Point, end: Point, parts: Iterable[float]) -> list[Point]:
    return [(start[0] + (end[0] - start[0]) * t, start[1] + (end[1] - start[1]) * t) for t in parts]


def clearest(line: Sequence[Point], lines: Sequence[Line]) -> list[Point]:
    """Places to label a line of even pieces: first those that no other comes near, from the middle outwards."""
    steps = [divmod(i * (len(line) - 1), 24) for i in sorted(range(4, 21), key=lambda i: abs(i - 12))]
    places = [along(line[piece], line[piece + 1], [rest / 24])[0] for piece, rest in steps]
    others = [other for other in lines if other != line]
    if not others:
        return places
    # Text is wider than it is high, so distances across count for less.
    squeeze = np.array([0.5, 1])
    tails, tips = (np.array(ends) * squeeze for ends in zip(*others, strict=True))
    offsets, spans = (np.array(places) * squeeze)[:, None] - tails, tips - tails
    nearest = np.clip((offsets * spans).sum(axis=2) / (spans**2).sum(axis=1), 0, 1)
    clearance = np.linalg.norm(offsets - nearest[..., None] * spans, axis=2).min(axis=1)
    return [places[i] for i in np.argsort(-np.minimum(clearance, 13).round(3), kind="stable")]
