"""Ordinary meta-analyses of the studies that compare two treatments head to head, one pair at a time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.inference import i_squared, interval
from cspnma_lib.model.evidence import Block, Evidence, contrast_basis
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.network.network import Floats, Network, Study
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Comparison


@dataclass(frozen=True)
class Trial:
    """Two arms of a study, given by their places in it. The variance is that of sampling alone."""

    study: Study
    treatment: int
    comparator: int

    @property
    def estimate(self) -> float:
        return float(self.study.values[self.treatment] - self.study.values[self.comparator])

    @property
    def variance(self) -> float:
        s, a, b = self.study.covariance, self.comparator, self.treatment
        return float(s[a, a] + s[b, b] - 2 * s[a, b])

    @property
    def participants(self) -> float:
        sizes = self.study.participants
        return sizes[self.treatment] + sizes[self.comparator] if sizes else math.nan


def head_to_head(studies: Sequence[Study]) -> dict[Comparison, list[Trial]]:
    """The trials of each compared pair, under both of its directions."""
    found = defaultdict(list)
    for study in studies:
        for (i, first), (j, second) in combinations(enumerate(study.treatments), 2):
            found[Comparison(second, first)].append(Trial(study, j, i))
            found[Comparison(first, second)].append(Trial(study, i, j))
    return dict(found)


def _as_network(estimates: Floats, variances: Floats) -> Evidence:
    """A pair is a network of two treatments, so the network's estimators of tau² serve it too."""
    n = len(estimates)
    arms, axes = np.tile(np.arange(2), (n, 1)), np.tile(contrast_basis(2), (n, 1, 1))
    block = Block(np.arange(n), arms, np.outer(estimates, [-0.5, 0.5]), axes, variances[:, None] / 2)
    return Evidence((block,), 2, np.zeros(2, np.intp))


def _pool(fitted: Fitted, trials: Sequence[Trial]) -> tuple[float, float, float, float]:
    """The estimate, its standard error, tau² and I². One trial says nothing of either of the last two."""
    y, v = np.array([(trial.estimate, trial.variance) for trial in trials]).T
    df, tau2 = len(trials) - 1, fitted.tau2
    if fitted.tau2_method in ESTIMATORS:
        tau2 = ESTIMATORS[fitted.tau2_method](_as_network(y, v)) if df else 0.0
    q = float(((y - np.average(y, weights=1 / v)) ** 2 / v).sum())
    i2, weights = i_squared(q, df), 1 / (v + tau2)
    shown = tau2 if df or fitted.tau2_method == "given" else math.nan
    return float(np.average(y, weights=weights)), weights.sum() ** -0.5, shown, math.nan if i2 is None else i2


def compared(network: Network, trials: dict[Comparison, list[Trial]]) -> list[Comparison]:
    pairs = (Comparison(b, a) for a, b in combinations(network.treatments, 2))
    return [pair for pair in pairs if pair in trials]


def pairwise(fitted: Fitted) -> pd.DataFrame:
    """By the fit's model. Each pair has its own tau², unless the fit's was given as a number."""
    trials = head_to_head(fitted.network.studies)
    rows = []
    for pair in compared(fitted.network, trials):
        own = trials[pair]
        estimate, se, tau2, i2 = _pool(fitted, own)
        lower, upper = map(float, interval(estimate, se, fitted.level))
        participants = sum(trial.participants for trial in own)
        rows.append((pair.comparator, pair.treatment, len(own), participants, estimate, se, lower, upper, tau2, i2))
    columns = ["comparator", "treatment", "studies", "participants", "estimate", "se", "lower", "upper", "tau2", "i2"]
    return pd.DataFrame(rows, columns=columns)


def both_ways(table: pd.DataFrame) -> pd.DataFrame:
    """A table of estimates and their limits with each pair also turned round, indexed by (treatment, comparator)."""
    turned = table.assign(
        comparator=table.treatment,
        treatment=table.comparator,
        estimate=-table.estimate,
        lower=-table.upper,
        upper=-table.lower,
    )
    return pd.concat([table, turned]).set_index(["treatment", "comparator"])
