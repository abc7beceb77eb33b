"""The section on small-study effects."""

from cspnma_lib.display import plot
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph


def funnel(analysis: Analysis) -> Section:
    """The comparison-adjusted funnel plot."""
    title, points, order = (
        heading("Small-study effects", "funnel"),
        plan_of(analysis).funnel,
        plan_of(analysis).settings.funnel_order,
    )
    scope = f"with {analysis.reference}" if order is None else "among the treatments that were put in order"
    if points.empty:
        return Section(title, f"There is no funnel plot, because no comparison {scope} has two studies or more.")
    figure = numbered("funnel", plot.funnel(analysis.fit, analysis.reference, order))
    studies = points.study.nunique()
    text = (
        f" shows {count(len(points), 'result')} from {studies_count(studies)}, for the comparisons {scope} that have "
        "two studies or more. Asymmetry can come from unpublished results, but also from heterogeneity or chance."
    )
    if studies < 10:
        text += " With fewer than ten studies, little can be read from it."
    return Section(title, paragraph(figure, text), figure)
