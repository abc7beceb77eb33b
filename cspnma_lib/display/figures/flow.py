"""The path diagram of a large network: the weight that flows between pairs of treatments."""

import math
from collections import defaultdict

import numpy as np

from cspnma_lib.display.figures import captions
from cspnma_lib.display.figures.canvas import Canvas, Chart, Point, along
from cspnma_lib.display.figures.style import DIRECT, INDIRECT, MARGIN, NORMAL, SMALL, WHITE, WIDTH, mix
from cspnma_lib.display.figures.text import extent, wrap
from cspnma_lib.display.numbers import count, percent
from cspnma_lib.results.decomposition import Decomposition

_MOST_BETWEEN = 8
_OTHERS = ""  # the node of all treatments that get none of their own; no label is empty
_PRINTED = 0.01
_THICKEST = 22  # a weight of 100%
_NODE = 9
_HALF_HEIGHT = 155

Flows = dict[tuple[str, str], float]


def _pooled(flows: Flows, kept: set[str]) -> Flows:
    """The net flow between the treatments kept, with all others as one."""
    total: Flows = defaultdict(float)
    for pair, weight in flows.items():
        source, sink = (name if name in kept else _OTHERS for name in pair)
        total[source, sink] += weight
        total[sink, source] -= weight
    return {pair: weight for pair, weight in total.items() if weight > 1e-9}


def _in_order(names: list[str], flows: Flows) -> list[str]:
    """Upstream treatments first, so that most arrows point to the right."""
    left, order = list(names), []
    while left:
        order.append(min(left, key=lambda b: round(sum(flows.get((a, b), 0) for a in left), 9)))
        left.remove(order[-1])
    return order


def _clearest(start: Point, end: Point, others: list[tuple[Point, Point]]) -> list[Point]:
    """Places on an arrow for its weight: first those that no other arrow comes near, from the middle out."""
    steps = sorted(range(4, 21), key=lambda i: abs(i - 12))
    places = along(start, end, (i / 24 for i in steps))
    if not others:
        return places
    # Text is wider than it is high, so distances across count for less.
    squeeze = np.array([0.5, 1])
    tails, tips = (np.array(ends) * squeeze for ends in zip(*others, strict=True))
    offsets, lines = (np.array(places) * squeeze)[:, None] - tails, tips - tails
    nearest = np.clip((offsets * lines).sum(axis=2) / (lines**2).sum(axis=1), 0, 1)
    clearance = np.linalg.norm(offsets - nearest[..., None] * lines, axis=2).min(axis=1)
    return [places[i] for i in np.argsort(-np.minimum(clearance, 13).round(3), kind="stable")]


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

    ends = [wrap(name, 100, NORMAL, True) for name in (start, end)]
    left, right = (MARGIN + extent(lines, NORMAL, True)[0] + _NODE + 10 for lines in ends)
    right = WIDTH - right
    tiers = {-1: order[0::2], 1: order[1::2]}
    texts = {name: name or count(len(merged), "other treatment") for name in order}
    labels = {
        name: wrap(texts[name], (right - left) / max(2, len(tier)) - 8, SMALL)
        for tier in tiers.values()
        for name in tier
    }
    above, below = (
        max([_HALF_HEIGHT + _NODE + 4 + extent(labels[name], SMALL)[1] for name in tier] + [40])
        for tier in tiers.values()
    )
    middle = MARGIN + above
    canvas, at = Canvas(), {start: (left, middle), end: (right, middle)}
    for sign, tier in tiers.items():
        for i, name in enumerate(tier):
            part = (i + 0.5) / len(tier)
            # An arch, so that no arrow passes through a third treatment.
            rise = _HALF_HEIGHT * (1 - 1.3 * (part - 0.5) ** 2)
            at[name] = x, y = left + (right - left) * part, middle + sign * rise
            away = _NODE + 4 + extent(labels[name], SMALL)[1] / 2
            lean = 0 if len(tier) < 3 else (part - 0.5) * 50
            canvas.text((x + lean, y + sign * away), labels[name], SMALL, "center")
    canvas.text((left - _NODE - 8, middle), ends[0], NORMAL, "right", bold=True)
    canvas.text((right + _NODE + 8, middle), ends[1], NORMAL, bold=True)

    def span(pair: tuple[str, str]) -> list[Point]:
        a, b = at[pair[0]], at[pair[1]]
        return along(a, b, (0, 1 - (_NODE + 3) / math.dist(a, b)))

    lightest_first = sorted(flows, key=lambda pair: round(flows[pair], 9))
    for pair in sorted(lightest_first, key=lambda pair: pair == (start, end)):
        colour = DIRECT if pair == (start, end) else INDIRECT
        if flows[pair] < _PRINTED and pair != (start, end):
            canvas.line(span(pair), mix(colour, WHITE, 0.6), 0.6)
        else:
            tail, tip = span(pair)
            canvas.arrow(tail, tip, colour, max(1, _THICKEST * min(1.2, flows[pair])))
    for name, (x, y) in at.items():
        outer = name in (start, end)
        canvas.marker((x, y), "circle", 2 * _NODE + 6 * outer, "#444" if outer else WHITE)
        canvas.taken.append((x - _NODE - 6, y - _NODE - 6, x + _NODE + 6, y + _NODE + 6))
    printed = [pair for pair in reversed(lightest_first) if flows[pair] >= _PRINTED or pair == (start, end)]
    crowded = False
    for a, b in printed:
        others = [(at[c], at[d]) for c, d in printed if (c, d) != (a, b)]
        text = "Direct " * ((a, b) == (start, end)) + percent(flows[a, b])
        crowded |= not canvas.tag(_clearest(at[a], at[b], others), text)
    direct_weight = percent(parts.summary().direct_weight)
    return canvas.chart(
        middle + below,
        f"Diagram of the flow of evidence from {start} to {end}; {direct_weight} of the weight is direct.",
        [
            f"The flow of evidence behind the estimate of {captions.target(parts)}, shown in place of its "
            f"{count(paths, 'path')}.",
            f"A net weight of 100% leaves {start} and reaches {end}. "
            "An arrow adds up all studies of one pair of treatments, and its width shows their net weight.",
            f"The {len(merged)} treatments that carry least are drawn as one, without the flow among them."
            if merged
            else "",
            "Pale lines carry less than 1% each." * (len(printed) < len(flows)),
            "Weights are printed where there is room." * crowded,
            "The flow does not depend on the rule that extracts paths.",
            captions.model(parts.fit),
        ],
    )
