"""The section on small-study effects."""

from collections.abc import Iterator
from typing import Any

from cspnma_lib.display import plot
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.modifiers import slope_text
from cspnma_lib.display.numbers import Scale, missing, p_phrase
from cspnma_lib.display.wording import model_name, studies_count
from cspnma_lib.prose import count
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.modifiers import small_studies
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph
from cspnma_lib.report.sections.shared import ALPHA
from cspnma_lib.results.regression import FEW_STUDIES

_PREDICTORS = {
    "size": "one over the square root of the mean arm size",
    "variance": "the square root of the mean variance of a study’s comparisons",
}


def _direction(analysis: Analysis, test: Any) -> str:
    smaller = "smaller" if test.predictor == "size" else "less precise"
    if analysis.better is None:
        side = "higher" if test.slope > 0 else "lower"
        return f"{smaller} studies give {side} {Scale.of(analysis.fit).name}s against {analysis.reference}"
    side = "better" if (test.slope > 0) == (analysis.better == "higher") else "worse"
    others = "the other treatment" + "s" * (len(analysis.network.treatments) > 2)
    return f"{smaller} studies make {others} look {side} against {analysis.reference}"


def _models(main: Any, other: Any) -> str:
    return "; ".join(f"{model_name(test.model)} model, {p_phrase(test.p)}" for test in (main, other))


def _test(analysis: Analysis) -> str:
    (main, other), scale = small_studies(plan_of(analysis)).itertuples(), Scale.of(analysis.fit)
    if missing(main.p):
        if main.studies < FEW_STUDIES:
            return f"No test was made, because fewer than ten analysed studies include {analysis.reference}."
        return "No test could be made, because the studies that inform each comparison are of one size or precision."
    slope = slope_text(main.slope, main.lower, main.upper, f"{scale.coverage} CI ")
    # 1/√25 − 1/√100 is a tenth.
    tenth = main.slope / 10, main.lower / 10, main.upper / 10
    change = f"is a change of {slope_text(*tenth)}"
    if scale.ratio:
        change = f"multiplies the {scale.name} by {scale.interval(*tenth)}"
    example = f" From 100 participants an arm to 25, that {change}." * (main.predictor == "size")
    finding = f"evidence that {_direction(analysis, main)}" if main.p < ALPHA else "no evidence of small-study effects"
    text = (
        f"With {studies_count(main.studies)} that include {analysis.reference}, the regression on imprecision gives "
        f"{finding}: the slope of the {scale.analysis_name} is {slope} for each unit of "
        f"{_PREDICTORS[main.predictor]}, {p_phrase(main.p)}.{example} "
        f"In the {model_name(other.model)} model, {p_phrase(other.p)}."
    )
    if main.p < ALPHA and main.predictor == "variance":
        text += " Not every study’s size is known, and a variance that depends on the estimate can itself give a slope."
    return text if main.p < ALPHA else text + " The test has little power, so this does not rule them out."


def funnel(analysis: Analysis) -> Section:
    """The comparison-adjusted funnel plot, and the test for small-study effects."""
    plan, title = plan_of(analysis), heading("Small-study effects", "funnel")
    points, order = plan.funnel, plan.settings.funnel_order
    scope = f"with {analysis.reference}" if order is None else "among the treatments that were put in order"
    if points.empty:
        tested = _test(analysis) if small_studies(plan).p.notna().any() else None
        return Section(
            title, f"There is no funnel plot, because no comparison {scope} has two studies or more.", tested
        )
    figure = numbered("funnel", plot.funnel(analysis.fit, analysis.reference, order))
    studies = points.study.nunique()
    text = (
        f" shows {count(len(points), 'result')} from {studies_count(studies)}, for the comparisons {scope} that have "
        "two studies or more. Asymmetry can come from unpublished results, but also from heterogeneity or chance. "
    )
    if studies < FEW_STUDIES:
        text += "With fewer than ten studies, little can be read from it. "
    return Section(title, paragraph(figure, text + _test(analysis)), figure)


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    main, other = small_studies(plan_of(analysis)).itertuples()
    if main.p < ALPHA:
        firm = other.p < ALPHA or main.model == "random"
        yield (
            "Small-study effects." if firm else "Possible small-study effects.",
            f"There is evidence that {_direction(analysis, main)} ({_models(main, other)}). "
            + ("Unpublished results are one possible cause." if firm else "Heterogeneity could explain it."),
        )


def methods(analysis: Analysis) -> Iterator[str]:
    if len(plan_of(analysis).funnel):
        yield "Small-study effects were displayed in a comparison-adjusted funnel plot."
    test = small_studies(plan_of(analysis)).iloc[0]
    if not missing(test.p):
        yield (
            f"Small-study effects were tested by a meta-regression on each study’s imprecision, taken as "
            f"{_PREDICTORS[test.predictor]}, with one slope for all treatments against {analysis.reference}."
        )
