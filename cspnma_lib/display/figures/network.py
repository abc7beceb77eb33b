"""The network graph."""

import math
from collections import Counter
from itertools import combinations

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.geometry import Point, clearest
from cspnma_lib.display.drawing.style import DIRECT, HEIGHT, MARGIN, MUTED, NORMAL, SMALL, WHITE, WIDTH, mix
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.display.numbers import number
from cspnma_lib.display.wording import studies_count
from cspnma_lib.network.network import Network
from cspnma_lib.prose import count

_ROOM = HEIGHT - 2 * MARGIN - 30  # for a column of labels, above the key
_FEW_EDGES = 24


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


def _labels(
    texts: dict[str, str], sizes: dict[str, float], side: dict[str, int], size: int
) -> dict[str, tuple[str, ...]]:
    """Wrapped labels for as many treatments as each side holds, the largest first."""
    used, labels = {-1: 0.0, 1: 0.0}, {}
    for name in sorted(texts, key=lambda name: -sizes[name]):
        lines = wrap(texts[name], 130 if len(texts) <= 24 else 172, size)
        used[side[name]] += extent(lines, size)[1] + 2
        if used[side[name]] <= _ROOM:
            labels[name] = lines
    return labels


@figure
def network(network: Network) -> Chart:
    """Treatments on a circle: node area by participants (else by studies), line width by studies."""
    summary, names = network.summary(), network.treatments
    counted = bool(summary.participants.notna().all())
    sizes = dict(zip(names, (summary.participants if counted else summary.studies).tolist(), strict=True))
    edges = Counter(pair for study in network.studies for pair in combinations(study.treatments, 2))
    # Half a step from the top, so that each label belongs to one side.
    angles = {name: 2 * math.pi * (i + 0.5) / len(names) for i, name in enumerate(names)}
    side = {name: 1 if 2 * i + 1 <= len(names) else -1 for i, name in enumerate(names)}
    size = NORMAL if len(names) <= 24 else SMALL
    labels = _labels({name: f"{name} ({number(sizes[name], 0)})" for name in names}, sizes, side, size)
    widest = max(extent(lines, size)[0] for lines in labels.values())
    largest = max(4, min(22, 420 / len(names)))
    radius = min(100 + 8 * len(names), WIDTH / 2 - MARGIN - widest - largest - 8)
    largest = min(largest, 0.7 * radius * math.sin(math.pi / len(names)) + 1)
    radii = {name: max(2, largest * math.sqrt(sizes[name] / max(sizes.values()))) for name in names}

    def polar(name: str, distance: float) -> Point:
        return distance * math.sin(angles[name]), -distance * math.cos(angles[name])

    places: dict[str, Point] = {}
    for sign in (1, -1):
        column = [name for name in names if side[name] == sign and name in labels][::sign]
        heights = [extent(labels[name], size)[1] + 2 for name in column]
        reach = [radius + (radii[name] if len(names) <= 12 else largest) + 6 for name in column]
        anchors = [polar(name, far) for name, far in zip(column, reach, strict=True)]
        wanted = [y + (h / 2 - 3) * y / far for (_, y), h, far in zip(anchors, heights, reach, strict=True)]
        for name, (x, _), y, h, far in zip(column, anchors, _spread(wanted, heights), heights, reach, strict=True):
            clear = math.sqrt(max(0, far**2 - max(0, abs(y) - h / 2 + 3) ** 2))
            places[name] = sign * max(abs(x), clear, 4), y
    spans = [(polar(name, radius)[1], radii[name] + 1) for name in names]
    spans += [(y, extent(labels[name], size)[1] / 2) for name, (_, y) in places.items()]
    middle = MARGIN - min(y - half for y, half in spans)
    bottom = middle + max(y + half for y, half in spans)

    def page(point: Point) -> Point:
        return WIDTH / 2 + point[0], middle + point[1]

    canvas, most = Canvas(), max(edges.values())
    nodes = {name: page(polar(name, radius)) for name in names}

    def look(studies: int) -> tuple[str, float]:
        # Thin lines are paler too, or a dense network would be one blot.
        pale = 0.5 * (1 - math.sqrt(studies / most)) if len(edges) > _FEW_EDGES else 0
        unit = min(1.6, 9 / most, max(0.5, 80 / len(edges)))
        return mix("#707070", WHITE, pale), max(0.5, studies * unit)

    for (a, b), studies in sorted(edges.items(), key=lambda edge: edge[1]):
        canvas.line([nodes[a], nodes[b]], *look(studies))
    for name, place in places.items():
        x, y = page(place)
        if len(names) > 12 or math.dist((x, y), nodes[name]) > radii[name] + 24:
            canvas.line([nodes[name], (x - 2 * side[name], y)], MUTED, 0.6, dash=1)
        canvas.text((x, y), labels[name], size, "left" if side[name] > 0 else "right")
    for name, (x, y) in nodes.items():
        r = radii[name]
        canvas.marker((x, y), "circle", 2 * r, DIRECT, WHITE)
        canvas.taken.append((x - r, y - r, x + r, y + r))
    if len(edges) <= _FEW_EDGES:
        lines = [(nodes[a], nodes[b]) for a, b in edges]
        for line, studies in zip(lines, edges.values(), strict=True):
            canvas.tag(clearest(line, lines), str(studies))

    samples = sorted({min(edges.values()), (most + min(edges.values())) // 2, most})
    x = WIDTH / 2 - sum(46 + width(studies_count(n), SMALL) for n in samples) / 2 + 8
    for studies in samples:
        canvas.line([(x, bottom + 20), (x + 24, bottom + 20)], *look(studies))
        x = canvas.text((x + 30, bottom + 20), studies_count(studies), SMALL)[2] + 16
    subject = f"{studies_count(len(network.studies))} of {len(names)} treatments"
    possible = len(names) * (len(names) - 1) // 2
    return canvas.chart(
        bottom + 27,
        f"Network graph of {subject}. Lines join {len(edges):,} of {count(possible, 'pair')}.",
        [
            f"The network: {subject}.",
            f"The area of a circle shows the number of {'participants' if counted else 'studies'}, "
            "given in brackets. A line joins treatments that were compared head to head, and its width "
            "shows in how many studies.",
            "A multi-arm study counts once for each pair of its arms."
            * any(len(study.treatments) > 2 for study in network.studies),
            f"There is room to name only the {len(labels)} largest treatments." * (len(labels) < len(names)),
        ],
    )
