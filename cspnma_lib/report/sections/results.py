"""Sections on the estimates and where they come from."""

from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale, number, percent
from cspnma_lib.display.tables import results as tables
from cspnma_lib.display.wording import side
from cspnma_lib.prose import count, listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import every_pair
from cspnma_lib.results.targets import Comparison, resolve

# Beyond these, a display of every pair would be too long to read.
_LEAGUE_TREATMENTS = 50
_MOSAIC_PAIRS = 300
_WEIGHT_PAIRS = 45


def estimates(analysis: Analysis) -> Section:
    """Each treatment against the reference."""
    fit, reference, scale = analysis.fit, analysis.reference, Scale.of(analysis.fit)
    targets, random = resolve(analysis.network, "reference", reference), plan_of(analysis).model("random")
    pages = paginate("estimates", fit, targets)
    prediction = None if fit is random else random
    figure = numbered(
        "estimates", *(plot.estimates(fit, reference, analysis.better, prediction, targets=p) for p in pages)
    )
    table = fit.estimates(targets)
    sides, text = side(table.lower, table.upper), ""
    for value, words in ((-1, "below"), (1, "above")):
        if found := list(table.treatment[sides == value]):
            text += f" The confidence interval lies {words} {scale.null} for {listing(found, 25)}."
    if found := list(table.treatment[sides == 0]):
        text += f" It includes {scale.null}" if text else f" The confidence interval includes {scale.null}"
        text += f" for {listing(found, 25)}, which gives no evidence of a difference but does not rule one out."
    if fit.q().df[0]:
        text += " A prediction interval is the range expected for the true effect in a new, similar study."
    else:
        text += " There are no prediction intervals, because the data say nothing about heterogeneity."
    return Section(
        heading("Estimates against the reference", "estimates"),
        paragraph(f"The estimates against {reference} are shown in ", figure, ".", text),
        figure,
    )


def league(analysis: Analysis) -> Section:
    """Every treatment against every other."""
    title, treatments = heading("League table", "league"), analysis.network.treatments
    if len(treatments) > _LEAGUE_TREATMENTS:
        return Section(
            title,
            f"A table of {len(treatments)} treatments is too large to print; estimates.csv has every pair.",
        )
    table, scale = numbered("league", *tables.league(analysis.fit)), Scale.of(analysis.fit)
    row = analysis.fit.estimates(analysis.targets).iloc[0]
    example = (
        f". Read each cell as its row against its column: the row “{row.treatment}” and the column "
        f"“vs {row.comparator}” give the {scale.name} of {row.treatment} vs "
        f"{row.comparator}, {scale.value(row.estimate)}."
    )
    if analysis.better:
        example += (
            f" Values {'below' if analysis.better == 'lower' else 'above'} {scale.null} favour the row’s treatment."
        )
    return Section(title, paragraph("Every comparison is given in ", table, example), table)


def ranking(analysis: Analysis) -> Section:
    """P-scores, where the direction of benefit is known."""
    title = heading("Ranking", "ranking")
    if analysis.better is None:
        return Section(
            title,
            "Treatments were not ranked, because it was not stated whether lower or higher values are better.",
        )
    figure = numbered("ranking", plot.ranking(analysis.fit, analysis.better))
    scores = analysis.fit.ranking(analysis.better).p_score
    text = (
        f" shows the P-scores, which range from {number(scores.min())} to {number(scores.max())}. A P-score is the "
        "average certainty that a treatment is better than each of the others. Read it with caution: it does not "
        "show how large the differences are, it takes no account of bias, and a treatment with little evidence "
        "can score highly by chance. A ranking is not a recommendation."
    )
    return Section(title, paragraph(figure, text), figure)


def sources(analysis: Analysis) -> Section:
    """The evidence mosaic and the weight display."""
    fit, pairs = analysis.fit, every_pair(analysis)
    banded = pairs if len(pairs) <= _MOSAIC_PAIRS else analysis.targets
    weighed = pairs if len(pairs) <= _WEIGHT_PAIRS else analysis.targets
    mosaic = numbered("mosaic", *(plot.mosaic(fit, page) for page in paginate("mosaic", fit, banded)))
    weights = numbered("weights", *(plot.weights(fit, page) for page in paginate("weights", fit, weighed)))
    direct = fit.estimates().direct_weight
    text = f"Direct evidence carries {percent(direct[0])} of the weight of the only comparison."
    if len(direct) > 1:
        most = int((direct > 0.5 + 1e-9).sum())
        text = (
            f"Direct evidence carries more than half of the weight in {f'{most:,}' if most else 'none'} of the "
            f"{count(len(direct), 'comparison')}."
        )

    def scope(shown: list[Comparison]) -> str:
        return "each comparison" if shown is pairs else "each target comparison"

    return Section(
        heading("Where the estimates come from", "sources"),
        paragraph(
            f"{text} The split of {scope(banded)} into direct and indirect weight is shown in ",
            mosaic,
            f", and the weight of the direct studies of {scope(weighed)} in ",
            weights,
            ".",
        ),
        mosaic,
        weights,
    )
