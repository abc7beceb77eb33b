"""The section on each treatment against the reference."""

from collections.abc import Mapping, Sequence

from cspnma_lib.display import plot, reasons
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import shows_prediction, side, where
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import assessments
from cspnma_lib.report.analysis.displays import against_reference
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.results.confidence import Assessment
from cspnma_lib.results.targets import Comparison

_LONGEST_LIST = 120  # characters; the figure names the treatments anyway


@figure
def _forest(plan: Plan, pairs: Sequence[Comparison], assessed: Mapping[Comparison, Assessment]) -> Chart:
    grades = {pair: one.words + "*" * bool(one.authors_grade) for pair, one in assessed.items()}
    chart = plot.estimates(plan.fit, None, plan.settings.better, plan.model("random"), pairs, confidence=grades)
    if assessed:
        chart.usermeta["caption"] += f" {reasons.provenance(assessed.values())}"
    return chart


def _named(treatments: Sequence[str], among: int) -> str:
    if len(treatments) == 1 or len(listing(treatments)) <= _LONGEST_LIST:
        return listing(treatments)
    return f"all {among} treatments" if len(treatments) == among else f"{len(treatments)} of the {among} treatments"


def estimates(analysis: Analysis) -> Section:
    """Each treatment against the reference."""
    plan, scale = plan_of(analysis), Scale.of(analysis.fit)
    targets = against_reference(plan)
    assessed, pages = assessments(plan, targets), paginate("estimates", plan.fit, targets)
    forest = numbered("estimates", *(_forest(plan, page, assessed) for page in pages))
    table, text = plan.fit.estimates(targets), ""
    for value in (-1, 1, 0):
        if found := list(table.treatment[side(table.lower, table.upper) == value]):
            text += f" {'It' if text else 'The confidence interval'} {where(value, scale)} "
            text += f"for {_named(found, len(targets))}"
            text += "." if value else ", which gives no evidence of a difference but does not rule one out."
    if shows_prediction(plan.model("random")):
        text += " A prediction interval is the range expected for the true effect in a new, similar study."
    else:
        text += " There are no prediction intervals, because the data say too little about heterogeneity."
    return Section(
        heading("Estimates against the reference", "estimates"),
        paragraph(f"The estimates against {plan.reference} are shown in ", forest, ".", text),
        forest,
    )
