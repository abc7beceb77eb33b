"""Estimators of the heterogeneity variance, which all comparisons share. With a covariate it is the residual one."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from cspnma_lib.model.evidence import Evidence, apply
from cspnma_lib.model.gls import Solution, solve
from cspnma_lib.model.regression import Adjusted, Covariate, regress, spent


def residual_df(evidence: Evidence, covariate: Covariate | None = None) -> int:
    return evidence.df - (covariate.basis.shape[1] if covariate else 0)


def _fit(tau2: float, evidence: Evidence, covariate: Covariate | None) -> tuple[Solution, Adjusted | None]:
    solution = solve(evidence.widened(tau2))
    adjusted = regress(solution, covariate) if covariate else None
    return (adjusted.solution if adjusted else solution), adjusted


def _slope(solution: Solution, adjusted: Adjusted | None) -> float:
    """How fast the expected Q grows with tau²."""
    evidence = solution.evidence
    squares = evidence.add_up(block.precision @ block.precision for block in evidence.blocks)
    trace = sum(float((1 / block.variances).sum()) for block in evidence.blocks)
    return (trace - float((solution.covariance * squares).sum())) / 2 - (spent(adjusted) if adjusted else 0.0)


def moments(evidence: Evidence, covariate: Covariate | None = None) -> float:
    """The generalised DerSimonian-Laird estimate."""
    if not (df := residual_df(evidence, covariate)):
        return 0.0
    common, adjusted = _fit(0.0, evidence, covariate)
    return max(0.0, (common.q - df) / _slope(common, adjusted))


def _score(tau2: float, evidence: Evidence, covariate: Covariate | None) -> float:
    """Twice the derivative of the restricted log-likelihood."""
    solution, adjusted = _fit(tau2, evidence, covariate)
    pairs = zip(solution.evidence.blocks, solution.residuals, strict=True)
    return sum(float((apply(b.precision, r) ** 2).sum()) for b, r in pairs) / 2 - _slope(solution, adjusted)


def _deviance(tau2: float, evidence: Evidence, covariate: Covariate | None) -> float:
    solution, adjusted = _fit(tau2, evidence, covariate)
    log_variances = sum(float(np.log(block.variances).sum()) for block in solution.evidence.blocks)
    return log_variances + solution.log_determinant + (adjusted.log_determinant if adjusted else 0.0) + solution.q


def _scan(
    function: Callable[[float], float], evidence: Evidence, covariate: Covariate | None
) -> Iterator[tuple[float, float]]:
    """A function of tau² on a doubling grid, until the data's own spread is passed and it is no longer positive."""
    variances = np.concatenate([block.variances.ravel() for block in evidence.blocks])
    squares = sum(float(r.var(axis=1).sum()) * r.shape[1] for r in _fit(0.0, evidence, covariate)[0].residuals)
    end = 2 * max(squares / residual_df(evidence, covariate), variances.max())
    tau2 = 0.0
    while True:
        value = function(tau2)
        yield tau2, value
        if tau2 >= end and not value > 0:
            return
        tau2 = 2 * tau2 or variances.min() / 2


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # slow to import, and the common-effect model does without

    return float(brentq(function, low, high, xtol=1e-14 * high))


def reml(evidence: Evidence, covariate: Covariate | None = None) -> float:
    """The restricted maximum likelihood estimate.

    The likelihood can have several peaks, so the score is scanned for all of them and the highest wins.
    """
    if not residual_df(evidence, covariate):
        return 0.0

    def score(tau2: float) -> float:
        return _score(tau2, evidence, covariate)

    grid = list(_scan(score, evidence, covariate))
    peaks = [0.0] if grid[0][1] <= 0 else []
    peaks += [_root(score, low, high) for (low, rising), (high, falling) in pairwise(grid) if rising > 0 >= falling]
    return peaks[0] if len(peaks) == 1 else min(peaks, key=lambda peak: _deviance(peak, evidence, covariate))


def profile_interval(evidence: Evidence, estimate: float, level: float) -> tuple[float, float]:
    """The least and greatest tau² that the restricted likelihood does not reject, around the REML `estimate`."""
    if not evidence.df:
        return np.nan, np.nan
    limit = _deviance(estimate, evidence, None) + float(ndtri((1 + level) / 2)) ** 2

    def room(tau2: float) -> float:
        return limit - _deviance(tau2, evidence, None)

    grid = sorted([*_scan(room, evidence, None), (estimate, room(estimate))])
    while grid[-1][1] > 0:
        grid.append((2 * grid[-1][0], room(2 * grid[-1][0])))
    first, last = np.flatnonzero([value > 0 for _, value in grid])[[0, -1]]
    lower = _root(room, grid[first - 1][0], grid[first][0]) if first else 0.0
    return lower, _root(room, grid[last][0], grid[last + 1][0])


ESTIMATORS = {"reml": reml, "dl": moments}
