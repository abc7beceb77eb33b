"""The summary at the top of a report, and the points that deserve attention."""

from collections.abc import Iterator

import pandas as pd

from cspnma_lib.display.markdown import Markup, bullets, heading, join, link, strong
from cspnma_lib.display.numbers import Scale, p_phrase, percent
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import absent, model_name, side, studies_count, where
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Section
from cspnma_lib.report.sections.findings import (
    ALPHA,
    any_of,
    changed_by,
    every_pair,
    names,
    outlier_refits,
    removals,
    stated,
)

_MOST = 4
_HIGH_I2 = 0.5
_HIGH_SHARE = 0.25


def _heterogeneity(analysis: Analysis) -> Iterator[tuple[str, str]]:
    total, within, _ = plan_of(analysis).model("common").q().itertuples()
    i2 = analysis.fit.summary()["i2"]
    if not total.df:
        text = "No comparison is informed twice, so neither heterogeneity nor inconsistency can be assessed."
        yield "Nothing can be cross-checked.", text
        return
    if total.p < ALPHA:
        text = f"The studies vary more than chance explains (I² = {percent(i2)}; Q test, {p_phrase(total.p)})."
    elif within.p < ALPHA:
        text = f"Studies of the same design vary more than chance explains (Q test, {p_phrase(within.p)})."
    elif i2 >= _HIGH_I2:
        text = f"I² is {percent(i2)}, although the Q test does not rule out chance ({p_phrase(total.p)})."
    else:
        return
    # Q total also holds the disagreement between designs.
    lead = "Heterogeneity." if within.p < ALPHA or within.df == total.df else "Heterogeneity or inconsistency."
    if analysis.fit.model == "common":
        text += " The common-effect model ignores such variation, so its intervals may be too narrow."
    elif analysis.fit.tau2:
        text += " The estimates are averages; the prediction intervals show how far a new study’s effect may differ."
    yield lead, text


def _inconsistency(analysis: Analysis) -> Iterator[tuple[str, str]]:
    p, between = analysis.fit.summary()["design_by_treatment"]["p"], plan_of(analysis).model("common").q().p[2]
    if p is not None and p < ALPHA:
        yield "Inconsistency.", f"The design-by-treatment test gives evidence that designs disagree ({p_phrase(p)})."
    elif between < ALPHA:
        text = (
            f"Designs disagree under the common-effect model ({p_phrase(between)}), but there is no evidence of "
            f"this once heterogeneity is allowed for ({p_phrase(p)})."
        )
        yield "Inconsistency.", text
    elif p is None and len(analysis.network.treatments) > 2 and analysis.fit.q().df[0]:
        yield "Consistency cannot be checked.", "No comparison is informed by more than one design."
    if p is None:
        return
    table, model = analysis.fit.estimates(every_pair(analysis)), f"{model_name(analysis.fit.model)} model"
    if firm := names(table[table.difference_p_holm < ALPHA]):
        text = f"for {listing(firm, _MOST)} (p < {ALPHA} after Holm’s adjustment, {model})."
        yield "Direct and indirect evidence disagree", text
    targets = table.head(len(analysis.targets))
    if weak := names(targets[(targets.difference_p < ALPHA) & (targets.difference_p_holm >= ALPHA)]):
        text = f"for {listing(weak, _MOST)} (p < {ALPHA} before Holm’s adjustment but not after it, {model})."
        yield "Direct and indirect evidence may disagree", text


def _dependence(analysis: Analysis, estimates: pd.DataFrame) -> Iterator[tuple[str, str]]:
    indirect = names(estimates[estimates.direct_weight == 0])
    if indirect:
        yield absent("direct", analysis.fit).capitalize(), f"informs {listing(indirect, _MOST)}."
    fragile: list[str] = []
    hanging: list[str] = []
    refits = outlier_refits(analysis.fit, analysis.targets)
    for target in analysis.targets:
        table = removals(analysis.fit, target)
        refitted = refits.study[(refits.treatment == target.treatment) & (refits.comparator == target.comparator)]
        decisive = dict.fromkeys([*table.study[table.changes], *refitted])
        for found, studies in ((fragile, list(decisive)), (hanging, list(table.study[table.lost]))):
            if studies:
                found.append(f"{target} (without {any_of(studies, 1)})")
    if fragile:
        yield "Removing one study changes the conclusion", f"for {listing(fragile, _MOST)}."
    if hanging:
        yield "Removing one study leaves no estimate", f"for {listing(hanging, _MOST)}."


def _robustness(analysis: Analysis) -> Iterator[tuple[str, str]]:
    for label, changed, lost in changed_by(plan_of(analysis).sensitivity):
        effects = [f"changes the conclusion for {listing(changed, _MOST)}"] if changed else []
        effects += [f"cannot estimate {listing(lost, _MOST)}"] if lost else []
        if effects:
            yield "Sensitivity.", f"The analysis “{label}” {', and '.join(effects)}."
    share = plan_of(analysis).settings.share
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
    counts = {where(value, scale): int((sides == value).sum()) for value in (-1, 1, 0)}
    spread = listing([f"{words} for {'all' if n == len(labels) else n} of them" for words, n in counts.items() if n])
    return (
        f"Over the {len(labels)} target comparisons, the {scale.name} ranged from {low} to {high}. "
        f"The interval {spread}."
    )


def summary(analysis: Analysis) -> Section:
    """The main results in words, and what a reader should not miss."""
    network, settings, scale = analysis.network, plan_of(analysis).settings, Scale.of(analysis.fit)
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
            "The checks that these data allow raised no point about the targets. "
            "Such checks have little power when studies are few."
        )
    return Section(
        heading("Summary", "summary"),
        text,
        settings.caveat and strong(settings.caveat),
        Markup("### What deserves attention {#sec-attention .unnumbered .unlisted}"),
        attention,
        conclusion if "conclusion" in attention else None,
    )
