"""The path diagram of a large network: the weight that flows between pairs of treatments."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart
from cspnma_lib.display.drawing.geometry import Line, Point, along, clearest
from cspnma_lib.display.drawing.style import DIRECT, INDIRECT, MARGIN, NORMAL, SMALL, WHITE, mix
from cspnma_lib.display.drawing.text import extent, width, wrap
from cspnma_lib.display.numbers import percent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Decomposition

_MOST_BETWEEN = 8
_OTHERS = ""  # the node of all treatments that get none of their own; no label is empty
_PRINTED = 0.01
_THICKEST = 12  # the heaviest arrow
_NODE = 9
_HALF_HEIGHT = 155
_NARROW = 560

Flows = dict[tuple[str, str], float]


def _pooled(flows: Flows, kept: set[str]) -> Flows:
    """The net flow of each pair, with the treatments not kept as one. That one can both give and take."""
    total: Flows = defaultdict(float)
    for (a, b), weight in flows.items():
        source, sink = (name if name in kept else _OTHERS for name in (a, b))
        if source != sink and (net := weight - flows.get((b, a), 0)) > 1e-9:
            total[source, sink] += net
    return dict(total)


def _in_order(names: list[str], flows: Flows) -> list[str]:
    """Upstream treatments first, so that most arrows point to the right."""
    left, order = list(names), []
    while left:
        order.append(min(left, key=lambda b: round(sum(flows.get((a, b), 0) for a in left), 9)))
        left.remove(order[-1])
    return order


def _arch(names: list[str]) -> Iterator[tuple[str, int, float, float, int]]:
    """Each name's side, how far along and how far out it lies, and how many share the side.

    On an arch, no arrow passes through a third treatment.
    """
    for sign, tier in ((-1, names[0::2]), (1, names[1::2])):
        for i, name in enumerate(tier):
            part = (i + 0.5) / len(tier)
            yield name, sign, part, 1 - 2 * (part - 0.5) ** 2, len(tier)


def _across(canvas: Canvas, start: str, end: str, texts: dict[str, str]) -> tuple[dict[str, Point], float]:
    """Write the names for a flow from left to right. Returns each node's place, and where the drawing ends."""
    ends = [wrap(name, 100, NORMAL, True) for name in (start, end)]
    left, right = (MARGIN + extent(lines, NORMAL, True)[0] + _NODE + 10 for lines in ends)
    right, arch = canvas.width - right, list(_arch(list(texts)))
    labels = {name: wrap(texts[name], (right - left) / max(2, n) - 8, SMALL) for name, *_, n in arch}
    above, below = (
        max([_HALF_HEIGHT + _NODE + 4 + extent(labels[name], SMALL)[1] for name, s, *_ in arch if s == sign] + [40])
        for sign in (-1, 1)
    )
    middle = MARGIN + above
    at = {start: (left, middle), end: (right, middle)}
    for name, sign, part, out, n in arch:
        at[name] = x, y = left + (right - left) * part, middle + sign * out * _HALF_HEIGHT
        away, lean = _NODE + 4 + extent(labels[name], SMALL)[1] / 2, (part - 0.5) * 50 * (n > 2)
        canvas.text((x + lean, y + sign * away), labels[name], SMALL, "center")
    canvas.text((left - _NODE - 8, middle), ends[0], NORMAL, "right", bold=True)
    canvas.text((right + _NODE + 8, middle), ends[1], NORMAL, bold=True)
    return at, middle + below


