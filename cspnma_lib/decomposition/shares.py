"""How much of a target's estimate rests on each study."""

from collections.abc import Iterator, Sequence

import numpy as np

from cspnma_lib.decomposition.components import Columns
from cspnma_lib.decomposition.tracing import traces
from cspnma_lib.model.evidence import Ints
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


def _evenly(studies: Ints, length: Ints, weight: Floats, count: int) -> Floats:
    shares = np.bincount(studies, np.repeat(weight / np.maximum(length, 1), length), count)
    return shares / shares.sum()


def path_shares(found: Columns, count: int) -> Floats:
    """Each component's weight, split evenly over its segments, out of the weight that components carry."""
    return _evenly(found.studies, found.length, found.weight, count)


def study_shares(solution: Solution, pairs: Sequence[tuple[int, int]], kind: str) -> Iterator[Floats]:
    """The "variance" or "path" shares of many targets, without the cost of their components."""
    if kind == "variance":
        yield from (variance_shares(solution, a, b) for a, b in pairs)
        return
    for _, _, edges, paths in traces(solution, pairs):
        yield _evenly(edges.study[paths.steps], paths.length, paths.weight, solution.evidence.count)
