"""The value of a study characteristic at which an estimate measures each of its two treatments.

The estimate of b minus a gives arm t of study k the coefficient c_k[t] = [K_k G (e_b − e_a)]_t, so every sum
Σ_k c_k[t] x_k is a difference of two entries of (Σ_k x_k K_k) G.
"""

import numpy as np

from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


def arm_sums(solution: Solution, values: Floats) -> Floats:
    """S, such that Σ_k c_k[t] x_k is S[t, b] − S[t, a]."""
    return solution.evidence.information(values) @ solution.covariance


def at_ends(sums: Floats, a: Ints, b: Ints) -> Floats:
    """For the comparator and for the treatment, with weights that add up to 1 on either side."""
    return np.array([sums[a, a] - sums[a, b], sums[b, b] - sums[b, a]])


def at_links(sums: Floats, a: Ints, b: Ints) -> tuple[Ints, Floats]:
    """The other treatment with the largest sum, and that sum: the trials that lead to it less those that lead on."""
    inner, rows = (sums[:, b] - sums[:, a]).T, np.arange(len(a))
    inner[rows, a] = inner[rows, b] = 0
    link = np.abs(inner).round(9).argmax(axis=1)
    return link, inner[rows, link]
