"""The section on where the estimates come from."""

from cspnma_lib.display import plot
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import percent
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.findings import every_pair
from cspnma_lib.results.targets import Comparison

# Beyond these, a display of every pair would be too long to read.
_MOSAIC_PAIRS = 300
_WEIGHT_PAIRS = 45


def sources(analysis: Analysis) -> Section:
    """The evidence mosaic and the weight display."""
    fit, pairs = analysis.fit, every_pair(analysis)
    title, direct = heading("Where the estimates come from", "sources"), fit.estimates().direct_weight
    if direct.isin([0, 1]).all():
        return Section(title, "No estimate mixes direct with indirect evidence.")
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
