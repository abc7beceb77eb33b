"""The extraction of `paths` for many targets at once: the same rule, with one array operation for all of them.

A target's search takes a few dozen steps on a few dozen numbers, so one at a time the interpreter is all the cost.
A node is one target's treatment, `target * size + treatment`, and edges are numbered on through all the targets.
"""

from collections.abc import Sequence

import numpy as np

from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.paths import Paths
from cspnma_lib.decomposition.split import TOLERANCE
from cspnma_lib.model.evidence import Ints
from cspnma_lib.network.network import Floats

# The width of an edge that is absent or used up.
_NONE = -np.inf
# Used-up edges are cleared away once in this many rounds.
_ROUNDS = 32


class _Flow:
    """The weight still to be extracted, its edges in order of sink, then source. Parallel edges are a bundle."""

    def __init__(self, number: Ints, source: Ints, sink: Ints, left: Floats, size: int, count: int) -> None:
        self.number, self.source, self.sink = number, source, sink
        self.place = np.empty(number.max(initial=0) + 1, np.intp)
        self.place[number] = np.arange(len(number))
        # The last bundle needs a place to stop at.
        self.left = np.append(left, _NONE)
        self.entering = np.bincount(sink, minlength=count * size)
        cell = source * size + sink % size
        first = np.diff(cell, prepend=-1) != 0
        starts = np.flatnonzero(first)
        self.bundle, self.cell = first.cumsum() - 1, cell[starts]
        self.bounds = np.column_stack([starts, np.append(starts, len(left))[1:]])
        # By source node and sink treatment. NaN outlasts every maximum, so a node that is settled takes no offers.
        self.widest = np.tile(np.where(np.eye(size), np.nan, _NONE), (count, 1))
        self.widest.put(self.cell, np.maximum.reduceat(left, starts))

    def cleared(self) -> "_Flow":
        live, (nodes, size) = np.flatnonzero(self.left > 0), self.widest.shape
        return _Flow(self.number[live], self.source[live], self.sink[live], self.left[live], size, nodes // size)

    def subtract(self, steps: Ints, weight: Floats) -> None:
        left = self.left.take(steps) - weight
        self.left.put(steps, np.where(left > TOLERANCE, left, _NONE))
        # Taken backwards, `reduceat` has nothing to do between one bundle and the next.
        touched = np.sort(self.bundle.take(steps))[::-1]
        widest = np.maximum.reduceat(self.left, self.bounds.take(touched, axis=0).ravel())[::2]
        self.widest.put(self.cell.take(touched), widest)


def _search(widest: Floats, a: Ints) -> tuple[Ints, Floats]:
    """When each node is settled, and the floor of the level of ties that it belongs to."""
    count, size = len(a), widest.shape[1]
    # Targets lie along the last axis, where NumPy's loops are quick.
    offered, beyond = np.full((size, count), _NONE), np.arange(1, count + 1) * size
    countdown = np.arange(size, 0, -1, dtype=np.min_scalar_type(size)).repeat(count).reshape(size, count)
    settled, floors = [a], [np.full(count, np.inf)]
    for _ in range(1, size):
        np.maximum(offered, widest.take(settled[-1], axis=0).T, out=offered)
        best = np.fmax.reduce(offered)
        floors.append(np.where(best >= floors[-1], floors[-1], best - TOLERANCE))
        # The first treatment among the tied, found faster than by `argmax`.
        settled.append(beyond - np.maximum.reduce((offered >= floors[-1]).view(np.uint8) * countdown))
    nodes, rank, floor = np.concatenate(settled), np.empty(count * size, np.intp), np.empty(count * size)
    rank[nodes], floor[nodes] = np.arange(size).repeat(count), np.concatenate(floors)
    return rank, floor


def _arrivals(flow: _Flow, rank: Ints, floor: Floats, b: Ints) -> Ints:
    """The place of the earliest edge that offers each node its full width, for the nodes settled up to b."""
    needed = (rank <= rank[b].repeat(len(rank) // len(b))) & (floor > _NONE)
    edge = np.flatnonzero(flow.left[:-1] >= np.where(needed, floor - TOLERANCE, np.inf).repeat(flow.entering))
    source, sink, left = flow.source[edge], flow.sink[edge], flow.left[edge]
    # A node that was tied when its level began keeps its own width. One reached later has the level's.
    own, earlier = np.full(len(rank), _NONE), floor[source] > floor[sink]
    np.maximum.at(own, sink[earlier], left[earlier])
    offers = (left >= np.where(own >= floor, own - TOLERANCE, floor)[sink]) & (rank[source] < rank[sink])
    earliest = np.full(len(rank), len(flow.place) - 1)
    np.minimum.at(earliest, sink[offers], flow.number[edge[offers]])
    return flow.place[earliest]


def _walk_back(flow: _Flow, arrivals: Ints, rank: Ints, node: Ints) -> Ints:
    """The places of the steps that lead to these nodes, the last steps first."""
    steps = []
    while len(node):
        steps.append(arrivals[node])
        node = flow.source[steps[-1]]
        node = node[rank[node] > 0]
    return np.concatenate(steps)


def widest_paths_of(every: Sequence[Edges], size: int, a: Ints, b: Ints) -> list[Paths]:
    """What `widest_paths` gives for each target."""
    count, sizes = len(every), [len(edges.weight) for edges in every]
    origin, edges = np.arange(count) * size, Edges(*map(np.concatenate, zip(*every, strict=True)))
    owner = np.arange(count, dtype=np.min_scalar_type(count)).repeat(sizes)
    source, sink, a, b = origin[owner] + edges.source, origin[owner] + edges.sink, origin + a, origin + b
    number = np.flatnonzero(~edges.direct)
    number = number[np.argsort((sink * size + edges.source)[number])]
    flow = _Flow(number, source[number], sink[number], edges.weight[number], size, count)

    numbers, lengths, weights = [number[:0]], [np.zeros(count, np.intp)], [np.zeros(count)]
    while True:
        rank, floor = _search(flow.widest, a)
        if not len(ends := b[floor[b] > _NONE]):
            break
        steps = _walk_back(flow, _arrivals(flow, rank, floor, b), rank, ends)
        target, weight = flow.sink.take(steps) // size, np.full(count, np.inf)
        np.minimum.at(weight, target, flow.left.take(steps))
        flow.subtract(steps, weight.take(target))
        numbers.append(flow.number.take(steps[::-1]))
        lengths.append(np.bincount(target, minlength=count))
        weights.append(weight)
        if len(weights) % _ROUNDS == 0:
            flow = flow.cleared()

    number, length, weight = np.concatenate(numbers), np.transpose(lengths), np.transpose(weights)
    walked = np.split(number[np.argsort(owner[number], kind="stable")], length.sum(axis=1).cumsum()[:-1])
    found = zip(walked, np.cumsum(sizes) - sizes, length, weight, strict=True)
    return [Paths(own - first, n[n > 0], w[n > 0]) for own, first, n, w in found]
