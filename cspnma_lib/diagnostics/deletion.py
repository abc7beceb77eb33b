"""What a fit becomes without one of its units, in closed form and with tau² held fixed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cspnma_lib.model.evidence import Block, Evidence, Ints, apply, contrast_basis
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


@dataclass(frozen=True, eq=False)
class Deletion:
    """The effect of deleting each unit of a block, one at a time."""

    block: Block
    gain: Floats  # (n, k, k): a generalised inverse of the covariance of the unit's residuals
    residuals: Floats
    df: int
    parts: Ints  # of the network without the unit


def _cutting_units(evidence: Evidence) -> dict[int, Ints]:
    """The units whose removal cuts the network, with the parts that it leaves."""
    part = np.arange(evidence.size)
    # Only the units of a spanning tree can cut the network, and they are few.
    tree = []
    for unit, (block, row) in evidence.place.items():
        joined = part[block.arms[row]]
        if joined.min() != joined.max():
            part[np.isin(part, joined)] = joined[0]
            tree.append(unit)
    left = {unit: evidence.without([unit]).parts for unit in tree}
    return {unit: parts for unit, parts in left.items() if parts.max() > evidence.parts.max()}


def _deletion(solution: Solution, block: Block, contrasts: Floats, parts: Ints) -> Deletion:
    spread = contrasts.T @ (block.covariance - block.within(solution.covariance)) @ contrasts
    gain = contrasts @ np.linalg.inv(spread) @ contrasts.T
    return Deletion(block, gain, block.values - solution.effects[block.arms], contrasts.shape[1], parts)


def deletions(solution: Solution) -> Iterator[Deletion]:
    cutting = _cutting_units(solution.evidence)
    for block in solution.evidence.blocks:
        size = block.arms.shape[1]
        cuts = np.isin(block.units, list(cutting))
        yield _deletion(solution, block.take(~cuts), contrast_basis(size), solution.evidence.parts)
        for row in np.flatnonzero(cuts):
            # A contrast across the cut is fitted exactly, so only those within a part have residuals.
            parts = cutting[block.units[row]]
            sides = parts[block.arms[row]].tolist()
            first = np.array([sides.index(side) for side in sides])
            contrasts = (np.eye(size) - np.eye(size)[:, first])[:, first != np.arange(size)]
            yield _deletion(solution, block.take(np.array([row])), contrasts, parts)


def leave_one_out(solution: Solution, removed: list[Deletion], a: Ints, b: Ints) -> tuple[Floats, Floats]:
    """Estimates and standard errors, targets × studies. NaN where the study is the only link."""
    estimate, variance = solution.contrast(a, b)
    estimates, variances = np.empty((2, len(a), solution.evidence.count))
    potentials = solution.covariance[a] - solution.covariance[b]
    for one in removed:
        phi = potentials[:, one.block.arms]
        linked = np.where(one.parts[a] == one.parts[b], 1.0, np.nan)[:, None]
        shift = np.einsum("tni,ni->tn", phi, apply(one.gain, one.residuals))
        estimates[:, one.block.units] = linked * (estimate[:, None] + shift)
        added = (np.einsum("tni,nij->tnj", phi, one.gain) * phi).sum(axis=2)
        variances[:, one.block.units] = linked * (variance[:, None] + added)
    return estimates, np.sqrt(variances)


def detach(solution: Solution) -> tuple[Floats, Ints]:
    """The drop in Q, and in its degrees of freedom, when each unit is given effects of its own."""
    drop, df = np.zeros(solution.evidence.count), np.zeros(solution.evidence.count, np.intp)
    for one in deletions(solution):
        drop[one.block.units] = (one.residuals * apply(one.gain, one.residuals)).sum(axis=1)
        df[one.block.units] = one.df
    return drop, df
