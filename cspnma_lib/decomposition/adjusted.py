"""What estimating the slopes adds to the variances of a meta-regression's parts.

A part that estimates b minus a is adjusted by dᵀ gamma, where d sums its coefficients times the covariate by
treatment. With m the same for the network estimate, its variance gains |Rᵀ m|² − |Rᵀ (d − m)|².
"""

from collections.abc import Sequence

import numpy as np

from cspnma_lib.decomposition.components import Component
from cspnma_lib.decomposition.split import Direct
from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.regression import Adjusted
from cspnma_lib.network.network import Floats


def pair_variances(root: Floats, a: Ints, b: Ints) -> Floats:
    """The squared distance between two rows of a root of a covariance matrix."""
    found = np.zeros(len(a))
    for column in root.T:
        found += (column[b] - column[a]) ** 2
    return found


def widen_split(adjusted: Adjusted, direct: Direct, split: dict[str, Floats]) -> dict[str, Floats]:
    """The standard errors of the adjusted data's split, once the slopes are no longer taken as known."""
    size, covariate = adjusted.solution.evidence.size, adjusted.covariate
    a, b = np.triu_indices(size, 1)
    pair, rows = direct.comparator * size + direct.treatment, a * size + b
    w, rest = split["direct_weight"], np.where(split["indirect_weight"] != 0, split["indirect_weight"], np.nan)
    summed = np.bincount(pair, direct.weight * (covariate.values[direct.study] - covariate.at), size**2)[rows]
    x = summed / np.where(w > 0, w, np.inf)
    # The squared length of Rᵀ δ, where δ is the direct part's d less the indirect part's.
    apart = np.zeros(len(a))
    for slope, drift in zip(adjusted.root.T, adjusted.drift.T, strict=True):
        apart += (x * (slope[b] - slope[a]) - (drift[b] - drift[a])) ** 2
    apart = np.where((w > 0) & np.isfinite(rest), apart / rest**2, 0.0)
    added, before = pair_variances(adjusted.drift, a, b), split["difference_se"] ** 2
    variance, left = split["se"] ** 2 + added, before - apart
    # A slope that only this loop informs closes it exactly, and leaves nothing to test.
    closed = left < 1e-8 * before
    return {
        "se": np.sqrt(variance),
        "direct_se": np.sqrt(split["direct_se"] ** 2 + added - (1 - w) ** 2 * apart),
        "indirect_se": np.sqrt(split["indirect_se"] ** 2 + added - w**2 * apart),
        "difference": np.where(closed, 0.0, split["difference"]),
        "difference_se": np.sqrt(np.where(closed, np.nan, left)),
        "direct_indirect_covariance": split["direct_indirect_covariance"] + added + w * (1 - w) * apart,
    }


def adjust_components(adjusted: Adjusted, components: Sequence[Component], a: int, b: int) -> tuple[Floats, Floats]:
    """What was taken from each component, and the variance of what is left. A remainder has neither."""
    x, network = adjusted.covariate.values - adjusted.covariate.at, adjusted.drift[b] - adjusted.drift[a]
    adjustments, variances = np.full((2, len(components)), np.nan)
    for i, component in enumerate(components):
        if component.kind != "remainder":
            steps, sources, sinks = x[component.studies], component.route[:-1], component.route[1:]
            adjustments[i] = steps @ (adjusted.gamma[sinks] - adjusted.gamma[sources]) + 0.0
            own = steps @ (adjusted.root[sinks] - adjusted.root[sources]) - network
            variances[i] = component.variance + network @ network - own @ own
    return adjustments, variances
