"""Sections on what the results hang on."""

from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import bullets, heading, join, strong
from cspnma_lib.display.numbers import Scale, missing, percent
from cspnma_lib.display.tables import results as tables
from cspnma_lib.display.tables.studies import RATING_NAMES, rated
from cspnma_lib.display.wording import studies_count, study_name
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.findings import changed_by, every_pair, names
from cspnma_lib.results.fit import fitted_of

_RATED_PAIRS = 45


def sensitivity(analysis: Analysis) -> Section:
    """The other model and each declared subset of the studies, beside the main result."""
    fit, results = analysis.fit, plan_of(analysis).sensitivity
    items = []
    for (label, changed, lost), subset in zip(changed_by(results), [None, *plan_of(analysis).subsets], strict=True):
        text = ""
        if subset is not None:
            left_out = f"{studies_count(len(subset.studies))}: {listing([study_name(name) for name in subset.studies])}"
            text = (
                f"It leaves out {left_out}. "
                if subset.studies
                else "No study meets the condition, so none is left out. "
            )
        run = results[results.analysis == label].iloc[0]
        if subset is None and fitted_of(plan_of(analysis).model("random")).tau2_unknown:
            text = "The two models are the same here, because τ² cannot be estimated. "
        elif run.model == "random" and missing(run.tau2) and run.studies:
            text += "τ² cannot be estimated from the rest, and was taken as zero. "
        if changed:
            text += f"The conclusion changes for {listing(changed, 10)}."
        elif len(lost) < len(analysis.targets):
            text += f"No conclusion changes{' among the targets that remain estimable' if lost else ''}."
        if lost:
            text += f" The remaining studies do not connect the treatments of {listing(lost, 10)}."
        items.append(join(strong(f"{label}."), " ", text))

    pairs = list(zip(results.treatment, results.comparator, strict=True))
    pages = paginate("sensitivity", fit, analysis.targets, analyses=list(results.analysis.unique()))
    charts = (plot.sensitivity(fit, results[[pair in page for pair in pairs]], analysis.better) for page in pages)
    figure, table = (
        numbered("sensitivity", *charts),
        numbered("sensitivity", tables.sensitivity(fit, results)),
    )
    null = Scale.of(fit).null
    return Section(
        heading("Sensitivity analyses", "sensitivity"),
        paragraph(
            table,
            " lists the analyses, and their results are set side by side in ",
            figure,
            f". A conclusion is whether the confidence interval lies below {null}, includes it or lies above it.",
        ),
        bullets(items),
        table,
        figure,
    )


def ratings(analysis: Analysis) -> Section:
    """How much of each estimate rests on studies at each level of risk of bias and indirectness."""
    fit, share, pairs = analysis.fit, plan_of(analysis).settings.share, every_pair(analysis)
    shown = pairs if len(pairs) <= _RATED_PAIRS else analysis.targets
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
        blocks.append(f"The data hold no ratings of {' or '.join(absent)}, so the estimates cannot be divided by them.")
    return Section(*blocks)
