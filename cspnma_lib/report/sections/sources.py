"""The section on where the estimates come from."""

from cspnma_lib.display import plot
from cspnma_lib.display.figures.matrices import direct_weights
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.displays import in_order, treatment_order
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import MATRIX_TREATMENTS, every_pair

_FEW_PAIRS = 10


def sources(analysis: Analysis) -> Section:
    """Every pair's direct weight: as bars and by study for a small network, and else as a matrix."""
    fit, plan, title = analysis.fit, plan_of(analysis), heading("Where the estimates come from", "sources")
    direct = fit.estimates().direct_weight
    if direct.isin([0, 1]).all():
        return Section()  # each pair's evidence is of one kind, as the section on the network says
    most = int((direct > 0.5 + 1e-9).sum())
    text = (
        f"Direct evidence carries more than half of the weight in {f'{most:,}' if most else 'none'} of the "
        f"{count(len(direct), 'comparison')}. "
    )
    if len(fit.network.treatments) > MATRIX_TREATMENTS:
        return Section(title, text + "They are too many to draw; estimates.csv has the weights of every pair.")
    if len(direct) > _FEW_PAIRS:
        matrix = numbered("direct-weights", direct_weights(fit, treatment_order(plan)))
        return Section(title, paragraph(text, matrix, " gives the direct weight of each."), matrix)
    pairs = in_order(plan, every_pair(analysis))
    mosaic = numbered("mosaic", *(plot.mosaic(fit, page) for page in paginate("mosaic", fit, pairs)))
    weights = numbered("weights", *(plot.weights(fit, page) for page in paginate("weights", fit, pairs)))
    where = paragraph(
        text, mosaic, " splits each into direct and indirect weight, and ", weights, " divides the direct by study."
    )
    return Section(title, where, mosaic, weights)
