"""What the further statistics add to the methods and to the points that deserve attention."""

from collections.abc import Iterator

from cspnma_lib.display.numbers import Scale, missing, significant
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.sections.balance import attention as balance_points
from cspnma_lib.report.sections.balance import methods as balance_methods
from cspnma_lib.report.sections.funnel import attention as funnel_points
from cspnma_lib.report.sections.funnel import methods as funnel_methods
from cspnma_lib.report.sections.ranking import methods as ranking_methods
from cspnma_lib.report.sections.rare_events import attention as rare_points
from cspnma_lib.report.sections.rare_events import methods as rare_methods
from cspnma_lib.report.sections.regression import attention as regression_points
from cspnma_lib.report.sections.regression import methods as regression_methods
from cspnma_lib.report.sections.subgroups import attention as subgroup_points
from cspnma_lib.report.sections.subgroups import methods as subgroup_methods


def attention(analysis: Analysis) -> Iterator[tuple[str, str]]:
    for points in (balance_points, regression_points, subgroup_points, funnel_points, rare_points):
        yield from points(analysis)


def modifier_methods(analysis: Analysis) -> list[str]:
    return [text for methods in (balance_methods, regression_methods, subgroup_methods) for text in methods(analysis)]


def further_methods(analysis: Analysis) -> list[str]:
    found = [text for methods in (ranking_methods, funnel_methods, rare_methods) for text in methods(analysis)]
    return found + ["The interval for τ² comes from the profile restricted likelihood."] * bool(tau2_limits(analysis))


def tau2_limits(analysis: Analysis) -> str:
    """A sentence to follow the one that states τ². It is empty where τ² is given or cannot be estimated."""
    random = plan_of(analysis).model("random")
    if random.tau2_method == "given":
        return ""
    tau2, lower, upper = random.tau2_interval()
    if missing(tau2):
        return ""
    coverage, limits = Scale.of(random).coverage, f"{significant(lower)} to {significant(upper)}"
    if random.tau2_method == "reml":
        return f"The {coverage} CI of τ² is {limits}."
    return f"By restricted maximum likelihood, τ² is {significant(tau2)} ({coverage} CI {limits})."
