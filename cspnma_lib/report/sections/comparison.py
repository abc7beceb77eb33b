"""The sections on one target comparison."""

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display import plot
from cspnma_lib.display.markdown import bullets, heading
from cspnma_lib.display.numbers import Scale, missing, p_phrase, percent, significant
from cspnma_lib.display.tables import comparison as tables
from cspnma_lib.display.wording import (
    absent,
    model_name,
    shows_prediction,
    side,
    studies_count,
    study_name,
    tau2_value,
    where,
)
from cspnma_lib.errors import choice
from cspnma_lib.prose import count, listing
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import (
    ALPHA,
    any_of,
    clear_heterogeneity,
    heterogeneity_caution,
    outlier_refits,
    removals,
)
from cspnma_lib.results.fit import Decomposition, Fit
from cspnma_lib.results.fit import fit as fit_model
from cspnma_lib.results.one_trial import one_trial
from cspnma_lib.results.targets import Comparison

_LARGEST = 3
_BRIEF_ROWS = 6


def _estimate(parts: Decomposition, better: str | None) -> str:
    if better is not None:
        choice("better", better, ("lower", "higher"))
    scale, row = Scale.of(parts.fit), parts.summary()
    conclusion = float(side(row.lower, row.upper))
    text = (
        f"The {scale.name} of {parts.treatment} vs {parts.comparator} is "
        f"{scale.stated(row.estimate, row.lower, row.upper)} in the {model_name(parts.fit.model)} model. "
        f"The interval {where(conclusion, scale)}"
    )
    if not conclusion:
        text += f", so at the {100 * (1 - scale.level):g}% level there is no evidence of a difference."
    elif better:
        favoured = parts.treatment if (conclusion < 0) == (better == "lower") else parts.comparator
        text += f", which favours {favoured}."
    else:
        text += "."
    if shows_prediction(parts.fit):
        limits = scale.limits(row.prediction_lower, row.prediction_upper)
        text += f" The {scale.coverage} prediction interval is {limits}."
    return text


def _weights(parts: Decomposition) -> str:
    """The split into direct and indirect weight, as a sentence without its full stop."""
    row, found = parts.summary(), parts.components()
    kinds, studies = found.kind, listing(map(study_name, found.studies[0]))
    if len(found) == 1 and row.direct_weight:
        return f"All of the evidence is direct and comes from {studies}, without which there is no estimate"
    if len(found) == 1:
        return f"All of the evidence is indirect: one path, {' → '.join(found.route[0])}, through {studies}"
    direct, paths = studies_count((kinds == "direct").sum()), count((kinds == "indirect").sum(), "path")
    if any(kinds == "remainder"):
        return (
            f"The direct weight, from {direct}, is {percent(row.direct_weight)}. The indirect weight, from {paths} "
            f"and a remainder, is {percent(row.indirect_weight)}"
        )
    if not row.direct_weight:
        return f"There is {absent('direct', parts.fit)}: all of the weight is indirect, through {paths}"
    if not row.indirect_weight:
        return f"All of the weight is direct evidence, from {direct}"
    return (
        f"Direct evidence from {direct} carries {percent(row.direct_weight)} of the weight, and indirect "
        f"evidence through {paths} carries {percent(row.indirect_weight)}"
    )


def _shared(parts: Decomposition) -> str:
    """A warning where the indirect evidence cannot check the direct, because it comes from the same trial."""
    study = one_trial(parts.fit, [Comparison(parts.treatment, parts.comparator)])[0]
    if study is None:
        return ""
    return (
        f"Both parts rest on the same trial, {study_name(study)}: every indirect path passes through another of its "
        "arms, so the indirect evidence is no independent check on the direct."
    )


