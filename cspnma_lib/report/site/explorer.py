"""The explorer's data: every comparison, computed and formatted beforehand."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from cspnma_lib.decomposition.components import Component, decompose, routes
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.numbers import Scale, missing, p_phrase, percent
from cspnma_lib.display.wording import model_name, tau2_value
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, settings_of
from cspnma_lib.results.fit import fitted_of

_STUDIES, _ROUTES, _FLOWS = 40, 10, 12
# In a larger network, finding the paths of every pair would take many minutes.
_TRACED_PAIRS = 500


def _row(scale: Scale, label: str | list[int], weight: float, estimate: float, se: float) -> list[Any]:
    """Label, weight, weight as text, the estimate and its limits, and those as text in both directions."""
    if missing(estimate):
        return [label, round(weight, 6), percent(weight), None, None]
    lower, upper = map(float, interval(estimate, se, scale.level))
    texts = [scale.interval(estimate, lower, upper), scale.interval(-estimate, -upper, -lower)]
    return [
        label,
        round(weight, 6),
        percent(weight),
        [float(f"{v:.8g}") for v in (estimate, lower, upper)],
        texts,
    ]


def _others(scale: Scale, weights: list[float], singular: str, plural: str) -> list[Any]:
    return [_row(scale, count(len(weights), singular, plural), sum(weights), np.nan, np.nan)] if weights else []


def _traced(analysis: Analysis, scale: Scale, a: int, b: int) -> dict[str, Any]:
    solution = fitted_of(analysis.fit).solution
    parts = decompose(solution, a, b)
    by_route: dict[tuple[int, ...], list[Component]] = defaultdict(list)
    for component in parts.components:
        if component.kind == "indirect":
            by_route[tuple(component.route)].append(component)
    groups = sorted(by_route.values(), key=lambda group: -round(sum(c.weight for c in group), 12))
    leading = routes(solution, [c for group in groups[:_ROUTES] for c in group])
    rows = [_row(scale, r.route, r.weight, r.estimate, r.variance**0.5) for r in leading]
    rows += _others(scale, [sum(c.weight for c in group) for group in groups[_ROUTES:]], "other route", "other routes")
    rows += [
        _row(scale, "Remainder, in cycles", c.weight, np.nan, np.nan) for c in parts.components if c.kind == "remainder"
    ]

    flow: dict[tuple[int, int], float] = defaultdict(float)
    for u, v, weight in zip(parts.edges.source, parts.edges.sink, parts.edges.weight, strict=True):
        flow[u, v] += weight
    through: dict[int, float] = defaultdict(float)
    for (_, v), weight in flow.items():
        through[v] += weight
    through.pop(b, None)
    return {"routes": rows, "flows": _largest(flow), "through": _largest({(t,): w for t, w in through.items()})}


def _largest(weights: Mapping[Any, float]) -> dict[str, Any]:
    keys = sorted(weights, key=lambda key: -round(weights[key], 12))
    return {"all": len(keys), "rows": [[key, round(weights[key], 6), percent(weights[key])] for key in keys[:_FLOWS]]}


def explorer_data(analysis: Analysis) -> dict[str, Any]:
    fit, scale = analysis.fit, Scale.of(analysis.fit)
    number, estimates = fitted_of(fit).number, fit.estimates()
    studies = defaultdict(list)
    for row in fit.contrasts().query("direct_weight > 0").itertuples():
        studies[row.comparator, row.treatment].append((row.study, row.direct_weight, row.estimate, row.se))
    targets = {frozenset(target) for target in analysis.targets}
    pairs = {}
    for row in estimates.itertuples():
        a, b = number[row.comparator], number[row.treatment]
        direct = sorted(studies[row.comparator, row.treatment], key=lambda study: -round(study[1], 12))
        pair = {
            "network": _row(scale, "Network", 1.0, row.estimate, row.se),
            "direct": _row(scale, "Direct evidence", row.direct_weight, row.direct_estimate, row.direct_se),
            "indirect": _row(scale, "Indirect evidence", row.indirect_weight, row.indirect_estimate, row.indirect_se),
            "test": None
            if missing(row.difference_p)
            else [p_phrase(row.difference_p), p_phrase(row.difference_p_holm)],
            "studies": [_row(scale, *study) for study in direct[:_STUDIES]]
            + _others(scale, [study[1] for study in direct[_STUDIES:]], "other study", "other studies"),
        }
        traced = len(estimates) <= _TRACED_PAIRS or frozenset((row.treatment, row.comparator)) in targets
        pairs[f"{a},{b}"] = pair | (_traced(analysis, scale, a, b) if traced else {})
    data = {
        "treatments": fit.network.treatments,
        "start": [number[label] for label in analysis.targets[0]],
        "heading": scale.heading,
        "model": f"From the {model_name(fit.model)} model."
        + f" Every interval includes {tau2_value(fit)}, so a study’s is wider than the one that it reports."
        * bool(fit.tau2),
        "ratio": scale.ratio,
        "better": analysis.better,
        "caveat": settings_of(analysis).caveat,
        "pairs": pairs,
    }
    return data
