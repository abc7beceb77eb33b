"""The summary at the top of a report, and the points that deserve attention."""

from collections.abc import Iterator

import pandas as pd

from cspnma_lib.display.markdown import Markup, bullets, heading, join, link, listing, strong
from cspnma_lib.display.numbers import Scale, count, p_phrase, percent
from cspnma_lib.display.tables.results import model_name
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.report.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section
from cspnma_lib.report.sections.findings import (
    ALPHA,
    changed_by,
    names,
    removals,
    side,
    stated,
    studies_count,
)

_MOST = 4
_HIGH_SHARE = 0.25


def _heterogeneity(analysis: Analysis) -> Iterator[tuple[str, str]]:
    total, summary = analysis._model("common").q().iloc[0], analysis.fit.summary()
    if not total.df:
        yield (
            "Nothing can be cross-checked.",
            "No comparison is informed twice, so neither heterogeneity nor inconsistency can be assessed.",
        )
    elif total.p < ALPHA or summary["i2"] >= 0.5:
        verb = "vary" if total.p < ALPHA else "may vary"
        text = (
            f"The studies {verb} more than chance explains (I² = "
            f"{percent(summary['i2'])}; Q test, {p_phrase(total.p)})."
        )
        if analysis.fit.model == "common":
            text += " The common-effect model ignores such variation, so its intervals may be too narrow."
        elif analysis.fit.tau2:
            text += " The estimates are averages, and the prediction intervals show how far a new study may differ."
        yield "Heterogeneity.", text


def _inconsistency(analysis: Analysis) -> Iterator[tuple[str, str]]:
    p = analysis.fit.summary()["design_by_treatment"]["p"]
    if p is not None and p < ALPHA:
        yield (
            "Inconsistency.",
            f"The design-by-treatment test gives evidence that designs disagree ({p_phrase(p)}).",
        )
    disagreeing = names(analysis.fit.estimates().query(f"difference_p_holm < {ALPHA}"))
    if disagreeing:
        yield (
            "Direct and indirect evidence disagree",
            f"for {listing(disagreeing, _MOST)} (p < {ALPHA} after Holm’s adjustment, "
            f"{model_name(analysis.fit.model)} model).",
        )


def _dependence(analysis: Analysis, estimates: pd.DataFrame) -> Iterator[tuple[str, str]]:
    indirect = names(estimates[estimates.direct_weight == 0])
    if indirect:
        yield "No direct evidence", f"informs {listing(indirect, _MOST)}."
    fragile: list[str] = []
    hanging: list[str] = []
    for target in analysis.targets:
        table = removals(analysis.fit, target)
        for found, studies in ((fragile, table.study[table.changes]), (hanging, table.study[table.lost])):
            if len(studies):
                culprit = studies.iloc[0] if len(studies) == 1 else f"any one of {len(studies)} studies"
                found.append(f"{target} (without {culprit})")
    if fragile:
        yield "Removing one study changes the conclusion", f"for {listing(fragile, _MOST)}."
    if hanging:
        yield "Removing one study leaves no estimate", f"for {listing(hanging, _MOST)}."


def _robustness(analysis: Analysis) -> Iterator[tuple[str, str]]:
    for label, changed, lost in changed_by(analysis._sensitivity):
        effects = [f"changes the conclusion for {listing(changed, _MOST)}"] if changed else []
        effects += [f"cannot estimate {listing(lost, _MOST)}"] if lost else []
        if effects:
            yield "Sensitivity.", f"The analysis “{label}” {', and '.join(effects)}."
    share = analysis._settings.share
    for rating in rated(analysis.network):
        heavy = analysis.fit.ratings(rating, share, analysis.targets).query(f"high >= {_HIGH_SHARE}")
        found = [f"{name} ({percent(high)})" for name, high in zip(names(heavy), heavy.high, strict=True)]
        if found:
            yield (
                f"Studies rated high for {RATING_NAMES[rating]}",
                f"hold a quarter or more of the {share} share of {listing(found, _MOST)}.",
            )
    if analysis.network.warnings:
        warnings = count(len(analysis.network.warnings), "warning")
        yield (
            "Check the data.",
            join(f"Reading them raised {warnings}; see ", link("the notes on the data", "#sec-data"), "."),
        )


def _findings(analysis: Analysis, estimates: pd.DataFrame) -> str:
    scale, labels = Scale.of(analysis.fit), names(estimates)
    if len(estimates) <= _MOST:
        rows = zip(labels, estimates.estimate, estimates.lower, estimates.upper, strict=True)
        return f"The {scale.name} was {listing([f'{stated(scale, *row)} for {name}' for name, *row in rows])}."
    sides = side(estimates.lower, estimates.upper)
    ends = [estimates.estimate.round(12).argmin(), estimates.estimate.round(12).argmax()]
    low, high = (f"{stated(scale, *estimates.iloc[i][['estimate', 'lower', 'upper']])} for {labels[i]}" for i in ends)
    below, above, across = ((sides == value).sum() or "none" for value in (-1, 1, 0))
    return (
        f"Over the {len(labels)} target comparisons, the {scale.name} ranged from {low} to {high}. The interval lies "
        f"below {scale.null} for {below} of them, lies above {scale.null} for {above}, and includes it for {across}."
    )


def summary(analysis: Analysis) -> Section:
    """The main results in words, and what a reader should not miss."""
    network, settings, scale = analysis.network, analysis._settings, Scale.of(analysis.fit)
    estimates = analysis.fit.estimates(analysis.targets)
    people = network.summary().participants.sum(skipna=False)
    size = studies_count(len(network.studies)) + ("" if pd.isna(people) else f" ({count(people, 'participant')})")
    kind = "network meta-analysis" if len(network.treatments) > 2 else "meta-analysis"
    text = f"This {model_name(analysis.fit.model)} {kind} covers {len(network.treatments)} treatments in {size}. "
    if settings.outcome:
        text += f"Outcome: {settings.outcome.rstrip('.')}. "
    text += _findings(analysis, estimates)
    if analysis.better:
        direction = "below" if analysis.better == "lower" else "above"
        text += f" Values {direction} {scale.null} favour the treatment that is named first."

    points = [
        *_heterogeneity(analysis),
        *_inconsistency(analysis),
        *_dependence(analysis, estimates),
        *_robustness(analysis),
    ]
    attention: str = bullets([join(strong(lead), " ", rest) for lead, rest in points])
    conclusion = f"A conclusion here is whether an interval lies below {scale.null}, includes it or lies above it."
    if not points:
        attention = (
            "The checks in this report gave no evidence of heterogeneity or inconsistency, and neither the "
            "removal of one study nor any sensitivity analysis changed a target’s conclusion. Such checks have "
            "little power when studies are few."
        )
    return Section(
        heading("Summary", "summary"),
        text,
        settings.caveat and strong(settings.caveat),
        Markup("### What deserves attention {#sec-attention .unnumbered .unlisted}"),
        attention,
        conclusion if "conclusion" in attention else None,
    )
