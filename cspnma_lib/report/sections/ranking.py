"""The section on the order of the treatments."""

from cspnma_lib.display import plot
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import number
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph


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
