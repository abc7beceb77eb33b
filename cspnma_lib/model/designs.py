"""Designs (the sets of treatments that studies compare) and the decomposition of Q."""

from dataclasses import dataclass

import numpy as np

from cspnma_lib.model.evidence import Block, Evidence, Ints, apply, rotate
from cspnma_lib.model.gls import solve
from cspnma_lib.network.network import Floats


@dataclass(frozen=True, eq=False)
class Designs:
    """Each design's studies pooled into one unit, and what they leave unexplained."""

    pooled: Evidence
    studies: Ints
    q: Floats
    df: Ints
    slope: float  # how fast the expected Q within designs grows with tau²


def pool_designs(evidence: Evidence) -> Designs:
    blocks, counts, q, df = [], [], [], []
    slope, first = 0.0, 0
    for block in evidence.blocks:
        arms, design, count = np.unique(block.arms, axis=0, return_inverse=True, return_counts=True)
        design = design.ravel()
        size = arms.shape[1]
        precision, score = np.zeros((len(arms), size, size)), np.zeros(arms.shape)
        np.add.at(precision, design, block.precision)
        np.add.at(score, design, apply(block.precision, block.values))
        axes, information = rotate(precision)
        covariance = (axes / information[:, None, :]) @ axes.swapaxes(1, 2)
        values = apply(covariance, score)
        blocks.append(Block(first + np.arange(len(arms)), arms, values, axes, 1 / information))
        first += len(arms)

        residuals = block.values - values[design]
        squares = (np.einsum("nij,ni->nj", block.axes, residuals) ** 2 / block.variances).sum(axis=1)
        q.append(np.where(count > 1, np.bincount(design, squares), 0.0))
        df.append((count - 1) * (size - 1))
        counts.append(count)
        explained = (covariance[design] * (block.precision @ block.precision)).sum(axis=(1, 2))
        slope += float(((1 / block.variances).sum(axis=1) - explained)[count[design] > 1].sum()) / 2
    pooled = Evidence(tuple(blocks), evidence.size, evidence.parts)
    return Designs(pooled, np.concatenate(counts), np.concatenate(q), np.concatenate(df), slope)


def split_q(designs: Designs) -> dict[str, tuple[float, int]]:
    """Q and its degrees of freedom: the paper's Q_net, Q_het and Q_inc."""
    within = float(designs.q.sum()), int(designs.df.sum())
    between = solve(designs.pooled).q, designs.pooled.df
    total = within[0] + between[0], within[1] + between[1]
    return {"total": total, "within designs": within, "between designs": between}