def _test(parts: Decomposition, judge: Fit) -> str:
    """The p-values of direct against indirect evidence, and what they mean."""
    row = judge.estimates([(parts.treatment, parts.comparator)]).iloc[0]
    values = p_phrase(row.difference_p)
    if row.difference_p >= ALPHA:
        return f"no evidence that direct and indirect evidence disagree ({values})"
    values += f"; {p_phrase(row.difference_p_holm)} after Holm’s adjustment"
    doubt = ", but not once the number of tests is allowed for" * bool(row.difference_p_holm >= ALPHA)
    return f"evidence that direct and indirect evidence disagree{doubt} ({values})"


def _verdict(parts: Decomposition) -> str:
    """Whether the two kinds of evidence agree. Empty where there is not one of each."""
    row = parts.summary()
    if shared := _shared(parts):
        if not row.difference_p < ALPHA:
            return shared
        return f"{shared} The two still differ ({p_phrase(row.difference_p)}): other trials disagree with this one."
    if missing(row.difference_p):
        return ""
    text = f"There is {_test(parts, parts.fit)}."
    if row.difference_p < ALPHA:
        text += heterogeneity_caution(parts.fit)
        if clear_heterogeneity(parts.fit):
            random = fit_model(parts.fit.network, "random", level=parts.fit.level)
            text += f" Under random effects ({tau2_value(random)}, by REML) there is {_test(parts, random)}."
    return text


def _largest(parts: Decomposition) -> str:
    table = parts.studies()
    used = table[table.variance_share > 0]
    if len(used) == 1:
        return f"The estimate rests on one study, {used.study.iloc[0]}."
    top = used.loc[used.variance_share.round(12).nlargest(_LARGEST).index]
    named = listing(f"{study_name(row.study)} ({percent(row.variance_share)})" for row in top.itertuples())
    if len(top) == len(used):
        return f"By variance share, the estimate rests on {named}."
    # Shares differ from the forest plot's weights, since a study may also lie on indirect paths.
    scope = ", directly or through paths" * _mixed(parts)
    drawn = f"The estimate draws on {studies_count(len(used))}{scope}"
    return f"{drawn}; the largest variance shares are those of {named}."


def brief(parts: Decomposition, better: str | None = None) -> Section:
    """A comparison on half a page: the estimate, its largest sources, and a short forest plot. It has no heading."""
    text = f"{_estimate(parts, better)} {_weights(parts)}"
    if _single(parts):
        return Section(f"{text}.")
    forest = numbered("forest", plot.forest(parts, better, rows=_BRIEF_ROWS))
    rest = " ".join(filter(None, [_verdict(parts), _largest(parts), *parts.notes[len(parts.fit.notes) :]]))
    return Section(paragraph(f"{text} (", forest, f"). {rest}"), forest)


def _mixed(parts: Decomposition) -> bool:
    row = parts.summary()
    return bool(row.direct_weight and row.indirect_weight)


def _single(parts: Decomposition) -> bool:
    """Whether one study, or one chain of studies, is all the evidence. The summary then says all there is to say."""
    return len(parts.components()) == 1


