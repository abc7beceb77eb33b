"""The section on each treatment against the reference."""

from cspnma_lib.display import plot, reasons
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import shows_prediction, side
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import marks
from cspnma_lib.report.analysis.displays import against_reference
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph


def estimates(analysis: Analysis) -> Section:
    """Each treatment against the reference."""
    plan = plan_of(analysis)
    fit, reference, scale = analysis.fit, analysis.reference, Scale.of(analysis.fit)
    targets, random = against_reference(plan), plan.model("random")
    pages = paginate("estimates", fit, targets)
    prediction = None if fit is random else random
    assessed, _ = marks(plan, targets)
    grades = {pair: one.words + "*" * bool(one.authors_grade) for pair, one in assessed.items()}
    charts = [plot.estimates(fit, reference, analysis.better, prediction, p, confidence=grades) for p in pages]
    if assessed:
        for chart in charts:
            chart.usermeta["caption"] += f" {reasons.provenance(assessed.values())}"
    figure = numbered("estimates", *charts)
    table = fit.estimates(targets)
    sides, text = side(table.lower, table.upper), ""
    for value, words in ((-1, "below"), (1, "above")):
        if found := list(table.treatment[sides == value]):
            text += f" The confidence interval lies {words} {scale.null} for {listing(found, 25)}."
    if found := list(table.treatment[sides == 0]):
        text += f" It includes {scale.null}" if text else f" The confidence interval includes {scale.null}"
        text += f" for {listing(found, 25)}, which gives no evidence of a difference but does not rule one out."
    if shows_prediction(random):
        text += " A prediction interval is the range expected for the true effect in a new, similar study."
    else:
        text += " There are no prediction intervals, because the data say too little about heterogeneity."
    return Section(
        heading("Estimates against the reference", "estimates"),
        paragraph(f"The estimates against {reference} are shown in ", figure, ".", text),
        figure,
    )
