"""Confidence in each comparison of an analysis: the rules, and over them the authors' judgements."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.shares import study_shares
from cspnma_lib.diagnostics.confidence import DOMAINS, LEVELS, Interval
from cspnma_lib.diagnostics.inference import design_by_treatment, interval
from cspnma_lib.display import reasons, verdicts
from cspnma_lib.display.numbers import Scale, missing
from cspnma_lib.display.verdicts import Threshold
from cspnma_lib.display.wording import shows_prediction
from cspnma_lib.errors import SettingsError, about
from cspnma_lib.network.network import RATINGS
from cspnma_lib.report.analysis.modifiers import small_studies
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.report.settings.confidence import Judgement
from cspnma_lib.results.absolute import check_baseline
from cspnma_lib.results.confidence import Assessment, Verdict
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.one_trial import one_trial
from cspnma_lib.results.targets import Comparison, Targets, resolve

# The domains that come from ratings of the studies, with each rating's field and name.
RATED = {"within_study_bias": ("risk_of_bias", "risk of bias"), "indirectness": ("indirectness", "indirectness")}


@once
def threshold(plan: Plan) -> Threshold | None:
    """None without `important`, and then no confidence is assessed."""
    important = plan.settings.important
    if important is None:
        return None
    scale = Scale.of(plan.fit)
    if scale.ratio and important <= 0:
        raise SettingsError(
            f"important cannot be {important:g}, because the {scale.name} is always above 0. "
            "Give the ratio itself and not its logarithm, such as 1.25 or 0.8."
        )
    if scale.measure == "RD" and abs(important) >= 1:
        raise SettingsError(
            f"important cannot be {important:g}, because a risk difference lies between −1 and 1. "
            "Give a proportion, such as 0.05 for 50 per 1,000."
        )
    return Threshold(abs(math.log(important) if scale.ratio else important), scale)


@once
def _judgements(plan: Plan) -> list[tuple[Judgement, set[frozenset[str]] | None]]:
    """Each judgement, with the pairs that it is confined to."""
    found: list[tuple[Judgement, set[frozenset[str]] | None]] = []
    for place, one in enumerate(plan.settings.judgements):
        with about("judgements", place, "comparison"):
            try:
                pairs = [] if one.comparison is None else resolve(plan.fit.network, [one.comparison], plan.reference)
            except SettingsError as error:
                raise SettingsError(str(error).replace("The target", "The judgement of", 1)) from None
        found.append((one, set(map(frozenset, pairs)) or None))
    return found


def check(plan: Plan) -> None:
    """The keys whose range depends on the data."""
    if plan.settings.important is not None:
        with about("important"):
            threshold(plan)
    if plan.settings.baseline is not None:
        with about("baseline"):
            check_baseline(plan.fit.network.measure, plan.settings.baseline, plan.reference)
    _judgements(plan)


def _from_ratings(plan: Plan, pairs: Sequence[Comparison]) -> list[dict[str, Verdict]]:
    studies = plan.fit.network.studies
    found = [{domain: verdicts.unrated(name) for domain, (_, name) in RATED.items()} for _ in pairs]
    rated = {
        domain: np.array([(*RATINGS, None).index(getattr(study, field)) for study in studies])
        for domain, (field, _) in RATED.items()
        if any(getattr(study, field) for study in studies)
    }
    if rated:
        names, rule = [study.name for study in studies], plan.settings.rating_rule
        fitted = fitted_of(plan.fit)
        numbers = [(fitted.number[comparator], fitted.number[treatment]) for treatment, comparator in pairs]
        for domains, shares in zip(found, study_shares(fitted.solution, numbers, plan.settings.share), strict=True):
            for domain, ratings in rated.items():
                domains[domain] = verdicts.from_ratings(shares, ratings, names, RATED[domain][1], rule)
    return found


@once
def _global_incoherence(plan: Plan) -> Verdict:
    return verdicts.global_incoherence(design_by_treatment(fitted_of(plan.fit).evidence).p)


def _incoherence(plan: Plan, row: Any, trial: str | None, limit: Threshold) -> Verdict:
    if missing(row.difference_p):
        return _global_incoherence(plan)
    ends = interval([row.direct_estimate, row.indirect_estimate], [row.direct_se, row.indirect_se], plan.fit.level)
    direct, indirect = map(Interval, *(end.tolist() for end in ends))
    return verdicts.local_incoherence(row.difference_p, direct, indirect, limit, trial)


@once
def _reporting_bias(plan: Plan) -> Verdict:
    test = small_studies(plan).iloc[0]
    return verdicts.reporting_bias(test.p, int(test.studies), plan.reference)


def _judged(plan: Plan, pair: Comparison, domains: dict[str, Verdict]) -> Assessment:
    latest = {one.domain: one for one, pairs in _judgements(plan) if pairs is None or frozenset(pair) in pairs}
    for domain in latest.keys() & domains.keys():
        level, text = LEVELS.index(latest[domain].level) + 1, reasons.sentence(latest[domain].reason)
        domains[domain] = verdicts.by_authors(level, text, domains[domain])
    ordered = {domain: domains[domain] for domain in DOMAINS}
    if grade := latest.get("confidence"):
        return Assessment(ordered, grade.level, reasons.sentence(grade.reason))
    return Assessment(ordered)


@once
def _assessed(plan: Plan) -> dict[Comparison, Assessment]:
    """Filled as comparisons are asked for, so that a page pays only for the paths that it shows."""
    return {}


def assessments(plan: Plan, targets: Targets = "all") -> dict[Comparison, Assessment]:
    """Empty without `important`. A comparison's direction decides how its reasons read, and never its levels."""
    limit, known = threshold(plan), _assessed(plan)
    if limit is None:
        return {}
    wanted = resolve(plan.fit.network, targets, plan.reference)
    if pairs := [pair for pair in wanted if pair not in known]:
        random = plan.model("random")
        rows = plan.fit.estimates(pairs).itertuples(), random.estimates(pairs).itertuples()
        trials = one_trial(plan.fit, pairs)
        for pair, rated, trial, row, wide in zip(pairs, _from_ratings(plan, pairs), trials, *rows, strict=True):
            prediction = Interval(wide.prediction_lower, wide.prediction_upper) if shows_prediction(random) else None
            domains = {
                "reporting_bias": _reporting_bias(plan),
                "imprecision": verdicts.imprecision(Interval(row.lower, row.upper), limit),
                "heterogeneity": verdicts.heterogeneity(Interval(wide.lower, wide.upper), prediction, limit),
                "incoherence": _incoherence(plan, row, trial, limit),
            }
            known[pair] = _judged(plan, pair, rated | domains)
    return {pair: known[pair] for pair in wanted}


def confidence(plan: Plan, targets: Targets = "all") -> pd.DataFrame:
    found = assessments(plan, targets)
    if not found:
        raise SettingsError(
            "Confidence in the evidence needs the smallest effect that matters. Give it as important, "
            "such as 1.25 for a ratio."
        )
    rows = [
        (
            pair.comparator,
            pair.treatment,
            *(verdict.words if verdict.level else None for verdict in one.domains.values()),
            one.grade,
            reasons.all_reasons(one),
        )
        for pair, one in found.items()
    ]
    return pd.DataFrame(rows, columns=["comparator", "treatment", *DOMAINS, "confidence", "reasons"])


def marks(plan: Plan, targets: Targets = "all") -> tuple[dict[Comparison, Assessment], str]:
    """For a display of marks: each assessment under both directions of its pair, and their legend."""
    found = assessments(plan, targets)
    turned = {Comparison(pair.comparator, pair.treatment): one for pair, one in found.items()}
    return turned | found, reasons.legend(found.values()) if found else ""
