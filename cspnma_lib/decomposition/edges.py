"""The canonical reduction of each study to directed edges between its arms (paper, section 2.2.2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cspnma_lib.decomposition.split import TOLERANCE, direct_balances
from cspnma_lib.model.gls import Solution


@dataclass(frozen=True, eq=False)
class Edges:
    """Edges listed by study, then in order of creation. Plain lists, since the path search is plain Python."""

    study: list[int]
    source: list[int]
    sink: list[int]
    weight: list[float]
    estimate: list[float]  # the study's own sink minus source
    variance: list[float]
    direct: list[bool]


def _transfers(balance: list[float]) -> Iterator[tuple[int, int, float]]:
    """Match one study's supplies with its demands: the largest transfer first, ties to the first arms."""
    while (largest := min(max(balance), -min(balance))) > TOLERANCE:
        enough = max(largest - TOLERANCE, TOLERANCE)
        u = next(i for i, supply in enumerate(balance) if supply >= enough)
        v = next(i for i, supply in enumerate(balance) if -supply >= enough)
        weight = min(balance[u], -balance[v])
        balance[u] -= weight
        balance[v] += weight
        yield u, v, weight


def reduce_studies(solution: Solution, a: int, b: int) -> Edges:
    columns = []
    for block, direct, rest in zip(solution.evidence.blocks, *direct_balances(solution, a, b), strict=True):
        for is_direct, balance in ((True, direct), (False, rest)):
            if is_direct or block.arms.shape[1] == 2:
                row = np.flatnonzero(balance.max(axis=1) > TOLERANCE)
                u, v = balance[row].argmax(axis=1), balance[row].argmin(axis=1)
                weight = balance[row, u]
            else:
                found = [(i, *edge) for i, one in enumerate(balance.tolist()) for edge in _transfers(one)]
                table = np.array(found).reshape(-1, 4)
                (row, u, v), weight = table[:, :3].T.astype(np.intp), table[:, 3]
            s = block.covariance
            columns.append(
                (
                    block.units[row],
                    block.arms[row, u],
                    block.arms[row, v],
                    weight,
                    block.values[row, v] - block.values[row, u],
                    s[row, u, u] + s[row, v, v] - 2 * s[row, u, v],
                    np.full(len(row), is_direct),
                )
            )
    joined = [np.concatenate(column) for column in zip(*columns, strict=True)]
    order = np.argsort(joined[0], kind="stable")
    return Edges(*(column[order].tolist() for column in joined))
