"""The sections on one target comparison."""

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display import plot
from cspnma_lib.display.markdown import bullets, heading
from cspnma_lib.display.numbers import Scale, missing, percent, significant
from cspnma_lib.display.tables import comparison as tables
from cspnma_lib.display.wording import (
    side,
    studies_count,
    study_name,
    where,
)
from cspnma_lib.report.sections import target_words as words
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import (
    any_of,
    outlier_refits,
    removals,
)
from cspnma_lib.results.fit import Decomposition
from cspnma_lib.results.targets import Comparison

_BRIEF_ROWS = 6


def brief(parts: Decomposition, better: str | None = None) -> Section:
    """A comparison on half a page: the estimate, its largest sources, and a short forest plot. It has no heading."""
    text = f"{words.estimate(parts, better)} {words.weights(parts)}"
    if words.single(parts):
        return Section(f"{text}.")
    forest = numbered("forest", plot.forest(parts, better, rows=_BRIEF_ROWS))
    rest = " ".join(filter(None, [words.verdict(parts), words.largest(parts), *parts.notes[len(parts.fit.notes) :]]))
    return Section(paragraph(f"{text} (", forest, f"). {rest}"), forest)


def comparison_summary(parts: Decomposition, better: str | None = None) -> Section:
    """The estimate and its sources, in words."""
    table = numbered("split", tables.split(parts)) if words.mixed(parts) else None
    text = f"{words.estimate(parts, better)} {words.weights(parts)}"
    return Section(
        None if words.single(parts) else heading("Summary", "summary"),
        paragraph(text, " (", table, ").") if table else f"{text}.",
        bullets(parts.notes[len(parts.fit.notes) :]),
        table,
    )


def direct_vs_indirect(parts: Decomposition) -> Section:
    """The test of direct against indirect evidence."""
    scale, row, text = Scale.of(parts.fit), parts.summary(), words.verdict(parts)
    if not words.mixed(parts):
        return Section()
    if missing(row.difference_p):
        text = "There is no test, because the direct and indirect estimates come from the same data and cannot differ."
    elif not words.shared_trial(parts):
        lower, upper = map(float, interval(row.difference, row.difference_se, scale.level))
        what = "divided by" if scale.ratio else "minus"
        text = (
            f"The direct {scale.name} {what} the indirect one is {scale.stated(row.difference, lower, upper)}. {text}"
        )
    return Section(heading("Direct against indirect evidence", "agreement"), text)


def components(parts: Decomposition, better: str | None = None) -> Section:
    """The forest plot, the path table and the path diagram."""
    if words.single(parts):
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
    if words.single(parts) or not parts.summary().indirect_weight:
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
    if words.single(parts):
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
