"""The value behind an `Analysis`: its settings, checked against its data, and its fits."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import pandas as pd

from cspnma_lib.errors import about
from cspnma_lib.loading.reader import read
from cspnma_lib.reading.options import Options
from cspnma_lib.report.settings.settings import Settings
from cspnma_lib.results.fit import Fit, fit
from cspnma_lib.results.sensitivity import LeftOut, compare, select
from cspnma_lib.results.targets import Comparison, reference_treatment, resolve

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Plan:
    settings: Settings
    fit: Fit
    reference: str
    targets: list[Comparison]
    subsets: list[LeftOut]
    funnel: pd.DataFrame
    known: dict[object, Any] = field(default_factory=dict, repr=False)  # see `once`

    @cached_property
    def other(self) -> Fit:
        """The model that was not chosen."""
        if self.fit.model == "random":
            return fit(self.fit.network, "common", level=self.fit.level)
        return fit(self.fit.network, "random", tau2=self.settings.tau2, level=self.fit.level)

    def model(self, name: str) -> Fit:
        return self.fit if self.fit.model == name else self.other

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return compare(self.fit, self.other, self.subsets, self.targets)


def once(compute: Callable[[Plan], T]) -> Callable[[Plan], T]:
    """Keep a function's result with the plan, for the several sections and files that need it."""

    @wraps(compute)
    def kept(plan: Plan) -> T:
        if compute not in plan.known:
            plan.known[compute] = compute(plan)
        return plan.known[compute]

    return kept


def make_plan(settings: Settings) -> Plan:
    network = read(settings.data, **settings.part(Options))
    fitted = fit(network, settings.model, tau2=settings.tau2, level=settings.level)
    with about("reference"):
        reference = reference_treatment(network, settings.reference)
    with about("targets"):
        targets = resolve(network, settings.targets, reference)
    subsets = []
    for place, subset in enumerate(settings.sensitivity):
        with about("sensitivity", place):
            subsets.append(select(network, subset.leave_out, subset.name))
    with about("funnel_order"):
        funnel = fitted.funnel(reference, settings.funnel_order)
    return Plan(settings, fitted, reference, targets, subsets, funnel)
