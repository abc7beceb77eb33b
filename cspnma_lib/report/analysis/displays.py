"""What an analysis's displays share: the order of its treatments, and its pairwise meta-analyses."""

from collections.abc import Iterable

import pandas as pd

from cspnma_lib.errors import about
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.results import order
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.pairwise import pairwise
from cspnma_lib.results.targets import Comparison


def check(plan: Plan) -> None:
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


@once
def pooled_pairs(plan: Plan) -> pd.DataFrame:
    return pairwise(fitted_of(plan.fit))


def tables(plan: Plan) -> dict[str, pd.DataFrame]:
    return {"pairwise.csv": pooled_pairs(plan)}
