"""The points that a reader of one outcome's results should not miss."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from cspnma_lib.display.markdown import Markup, join, strong
from cspnma_lib.display.numbers import Scale, number, p_phrase, percent
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import absent, model_name, shows_prediction, side
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.cautions import cautions
from cspnma_lib.report.sections import certainty, modifiers
from cspnma_lib.report.sections.alternatives import alternatives
from cspnma_lib.report.sections.shared import (
    ALPHA,
    any_of,
    clear_heterogeneity,
    compared,
    decisive,
    every_pair,
    few,
    names,
    outlier_refits,
    removals,
)

_MOST = 4
_FEW_DF = 5
_MANY = 10
_HIGH_I2 = 0.5
_HIGH_SHARE = 0.25

Found = Iterator[tuple[str, str]]


class Point(NamedTuple):
    """`lead` is a heading that ends in a full stop, or the first words of the sentence that `text` completes."""

    lead: str
    text: str

    def markup(self) -> Markup:
        return join(strong(self.lead), " ", self.text)


def _data(analysis: Analysis) -> Found:
    warnings = analysis.network.warnings
    if warnings:
        rest = len(warnings[_MOST:])
        yield "Check the data.", " ".join(warnings[:_MOST]) + f" The notes on the data give {rest} more." * bool(rest)


def _heterogeneity(analysis: Analysis) -> Found:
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
    elif not analysis.fit.tau2:
        text += " With τ² at zero the model ignores such variation, so its intervals may be too narrow."
    elif shows_prediction(analysis.fit):
        text += " The estimates are averages; the prediction intervals show how far a new study’s effect may differ."
    else:
        text += " The estimates are averages, and the studies are too few to say how far a new one’s effect may differ."
    yield lead, text


def _tau2(analysis: Analysis) -> Found:
    df = int(analysis.fit.q().df[0])
    if analysis.fit.tau2_method in ESTIMATORS and 0 < df < _FEW_DF:
        text = f"τ² rests on {count(df, 'degree')} of freedom. The intervals treat it as known, so may be too narrow."
        yield "Heterogeneity is poorly estimated.", text


def _inconsistency(analysis: Analysis) -> Found:
    p, between = analysis.fit.summary()["design_by_treatment"]["p"], plan_of(analysis).model("common").q().p[2]
    if p is not None and p < ALPHA:
        yield "Inconsistency.", f"The design-by-treatment test gives evidence that designs disagree ({p_phrase(p)})."
    elif between < ALPHA:
        text = (
            f"Designs disagree under the common-effect model ({p_phrase(between)}), but there is no evidence of "
            f"this once heterogeneity is allowed for ({p_phrase(p)})."
        )
        yield "Possible inconsistency.", text
    elif p is None and len(analysis.network.treatments) > 2 and analysis.fit.q().df[0]:
        yield "Consistency cannot be checked.", "No comparison is informed by more than one design."
    if p is not None:
        yield from _disagreement(analysis)


def _disagreement(analysis: Analysis) -> Found:
    fit, pairs, model = analysis.fit, every_pair(analysis), f"{model_name(analysis.fit.model)} model"
    table = fit.estimates(pairs)
    judged = plan_of(analysis).model("random").estimates(pairs) if clear_heterogeneity(fit) else table
    flagged, firm = table.difference_p_holm < ALPHA, judged.difference_p_holm < ALPHA
    if firm.any():
        under = model if judged is table else "random-effects model"
        text = f"for {compared(table[firm], _MOST)} (p < {ALPHA} after Holm’s adjustment, {under})."
        yield "Direct and indirect evidence disagree", text
    doubts = []
    if len(explained := table[flagged & ~firm]):
        doubts.append(
            f"for {compared(explained, _MOST)} (p < {ALPHA} after Holm’s adjustment in the {model}, but not under "
            "random effects)"
        )
    weak = (table.difference_p < ALPHA) & (judged.difference_p < ALPHA) & ~flagged & ~firm
    if len(found := table[weak & pd.Series([pair in analysis.targets for pair in pairs])]):
        under = model if judged is table else "both models"
        doubts.append(f"for {compared(found, _MOST)} (p < {ALPHA} before Holm’s adjustment but not after it, {under})")
    if doubts:
        yield "Direct and indirect evidence may disagree", f"{', and '.join(doubts)}."


def _chance(analysis: Analysis) -> Found:
    estimates, scale = analysis.fit.estimates(analysis.targets), Scale.of(analysis.fit)
    clear, expected = int((side(estimates.lower, estimates.upper) != 0).sum()), len(estimates) * (1 - scale.level)
    if len(estimates) >= _MANY and 0 < clear <= 2 * round(expected, 9):
        text = (
            f"The interval excludes {scale.null} for {clear} of the {len(estimates):,} targets. If no treatments "
            f"differed, chance alone would give {number(expected, 1)} such intervals on average."
        )
        yield "Many comparisons.", text


def _dependence(analysis: Analysis) -> Found:
    estimates = analysis.fit.estimates(analysis.targets)
    if len(indirect := estimates[estimates.direct_weight == 0]):
        yield absent("direct", analysis.fit).capitalize(), f"informs {compared(indirect, _MOST)}."
    fragile: list[str] = []
    hanging: list[str] = []
    refits = outlier_refits(analysis.fit, analysis.targets)
    for target in analysis.targets:
        table = removals(analysis.fit, target)
        own = refits[(refits.treatment == target.treatment) & (refits.comparator == target.comparator)]
        if text := decisive(analysis.fit, table, own):
            fragile.append(f"{target} ({text})")
        if table.lost.any():
            hanging.append(f"{target} (without {any_of(table.study[table.lost], 1)})")
    if fragile:
        yield "Removing one study changes the conclusion", f"for {listing(fragile, _MOST)}."
    if hanging:
        yield "Removing one study leaves no estimate", f"for {few(hanging, _MOST)}."


def _sensitivity(analysis: Analysis) -> Found:
    for one in alternatives(analysis):
        if one.studies == ():
            yield "Nothing was left out", f"by the analysis “{one.label}”, because no study meets its condition."
            continue
        changed, lost, everywhere = one.targets("changed"), one.targets("lost"), int(one.table.changed.sum())
        overall, others = f"of the network’s {count(len(one.table), 'comparison')}", everywhere - len(changed)
        effects = []
        if len(changed):
            rest = f" (and for {others:,} more {overall})" * bool(others)
            effects.append(f"changes the conclusion for {compared(changed, _MOST)}{rest}")
        elif everywhere:
            effects.append(f"changes the conclusion for {others:,} {overall}, though for no target")
        effects += [f"cannot estimate {compared(lost, _MOST)}"] if len(lost) else []
        if effects:
            yield "Results depend on the analysis.", f"The analysis “{one.label}” {', and '.join(effects)}."


def _ratings(analysis: Analysis) -> Found:
    share = plan_of(analysis).settings.share
    for rating in rated(analysis.network):
        heavy = analysis.fit.ratings(rating, share, analysis.targets).query(f"high >= {_HIGH_SHARE}")
        found = [f"{name} ({percent(high)})" for name, high in zip(names(heavy), heavy.high, strict=True)]
        if found:
            yield (
                f"Studies rated high for {RATING_NAMES[rating]}",
                f"hold a quarter or more of the {share} share of {few(found, _MOST)}.",
            )


def points(analysis: Analysis) -> list[Point]:
    """Doubts about the data and the settings come first, since every other result rests on them."""
    own = (_data, cautions, _heterogeneity, _tau2, _inconsistency, _chance, _dependence, _sensitivity, _ratings)
    checks = (*own, modifiers.attention, certainty.attention)
    return [Point(*point) for check in checks for point in check(analysis)]
