"""Meta-regression as a correction to the ordinary fit, through a few treatments × treatments matrices.

Arm t of study k gains gamma_t x_k. With M = Σ x_k K_k and N = Σ x_k² K_k, the information on gamma that the
treatment effects leave is N − M G M. The ordinary effects and the estimate of gamma are uncorrelated.
"""

from dataclasses import dataclass, replace

import numpy as np

from cspnma_lib.model.evidence import Evidence, Ints, apply
from cspnma_lib.model.gls import Solution, solve
from cspnma_lib.network.network import Floats


@dataclass(frozen=True, eq=False)
class Covariate:
    """Values by study, centred so that no digits are lost, and the treatments that each slope acts on."""

    values: Floats
    basis: Floats  # treatments × slopes, of 0 and 1
    at: float = 0.0  # where the effects are wanted, on the centred scale


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The ordinary fit of what is left of each study once the covariate's effect is taken away."""

    solution: Solution
    covariate: Covariate
    gamma: Floats  # by treatment
    root: Floats  # R, treatments × slopes: the covariance of gamma is R Rᵀ
    drift: Floats  # how the effects move with gamma, times R: their covariance is G + drift driftᵀ
    log_determinant: float  # of the information on the slopes
    chi_squared: float  # Wald's test that every slope is zero


def adjust(evidence: Evidence, covariate: Covariate, gamma: Floats) -> Evidence:
    """Each study's values at the covariate's chosen value."""
    blocks = []
    for block in evidence.blocks:
        change = (covariate.values[block.units, None] - covariate.at) * gamma[block.arms]
        blocks.append(replace(block, values=block.values - change + change.mean(axis=1, keepdims=True)))
    return replace(evidence, blocks=tuple(blocks))


def _information(solution: Solution, covariate: Covariate) -> tuple[Floats, Floats]:
    """On the slopes, and G M times the basis."""
    evidence, x, basis = solution.evidence, covariate.values, covariate.basis
    cross = evidence.information(x) @ basis
    moved = solution.covariance @ cross
    return basis.T @ evidence.information(x**2) @ basis - cross.T @ moved, moved


def regress(ordinary: Solution, covariate: Covariate) -> Adjusted:
    evidence, basis = ordinary.evidence, covariate.basis
    information, moved = _information(ordinary, covariate)
    lower = np.linalg.cholesky(information)
    whiten = np.linalg.inv(lower).T
    root, drift = basis @ whiten, (moved - covariate.at * basis) @ whiten
    pairs = zip(evidence.blocks, ordinary.residuals, strict=True)
    z = evidence.add_vectors(covariate.values[b.units, None] * apply(b.precision, r) for b, r in pairs) @ root
    solution = replace(ordinary, evidence=adjust(evidence, covariate, root @ z), effects=ordinary.effects - drift @ z)
    return Adjusted(solution, covariate, root @ z, root, drift, 2 * float(np.log(lower.diagonal()).sum()), float(z @ z))


def spent(adjusted: Adjusted) -> float:
    """What the slopes take from the growth of the expected Q with tau²."""
    evidence, root = adjusted.solution.evidence, adjusted.root
    x, drift = adjusted.covariate.values, adjusted.drift + adjusted.covariate.at * root
    squares = [block.precision @ block.precision for block in evidence.blocks]
    total = 0.0
    for power, left, right in ((2, root, root), (1, -2 * root, drift), (0, drift, drift)):
        pairs = zip(evidence.blocks, squares, strict=True)
        total += float((left * (evidence.add_up(x[b.units, None, None] ** power * s for b, s in pairs) @ right)).sum())
    return total / 2


def confounded(evidence: Evidence, covariate: Covariate) -> Ints:
    """The slopes that the data cannot tell from the treatment effects. It is judged without the studies' weights."""
    blocks = tuple(replace(block, variances=np.ones_like(block.variances)) for block in evidence.blocks)
    x = covariate.values
    largest = max(np.abs(x[block.units]).max() for block in blocks)
    scaled = replace(covariate, values=x / (largest or 1.0))
    eigenvalues, vectors = np.linalg.eigh(_information(solve(replace(evidence, blocks=blocks)), scaled)[0])
    return np.flatnonzero((vectors[:, eigenvalues < 1e-11 * evidence.rank] ** 2).sum(axis=1) > 1e-9)
