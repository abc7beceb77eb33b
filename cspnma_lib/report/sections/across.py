"""The section that sets the outcomes of a review side by side."""

from collections.abc import Sequence
from itertools import combinations

from cspnma_lib.display import reasons
from cspnma_lib.display.figures import outcomes as figures
from cspnma_lib.display.figures.side_by_side import Frame
from cspnma_lib.display.figures.trade_off import in_both, scatter
from cspnma_lib.display.markdown import heading
from cspnma_lib.display.tables.league import league
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, settings_of
from cspnma_lib.report.analysis.confidence import assessments
from cspnma_lib.report.analysis.displays import review_order, two_named
from cspnma_lib.report.sections.blocks import Numbered, Section, numbered, paragraph
from cspnma_lib.report.sections.league import network_triangle, too_large
from cspnma_lib.report.sections.studies import plans_of
from cspnma_lib.results.across import Against, against, treatments_of

_MOST_POINTS = 48

Blocks = list[str | Numbered]


def _overview(analysis: Analysis, outcomes: Sequence[Against]) -> Blocks:
    plans, treatments = plans_of(analysis), treatments_of(outcomes, settings_of(analysis).order)
    assessed = {
        (one.name, one.spelt[pair.treatment]): found
        for one in outcomes
        for pair, found in assessments(plans[one.name], [(t, one.comparator) for t in one.rows]).items()
    }
    marks = {place: reasons.mark(found) for place, found in assessed.items()}
    legend = reasons.legend(assessed.values()) if assessed else ""
    whole = Frame(outcomes, treatments, figures.FORESTS)
    forests = numbered("outcomes", *(figures.forests_in(page.outcomes, page.treatments) for page in whole.pages()))
    pages = Frame(outcomes, treatments, figures.grid_form(outcomes, marks)).pages()
    grid = numbered("grid", *(figures.grid_in(page.outcomes, page.treatments, marks, legend) for page in pages))
    notes = ""
    if not whole.shared:
        each = listing(f"{one.comparator} for {one.name}" for one in outcomes)
        notes += f" The outcomes’ networks do not all have the same reference, so the comparator is {each}."
    if moved := [one.name for one in outcomes if one.spelt[plans[one.name].reference] != one.comparator]:
        notes += f" For {listing(moved)}, the comparator here is not the reference of the outcome’s own part."
    if any(t != one.comparator and t not in one.rows for one in outcomes for t in treatments):
        notes += " “No data” means that a treatment is not in that outcome’s network, and not that it has no effect."
    text = paragraph(
        f"The estimates of {whole.scope} are drawn side by side in ",
        forests,
        ", and given as numbers in ",
        grid,
        ". Each outcome was analysed on its own, from the studies that have data on it.",
        notes,
    )
    return [text, forests, grid]


def _two(analysis: Analysis, outcomes: Sequence[Against]) -> tuple[Against, Against, str]:
    """The two outcomes to set against each other, and why those."""
    by_name = {one.name: one for one in outcomes}
    if named := two_named(settings_of(analysis).two_outcomes, list(by_name)):
        return by_name[named[0]], by_name[named[1]], ""
    pairs = [pair for pair in combinations(outcomes, 2) if in_both(*pair)]
    opposed = [pair for pair in pairs if {one.better for one in pair} == {"higher", "lower"}]
    first, second = (opposed or pairs or [(outcomes[0], outcomes[1])])[0]
    why = "the first two"
    if opposed:
        why = f"the first pair in which {first.better} values are better for one and {second.better} for the other"
    elif [first, second] != list(outcomes[:2]):
        why += " that have a comparison in common"
    return first, second, f", {why}" * (len(outcomes) > 2)


def _two_together(analysis: Analysis, outcomes: Sequence[Against]) -> Blocks:
    first, second, why = _two(analysis, outcomes)
    plans, order = plans_of(analysis), settings_of(analysis).order
    both = {one.name: plans[one.name] for one in (first, second)}
    text: Blocks = [f"Two outcomes are set against each other: {first.name} and {second.name}{why}."]
    shown: Blocks = []
    points = [t for t in treatments_of(outcomes, order) if t in in_both(first, second)]
    if not points:
        text.append(" There is no scatter plot, because they share no comparison with one reference.")
    elif len(points) > _MOST_POINTS:
        text.append(f" There is no scatter plot, because one of {len(points)} treatments could not be read.")
    elif len(points) > 1:
        shown.append(numbered("trade-off", scatter(first, second, points)))
        text += [" They are plotted together in ", shown[-1], "."]
        if unknown := [one.name for one in (first, second) if not one.better]:
            text.append(f" It marks no side as better, because that is not stated for {listing(unknown)}.")
    held = {first.spelt[t] for plan in both.values() for t in plan.fit.network.treatments}
    treatments = [t for t in review_order(plans, order) if t in held]
    if reason := too_large(treatments):
        text.append(f" {reason}")
    elif len(treatments) > 2:
        triangles = [network_triangle(plan, name, first.spelt.__getitem__) for name, plan in both.items()]
        empty = "Empty: one of the two treatments is not in that outcome’s network."
        shown.append(numbered("league", *league(treatments, triangles[0], triangles[1], empty)))
        text += [" Every pair of treatments is compared on both in ", shown[-1], "."]
    return [paragraph(*text), *shown] if shown or len(text) > 1 else []


def across_outcomes(analysis: Analysis) -> Section:
    """A review's outcomes as forests side by side and as a grid, and two of them in a scatter and a league table."""
    if len(analysis.outcomes) < 2:
        return Section()
    outcomes = against(analysis.outcomes, None, None)
    title = heading("Across the outcomes", "across")
    return Section(title, *_overview(analysis, outcomes), *_two_together(analysis, outcomes))
