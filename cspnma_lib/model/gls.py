"""The generalised least squares fit, through one treatments × treatments matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cspnma_lib.model.evidence import Evidence, Ints, apply
from cspnma_lib.network.network import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """Treatment effects and their covariance. Only differences within a connected part mean anything."""

    evidence: Evidence  # with the heterogeneity variance added
    effects: Floats  # mu
    covariance: Floats  # G, a generalised inverse of the information matrix L
    log_determinant: float  # of L, less one row and column for each part
    noise: float  # the rounding error to expect in a weight

    def contrast(self, comparator: Ints | int, treatment: Ints | int) -> tuple[Floats, Floats]:
        """The estimate and variance of treatment minus comparator; missing where nothing links them."""
        a, b, g = comparator, treatment, self.covariance
        linked = self.evidence.parts[a] == self.evidence.parts[b]
        estimate = self.effects[b] - self.effects[a]
        return np.where(linked, estimate, np.nan), np.where(linked, g[a, a] + g[b, b] - 2 * g[a, b], np.nan)

    def potential(self, comparator: int, treatment: int) -> Floats:
        """Phi, from which every study's part in this target follows."""
        return self.covariance[comparator] - self.covariance[treatment]

    def balances(self, comparator: int, treatment: int) -> list[Floats]:
        """Each study's balance vector, by block: positive entries are supplies, negative ones demands."""
        phi = self.potential(comparator, treatment)
        return [apply(b.precision, phi[b.arms] - phi[b.arms[:, :1]]) for b in self.evidence.blocks]

    @cached_property
    def residuals(self) -> list[Floats]:
        return [block.values - self.effects[block.arms] for block in self.evidence.blocks]

    @cached_property
    def q(self) -> float:
        if not self.evidence.df:
            return 0.0
        pairs = zip(self.evidence.blocks, self.residuals, strict=True)
        return sum(float((np.einsum("nij,ni->nj", b.axes, r) ** 2 / b.variances).sum()) for b, r in pairs)


def solve(evidence: Evidence) -> Solution:
    size = evidence.size
    information = evidence.add_up(block.precision for block in evidence.blocks)
    score = evidence.add_vectors(apply(block.precision, block.values) for block in evidence.blocks)

    # Holding the best-informed treatment of each part at zero loses the fewest digits.
    best_first = np.argsort(-information.diagonal(), kind="stable")
    held = np.unique(evidence.parts[best_first], return_index=True)[1]
    others = np.sort(np.delete(best_first, held))
    free = np.ix_(others, others)
    covariance = np.zeros((size, size))
    inverse = np.linalg.inv(information[free])
    covariance[free] = (inverse + inverse.T) / 2

    condition = float((information.diagonal() * covariance.diagonal()).max())
    noise = max(1e-10, 32 * float(np.finfo(float).eps) * condition)
    return Solution(evidence, covariance @ score, covariance, np.linalg.slogdet(information[free])[1], noise)
