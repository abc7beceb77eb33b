"""The path diagram: a line for each path, across a column for each treatment."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.page import laid_out_at, page_width
from cspnma_lib.display.drawing.style import HEIGHT, MARGIN, MUTED, NORMAL, RULE, SERIES, SHADE, SMALL, WHITE, WIDTH
from cspnma_lib.display.drawing.text import extent, wrap
from cspnma_lib.display.figures.flow import flow
from cspnma_lib.display.numbers import percent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Decomposition

_MOST_PATHS = 14
_MOST_COLUMNS = 7
_LEAST_SHOWN = 0.9  # of the weight; otherwise the flow says more than a few paths
_LEFT, _RIGHT = 62, 66  # margins
_LEAST_STEP = 80
_THICKEST = 22  # a weight of 100%


def _columns(shown: list[Any]) -> list[str]:
    """The treatments in an order that every path follows. Empty if there is none."""
    order: TopologicalSorter[str] = TopologicalSorter()
    for path in shown:
        for before, after in pairwise(path.route):
            order.add(after, before)
    try:
        return list(order.static_order())
    except CycleError:
        return []


def _headings(canvas: Canvas, x: dict[str, float]) -> float:
    """Each treatment's name above its column, on two tiers if words would break. Returns where they end."""
    gap = (max(x.values()) - _LEFT) / (len(x) - 1)
    tiers = 1 + any(extent(tuple(name.split()), SMALL, True)[0] > gap - 4 for name in x)
    rooms = [min(tiers * gap - 4, 2 * (min(at, canvas.width - at) - MARGIN)) for at in x.values()]
    lines = [wrap(name, room, SMALL, True) for name, room in zip(x, rooms, strict=True)]
    high = max(extent(one, SMALL)[1] for one in lines) + 2
    for i, (at, one) in enumerate(zip(x.values(), lines, strict=True)):
        floor = MARGIN + high * (tiers - i % tiers)
        canvas.text((at, floor - extent(one, SMALL)[1] / 2 - 1), one, SMALL, "center", bold=True)
    return MARGIN + high * tiers + 2


def _ends(canvas: Canvas, x: dict[str, float]) -> float:
    """The first and the last treatment alone."""
    (first, left), (last, right) = x.items()
    lines = [wrap(name, (right - left) / 2, SMALL, True) for name in (first, last)]
    floor = MARGIN + max(extent(one, SMALL)[1] for one in lines)
    for one, at, align in zip(lines, (left - 4, right + 4), ("left", "right"), strict=True):
        canvas.text((at, floor - extent(one, SMALL)[1] / 2), one, SMALL, align, bold=True)
    return floor + 3


