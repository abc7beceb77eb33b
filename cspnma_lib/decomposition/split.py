"""The canonical split of every estimate into direct and indirect evidence (paper, section 2.2.2)."""

from dataclasses import dataclass

import numpy as np

from cspnma_lib.model.evidence import Ints, apply
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats

# Weights this close are tied, and weights this small are zero.
TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Direct:
    """Every pair of arms of every study, with its weight in the network estimate of that pair."""

    study: Ints
    comparator: Ints
    treatment: Ints
    weight: Floats
    estimate: Floats
    variance: Floats


def direct_contrasts(solution: Solution) -> Direct:
    columns = []
    for block in solution.evidence.blocks:
        i, j = np.triu_indices(block.arms.shape[1], 1)
        response = block.precision @ block.within(solution.covariance)
        supply, demand = response[:, i, i] - response[:, i, j], response[:, j, j] - response[:, j, i]
        weight = np.minimum(supply, demand)
        s = block.covariance
        columns.append(
            (
                np.repeat(block.units, len(i)),
                block.arms[:, i],
                block.arms[:, j],
                np.where(weight > TOLERANCE, weight, 0.0),
                block.values[:, j] - block.values[:, i],
                s[:, i, i] + s[:, j, j] - 2 * s[:, i, j],
            )
        )
    return Direct(*(np.concatenate([part.ravel() for part in column]) for column in zip(*columns, strict=True)))


def direct_balances(solution: Solution, a: int, b: int) -> tuple[list[Floats], list[Floats]]:
    """Each study's balance vector in two parts, by block: what its own b − a contrast carries, and the rest."""
    direct, rest = [], []
    for block, balance in zip(solution.evidence.blocks, solution.balances(a, b), strict=True):
        at_a, at_b = block.arms == a, block.arms == b
        weight = np.minimum((balance * at_a).sum(axis=1), -(balance * at_b).sum(axis=1))
        direct.append(np.where(weight > TOLERANCE, weight, 0.0)[:, None] * (at_a.astype(float) - at_b))
        rest.append(balance - direct[-1])
    return direct, rest


def _difference_from_balances(solution: Solution, a: int, b: int, weight: float) -> tuple[float, float]:
    """Direct minus indirect and its variance, summed study by study so that nothing large cancels."""
    blocks = solution.evidence.blocks
    direct, rest = direct_balances(solution, a, b)
    difference = variance = 0.0
    for block, own, other in zip(blocks, direct, rest, strict=True):
        coefficients = other / (1 - weight) - own / weight
        difference += float((coefficients * block.values).sum())
        variance += float((coefficients * apply(block.covariance, coefficients)).sum())
    return difference, variance


def split(solution: Solution, direct: Direct) -> dict[str, Floats]:
    """The split of every pair, in the order of `numpy.triu_indices`. What does not exist is NaN.

    A GLS estimate is uncorrelated with every contrast of mean zero, so the direct weights give the rest.
    """
    size = solution.evidence.size
    a, b = np.triu_indices(size, 1)
    estimate, variance = solution.contrast(a, b)

    def by_pair(values: Floats) -> Floats:
        return np.bincount(direct.comparator * size + direct.treatment, values, size**2)[a * size + b]

    summed = by_pair(direct.weight)
    has_direct, has_indirect = summed > 0, np.abs(1 - summed) > solution.noise
    divisor = np.where(has_direct, summed, np.nan)
    direct_estimate = by_pair(direct.weight * direct.estimate) / divisor
    direct_variance = by_pair(direct.weight**2 * direct.variance) / divisor**2
    weight = np.where(has_indirect, summed, 1.0)

    rest = np.where(has_indirect, 1 - weight, np.nan)
    difference = (direct_estimate - estimate) / rest
    difference_variance = (direct_variance - variance) / rest**2
    for i in np.flatnonzero(has_indirect & (direct_variance - variance < 1e-4 * variance)):
        difference[i], difference_variance[i] = _difference_from_balances(solution, a[i], b[i], weight[i])

    indirect_variance = np.where(has_direct, variance + weight**2 * difference_variance, variance)
    return {
        "estimate": estimate,
        "se": np.sqrt(variance),
        "direct_weight": weight,
        "direct_estimate": direct_estimate,
        "direct_se": np.sqrt(direct_variance),
        "indirect_weight": 1 - weight,
        "indirect_estimate": np.where(has_direct, direct_estimate - difference, estimate),
        "indirect_se": np.sqrt(indirect_variance),
        "difference": difference,
        "difference_se": np.sqrt(np.where(difference_variance > TOLERANCE * variance, difference_variance, np.nan)),
        "direct_indirect_covariance": variance - weight * rest * difference_variance,
    }
