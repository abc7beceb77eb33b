"""The sections on one target comparison."""

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display import plot
from cspnma_lib.display.markdown import bullets, heading, listing
from cspnma_lib.display.numbers import Scale, count, missing, p_phrase, percent
from cspnma_lib.display.tables import comparison as tables
from cspnma_lib.display.tables.results import model_name
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import ALPHA, removals, side, stated, studies_count, where
from cspnma_lib.results.decomposition import Decomposition
from cspnma_lib.results.targets import Comparison


def comparison_summary(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate and its sources, in words."""
    scale, row, kinds = Scale.of(parts.fit), parts.summary(), parts.components().kind
    conclusion = float(side(row.lower, row.upper))
    text = (
        f"The {scale.name} of {parts.treatment} vs {parts.comparator} is "
        f"{stated(scale, row.estimate, row.lower, row.upper)} in the {model_name(parts.fit.model)} model. "
        f"The interval {where(conclusion, scale)}"
    )
    if not conclusion:
        text += ", so there is no evidence of a difference."
    elif better:
        favoured = parts.treatment if (conclusion < 0) == (better == "lower") else parts.comparator
        text += f", which favours {favoured}."
    else:
        text += "."
    if not missing(row.prediction_lower):
        limits = scale.limits(row.prediction_lower, row.prediction_upper)
        text += f" The {scale.coverage} prediction interval is {limits}."
    direct, paths = studies_count((kinds == "direct").sum()), count((kinds == "indirect").sum(), "path")
    if not row.direct_weight:
        text += f" There is no direct evidence: all of the weight is indirect, through {paths}"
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
        text = f"There is no test, because there is no {'indirect' if row.direct_weight else 'direct'} evidence."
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
        if row.difference_p < ALPHA and parts.fit.model == "common" and parts.fit.q().p[0] < ALPHA:
            text += " The test assumes no heterogeneity, which Q calls into question here."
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
    text = (
        f"The estimate draws on {'all' if len(used) == len(table) else f'{len(used):,} of the'} "
        f"{studies_count(len(table))}. The largest variance share is {percent(top.variance_share)}, for {top.study}, "
        f"whose path share is {percent(top.path_share)} ("
    )
    return Section(heading("Study shares", "shares"), paragraph(text, figure, ")."), figure)


def influence(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate without each study."""
    title, scale = heading("Influence of single studies", "influence"), Scale.of(parts.fit)
    table = removals(parts.fit, Comparison(parts.treatment, parts.comparator))
    kept, sentences = table[~table.lost], []
    if table.lost.any():
        lost = list(table.study[table.lost])
        culprit = lost[0] if len(lost) == 1 else f"any one of {listing(lost, 6)}"
        sentences.append(f"Without {culprit}, the two treatments are not connected and there is no estimate.")
    other = " other" if sentences else ""
    if not (kept["shift"] > 0).any() and not kept.changes.any():
        if len(kept):
            sentences.append(f"Removing any{other} study leaves the estimate as it is.")
        return Section(title, " ".join(sentences))
    top = kept.iloc[0]
    sentences.append(
        f"{'Otherwise the' if sentences else 'The'} {scale.name} moves most without {top.study}, to "
        f"{stated(scale, top.estimate_without, top.lower, top.upper)}."
    )
    if kept.changes.any():
        for conclusion, group in kept[kept.changes].groupby(side(kept.lower, kept.upper)[kept.changes]):
            culprit = group.study.iloc[0] if len(group) == 1 else f"any one of {listing(list(group.study), 6)}"
            sentences.append(
                f"Without {culprit}, the conclusion changes: the interval then {where(conclusion, scale)}."
            )
    else:
        sentences.append(
            f"Whichever{other} study is removed, the interval still {where(float(side(top.lower, top.upper)), scale)}."
        )
    figure = numbered("influence", plot.influence(parts, better))
    return Section(title, paragraph(" ".join(sentences), " See ", figure, "."), figure)
