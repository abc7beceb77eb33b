"""The canonical reduction of each study to directed edges between its arms (paper, section 2.2.2)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspnma_lib.decomposition.split import TOLERANCE, direct_balances
from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats

# Rows of a block, with the arms that an edge leaves and enters in each, and its weight.
Transfers = tuple[Ints, Ints, Ints, Floats]


class Edges(NamedTuple):
    """Edges listed by study, then in order of creation."""

    study: Ints
    source: Ints
    sink: Ints
    weight: Floats
    estimate: Floats  # the study's own sink minus source
    variance: Floats
    direct: NDArray[np.bool_]


def _single(balance: Floats) -> Transfers:
    """The edges of studies that have one supply and one demand."""
    row, u = np.nonzero(balance > TOLERANCE)
    return row, u, balance[row].argmin(axis=1), balance[row, u]


def _transfers(balance: Floats) -> Iterator[Transfers]:
    """Match each study's supplies with its demands: the largest transfer first, ties to the first arms."""
    supply = balance.T.copy()
    while (largest := np.minimum(supply.max(axis=0), -supply.min(axis=0))).max(initial=0) > TOLERANCE:
        row, enough = np.flatnonzero(largest > TOLERANCE), np.maximum(largest - TOLERANCE, TOLERANCE)
        u, v = (supply >= enough).argmax(axis=0)[row], (supply <= -enough).argmax(axis=0)[row]
        weight = np.minimum(supply[u, row], -supply[v, row])
        supply[u, row] -= weight
        supply[v, row] += weight
        yield row, u, v, weight


def reduce_studies(solution: Solution, a: int, b: int) -> Edges:
    columns = []
    for block, direct, rest in zip(solution.evidence.blocks, *direct_balances(solution, a, b), strict=True):
        found = [_single(direct), *([_single(rest)] if block.arms.shape[1] == 2 else _transfers(rest))]
        (row, u, v, weight), s = map(np.concatenate, zip(*found, strict=True)), block.covariance
        columns.append(
            (
                block.units[row],
                block.arms[row, u],
                block.arms[row, v],
                weight,
                block.values[row, v] - block.values[row, u],
                s[row, u, u] + s[row, v, v] - 2 * s[row, u, v],
                np.arange(len(row)) < len(found[0][0]),
            )
        )
    joined = [np.concatenate(column) for column in zip(*columns, strict=True)]
    order = np.argsort(joined[0], kind="stable")
    return Edges(*(column[order] for column in joined))
