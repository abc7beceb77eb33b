"""The value behind an `Analysis`: its settings, checked against its data, and its fits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import pandas as pd

from cspnma_lib.errors import KeyPath, about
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


def _each(key: KeyPath, value: object) -> Iterator[tuple[KeyPath, Any]]:
    """Each item of a list, or of a mapping's lists, with its place and in the form of the whole."""
    if isinstance(value, dict):
        for name, items in value.items():
            yield from ((place, {name: one}) for place, one in _each((*key, name), items))
    elif isinstance(value, list):
        yield from (((*key, place), [item]) for place, item in enumerate(value))


def make_plan(settings: Settings, fitted: Fit) -> Plan:
    """Items of lists are tried singly first, so that an error has the item's own line."""
    network = fitted.network
    with about("reference"):
        reference = reference_treatment(network, settings.reference)
    for key, one in _each(("targets",), settings.targets):
        with about(*key):
            resolve(network, one, reference)
    with about("targets"):
        targets = resolve(network, settings.targets, reference)
    subsets = []
    for place, subset in enumerate(settings.sensitivity):
        for key, one in _each(("sensitivity", place, "leave_out"), subset.leave_out):
            with about(*key):
                select(network, one, None)
        subsets.append(select(network, subset.leave_out, subset.name))
    for key, [treatment] in _each(("funnel_order",), settings.funnel_order):
        with about(*key):
            network.treatment(treatment)
    return Plan(settings, fitted, reference, targets, subsets, fitted.funnel(reference, settings.funnel_order))
