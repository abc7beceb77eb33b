"""The explorer's data: every comparison, computed and formatted beforehand."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from cspnma_lib.decomposition.components import Component
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display import reasons
from cspnma_lib.display.numbers import Scale, missing, p_phrase, percent
from cspnma_lib.display.wording import capitalised, model_name, study_name, tau2_value
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import assessments
from cspnma_lib.results.confidence import DOMAIN_NAMES, Assessment
from cspnma_lib.results.decomposition import Traced, trace_each
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.one_trial import one_trial
from cspnma_lib.results.sampling import route_se
from cspnma_lib.results.targets import Comparison, resolve

_STUDIES, _ROUTES, _FLOWS = 40, 10, 12
# In a larger network, finding the paths of every pair would take many minutes.
_TRACED_PAIRS = 500


def _row(scale: Scale, label: str | list[int], weight: float, estimate: float, se: float) -> list[Any]:
    """Label, weight, weight as text, the estimate and its limits, and those as text in both directions."""
    if missing(estimate):
        return [label, round(weight, 6), percent(weight), None, None]
    lower, upper = map(float, interval(estimate, se, scale.level))
    texts = [scale.interval(estimate, lower, upper), scale.interval(-estimate, -upper, -lower)]
    return [label, round(weight, 6), percent(weight), [float(f"{v:.8g}") for v in (estimate, lower, upper)], texts]


def _others(scale: Scale, weights: list[float], singular: str, plural: str) -> list[Any]:
    return [_row(scale, count(len(weights), singular, plural), sum(weights), np.nan, np.nan)] if weights else []


def _routes(traced: Traced, scale: Scale) -> list[Any]:
    by_route: dict[tuple[int, ...], list[Component]] = defaultdict(list)
    for component in traced.parts.components:
        if component.kind == "indirect":
            by_route[tuple(component.route)].append(component)
    weights = {route: sum(one.weight for one in group) for route, group in by_route.items()}
    ranked, labels, rows = sorted(weights, key=lambda r: -round(weights[r], 12)), traced.fitted.network.treatments, []
    for route in ranked[:_ROUTES]:
        estimate = sum(one.contribution for one in by_route[route]) / weights[route]
        rows.append(_row(scale, list(route), weights[route], estimate, route_se(traced, [labels[t] for t in route])))
    rows += _others(scale, [weights[route] for route in ranked[_ROUTES:]], "other route", "other routes")
    cycles = [one for one in traced.parts.components if one.kind == "remainder"]
    return rows + [_row(scale, "Remainder, in cycles", one.weight, np.nan, np.nan) for one in cycles]


def _largest(weights: Mapping[Any, float]) -> dict[str, Any]:
    keys = sorted(weights, key=lambda key: -round(weights[key], 12))
    return {"all": len(keys), "rows": [[key, round(weights[key], 6), percent(weights[key])] for key in keys[:_FLOWS]]}


def _flows(traced: Traced) -> dict[str, Any]:
    edges = traced.parts.edges
    steps: dict[tuple[int, int], float] = defaultdict(float)
    through: dict[tuple[int], float] = defaultdict(float)
    for u, v, weight in zip(edges.source, edges.sink, edges.weight, strict=True):
        steps[u, v] += weight
        if v not in traced.pair:
            through[(v,)] += weight
    return {"flows": _largest(steps), "through": _largest(through)}


def _test(row: Any, trial: str | None) -> str:
    if trial:
        return f"The direct and indirect parts both rest on {study_name(trial)}, so neither checks the other."
    if missing(row.difference_p):
        return "Direct and indirect evidence cannot be tested against each other here."
    return (
        f"Test of direct against indirect evidence: {p_phrase(row.difference_p)}, "
        f"and {p_phrase(row.difference_p_holm)} after Holm’s adjustment."
    )


def _confidence(one: Assessment) -> dict[str, Any]:
    domains = [
        [capitalised(DOMAIN_NAMES[name]), capitalised(v.words) + " (the authors’ judgement)" * v.by_authors, v.reason]
        for name, v in one.domains.items()
    ]
    return {"rating": reasons.overall(one), "domains": domains}


def explorer_data(analysis: Analysis) -> dict[str, Any]:
    """Each pair is held once, from the earlier treatment to the later."""
    plan, fit, scale = plan_of(analysis), analysis.fit, Scale.of(analysis.fit)
    fitted, every = fitted_of(fit), resolve(analysis.network, "all")
    studies = defaultdict(list)
    # The common-effect fit has the same contrasts in the same order, with sampling error alone.
    for row in fit.contrasts().assign(se=plan.model("common").contrasts().se).query("direct_weight > 0").itertuples():
        studies[row.treatment, row.comparator].append((row.study, row.direct_weight, row.estimate, row.se))
    pairs: dict[Comparison, dict[str, Any]] = {}
    for pair, row, trial in zip(every, fit.estimates().itertuples(), one_trial(fit, every), strict=True):
        direct = sorted(studies[pair], key=lambda study: -round(study[1], 12))
        pairs[pair] = {
            "network": _row(scale, "Network", 1.0, row.estimate, row.se),
            "direct": _row(scale, "Direct evidence", row.direct_weight, row.direct_estimate, row.direct_se),
            "indirect": _row(scale, "Indirect evidence", row.indirect_weight, row.indirect_estimate, row.indirect_se),
            "test": _test(row, trial),
            "studies": [_row(scale, *study) for study in direct[:_STUDIES]]
            + _others(scale, [study[1] for study in direct[_STUDIES:]], "other study", "other studies"),
        }
    targets = {frozenset(target) for target in analysis.targets}
    chosen = [pair for pair in every if len(every) <= _TRACED_PAIRS or frozenset(pair) in targets]
    for pair, traced in zip(chosen, trace_each(fitted, chosen), strict=True):
        pairs[pair] |= {"routes": _routes(traced, scale), **_flows(traced)}
    for direction in (chosen, [Comparison(*pair[::-1]) for pair in chosen]):
        for pair, one in zip(chosen, assessments(plan, direction).values(), strict=False):
            pairs[pair].setdefault("confidence", []).append(_confidence(one))

    model = f"From the {model_name(fit.model)} model."
    if fit.tau2:
        model += f" Studies and routes show sampling error alone; the weights and totals allow for {tau2_value(fit)}."
    return {
        "treatments": fit.network.treatments,
        "start": [fitted.number[label] for label in analysis.targets[0]],
        "heading": scale.heading,
        "model": model,
        "ratio": scale.ratio,
        "better": analysis.better,
        "caveat": plan.settings.caveat,
        "pairs": {f"{fitted.number[c]},{fitted.number[t]}": one for (t, c), one in pairs.items()},
    }