def comparison_summary(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate and its sources, in words."""
    table = numbered("split", tables.split(parts)) if _mixed(parts) else None
    text = f"{_estimate(parts, better)} {_weights(parts)}"
    return Section(
        None if _single(parts) else heading("Summary", "summary"),
        paragraph(text, " (", table, ").") if table else f"{text}.",
        bullets(parts.notes[len(parts.fit.notes) :]),
        table,
    )


def direct_vs_indirect(parts: Decomposition) -> Section:
    """The test of direct against indirect evidence."""
    scale, row, text = Scale.of(parts.fit), parts.summary(), _verdict(parts)
    if not _mixed(parts):
        return Section()
    if missing(row.difference_p):
        text = "There is no test, because the direct and indirect estimates come from the same data and cannot differ."
    elif not _shared(parts):
        lower, upper = map(float, interval(row.difference, row.difference_se, scale.level))
        what = "divided by" if scale.ratio else "minus"
        text = (
            f"The direct {scale.name} {what} the indirect one is {scale.stated(row.difference, lower, upper)}. {text}"
        )
    return Section(heading("Direct against indirect evidence", "agreement"), text)


def components(parts: Decomposition, better: str | None = None) -> Section:
    """The forest plot, the path table and the path diagram."""
    if _single(parts):
        return Section()
    forest, table = numbered("forest", plot.forest(parts, better)), numbered("paths", tables.paths(parts))
    diagram = numbered("paths", plot.paths(parts)) if parts.summary().indirect_weight else None
    text = paragraph(
        forest,
        " shows the estimate’s components as a forest plot, ",
        "" if diagram else "and ",
        table,
        " adds up their contributions",
        paragraph(", and ", diagram, " traces them through the network.") if diagram else ".",
    )
    return Section(heading("Studies and paths", "components"), text, forest, table, diagram)


def shares(parts: Decomposition) -> Section:
    """How much of the estimate rests on each study, directly or not."""
    if _single(parts) or not parts.summary().indirect_weight:
        return Section()  # with direct evidence alone, the shares are the forest plot's weights
    table = parts.studies()
    used = table[table.variance_share > 0]
    top = used.loc[used.variance_share.round(12).idxmax()]
    if len(used) == 1:
        return Section(heading("Study shares", "shares"), f"The estimate rests on one study, {top.study}.")
    figure = numbered("shares", plot.shares(parts))
    scope = "every study" if len(used) == len(table) else f"{len(used):,} of the {studies_count(len(table))}"
    text = (
        f"The estimate draws on {scope}. The largest variance share is {percent(top.variance_share)}, for "
        f"{study_name(top.study)}, whose path share is {percent(top.path_share)} ("
    )
    return Section(heading("Study shares", "shares"), paragraph(text, figure, ")."), figure)


def influence(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate without each study."""
    if _single(parts):
        return Section()
    fit, scale, target = parts.fit, Scale.of(parts.fit), Comparison(parts.treatment, parts.comparator)
    table = removals(fit, target)
    kept, sentences = table[~table.lost], []
    if table.lost.any():
        culprit = any_of(table.study[table.lost], 6)
        sentences.append(f"Without {culprit}, the two treatments are not connected and there is no estimate.")
    other = " other" if sentences else ""
    if fit.tau2 and len(kept):
        sentences.append(f"Each{other} study was left out with τ² held at {significant(fit.tau2)}.")
    figure = None
    if (kept["shift"] > 0).any() or kept.changes.any():
        top, figure = kept.iloc[0], numbered("influence", plot.influence(parts, better))
        sentences.append(
            f"{'Otherwise the' if other and not fit.tau2 else 'The'} {scale.name} moves most without "
            f"{study_name(top.study)}, to {scale.stated(top.estimate_without, top.lower, top.upper)}."
        )
        decisive = kept[kept.changes]
        for conclusion, group in decisive.groupby(side(decisive.lower, decisive.upper)):
            culprit, then = any_of(group.study, 6), where(conclusion, scale)
            sentences.append(f"Without {culprit}, the conclusion changes: the interval then {then}.")
        if decisive.empty:
            still = where(float(side(top.lower, top.upper)), scale)
            held = " at that τ²" if fit.tau2 else ""
            sentences.append(f"Whichever{other} study is removed, the interval{held} still {still}.")
    elif len(kept):
        held = "At that τ², removing" if fit.tau2 else "Removing"
        sentences.append(f"{held} any{other} study leaves the estimate as it is.")
    for row in outlier_refits(fit, [target]).itertuples():
        sentences.append(
            f"If τ² is estimated again without {study_name(row.study)}, it is {significant(row.tau2)} and the "
            f"{scale.name} is {scale.stated(row.estimate, row.lower, row.upper)}, a different conclusion."
        )
    text = paragraph(" ".join(sentences), " See ", figure, ".") if figure else " ".join(sentences)
    return Section(heading("Influence of single studies", "influence"), text, figure)
