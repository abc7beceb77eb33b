"""An analysis's absolute effects, and its findings with their confidence."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from cspnma_lib.display.findings import Absolute, Finding, Findings, Standing, arms_covered
from cspnma_lib.display.markdown import Table
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.tables import findings as shown
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.analysis.confidence import assessments, confidence, threshold
from cspnma_lib.report.analysis.displays import against_reference
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.results import absolute as effects
from cspnma_lib.results.absolute import COLUMNS, KINDS, Baseline, observed_baseline, usable
from cspnma_lib.results.targets import Comparison, resolve


@once
def baseline(plan: Plan) -> Baseline | None:
    if plan.settings.baseline is not None:
        return Baseline(plan.settings.baseline)
    observed = observed_baseline(plan.fit.network, plan.reference)
    return None if no_default(plan) else observed


@once
def no_default(plan: Plan) -> str:
    """Why the counts give no baseline, where one is wanted of them. A median of none or all is nobody's risk."""
    measure, observed = plan.fit.network.measure, observed_baseline(plan.fit.network, plan.reference)
    if (
        plan.settings.baseline is not None
        or not observed
        or usable("RR" if measure == "RD" else measure, observed.value)
    ):
        return ""
    return f"{arms_covered(observed)}{',' * bool(observed.left_out)} is {observed.value:g}"


def lacking(plan: Plan) -> str:
    """What the authors must supply for absolute effects; empty if there are some."""
    measure = plan.fit.network.measure
    if measure == "SMD":
        return "" if plan.settings.typical_sd else "a standard deviation on a familiar scale (typical_sd)"
    if measure == "RD" or baseline(plan):
        return ""
    text = f"the {KINDS[measure]} with {plan.reference} (baseline)"
    return f"{text}, because {no_default(plan)}" if no_default(plan) else text


def _typical_sd(plan: Plan) -> float | None:
    return plan.settings.typical_sd if plan.fit.network.measure == "SMD" else None


@once
def _absolute(plan: Plan) -> pd.DataFrame:
    if need := lacking(plan):
        raise SettingsError(f"Absolute effects need {need}.")
    network, start = plan.fit.network, baseline(plan)
    estimates = plan.fit.estimates(resolve(network, "reference", plan.reference))
    return effects.absolute(estimates, network.measure, start.value if start else None, _typical_sd(plan) or 1.0)


def absolute(plan: Plan) -> pd.DataFrame:
    return _absolute(plan)[COLUMNS].copy()


def impossible(plan: Plan) -> list[str]:
    """The treatments whose estimate would take the baseline risk outside 0 to 1."""
    return [] if lacking(plan) else list(_absolute(plan).query("impossible").treatment)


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
        (row.treatment, row.comparator): Absolute(
            row.with_treatment, row.difference, row.lower, row.upper, row.cut, row.impossible
        )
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
        baseline=None if lacking(plan) else baseline(plan),
        typical_sd=_typical_sd(plan),
        standings=_standings(plan),
        rows=rows,
    )


def of_outcomes(plans: Mapping[str, Plan]) -> dict[str, Findings]:
    """An outcome is called by its name in the review."""
    return {name: replace(findings(plan), outcome=name) for name, plan in plans.items()}


def summary_table(plan: Plan) -> Table | None:
    """None with neither confidence nor absolute effects, where it would only repeat the forest plot."""
    return None if lacking(plan) and not threshold(plan) else shown.summary_of_findings(findings(plan))


def tables_across(plans: Mapping[str, Plan]) -> list[Table]:
    return shown.across_outcomes(of_outcomes(plans))


def summary_of_findings(plans: Mapping[str | None, Plan]) -> pd.DataFrame:
    """The table's content as text, a row for each outcome and treatment. A lone analysis is keyed by None."""
    rows = []
    for name, plan in plans.items():
        found = replace(findings(plan), outcome=name or plan.settings.outcome)
        rows += [({"outcome": name} if name else {}) | shown.record(found, row) for row in found.rows]
    return pd.DataFrame(rows)