def _draw(
    shown: list[Any], columns: list[str], studies: list[str], rest: list[tuple[str, float]]
) -> tuple[Canvas, float]:
    canvas = Canvas()
    left, right, edge = _LEFT, canvas.width - _RIGHT, canvas.width - MARGIN
    # Where columns would be too close, each path spreads over the page and names its own treatments.
    apart = canvas.width < WIDTH and (right - left) / (len(columns) - 1) < _LEAST_STEP
    if apart:
        left, right, columns = MARGIN + 4, canvas.width - 54, [columns[0], columns[-1]]

    def spaced(names: Sequence[str]) -> dict[str, float]:
        return {name: left + (right - left) * i / (len(names) - 1) for i, name in enumerate(names)}

    x = spaced(columns)
    # In a small network a study keeps its colour from figure to figure.
    if len(studies) > len(SERIES):
        studies = list(dict.fromkeys(study for path in shown for study in path.studies))
    colours = {study: SERIES[i % len(SERIES)] for i, study in enumerate(studies)}
    top = (_ends if apart else _headings)(canvas, x)
    y, lanes = top + 2, []
    for path in shown:
        at = spaced(path.route) if apart else x
        steps = [(at[a], at[b], study) for (a, b), study in zip(pairwise(path.route), path.studies, strict=True)]
        names = [wrap(study, end - start - 24, SMALL) for start, end, study in steps]
        via = f"Via {' → '.join(path.route[1:-1])}: " * (len(steps) > 1)
        if apart:
            names = [wrap(via + ", ".join(path.studies), right - left - 24, SMALL), *[("",)] * (len(steps) - 1)]
        above = y
        thick = max(1.0, _THICKEST * path.weight)
        y += max(extent(lines, SMALL)[1] for lines in names) + 2 + 3 * apart + thick / 2
        lanes.append((path, y, thick, steps, names))
        y += 0.65 * thick + 9
        canvas.tip(
            (MARGIN, above, edge, y), f"{via or 'Direct: '}{', '.join(path.studies)}; weight {percent(path.weight)}"
        )
    for name in columns[1:-1]:
        canvas.rect((x[name] - 4, top, x[name] + 4, y), SHADE)
    for bar in (left, right):
        canvas.rect((bar - 4, top, bar + 4, y), "#444")
    kinds = set()
    for path, middle, thick, steps, names in lanes:
        for (start, end, study), lines in zip(steps, names, strict=True):
            canvas.arrow((start + 4, middle), (end - 4, middle), colours[study], thick)
            above = middle - thick / 2 - 1 - 3 * apart - extent(lines, SMALL)[1] / 2
            canvas.text((start + 9, above), lines, SMALL)
        for start, _, _ in steps[1:]:
            canvas.marker((start, middle), "circle", 9, WHITE)
        canvas.text((edge, middle), percent(path.weight), NORMAL, "right")
        if path.kind not in kinds and not apart:
            kinds.add(path.kind)
            canvas.text((MARGIN, middle), path.kind.title(), NORMAL, colour=MUTED)
    for label, weight in rest:
        canvas.text((left + 9, y + 10), label, SMALL, colour=MUTED)
        canvas.text((edge, y + 10), percent(weight), NORMAL, "right", colour=MUTED)
        y += 16
    canvas.line([(right + 14, y + 3), (edge, y + 3)], RULE, 0.8)
    canvas.text((right + 4, y + 13), "Total weight", NORMAL, "right")
    canvas.text((edge, y + 13), percent(1), NORMAL, "right", bold=True)
    return canvas, y + 20


@figure
def paths(parts: Decomposition) -> Chart:
    """Each path from comparator to treatment or, if paths are many, the flow between pairs of treatments."""
    components = list(parts.components().itertuples())
    found = [part for part in components if part.kind != "remainder"]
    found.sort(key=lambda part: -round(part.weight, 12))
    shown, hidden = (found, []) if len(found) <= _MOST_PATHS else (found[:12], found[12:])
    shown.sort(key=lambda part: part.kind)
    columns = _columns(shown)
    # With one route the flow would be a bare chain, which says nothing.
    enough = sum(path.weight for path in shown) >= _LEAST_SHOWN or len({path.route for path in found}) == 1
    if not (enough and 0 < len(columns) <= _MOST_COLUMNS):
        return flow(parts, len(found))
    rest = [
        (count(len(group), f"other {kind} path"), sum(path.weight for path in group))
        for kind in ("direct", "indirect")
        if (group := [path for path in hidden if path.kind == kind])
    ]
    remainder = [("Remainder (flow in cycles)", c.weight) for c in components if c.kind == "remainder"]
    content = shown, columns, [study.name for study in parts.fit.network.studies], rest + remainder
    with laid_out_at(WIDTH):  # the same kind of diagram at every width
        canvas, bottom = _draw(*content)
    if bottom > HEIGHT - MARGIN:
        return flow(parts, len(found))
    if page_width() != WIDTH:
        canvas, bottom = _draw(*content)
    name, indirect = captions.target(parts), any(path.kind == "indirect" for path in found)
    return canvas.chart(
        bottom,
        f"Diagram of {count(len(shown), 'path')} from {parts.comparator} to {parts.treatment}. The heaviest "
        f"has {percent(found[0].weight)} of the weight, and comes from "
        f"{', '.join(dict.fromkeys(found[0].studies))}.",
        [
            f"The paths that make up the estimate of {name}.",
            f"Each line leads from {parts.comparator} to {parts.treatment}"
            + ", directly or through the treatments marked by circles" * (len(columns) > 2)
            + ". Each arrow is a comparison within the study named above it; colours only tell studies apart.",
            "Line width shows the path's weight, down to a least width; the weight is printed on the right.",
            f"The {len(hidden):,} paths of least weight are added up and not drawn." * bool(hidden),
            "The remainder is evidence that flows in cycles, which no path carries." * bool(remainder),
            captions.PATH_RULE * indirect,
            captions.model(parts.fit),
        ],
    )
