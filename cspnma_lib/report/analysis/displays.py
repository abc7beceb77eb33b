"""What the displays of an analysis or a review share: the order of the treatments, and the pairwise results."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from cspnma_lib.errors import SettingsError, about, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.report.settings.settings import Settings
from cspnma_lib.results import order
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.pairwise import pairwise
from cspnma_lib.results.selection import selection
from cspnma_lib.results.targets import Comparison


def check_review(settings: Settings, names: Sequence[str]) -> None:
    """The keys that belong to a review as a whole."""
    if settings.flow:
        with about("flow"):
            selection(settings.flow)
    with about("two_outcomes"):
        two_named(settings.two_outcomes, names)


def two_named(given: Sequence[str] | None, names: Sequence[str]) -> list[str]:
    """The outcomes that the key `two_outcomes` names, if it is given."""
    known, found = {identity(name): name for name in names}, []
    for place, name in enumerate(given or ()):
        if identity(name) not in known:
            with about(place):
                remedy = suggest(name, names) if names else "The key is for a review, which has `outcomes`."
                raise SettingsError(f'two_outcomes names "{name}", which is not an outcome. {remedy}')
        found.append(known[identity(name)])
    if given is not None and not len(found) == len(set(found)) == 2:
        raise SettingsError("two_outcomes must name two different outcomes, as in [Response, Dropout].")
    return found


def check(plan: Plan) -> None:
    check_review(plan.settings, [])
    with about("order"):
        order.check_order(plan.settings.order, plan.fit.network.treatments)


@once
def treatment_order(plan: Plan) -> list[str]:
    """Every treatment, the reference too."""
    return order.ordered(fitted_of(plan.fit), plan.settings.order, plan.settings.better)


def in_order(plan: Plan, pairs: Iterable[Comparison]) -> list[Comparison]:
    return order.pairs_in_order(pairs, treatment_order(plan), plan.reference)


def against_reference(plan: Plan) -> list[Comparison]:
    return [Comparison(t, plan.reference) for t in treatment_order(plan) if t != plan.reference]


def review_order(plans: Mapping[str, Plan], given: order.Order) -> list[str]:
    return order.ordered_across([(fitted_of(plan.fit), plan.settings.better) for plan in plans.values()], given)


def review_reference(plans: Mapping[str, Plan]) -> str:
    """That of most outcomes, or of the first."""
    spelt = order.spellings(plan.fit.network for plan in plans.values())
    return Counter(spelt[plan.reference] for plan in plans.values()).most_common(1)[0][0]


@once
def pooled_pairs(plan: Plan) -> pd.DataFrame:
    return pairwise(fitted_of(plan.fit))


def tables(plan: Plan) -> dict[str, pd.DataFrame]:
    return {"pairwise.csv": pooled_pairs(plan)}
