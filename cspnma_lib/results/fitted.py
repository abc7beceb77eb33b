"""The value that every result is a function of: a network, its solution, and the labels between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cspnma_lib.decomposition.split import Direct, direct_contrasts, split
from cspnma_lib.diagnostics import inference
from cspnma_lib.diagnostics.deletion import Deletion, deletions
from cspnma_lib.diagnostics.ranks import rank_probabilities
from cspnma_lib.model.designs import Designs, pool_designs
from cspnma_lib.model.evidence import Evidence, Ints
from cspnma_lib.model.gls import Solution, solve
from cspnma_lib.model.regression import Covariate
from cspnma_lib.model.tau2 import ESTIMATORS, profile_interval, reml, residual_df
from cspnma_lib.network.covariance import has_negative_weight
from cspnma_lib.network.network import Floats, Network
from cspnma_lib.results.targets import Targets, resolve


@dataclass(frozen=True, eq=False)
class Model:
    """A network, and the model that is fitted to it."""

    network: Network
    model: str
    tau2: float
    tau2_method: str | None  # reml, dl or given
    level: float
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Fitted(Model):
    evidence: Evidence  # without the heterogeneity variance

    @cached_property
    def solution(self) -> Solution:
        return solve(self.evidence.widened(self.tau2))

    @cached_property
    def designs(self) -> Designs:
        return pool_designs(self.solution.evidence)

    @cached_property
    def direct(self) -> Direct:
        return direct_contrasts(self.solution)

    @cached_property
    def deletions(self) -> list[Deletion]:
        return list(deletions(self.solution))

    @cached_property
    def number(self) -> dict[str, int]:
        return {treatment: i for i, treatment in enumerate(self.network.treatments)}

    @cached_property
    def split(self) -> dict[str, Floats]:
        return inference.with_tests(split(self.solution, self.direct))

    @cached_property
    def profile(self) -> tuple[float, float, float]:
        """The REML estimate of tau², whatever the model, and its limits."""
        estimate = self.tau2 if self.tau2_method == "reml" else reml(self.evidence)
        return estimate if self.evidence.df else np.nan, *profile_interval(self.evidence, estimate, self.level)

    @cached_property
    def ranks(self) -> Floats:
        return rank_probabilities(self.solution)

    @cached_property
    def signed(self) -> bool:
        """Whether weights can be negative, so that evidence may exist and still have no net weight."""
        return any(has_negative_weight(study.covariance) for study in self.network.studies)

    @property
    def tau2_unknown(self) -> bool:
        return self.tau2_method in ESTIMATORS and not self.evidence.df

    def tau2_of(self, evidence: Evidence, covariate: Covariate | None = None) -> float:
        """The tau² that this fit's model gives other evidence. NaN where it cannot be estimated."""
        if self.tau2_method not in ESTIMATORS:
            return self.tau2
        return ESTIMATORS[self.tau2_method](evidence, covariate) if residual_df(evidence, covariate) else np.nan

    def pairs(self, targets: Targets) -> tuple[Ints, Ints]:
        if isinstance(targets, str) and targets == "all":
            a, b = np.triu_indices(len(self.number), 1)
            return a, b
        found = [(self.number[c], self.number[t]) for t, c in resolve(self.network, targets)]
        a, b = np.array(found).T
        return a, b

    def labels(self, a: Ints, b: Ints) -> dict[str, Any]:
        labels = np.array(self.network.treatments, object)
        return {"comparator": labels[a], "treatment": labels[b]}

    def study_names(self, numbers: Ints) -> Any:
        return np.array([study.name for study in self.network.studies], object)[numbers]
