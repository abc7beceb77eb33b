"""Estimators of the heterogeneity variance, which all comparisons share."""

from itertools import pairwise

import numpy as np

from cspnma_lib.model.evidence import Evidence, apply
from cspnma_lib.model.gls import Solution, solve


def _slope(solution: Solution) -> float:
    """How fast the expected Q grows with tau²."""
    evidence = solution.evidence
    squares = evidence.add_up(block.precision @ block.precision for block in evidence.blocks)
    trace = sum(float((1 / block.variances).sum()) for block in evidence.blocks)
    return (trace - float((solution.covariance * squares).sum())) / 2


def moments(evidence: Evidence) -> float:
    """The generalised DerSimonian-Laird estimate."""
    if not evidence.df:
        return 0.0
    common = solve(evidence)
    return max(0.0, (common.q - evidence.df) / _slope(common))


def _score(tau2: float, evidence: Evidence) -> float:
    """Twice the derivative of the restricted log-likelihood."""
    solution = solve(evidence.widened(tau2))
    pairs = zip(solution.evidence.blocks, solution.residuals, strict=True)
    return sum(float((apply(b.precision, r) ** 2).sum()) for b, r in pairs) / 2 - _slope(solution)


def _deviance(tau2: float, evidence: Evidence) -> float:
    solution = solve(evidence.widened(tau2))
    log_variances = sum(float(np.log(block.variances).sum()) for block in solution.evidence.blocks)
    return log_variances + solution.log_determinant + solution.q


def reml(evidence: Evidence) -> float:
    """The restricted maximum likelihood estimate.

    The likelihood can have several peaks, so the score is scanned for all of them and the highest wins.
    """
    if not evidence.df:
        return 0.0
    from scipy.optimize import brentq  # slow to import, and the common-effect model does without

    variances = np.concatenate([block.variances.ravel() for block in evidence.blocks])
    spread = sum(float(r.var(axis=1).sum()) * r.shape[1] for r in solve(evidence).residuals) / evidence.df
    grid, scores = [0.0], [_score(0.0, evidence)]
    tau2 = variances.min() / 2
    while scores[-1] > 0 or grid[-1] < 2 * max(spread, variances.max()):
        grid.append(tau2)
        scores.append(_score(tau2, evidence))
        tau2 *= 2
    peaks = [0.0] if scores[0] <= 0 else []
    for (low, rising), (high, falling) in pairwise(zip(grid, scores, strict=True)):
        if rising > 0 >= falling:
            peaks.append(brentq(_score, low, high, args=(evidence,), xtol=1e-14 * high))
    return float(peaks[0] if len(peaks) == 1 else min(peaks, key=lambda peak: _deviance(peak, evidence)))


ESTIMATORS = {"reml": reml, "dl": moments}
