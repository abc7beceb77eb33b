"""The path diagram of a large network: the weight that flows between pairs of treatments."""

import math
from collections import defaultdict

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Canvas, Chart
from cspnma_lib.display.drawing.geometry import Line, along, clearest
from cspnma_lib.display.drawing.style import DIRECT, INDIRECT, MARGIN, NORMAL, SMALL, WHITE, WIDTH, mix
from cspnma_lib.display.drawing.text import extent, wrap
from cspnma_lib.display.numbers import percent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Decomposition

_MOST_BETWEEN = 8
_OTHERS = ""  # the node of all treatments that get none of their own; no label is empty
_PRINTED = 0.01
_THICKEST = 12  # the heaviest arrow
_NODE = 9
_HALF_HEIGHT = 155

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
    for name, (x, y) in at.items():
        outer = name in (start, end)
        canvas.marker((x, y), "circle", 2 * _NODE + 6 * outer, "#444" if outer else WHITE)
        canvas.taken.append((x - _NODE - 6, y - _NODE - 6, x + _NODE + 6, y + _NODE + 6))
    printed = [pair for pair in reversed(lightest_first) if flows[pair] >= _PRINTED or pair == (start, end)]
    crowded, arrows = False, [span(pair) for pair in printed]
    for pair, arrow in zip(printed, arrows, strict=True):
        text = "Direct " * (pair == (start, end)) + percent(flows[pair])
        crowded |= not canvas.tag(clearest(arrow, arrows), text)
    direct_weight = percent(parts.summary().direct_weight)
    return canvas.chart(
        middle + below,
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
