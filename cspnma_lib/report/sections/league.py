"""The section on every treatment against every other."""

from collections.abc import Callable, Sequence

from cspnma_lib.display import reasons
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.tables import league as tables
from cspnma_lib.display.wording import model_name
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.confidence import marks
from cspnma_lib.report.analysis.displays import pooled_pairs, treatment_order
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.report.sections.blocks import Section, numbered, paragraph

_MOST_TREATMENTS = 66


def network_triangle(plan: Plan, outcome: str = "", spelt: Callable[[str], str] = str) -> tables.Triangle:
    """`spelt` gives a treatment's name in the table."""
    title = f"network estimates{f' for {outcome}' * bool(outcome)} ({model_name(plan.fit.model)} model)"
    (assessed, legend), table = marks(plan), plan.fit.estimates()
    table = table.assign(treatment=table.treatment.map(spelt), comparator=table.comparator.map(spelt))
    marked = {frozenset(map(spelt, pair)): (reasons.mark(one), reasons.tone(one)) for pair, one in assessed.items()}
    return tables.Triangle(title, table, Scale.of(plan.fit), plan.settings.better, outcome, marked, legend)


def too_large(treatments: Sequence[str]) -> str:
    if len(treatments) <= _MOST_TREATMENTS:
        return ""
    return f"A league table of {len(treatments)} treatments is too large to print; estimates.csv has every pair."


def league(analysis: Analysis) -> Section:
    """Every treatment against every other, with the pairwise results opposite. Two treatments need no table."""
    plan, title = plan_of(analysis), heading("League table", "league")
    treatments = treatment_order(plan)
    if len(treatments) == 2:
        return Section()
    if reason := too_large(treatments):
        return Section(title, reason)
    network = network_triangle(plan)
    direct = tables.Triangle("pairwise meta-analyses", pooled_pairs(plan), network.scale, analysis.better)
    table = numbered("league", *tables.league(treatments, network, direct, "Empty: no study compares the two."))
    text = ", each opposite the result of the studies that compare the two treatments head to head, if any do."
    return Section(title, paragraph("The network estimates of all pairs are given in ", table, text), table)
