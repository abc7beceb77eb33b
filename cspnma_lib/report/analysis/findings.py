"""An analysis's absolute effects, and its findings with their confidence."""

from collections.abc import Sequence

import pandas as pd

from cspnma_lib.display.findings import Absolute, Finding, Findings, Standing
from cspnma_lib.display.numbers import Scale
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.analysis.confidence import assessments, confidence, threshold
from cspnma_lib.report.analysis.displays import against_reference
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.results import absolute as effects
from cspnma_lib.results.absolute import COLUMNS, KINDS, Baseline, observed_baseline, usable
from cspnma_lib.results.targets import Comparison, resolve


@once
def _baseline(plan: Plan) -> Baseline | None:
    if plan.settings.baseline is not None:
        return Baseline(plan.settings.baseline)
    observed = observed_baseline(plan.fit.network, plan.reference)
    return observed if observed and usable(plan.fit.network.measure, observed.value) else None


def lacking(plan: Plan) -> str:
    """What the authors must supply for absolute effects; empty if there are some."""
    measure = plan.fit.network.measure
    if measure == "SMD":
        return "" if plan.settings.typical_sd else "a standard deviation on a familiar scale (typical_sd)"
    if measure == "RD" or _baseline(plan):
        return ""
    text = f"the {KINDS[measure]} with {plan.reference} (baseline)"
    observed = observed_baseline(plan.fit.network, plan.reference)
    return f"{text}, because the median of its arms is {observed.value:g}" if observed else text


def _typical_sd(plan: Plan) -> float | None:
    return plan.settings.typical_sd if plan.fit.network.measure == "SMD" else None


@once
def _absolute(plan: Plan) -> pd.DataFrame:
    if need := lacking(plan):
        raise SettingsError(f"Absolute effects need {need}.")
    network, baseline = plan.fit.network, _baseline(plan)
    estimates = plan.fit.estimates(resolve(network, "reference", plan.reference))
    return effects.absolute(estimates, network.measure, baseline and baseline.value, _typical_sd(plan) or 1.0)


def absolute(plan: Plan) -> pd.DataFrame:
    return _absolute(plan)[COLUMNS].copy()


def tables(plan: Plan) -> dict[str, pd.DataFrame]:
    """The result files that this analysis has the inputs for."""
    found = {} if plan.settings.important is None else {"confidence.csv": confidence(plan)}
    return found if lacking(plan) else found | {"absolute.csv": absolute(plan)}


def _standings(plan: Plan) -> dict[str, Standing]:
    ranks = {}
    if plan.settings.better and len(plan.fit.network.treatments) > 2:
        scores = plan.fit.ranking(plan.settings.better).set_index("treatment").p_score
        ranks = scores.round(12).rank(ascending=False, method="min").astype(int).to_dict()
    rows = plan.fit.network.summary().itertuples()
    return {row.treatment: Standing(row.studies, row.participants, ranks.get(row.treatment)) for row in rows}


def findings(plan: Plan, pairs: Sequence[Comparison] | None = None) -> Findings:
    """By default of each treatment against the reference. Only such comparisons have absolute effects."""
    pairs = against_reference(plan) if pairs is None else pairs
    assessed, settings = assessments(plan, pairs), plan.settings
    changes = {
        (row.treatment, row.comparator): Absolute(row.with_treatment, row.difference, row.lower, row.upper, row.cut)
        for row in ([] if lacking(plan) else _absolute(plan).itertuples())
    }
    designs = [set(study.treatments) for study in plan.fit.network.studies]
    rows = [
        Finding(
            pair,
            row.estimate,
            row.lower,
            row.upper,
            row.direct_weight,
            sum(design.issuperset(pair) for design in designs),
            changes.get(pair),
            assessed.get(pair),
        )
        for pair, row in zip(pairs, plan.fit.estimates(pairs).itertuples(), strict=True)
    ]
    return Findings(
        outcome=settings.outcome,
        reference=plan.reference,
        model=plan.fit.model,
        better=settings.better,
        scale=Scale.of(plan.fit),
        threshold=threshold(plan),
        baseline=None if lacking(plan) else _baseline(plan),
        typical_sd=_typical_sd(plan),
        standings=_standings(plan),
        rows=rows,
    )
