"""How much of a target's estimate rests on each study."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from cspnma_lib.decomposition.components import Component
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


def _evenly(walks: Sequence[list[int]], weights: Sequence[float]) -> tuple[Ints, Floats]:
    """Every step of the walks, with an even part of its walk's weight."""
    lengths = np.fromiter(map(len, walks), np.intp)
    return np.fromiter(chain.from_iterable(walks), np.intp), np.repeat(weights / np.maximum(lengths, 1), lengths)


def path_shares(components: list[Component], count: int) -> Floats:
    """Each component's weight, split evenly over its segments, out of the weight that components carry."""
    shares = np.bincount(*_evenly([c.studies for c in components], [c.weight for c in components]), count)
    return shares / shares.sum()


def study_shares(solution: Solution, pairs: Sequence[tuple[int, int]], kind: str) -> Iterator[Floats]:
    """The "variance" or "path" shares of many targets, without the cost of their components."""
    if kind == "variance":
        yield from (variance_shares(solution, a, b) for a, b in pairs)
        return
    for trace in traces(solution, pairs):
        edges, weights = _evenly(*zip(*trace.direct, *trace.indirect, strict=True))
        shares = np.bincount(np.array(trace.edges.study)[edges], weights, solution.evidence.count)
        yield shares / shares.sum()