def _down(canvas: Canvas, start: str, end: str, texts: dict[str, str]) -> tuple[dict[str, Point], float]:
    """The same from top to bottom, for a narrow page."""
    middle, room = canvas.width / 2, 0.23 * canvas.width
    ends = [wrap(name, canvas.width - 2 * MARGIN, NORMAL, True) for name in (start, end)]
    labels = {name: wrap(text, room, SMALL) for name, text in texts.items()}
    reach = middle - MARGIN - _NODE - 4 - max((extent(lines, SMALL)[0] for lines in labels.values()), default=0)
    high = max([110, *(extent(lines, SMALL)[1] + 8 for lines in labels.values())]) * max(3, (len(texts) + 1) // 2)
    first, last = (extent(lines, NORMAL)[1] for lines in ends)
    top = MARGIN + first + _NODE + 6
    at = {start: (middle, top), end: (middle, top + high)}
    for name, sign, part, out, _ in _arch(list(texts)):
        at[name] = x, y = middle + sign * out * reach, top + high * part
        canvas.text((x + sign * (_NODE + 4), y), labels[name], SMALL, "left" if sign > 0 else "right")
    canvas.text((middle, MARGIN + first / 2), ends[0], NORMAL, "center", bold=True)
    return at, canvas.text((middle, top + high + _NODE + 6 + last / 2), ends[1], NORMAL, "center", bold=True)[3]


def _beside(canvas: Canvas, arrow: Line, thickness: float, text: str, others: list[Line]) -> list[Point]:
    """Keep every label off the direct arrow. Returns places for its own label, on either side of it."""
    (x0, y0), (x1, y1) = arrow
    half = thickness / 2 + 2
    canvas.taken.append((x0 - half, y0 - half, x1 + half, y1 + half))
    dx, dy = (0, half + 6.5) if canvas.width >= _NARROW else (half + width(text, SMALL) / 2 + 2, 0)
    sides = [clearest(((x0 + s * dx, y0 + s * dy), (x1 + s * dx, y1 + s * dy)), others) for s in (-1, 1)]
    return [place for pair in zip(*sides, strict=True) for place in pair]


def flow(parts: Decomposition, paths: int) -> Chart:
    start, end = parts.comparator, parts.treatment
    flows = {(a, b): w for a, b, w in parts.flow()[["source", "sink", "weight"]].to_numpy().tolist()}
    through: dict[str, float] = defaultdict(float)
    for (_, sink), weight in flows.items():
        if sink not in (start, end):
            through[sink] += weight
    between = sorted(through, key=lambda name: -round(through[name], 9))
    merged = between[_MOST_BETWEEN - 1 :] if len(between) > _MOST_BETWEEN else []
    between = between[: len(between) - len(merged)]
    flows = _pooled(flows, {start, end, *between})
    order = _in_order(between + [_OTHERS] * bool(merged), flows)

    canvas, texts = Canvas(), {name: name or count(len(merged), "other treatment") for name in order}
    at, bottom = (_across if canvas.width >= _NARROW else _down)(canvas, start, end, texts)

    unit = _THICKEST / max(flows.values())

    def span(pair: tuple[str, str]) -> Line:
        (x0, y0), (x1, y1) = at[pair[0]], at[pair[1]]
        length = math.dist((x0, y0), (x1, y1))
        # Opposite arrows run side by side.
        aside = (3 + unit * flows[pair] / 2) / length if pair[::-1] in flows else 0
        dx, dy = (y0 - y1) * aside, (x1 - x0) * aside
        # Arrowheads would pile up at the last treatment, so they stop short of it.
        short = _NODE + (14 if pair[1] == end else 3)
        tail, tip = along((x0 + dx, y0 + dy), (x1 + dx, y1 + dy), (0, 1 - short / length))
        return tail, tip

    lightest_first = sorted(flows, key=lambda pair: round(flows[pair], 9))
    for pair in sorted(lightest_first, key=lambda pair: pair == (start, end)):
        colour = DIRECT if pair == (start, end) else INDIRECT
        if flows[pair] < _PRINTED and pair != (start, end):
            canvas.line(span(pair), mix(colour, WHITE, 0.6), 0.6)
        else:
            canvas.arrow(*span(pair), colour, max(0.8, unit * flows[pair]))
        source, sink = (texts.get(name, name) for name in pair)
        canvas.tip_along(span(pair), f"{source} → {sink}: {percent(flows[pair])}", unit * flows[pair])
    for name, (x, y) in at.items():
        outer = name in (start, end)
        canvas.marker((x, y), "circle", 2 * _NODE + 6 * outer, "#444" if outer else WHITE, tip=texts.get(name, name))
        canvas.taken.append((x - _NODE - 6, y - _NODE - 6, x + _NODE + 6, y + _NODE + 6))
    printed = [pair for pair in reversed(lightest_first) if flows[pair] >= _PRINTED or pair == (start, end)]
    crowded, arrows = False, [span(pair) for pair in printed]
    if direct := flows.get((start, end)):
        text, arrow = f"Direct {percent(direct)}", span((start, end))
        places = _beside(canvas, arrow, unit * direct, text, [other for other in arrows if other != arrow])
        crowded = not canvas.tag(places, text, colour=DIRECT)
    for pair, arrow in zip(printed, arrows, strict=True):
        if pair != (start, end):
            crowded |= not canvas.tag(clearest(arrow, arrows), percent(flows[pair]))
    direct_weight = percent(parts.summary().direct_weight)
    return canvas.chart(
        bottom,
        f"Diagram of the flow of evidence from {start} to {end}; {direct_weight} of the weight is direct.",
        [
            f"The flow of evidence behind the estimate of {captions.target(parts)}, by pair of treatments "
            f"rather than by path ({paths:,} in all).",
            f"A net weight of 100% leaves {start} and reaches {end}. "
            "An arrow adds up all studies of one pair of treatments, and its width shows their net weight.",
            f"The treatments that carry most are named; {len(merged)} others are drawn as one, without "
            "the flow among them."
            if merged
            else "",
            "Pale lines carry less than 1% each." * (len(printed) < len(flows)),
            "Weights are printed where there is room." * crowded,
            "The flow does not depend on the rule that extracts paths.",
            captions.model(parts.fit),
        ],
    )
