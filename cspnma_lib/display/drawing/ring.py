"""Points on a circle about the origin: labels beside them, and lines between them that pass through none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cspnma_lib.display.drawing.geometry import Point
from cspnma_lib.display.drawing.style import HEIGHT, MARGIN, NORMAL, SMALL, WIDTH
from cspnma_lib.display.drawing.text import extent, wrap

_ROOM = HEIGHT - 2 * MARGIN - 62  # for a column of labels, above a key
_STEPS = 12  # straight pieces of a bent line
_CLEAR = 3  # between a line and a circle that it passes


def _spread(wanted: list[float], heights: list[float]) -> list[float]:
    """Middles as near to those wanted as boxes stacked in this order allow (pooling adjacent violators)."""
    offsets = [sum(heights[:i]) + height / 2 for i, height in enumerate(heights)]
    pools: list[list[float]] = []
    for y, offset in zip(wanted, offsets, strict=True):
        pools.append([y - offset])
        while len(pools) > 1 and sum(pools[-2]) / len(pools[-2]) > sum(pools[-1]) / len(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    start, end = -_ROOM / 2, _ROOM / 2 - sum(heights)
    tops = [min(end, max(start, sum(pool) / len(pool))) for pool in pools for _ in pool]
    return [top + offset for top, offset in zip(tops, offsets, strict=True)]


@dataclass(frozen=True)
class Ring:
    """Names clockwise from the top, each with the lines of its label, if there is room for one."""

    names: list[str]
    labels: dict[str, tuple[str, ...]]
    size: int
    radius: float
    largest: float  # radius of a circle

    @classmethod
    def of(cls, texts: dict[str, str], sizes: dict[str, float], page: int, high: float = math.inf) -> "Ring":
        names, size = list(texts), NORMAL if len(texts) <= 24 and page >= WIDTH else SMALL
        used, labels = [0.0, 0.0], {}
        for name in sorted(texts, key=lambda name: -sizes[name]):
            lines = wrap(texts[name], (130 if len(texts) <= 24 else 172) * max(0.6, page / WIDTH), size)
            left = 2 * names.index(name) + 1 > len(names)
            used[left] += extent(lines, size)[1] + 2
            if used[left] <= _ROOM:
                labels[name] = lines
        widest, largest = max(extent(lines, size)[0] for lines in labels.values()), max(4, min(22, 420 / len(names)))
        largest *= min(1, page / WIDTH) ** 0.5
        radius = min(100 + 8 * len(names), page / 2 - MARGIN - widest - largest - 8, high / 2 - largest - 24)
        return cls(names, labels, size, radius, min(largest, 0.7 * radius * math.sin(math.pi / len(names)) + 1))

    def side(self, name: str) -> int:
        return 1 if 2 * self.names.index(name) + 1 <= len(self.names) else -1

    def at(self, name: str, distance: float) -> Point:
        # Half a step from the top, so that each label belongs to one side.
        angle = 2 * math.pi * (self.names.index(name) + 0.5) / len(self.names)
        return distance * math.sin(angle), -distance * math.cos(angle)

    def places(self, radii: dict[str, float]) -> dict[str, Point]:
        """Where each label starts."""
        places = {}
        for sign in (1, -1):
            column = [name for name in self.names if self.side(name) == sign and name in self.labels][::sign]
            heights = [extent(self.labels[name], self.size)[1] + 2 for name in column]
            reach = [self.radius + (radii[name] if len(self.names) <= 12 else self.largest) + 6 for name in column]
            anchors = [self.at(name, far) for name, far in zip(column, reach, strict=True)]
            wanted = [y + (h / 2 - 3) * y / far for (_, y), h, far in zip(anchors, heights, reach, strict=True)]
            middles = _spread(wanted, heights)
            for name, (x, _), y, h, far in zip(column, anchors, middles, heights, reach, strict=True):
                clear = math.sqrt(max(0, far**2 - max(0, abs(y) - h / 2 + 3) ** 2))
                places[name] = sign * max(abs(x), clear, 4), y
        return places


def chord(start: Point, end: Point, circles: Mapping[Point, float], thickness: float) -> list[Point]:
    """A line between two of the `circles`, straight or with the least bend that clears the others."""
    others = {at: radius for at, radius in circles.items() if at not in (start, end)}
    if not others or (0, 0) in (start, end):
        return [start, end]
    a, b, centres = np.array(start), np.array(end), np.array(list(others))
    needed = np.array(list(others.values())) + thickness / 2 + _CLEAR
    outwards = np.array([b[1] - a[1], a[0] - b[0]]) / math.dist(start, end)
    distance = round(float(outwards @ a), 6)
    outwards, distance = (outwards, distance) if distance >= 0 else (-outwards, -distance)
    # Lines near a circle at the centre part before it as they would at a lens, so that they stay apart.
    hub = others[0, 0] + thickness / 2 + 4 * _CLEAR if (0, 0) in others else 0
    bend = max(0.0, hub - distance / 2)

    def curve(by: float, steps: int) -> np.ndarray:
        t = np.linspace(0, 1, steps + 1)[:, None]
        return a + (b - a) * t + 4 * t * (1 - t) * by * outwards

    best, widest = bend, -math.inf
    for by in [bend] if bend else range(0, -round(min(distance - hub, 0.3 * math.dist(start, end))) - 1, -3):
        gap = round(float((np.linalg.norm(curve(by, 4 * _STEPS)[:, None] - centres, axis=2) - needed).min()), 3)
        if gap > widest:
            best, widest = by, gap
        if gap >= 0:
            break
    return [(x, y) for x, y in curve(best, _STEPS).tolist()] if best else [start, end]
