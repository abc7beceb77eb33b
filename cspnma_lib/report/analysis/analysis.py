"""`Analysis`, the public face of a plan, or of a review's several plans."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from cspnma_lib.errors import SettingsError
from cspnma_lib.network.network import Network
from cspnma_lib.prose import count
from cspnma_lib.report.analysis import confidence, displays, findings, modifiers
from cspnma_lib.report.analysis.files import load_settings, with_dataset
from cspnma_lib.report.analysis.fitting import fit_for
from cspnma_lib.report.analysis.outcomes import plan_outcomes
from cspnma_lib.report.analysis.plan import Plan, make_plan
from cspnma_lib.report.settings.settings import Settings, validate
from cspnma_lib.report.settings.yaml_file import within
from cspnma_lib.results.fit import Decomposition, Fit
from cspnma_lib.results.regression import Regression
from cspnma_lib.results.targets import Comparison, Targets, resolve


def _checked_plan(settings: Settings) -> Plan:
    settings = with_dataset(settings)
    plan = make_plan(settings, fit_for(settings))
    for subject in (displays, modifiers, confidence):
        subject.check(plan)
    return plan


class Analysis:
    """The data and the keys of an analysis file, as keyword arguments. The sections of a report take one.

    Everything is checked when it is made, so that a mistake shows before any notebook runs. With the key `outcomes`
    it is a review, whose results are those of the analyses in `outcomes`.
    """

    def __init__(self, data: str | os.PathLike[str] = "", **keys: Any) -> None:
        settings = with_dataset(validate({"data": os.fspath(data), **keys}))
        if settings.outcomes:
            self._hold(settings, None, plan_outcomes(settings, _checked_plan))
            displays.check_review(settings, list(self.outcomes))
        else:
            self._hold(settings, _checked_plan(settings), {})

    def _hold(self, settings: Settings, plan: Plan | None, outcomes: Mapping[str, Plan]) -> "Analysis":
        self._settings, self._plan = settings, plan
        self.outcomes: Mapping[str, Analysis] = {
            name: object.__new__(Analysis)._hold(one.settings, one, {}) for name, one in outcomes.items()
        }
        return self

    @cached_property
    def network(self) -> Network:
        return self.fit.network

    @cached_property
    def fit(self) -> Fit:
        return plan_of(self).fit

    @cached_property
    def better(self) -> str | None:
        return plan_of(self).settings.better

    @cached_property
    def reference(self) -> str:
        return plan_of(self).reference

    @cached_property
    def targets(self) -> list[Comparison]:
        return plan_of(self).targets

    def sensitivity(self) -> pd.DataFrame:
        """The targets under the main model, the other model and each declared subset of the studies."""
        return plan_of(self).sensitivity.copy()

    def decompose(self, treatment: str | None = None, comparator: str | None = None) -> Decomposition:
        """The comparator defaults to the reference, and the treatment to the first of the others."""
        base = self.reference if comparator is None else comparator
        if treatment is None:
            treatment = resolve(self.network, "reference", base)[0].treatment
        return self.fit.decompose(treatment, base)

    def confidence(self, targets: Targets = "all") -> pd.DataFrame:
        """Each comparison's six domains, its overall rating and the reasons. It needs the key `important`."""
        return confidence.confidence(plan_of(self), targets)

    def absolute(self) -> pd.DataFrame:
        """Each treatment's absolute effect against the reference."""
        return findings.absolute(plan_of(self))

    def summary_of_findings(self) -> pd.DataFrame:
        """A row for each treatment against the reference, and in a review for each outcome, in the report's words."""
        return findings.summary_of_findings(
            {n: plan_of(one) for n, one in self.outcomes.items()} or {None: plan_of(self)}
        )

    def balance(self) -> pd.DataFrame:
        """The value of each study characteristic at which a target measures its two treatments."""
        return modifiers.balance(plan_of(self)).copy()

    def regressions(self) -> dict[str, Regression]:
        """A meta-regression for each of the `covariates`."""
        return dict(modifiers.regressions(plan_of(self)))

    def subgroups(self) -> dict[str, pd.DataFrame]:
        """The targets at each level, for each of the `subgroups`."""
        return {name: table.copy() for name, table in modifiers.subgroups(plan_of(self)).items()}

    def __repr__(self) -> str:
        if self.outcomes:
            return f"<Analysis of {count(len(self.outcomes), 'outcome')}: {', '.join(self.outcomes)}>"
        return f"<Analysis of {self.fit!r}>"


def plan_of(analysis: Analysis) -> Plan:
    if analysis._plan is None:
        raise SettingsError(
            "This analysis is a review, which has results only for each outcome. "
            f"Choose one, as in analysis.outcomes[{next(iter(analysis.outcomes))!r}]."
        )
    return analysis._plan


def settings_of(analysis: Analysis) -> Settings:
    return analysis._settings


def analyse(settings: Settings) -> Analysis:
    return Analysis(**settings.given())


def load_analysis(path: str | os.PathLike[str]) -> Analysis:
    """Read an analysis file."""
    with within(Path(path)):
        return analyse(load_settings(Path(path)))
