"""Studies as arrays, stacked by their number of arms.

Each study is rotated to independent contrasts of unit length. The heterogeneity variance then only adds
tau²/2 to each of their variances, and every study's precision matrix needs no further inverse.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cspnma_lib.network.network import Floats, Network

Ints = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Block:
    """The n units (studies, or pooled designs) that have k arms."""

    units: Ints  # (n,)
    arms: Ints  # (n, k) treatment numbers, ascending
    values: Floats  # (n, k), centred
    axes: Floats  # (n, k, k - 1), orthonormal contrasts
    variances: Floats  # (n, k - 1), along the axes

    @cached_property
    def precision(self) -> Floats:
        """K: (n, k, k), with rows that sum to zero."""
        return (self.axes / self.variances[:, None, :]) @ self.axes.swapaxes(1, 2)

    @cached_property
    def covariance(self) -> Floats:
        """The covariance of the centred values: (n, k, k)."""
        return (self.axes * self.variances[:, None, :]) @ self.axes.swapaxes(1, 2)

    def within(self, matrix: Floats) -> Floats:
        """Each unit's own rows and columns of a treatments × treatments matrix."""
        return matrix[self.arms[:, :, None], self.arms[:, None, :]]

    def take(self, rows: NDArray[np.bool_] | Ints) -> "Block":
        return Block(self.units[rows], self.arms[rows], self.values[rows], self.axes[rows], self.variances[rows])


@dataclass(frozen=True, eq=False)
class Evidence:
    """Every unit of a network. Treatments and studies are numbered in natural order."""

    blocks: tuple[Block, ...]
    size: int  # treatments
    parts: Ints  # the connected part of each treatment

    @property
    def rank(self) -> int:
        return sum(block.variances.size for block in self.blocks)

    @property
    def df(self) -> int:
        """Residual degrees of freedom, counted on the graph so that units of measurement cannot matter."""
        return self.rank - (self.size - int(self.parts.max()) - 1)

    @property
    def count(self) -> int:
        return sum(len(block.units) for block in self.blocks)

    @cached_property
    def place(self) -> dict[int, tuple[Block, int]]:
        """The block and row of each unit."""
        return {unit: (b, row) for b in self.blocks for row, unit in enumerate(b.units.tolist())}

    def widened(self, tau2: float) -> "Evidence":
        """The same units, with the heterogeneity variance added to every contrast."""
        blocks = (Block(b.units, b.arms, b.values, b.axes, b.variances + tau2 / 2) for b in self.blocks)
        return Evidence(tuple(blocks), self.size, self.parts)

    def without(self, units: Iterable[int]) -> "Evidence":
        """What is left after removing some units. It may fall into several parts."""
        gone = list(units)
        kept = (block.take(~np.isin(block.units, gone)) for block in self.blocks)
        return gather([block for block in kept if len(block.units)], self.size)

    def add_up(self, matrices: Iterable[Floats]) -> Floats:
        """The treatments × treatments sum of one (n, k, k) array for each block."""
        total = np.zeros(self.size**2)
        for block, matrix in zip(self.blocks, matrices, strict=True):
            cells = block.arms[:, :, None] * self.size + block.arms[:, None, :]
            total += np.bincount(cells.ravel(), matrix.ravel(), self.size**2)
        return total.reshape(self.size, self.size)

    def add_vectors(self, vectors: Iterable[Floats]) -> Floats:
        """The sum by treatment of one (n, k) array for each block."""
        total = np.zeros(self.size)
        for block, vector in zip(self.blocks, vectors, strict=True):
            total += np.bincount(block.arms.ravel(), vector.ravel(), self.size)
        return total

    def information(self, weights: Floats) -> Floats:
        """The sum of the units' precision matrices, each times its weight."""
        return self.add_up(weights[block.units, None, None] * block.precision for block in self.blocks)


def contrast_basis(arms: int) -> Floats:
    """Helmert's orthonormal contrasts, as columns."""
    basis = np.triu(np.ones((arms, arms - 1))) - np.diag(np.arange(1.0, arms), -1)[:, :-1]
    return basis / np.linalg.norm(basis, axis=0)


def rotate(matrices: Floats) -> tuple[Floats, Floats]:
    """The principal axes and eigenvalues of stacked symmetric matrices, among contrasts."""
    basis = contrast_basis(matrices.shape[1])
    eigenvalues, vectors = np.linalg.eigh(basis.T @ matrices @ basis)
    return basis @ vectors, eigenvalues


def apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix of a stack times its own vector."""
    return np.einsum("nij,nj->ni", matrices, vectors)


def link(designs: Iterable[Ints], size: int) -> Ints:
    """Number the connected parts, given arrays whose rows are sets of treatments."""
    pairs = [np.stack([arms[:, :-1].ravel(), arms[:, 1:].ravel()]) for arms in designs]
    ends = np.hstack([np.empty((2, 0), np.intp), *pairs])
    graph = coo_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def gather(blocks: list[Block], size: int) -> Evidence:
    return Evidence(tuple(blocks), size, link((block.arms for block in blocks), size))


def _blocks(arms: Sequence[Sequence[int]], values: Sequence[Floats], covariances: Sequence[Floats]) -> Iterator[Block]:
    by_size = defaultdict(list)
    for i, own in enumerate(arms):
        by_size[len(own)].append(i)
    for _, units in sorted(by_size.items()):
        z = np.array([values[i] for i in units])
        # Subtracting an arm first is exact for close values, however large they are.
        z = z - z[:, :1]
        axes, variances = rotate(np.array([covariances[i] for i in units]))
        numbers = np.array([arms[i] for i in units], dtype=np.intp)
        yield Block(np.array(units), numbers, z - z.mean(axis=1, keepdims=True), axes, variances)


def of_units(
    arms: Sequence[Sequence[int]], values: Sequence[Floats], covariances: Sequence[Floats], size: int
) -> Evidence:
    """From each unit's treatment numbers, its values and their covariance."""
    return gather(list(_blocks(arms, values, covariances)), size)


def stack(network: Network) -> Evidence:
    number, studies = {treatment: i for i, treatment in enumerate(network.treatments)}, network.studies
    arms = [[number[t] for t in study.treatments] for study in studies]
    return of_units(arms, [study.values for study in studies], [study.covariance for study in studies], len(number))
