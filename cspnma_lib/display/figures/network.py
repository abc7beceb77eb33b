"""The network graph."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from string import ascii_uppercase

import numpy as np

from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.geometry import Box, Point, clearest, overlap
from cspnma_lib.display.drawing.ring import Ring, chord
from cspnma_lib.display.drawing.style import DIRECT, HEIGHT, INK, MARGIN, MUTED, SMALL, WHITE, WIDTH, mix
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.display.numbers import number
from cspnma_lib.display.wording import studies_count
from cspnma_lib.errors import choice
from cspnma_lib.network.network import Network
from cspnma_lib.prose import count
from cspnma_lib.results.order import Order, as_listed, check_order
from cspnma_lib.results.targets import reference_treatment

_FEW_EDGES = 24
_HUB = 30  # its greatest radius

Edges = Counter[tuple[str, str]]
Legend = list[list[tuple[str, tuple[str, ...]]]]  # columns of marks, each with the lines of its name


def _neighbours(names: Sequence[str], edges: Edges) -> dict[str, list[str]]:
    return {a: [b for b in names if (a, b) in edges or (b, a) in edges] for a in names}


def _is_hub(name: str, neighbours: dict[str, list[str]]) -> bool:
    """Compared with more treatments than is usual: with half of them, or with a third and more than any other is."""
    own, others = len(neighbours[name]), [len(found) for other, found in neighbours.items() if other != name]
    if len(others) < 5 and sum(others) - own >= 2 * len(others):
        return False  # a few treatments that were nearly all compared are clearer with none at the centre
    return own >= max(3, len(others) / (3 if own > max(others) else 2)) and own > sum(others) / len(others)


def _untangled(names: list[str], neighbours: dict[str, list[str]]) -> list[str]:
    """In a sparse network, treatments that were compared stand side by side. In any other the names keep order."""
    links = {a: [b for b in neighbours[a] if b in names] for a in names}
    if len(names) <= 12 or sum(map(len, links.values())) > 3 * len(names):
        return names
    order: dict[str, None] = {}
    waiting = sorted(names, key=lambda name: len(links[name]) > 1)[::-1]
    while waiting:
        if (name := waiting.pop()) not in order:
            order[name] = None
            waiting += sorted(links[name], key=lambda other: -len(links[other]))
    return list(order)


def _ring(texts: dict[str, str], sizes: dict[str, float], page: int) -> tuple[Ring, Legend]:
    """Where names would not fit, or would leave the circle no room, it has marks and the names go below it."""
    ring = Ring.of(texts, sizes, page)
    if len(ring.labels) == len(texts) and ring.radius >= min(40 + 3.5 * len(texts), 0.2 * page + 20):
        return ring, []
    # Letters where lines may carry numbers.
    marks = dict(zip(texts, ascii_uppercase if len(texts) <= 26 else map(str, range(1, len(texts) + 1)), strict=False))
    columns, shown = max(1, page // 320), texts
    if columns > 1:
        shown = {name: name for name in texts}
    entries = [(marks[name], wrap(shown[name], (page - 2 * MARGIN) / columns - 24, SMALL)) for name in texts]
    rows = math.ceil(len(entries) / columns)
    legend = [entries[i : i + rows] for i in range(0, len(entries), rows)]
    running = wrap("; ".join(f"{marks[name]}:\N{NO-BREAK SPACE}{shown[name]}" for name in texts), page - 40, SMALL)
    labels = {name: marks[name] + texts[name].removeprefix(shown[name]) for name in texts}
    for form in (legend, [[("", running)]]):
        room = HEIGHT - 76 - max(sum(extent(lines, SMALL)[1] for _, lines in column) for column in form)
        if page < WIDTH or room >= 7 * len(texts):
            return Ring.of(labels, sizes, page, room if page >= WIDTH else math.inf), form
    return ring, []


def _write(canvas: Canvas, legend: Legend, top: float) -> float:
    bottom = top
    for i, column in enumerate(legend):
        x, y = MARGIN + i * (canvas.width - 2 * MARGIN) / len(legend), top + 4
        for mark, lines in column:
            canvas.text((x + 17, y + 5.75), mark, SMALL, "right", bold=True)
            y = canvas.text((x + 22, y + extent(lines, SMALL)[1] / 2), lines, SMALL)[3]
        bottom = max(bottom, y)
    return bottom


def _name_hub(canvas: Canvas, name: str, full: str, centre: Point, radius: float, lines: list[list[Point]]) -> bool:
    """In full beside its circle if no line passes there. Else the name alone, inside or where it covers least.

    Returns whether it is in full.
    """
    parts = np.linspace(0, 1, 80)[:, None]
    points = np.vstack([a + parts * np.subtract(b, a) for line in lines for a, b in pairwise(line)])

    def best(text: str) -> tuple[int, Box, tuple[str, ...]]:
        label, places = wrap(text, 100, SMALL), []
        half = np.array(extent(label, SMALL)) / 2 + (2, 0.5)
        for gap, way in product((2, 12), ((0, 1), (0, -1), (1, 0), (-1, 0))):
            x, y = at = centre + way * (half + radius + gap)
            covered = int((abs(points - at).round(3) < half + 1).all(axis=1).sum())
            places.append((covered, (x - half[0], y - half[1], x + half[0], y + half[1]), label))
        # A label over lines must touch the circle, or it would seem to name one of them.
        return next((place for place in places if not place[0]), min(places[:4], key=lambda place: place[0]))

    covered, box, label = best(full)
    if covered and width(name, SMALL) <= 2 * radius - 4:
        canvas.text(centre, name, SMALL, "center", colour=WHITE)
        return False
    _, box, label = best(name) if covered else (0, box, label)
    if len(label) <= 2 and not any(overlap(box, other) for other in canvas.taken):
        canvas.rect(box, WHITE)
        canvas.text(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), label, SMALL, "center")
        return not covered
    return False


def _look(studies: int, edges: Edges) -> tuple[str, float]:
    # Thin lines are paler too, or a dense network would be one blot.
    most = max(edges.values())
    pale = 0.45 * (1 - math.sqrt(studies / most)) if len(edges) > _FEW_EDGES else 0
    return mix("#707070", WHITE, pale), max(0.6, studies * min(1.6, 9 / most, max(0.5, 80 / len(edges))))


def _key(canvas: Canvas, y: float, edges: Edges) -> float:
    least, most = min(edges.values()), max(edges.values())
    samples = sorted({least, (most + least) // 2 if canvas.width > 360 else most, most})
    x = canvas.width / 2 - sum(46 + width(studies_count(n), SMALL) for n in samples) / 2 + 8
    for studies in samples:
        canvas.line([(x, y), (x + 24, y)], *_look(studies, edges))
        x = canvas.text((x + 30, y), studies_count(studies), SMALL)[2] + 16
    return y + 7


def _lines(canvas: Canvas, edges: Edges, lines: dict[tuple[str, str], list[Point]]) -> None:
    # The thickest lie lowest, so that none covers a thinner one.
    for (a, b), studies in sorted(edges.items(), key=lambda edge: -edge[1]):
        colour, thickness = _look(studies, edges)
        canvas.line(lines[a, b], colour, thickness)
        canvas.tip_along(lines[a, b], f"{a} and {b}: {studies_count(studies)}", thickness)


def _counts(canvas: Canvas, edges: Edges, lines: dict[tuple[str, str], list[Point]]) -> None:
    for pair, line in lines.items():
        others = [piece for other in lines.values() if other is not line for piece in pairwise(other)]
        canvas.tag(clearest(line, others), str(edges[pair]))


@figure
def network(network: Network, reference: str | None = None, order: Order = None) -> Chart:
    """Treatments on a circle, in `order` ("name" or a list), round the reference if it is a hub.

    Node area goes by participants (else by studies), and line width by studies.
    """
    canvas, summary, names = Canvas(), network.summary(), network.treatments
    counted = bool(summary.participants.notna().all())
    sizes = dict(zip(names, (summary.participants if counted else summary.studies).tolist(), strict=True))
    edges: Edges = Counter(pair for study in network.studies for pair in combinations(study.treatments, 2))
    neighbours, reference = _neighbours(names, edges), reference_treatment(network, reference)
    hub = reference if _is_hub(reference, neighbours) else None
    if isinstance(order, str):
        choice("order", order, ("name",))  # a network alone has no effects to go by
    check_order(order, names)
    around = [name for name in as_listed(order, names) if name != hub]
    around = around if order else _untangled(around, neighbours)
    texts = {name: f"{name} ({number(sizes[name], 0)})" for name in names}

    ring, legend = _ring({name: texts[name] for name in around}, sizes, canvas.width)
    unit = ring.largest / math.sqrt(max(sizes[name] for name in around))
    unit = min(unit, min(_HUB, 0.22 * ring.radius) / math.sqrt(sizes[hub])) if hub else unit
    radii = {name: max(2, unit * math.sqrt(sizes[name])) for name in names}
    nodes = {name: (0.0, 0.0) if name == hub else ring.at(name, ring.radius) for name in names}
    places = ring.places(radii)
    spans = [(y, radii[name] + 1) for name, (_, y) in nodes.items()]
    spans += [(y, extent(ring.labels[name], ring.size)[1] / 2) for name, (_, y) in places.items()]
    middle = MARGIN - min(y - half for y, half in spans)

    def page(point: Point) -> Point:
        return canvas.width / 2 + point[0], middle + point[1]

    circles = {nodes[name]: radii[name] for name in names}
    lines = {
        (a, b): list(map(page, chord(nodes[a], nodes[b], circles, _look(studies, edges)[1])))
        for (a, b), studies in edges.items()
    }
    _lines(canvas, edges, lines)
    for name, place in places.items():
        x, y = page(place)
        if len(around) > 12 or math.dist(place, nodes[name]) > radii[name] + 24:
            canvas.line([page(nodes[name]), (x - 2 * ring.side(name), y)], MUTED, 0.6, dash=1)
        canvas.text((x, y), ring.labels[name], ring.size, "left" if ring.side(name) > 0 else "right")
    for name, studies in zip(names, summary.studies, strict=True):
        (x, y), r = page(nodes[name]), radii[name]
        tip = f"{name}: {studies_count(studies)}" + f", {number(sizes[name], 0)} participants" * counted
        canvas.marker((x, y), "circle", 2 * r, INK if name == hub else DIRECT, WHITE, tip)
        canvas.taken.append((x - r, y - r, x + r, y + r))
    unnamed = hub and not _name_hub(canvas, hub, texts[hub], page((0, 0)), radii[hub], list(lines.values()))
    if len(edges) <= _FEW_EDGES:
        _counts(canvas, edges, lines)

    bottom = _key(canvas, middle + max(y + half for y, half in spans) + 20, edges)
    if hub and unnamed:
        entry = f"At the centre: {texts[hub]}"
        left = max(MARGIN, (canvas.width - width(entry, SMALL) - 16) / 2)
        bottom = canvas.key(bottom + 3, [(entry, "circle", INK)], left)
    bottom = _write(canvas, legend, bottom)
    subject = f"{studies_count(len(network.studies))} of {len(names)} treatments"
    possible = len(names) * (len(names) - 1) // 2
    return canvas.chart(
        bottom,
        f"Network graph of {subject}. Lines join {len(edges):,} of {count(possible, 'pair')}.",
        [
            f"The network: {subject}" + f", with {hub} at the centre" * bool(hub) + ".",
            f"The area of a circle shows the number of {'participants' if counted else 'studies'}, "
            "given in brackets. A line joins treatments that were compared head to head, and its width "
            "shows in how many studies.",
            "A multi-arm study counts once for each pair of its arms."
            * any(len(study.treatments) > 2 for study in network.studies),
            f"There is room to name only the {len(ring.labels) + bool(hub)} largest treatments."
            * (len(ring.labels) < len(around)),
        ],
    )
