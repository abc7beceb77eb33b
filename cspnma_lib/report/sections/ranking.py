"""The section on the order of the treatments."""

from collections.abc import Iterator

from cspnma_lib.diagnostics.ranks import draws
from cspnma_lib.display.figures.ranking import probability, rankogram
from cspnma_lib.display.markdown import cite, heading, join
from cspnma_lib.display.numbers import Scale, number
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph


def ranking(analysis: Analysis) -> Section:
    """P-scores and the probabilities of ranks, where the direction of benefit is known."""
    title, fit = heading("Ranking", "ranking"), analysis.fit
    if analysis.better is None:
        return Section(
            title,
            "Treatments were not ranked, because it was not stated whether lower or higher values are better.",
        )
    figure = numbered("ranking", rankogram(fit, analysis.better))
    scores, first = fit.ranking(analysis.better).p_score, fit.rank_summary(analysis.better).iloc[0]
    owner = f"shared by {first.treatment}" if scores[0] - scores[1] < 1e-9 else f"that of {first.treatment}"
    text = (
        f" shows the P-scores, which range from {number(scores.min())} to {number(scores.max())}, and the probability "
        f"of each rank. The highest score is {owner}, whose probability "
        f"of ranking first is {probability(first.best)} (median rank {first['median']}, "
        f"{Scale.of(fit).coverage} interval {first.lower} to {first.upper}). Read ranks with caution: they do not "
        "show how large the differences are, they take no account of bias, and a treatment with little evidence "
        "can score highly by chance. A ranking is not a recommendation."
    )
    return Section(title, paragraph(figure, text), figure)


def methods(analysis: Analysis) -> Iterator[str]:
    if analysis.better:
        yield join("Treatments were ranked by P-scores", cite("rucker2015"), ".")
        yield f"{analysis.better.capitalize()} values were taken as better."
        yield (
            f"Rank probabilities come from {draws(len(analysis.network.treatments)):,} draws from the normal "
            "distribution of the estimates, with their full covariance."
        )
