"""`Analysis`, the public face of a plan."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from cspnma_lib.network.network import Network
from cspnma_lib.report.analysis.files import load_settings, with_dataset, within
from cspnma_lib.report.analysis.plan import Plan, make_plan
from cspnma_lib.report.settings.settings import Settings, validate
from cspnma_lib.results.fit import Decomposition, Fit
from cspnma_lib.results.targets import Comparison, resolve


class Analysis:
    """The data and the keys of an analysis file, as keyword arguments. The sections of a report take one.

    Everything is checked when it is made, so that a mistake shows before any notebook runs.
    """

    def __init__(self, data: str | os.PathLike[str], **keys: Any) -> None:
        self._plan = plan = make_plan(with_dataset(validate({"data": os.fspath(data), **keys})))
        self.network: Network = plan.fit.network
        self.fit: Fit = plan.fit
        self.better: str | None = plan.settings.better
        self.reference: str = plan.reference
        self.targets: list[Comparison] = plan.targets

    def sensitivity(self) -> pd.DataFrame:
        """The targets under the main model, the other model and each declared subset of the studies."""
        return self._plan.sensitivity.copy()

    def decompose(self, treatment: str | None = None, comparator: str | None = None) -> Decomposition:
        """The comparator defaults to the reference, and the treatment to the first of the others."""
        base = self.reference if comparator is None else comparator
        if treatment is None:
            treatment = resolve(self.network, "reference", base)[0].treatment
        return self.fit.decompose(treatment, base)

    def __repr__(self) -> str:
        return f"<Analysis of {self.fit!r}>"


def plan_of(analysis: Analysis) -> Plan:
    return analysis._plan


def analyse(settings: Settings) -> Analysis:
    return Analysis(**settings.model_dump(exclude_defaults=True))


def load_analysis(path: str | os.PathLike[str]) -> Analysis:
    """Read an analysis file."""
    with within(Path(path)):
        return analyse(load_settings(Path(path)))
