"""The paper's structural split (section 2.1.6), which changes with the representation."""

import numpy as np

from cspnma_lib.model.gls import Solution
from cspnma_lib.model.projection import observed_map
from cspnma_lib.network.network import Floats


def structural_split(solution: Solution, full: bool, baseline: int | None) -> dict[str, Floats]:
    """What the observed contrasts of each pair, and all the others, add to that pair's estimate."""
    size = solution.evidence.size
    labels, contrasts, to_effects = observed_map(solution, full, baseline)
    _, first, second = labels.T
    column = np.arange(len(labels))
    weights = to_effects[second, column] - to_effects[first, column]
    pair = np.minimum(first, second) * size + np.maximum(first, second)
    a, b = np.triu_indices(size, 1)
    estimate = solution.contrast(a, b)[0]
    direct = np.bincount(pair, weights * contrasts * np.sign(second - first), size**2)[a * size + b]
    return {
        "estimate": estimate,
        "direct_weight": np.bincount(pair, weights, size**2)[a * size + b],
        "direct_contribution": direct,
        "indirect_contribution": estimate - direct,
    }
