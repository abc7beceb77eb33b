"""How much of a target's estimate rests on each study."""

import numpy as np

from cspnma_lib.decomposition.components import Component
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


def variance_shares(solution: Solution, a: int, b: int) -> Floats:
    """Each study's part of the estimate's variance. With two treatments, its inverse-variance weight."""
    phi = solution.potential(a, b)
    shares = np.zeros(solution.evidence.count)
    for block in solution.evidence.blocks:
        along = np.einsum("nij,ni->nj", block.axes, phi[block.arms] - phi[block.arms[:, :1]])
        shares[block.units] = (along**2 / block.variances).sum(axis=1)
    shares /= shares.sum()
    # A share is quadratic in the study's coefficients, and so is its rounding error.
    return np.where(shares > solution.noise**2, shares, 0.0)


def path_shares(components: list[Component], count: int) -> Floats:
    """Each component's weight, split evenly over its segments, out of the weight that components carry."""
    shares = [0.0] * count
    for component in components:
        for study in component.studies:
            shares[study] += component.weight / len(component.studies)
    return np.array(shares) / sum(shares)
