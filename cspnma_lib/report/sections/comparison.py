"""The sections on one target comparison."""

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display import plot
from cspnma_lib.display.markdown import bullets, heading
from cspnma_lib.display.numbers import Scale, missing, p_phrase, percent, significant
from cspnma_lib.display.tables import comparison as tables
from cspnma_lib.display.wording import absent, model_name, side, studies_count, study_name, where
from cspnma_lib.errors import choice
from cspnma_lib.prose import count
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import ALPHA, any_of, heterogeneity_caution, outlier_refits, removals, stated
from cspnma_lib.results.fit import Decomposition
from cspnma_lib.results.targets import Comparison


def comparison_summary(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate and its sources, in words."""
    if better is not None:
        choice("better", better, ("lower", "higher"))
    scale, row, kinds = Scale.of(parts.fit), parts.summary(), parts.components().kind
    conclusion = float(side(row.lower, row.upper))
    text = (
        f"The {scale.name} of {parts.treatment} vs {parts.comparator} is "
        f"{stated(scale, row.estimate, row.lower, row.upper)} in the {model_name(parts.fit.model)} model. "
        f"The interval {where(conclusion, scale)}"
    )
    if not conclusion:
        text += f", so at the {100 * (1 - scale.level):g}% level there is no evidence of a difference."
    elif better:
        favoured = parts.treatment if (conclusion < 0) == (better == "lower") else parts.comparator
        text += f", which favours {favoured}."
    else:
        text += "."
    if not missing(row.prediction_lower):
        limits = scale.limits(row.prediction_lower, row.prediction_upper)
        text += f" The {scale.coverage} prediction interval is {limits}."
    direct, paths = studies_count((kinds == "direct").sum()), count((kinds == "indirect").sum(), "path")
    if any(kinds == "remainder"):
        text += (
            f" The direct weight, from {direct}, is {percent(row.direct_weight)}. The indirect weight, from {paths} "
            f"and a remainder, is {percent(row.indirect_weight)}"
        )
    elif not row.direct_weight:
        text += f" There is {absent('direct', parts.fit)}: all of the weight is indirect, through {paths}"
    elif not row.indirect_weight:
        text += f" All of the weight is direct evidence, from {direct}"
    else:
        text += (
            f" Direct evidence from {direct} carries {percent(row.direct_weight)} of the weight, and indirect "
            f"evidence through {paths} carries {percent(row.indirect_weight)}"
        )
    table = numbered("split", tables.split(parts))
    own_notes = parts.notes[len(parts.fit.notes) :]
    return Section(heading("Summary", "summary"), paragraph(text, " (", table, ")."), bullets(own_notes), table)


def direct_vs_indirect(parts: Decomposition) -> Section:
    """The test of direct against indirect evidence."""
    scale, row = Scale.of(parts.fit), parts.summary()
    if not (row.direct_weight and row.indirect_weight):
        text = f"There is no test, because there is {absent('indirect' if row.direct_weight else 'direct', parts.fit)}."
    elif missing(row.difference_p):
        text = "There is no test, because the direct and indirect estimates come from the same data and cannot differ."
    else:
        lower, upper = map(float, interval(row.difference, row.difference_se, scale.level))
        what = "divided by" if scale.ratio else "minus"
        text = (
            f"The direct {scale.name} {what} the indirect one is {stated(scale, row.difference, lower, upper)}; "
            f"{p_phrase(row.difference_p)}, and {p_phrase(row.difference_p_holm)} after Holm’s adjustment. "
        )
        if row.difference_p >= ALPHA:
            text += "This gives no evidence that the two disagree."
        elif row.difference_p_holm < ALPHA:
            text += "This is evidence that the two disagree."
        else:
            text += "This is evidence that the two disagree, but not once the number of tests is allowed for."
        text += heterogeneity_caution(parts.fit) if row.difference_p < ALPHA else ""
    return Section(heading("Direct against indirect evidence", "agreement"), text)


def components(parts: Decomposition, better: str | None = None) -> Section:
    """The forest plot, the path table and the path diagram."""
    forest, diagram = numbered("forest", plot.forest(parts, better)), numbered("paths", plot.paths(parts))
    table = numbered("paths", tables.paths(parts))
    text = paragraph(
        forest,
        " shows the estimate’s components as a forest plot, ",
        table,
        " adds up their contributions, and ",
        diagram,
        " traces them through the network.",
    )
    return Section(heading("Studies and paths", "components"), text, forest, table, diagram)


def shares(parts: Decomposition) -> Section:
    """How much of the estimate rests on each study, directly or not."""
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
    fit, scale, target = parts.fit, Scale.of(parts.fit), Comparison(parts.treatment, parts.comparator)
    table = removals(fit, target)
    kept, sentences = table[~table.lost], []
    if table.lost.any():
        culprit = any_of(table.study[table.lost], 6)
        sentences.append(f"Without {culprit}, the two treatments are not connected and there is no estimate.")
    other = " other" if sentences else ""
    if fit.model == "random" and len(kept):
        sentences.append(f"Each{other} study was left out with τ² held at {significant(fit.tau2)}.")
    figure = None
    if (kept["shift"] > 0).any() or kept.changes.any():
        top, figure = kept.iloc[0], numbered("influence", plot.influence(parts, better))
        sentences.append(
            f"{'Otherwise the' if other and fit.model == 'common' else 'The'} {scale.name} moves most without "
            f"{study_name(top.study)}, to {stated(scale, top.estimate_without, top.lower, top.upper)}."
        )
        decisive = kept[kept.changes]
        for conclusion, group in decisive.groupby(side(decisive.lower, decisive.upper)):
            culprit, then = any_of(group.study, 6), where(conclusion, scale)
            sentences.append(f"Without {culprit}, the conclusion changes: the interval then {then}.")
        if decisive.empty:
            still = where(float(side(top.lower, top.upper)), scale)
            held = " at that τ²" if fit.model == "random" else ""
            sentences.append(f"Whichever{other} study is removed, the interval{held} still {still}.")
    elif len(kept):
        held = "At that τ², removing" if fit.model == "random" else "Removing"
        sentences.append(f"{held} any{other} study leaves the estimate as it is.")
    for row in outlier_refits(fit, [target]).itertuples():
        sentences.append(
            f"If τ² is estimated again without {study_name(row.study)}, it is {significant(row.tau2)} and the "
            f"{scale.name} is {stated(scale, row.estimate, row.lower, row.upper)}, a different conclusion."
        )
    text = paragraph(" ".join(sentences), " See ", figure, ".") if figure else " ".join(sentences)
    return Section(heading("Influence of single studies", "influence"), text, figure)
