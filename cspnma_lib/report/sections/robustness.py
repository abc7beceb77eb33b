"""Sections on what the results hang on."""

from collections.abc import Iterator

from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import bullets, heading, join, strong
from cspnma_lib.display.numbers import Scale, percent
from cspnma_lib.display.tables import results as tables
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import studies_count, study_name
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.sections.alternatives import Alternative, alternatives
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.shared import compared, every_pair, names
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.targets import Comparison

_RATED_PAIRS = 45


def _changes(one: Alternative, scale: Scale) -> Iterator[str]:
    """What was checked, and what changes: among the targets, and then over every pair."""
    kept = one.table[~one.table.lost]
    targets, changed = kept[kept.target], kept[kept.changed]
    if len(found := one.targets("changed")):
        yield f"The conclusion changes for {compared(found, 10)}."
    elif len(targets):
        left = " that can still be estimated" * bool(len(one.targets("lost")))
        every = listing(names(targets)) if len(targets) < 3 else f"each of the {len(targets):,} targets{left}"
        yield f"The conclusion stays the same for {every}."
    if len(kept) > len(targets):
        scope = f"the {count(len(kept), 'comparison')} that can be estimated"
        scope = scope if one.table.lost.any() else f"all {len(kept):,} comparisons"
        excluding = f"of the {(kept.before != 0).sum():,} that excluded {scale.null}"
        kinds = {
            f"{excluding} now include{{}} it": changed.after == 0,
            f"that included {scale.null} now exclude{{}} it": changed.before == 0,
            "now lie{} on the other side": changed.before * changed.after < 0,
        }
        ways = [f"{n:,} {words.format('s' * (n == 1))}" for words, rows in kinds.items() if (n := int(rows.sum()))]
        detail = f" Among the intervals, {listing(ways)}." if ways else ""
        yield f"Over {scope}, it changes for {f'{len(changed):,}' if ways else 'none'}.{detail}"
    row = targets.loc[targets.moved.idxmax()] if len(targets) and targets.moved.max() > 0 else None
    if row is not None and scale.value(row.main) != scale.value(row.estimate):
        subject = "The target that moves most is" if len(targets) > 1 else "The estimate moves for"
        yield (
            f"{subject} {row.treatment} vs {row.comparator}, from {scale.value(row.main)} to "
            f"{scale.stated(row.estimate, row.lower, row.upper)}."
        )
    if len(lost := one.targets("lost")):
        yield f"The remaining studies do not connect the treatments of {compared(lost, 10)}."


def _described(one: Alternative, analysis: Analysis) -> Iterator[str]:
    if one.studies == ():
        yield "No study meets the condition, so nothing was left out and there is no result to compare."
    elif not one.differs:
        why = "cannot be estimated" if fitted_of(plan_of(analysis).model("random")).tau2_unknown else "is zero"
        yield f"The two models are the same here, because τ² {why}."
    else:
        if one.studies:
            yield f"It leaves out {studies_count(len(one.studies))}: {listing(map(study_name, one.studies))}."
        if one.tau2_lost and not one.table.lost.all():
            yield "τ² cannot be estimated from the rest, and was taken as zero."
        yield from _changes(one, Scale.of(analysis.fit))


def sensitivity(analysis: Analysis) -> Section:
    """The other model and each declared subset of the studies, beside the main result."""
    fit, found, title = analysis.fit, alternatives(analysis), heading("Sensitivity analyses", "sensitivity")
    items = [join(strong(f"{one.label}."), " ", " ".join(_described(one, analysis))) for one in found]
    if not any(one.differs for one in found):
        if len(found) == 1 and not fit.q().df[0]:
            return Section()  # the methods say that the two models are the same
        return Section(title, bullets(items) if len(items) > 1 else items[0])

    results = plan_of(analysis).sensitivity
    results = results[~results.analysis.isin([one.label for one in found if not one.differs])]
    targets = in_order(plan_of(analysis), analysis.targets)
    pairs = list(map(Comparison, results.treatment, results.comparator))
    rows = {target: [i for i, pair in enumerate(pairs) if pair == target] for target in targets}
    pages = paginate("sensitivity", fit, targets, analyses=list(results.analysis.unique()))
    charts = (
        plot.sensitivity(fit, results.iloc[[i for pair in page for i in rows[pair]]], analysis.better) for page in pages
    )
    figure = numbered("sensitivity", *charts)
    table = numbered("sensitivity", tables.sensitivity(fit, results)) if any(one.studies for one in found) else None
    text = paragraph(
        paragraph(table, " lists the analyses. ") if table else "",
        "The targets’ results are set side by side in ",
        figure,
        f". A conclusion is whether the confidence interval lies below {Scale.of(fit).null}, includes it or lies "
        "above it.",
    )
    return Section(title, text, bullets(items) if len(items) > 1 else items[0], table, figure)


def ratings(analysis: Analysis) -> Section:
    """How much of each estimate rests on studies at each level of risk of bias and indirectness."""
    if not (rated(analysis.network) or analysis.network.bias_domains):
        return Section()  # the notes on the data say so
    fit, share, pairs = analysis.fit, plan_of(analysis).settings.share, every_pair(analysis)
    shown = in_order(plan_of(analysis), pairs if len(pairs) <= _RATED_PAIRS else analysis.targets)
    blocks: list[str | Numbered] = [heading("Risk of bias and indirectness", "bias")]
    for rating in rated(analysis.network):
        name = RATING_NAMES[rating]
        pages = paginate("ratings", fit, shown)
        figure = numbered(name.replace(" ", "-"), *(plot.ratings(fit, rating, share, page) for page in pages))
        high = sum(getattr(study, rating) == "high" for study in analysis.network.studies)
        text = f"No study is rated high for {name}."
        if high:
            table = fit.ratings(rating, share, shown)
            worst = table.high.round(12).argmax()
            text = (
                f"Of {studies_count(len(analysis.network.studies))}, {high} "
                f"{'is' if high == 1 else 'are'} rated high for "
                f"{name}. Among the comparisons shown, the {share} share of such studies reaches "
                f"{percent(table.high[worst])}, for {names(table)[worst]}."
            )
        blocks += [
            paragraph(f"{text} Each estimate is divided by the ratings of its studies in ", figure, "."),
            figure,
        ]
    if absent := [name for rating, name in RATING_NAMES.items() if rating not in rated(analysis.network)]:
        lacking = " or ".join(absent)
        blocks.append(f"The data hold no overall ratings of {lacking}, so the estimates cannot be divided by them.")
    return Section(*blocks)
