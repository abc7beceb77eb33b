"""The extraction of `paths` for many targets at once: the same rule, with one array operation for all of them.

A target's search takes a few dozen steps on a few dozen numbers, so one at a time the interpreter is all the cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.paths import Path
from cspnma_lib.decomposition.split import TOLERANCE
from cspnma_lib.model.evidence import Ints
from cspnma_lib.network.network import Floats


@dataclass(frozen=True, eq=False)
class _Flow:
    """The weight still to be extracted. A cell is one target's step from one treatment to another."""

    widest: Floats  # (targets, source, sink)
    bundle: Ints  # by cell: the row of its parallel edges in the two tables below
    left: Floats  # (bundles, parallel edges), each row in the edges' order
    edge: Ints


def _flow(every: Sequence[Edges], size: int) -> _Flow:
    numbers = [np.flatnonzero(~np.array(edges.direct, bool)) for edges in every]
    source, sink, weight = (
        np.concatenate([np.array(getattr(edges, name))[own] for edges, own in zip(every, numbers, strict=True)])
        for name in ("source", "sink", "weight")
    )
    target = np.repeat(np.arange(len(every)), [len(own) for own in numbers])
    cell = (target * size + source) * size + sink
    order = np.argsort(cell, kind="stable")
    cells, first, row = np.unique(cell[order], return_index=True, return_inverse=True)
    column = np.arange(len(order)) - first[row]
    left = np.zeros((len(cells), column.max(initial=0) + 1))
    edge = np.zeros(left.shape, np.intp)
    left[row, column], edge[row, column] = weight[order], np.concatenate(numbers)[order]
    widest, bundle = np.zeros(len(every) * size**2), np.zeros(len(every) * size**2, np.intp)
    widest[cells], bundle[cells] = left.max(axis=1), np.arange(len(cells))
    return _Flow(widest.reshape(-1, size, size), bundle, left, edge)


def _search(widest: Floats, a: Ints) -> tuple[Ints, Floats]:
    """When each treatment is settled, and at what width. One that cannot be reached has none."""
    count, size, _ = widest.shape
    rows, start = widest.reshape(-1, size), np.arange(count) * size
    offered, unsettled = np.zeros((count, size)), np.ones((count, size))
    # For each step: the treatment, the level of ties that it belongs to, and the offers that stood before it.
    settled, level = np.empty((size, count), np.intp), np.full((size, count), np.inf)
    offers = np.zeros((size, count, size))
    settled[0] = start + a
    for step in range(1, size):
        unsettled.put(settled[step - 1], 0.0)
        offered = np.maximum(offered, rows.take(settled[step - 1], axis=0), out=offers[step])
        offered *= unsettled
        best, before = offered.take(start + offered.argmax(axis=1)), level[step - 1]
        level[step] = np.where(best >= before - TOLERANCE, before, best)
        floor = np.maximum(level[step] - TOLERANCE, TOLERANCE)
        settled[step] = start + (offered >= floor[:, None]).argmax(axis=1)

    # A treatment that was tied when its level began keeps its own width. One reached later has the level's.
    steps = np.arange(size)[:, None]
    began = np.maximum.accumulate(np.where(level != np.roll(level, 1, axis=0), steps, 0))
    own = offers.take(began * count * size + settled)
    found = level > 0
    rank, width = np.full(count * size, size), np.zeros(count * size)
    rank[settled[found]] = np.nonzero(found)[0]
    width[settled[found]] = np.where(own >= level - TOLERANCE, own, level)[found]
    return rank.reshape(count, size), width.reshape(count, size)


def _walk_back(flow: _Flow, rank: Ints, width: Floats, a: Ints, b: Ints) -> tuple[Ints, Ints, Ints]:
    """The target, cell and column of each step of this round's paths, the last steps first."""
    size = rank.shape[1]
    target = np.flatnonzero(width[np.arange(len(b)), b] > 0)
    v, steps = b[target], [np.empty((3, 0), np.intp)]
    while len(target):
        floor = np.maximum(width[target, v] - TOLERANCE, TOLERANCE)
        offers = (flow.widest[target, :, v] >= floor[:, None]) & (rank[target] < rank[target, v][:, None])
        which, u = np.divmod(np.flatnonzero(offers), size)
        cell = (target[which] * size + u) * size + v[which]
        bundle = flow.bundle[cell]
        column = (flow.left[bundle] >= floor[which, None]).argmax(axis=1)
        edge = flow.edge[bundle, column]
        earliest = np.full(len(target), edge.max())
        np.minimum.at(earliest, which, edge)
        chosen = np.flatnonzero(edge == earliest[which])
        steps.append(np.array([target, cell[chosen], column[chosen]]))
        further = u[chosen] != a[target]
        target, v = target[further], u[chosen][further]
    targets, cells, columns = np.hstack(steps)
    return targets, cells, columns


def widest_paths_of(every: Sequence[Edges], size: int, a: Ints, b: Ints) -> list[list[Path]]:
    """What `widest_paths` gives for each target."""
    flow, rounds = _flow(every, size), []
    while True:
        target, cell, column = _walk_back(flow, *_search(flow.widest, a), a, b)
        if not len(target):
            break
        bundle, weight = flow.bundle[cell], np.full(len(every), np.inf)
        np.minimum.at(weight, target, flow.left[bundle, column])
        left = flow.left[bundle, column] - weight[target]
        flow.left[bundle, column] = np.where(left > TOLERANCE, left, 0.0)
        touched = flow.left[bundle]
        flow.widest.put(cell, touched[np.arange(len(cell)), touched.argmax(axis=1)])
        rounds.append((target[::-1], flow.edge[bundle, column][::-1], weight))

    found: list[list[Path]] = [[] for _ in every]
    for target, edge, weight in rounds:
        edges, start = edge[np.argsort(target, kind="stable")].tolist(), 0
        ends = np.bincount(target, minlength=len(every)).cumsum().tolist()
        for paths, end, one in zip(found, ends, weight.tolist(), strict=True):
            if end > start:
                paths.append((edges[start:end], one))
            start = end
    return found
