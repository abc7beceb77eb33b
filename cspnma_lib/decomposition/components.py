"""One target's direct studies and indirect paths, with their estimates, covariance and study shares."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.tracing import Trace, traces
from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


class Component(NamedTuple):
    kind: str  # direct, indirect or remainder
    studies: list[int]
    route: list[int]
    weight: float
    estimate: float
    variance: float
    contribution: float


class Columns(NamedTuple):
    """Components side by side, with their studies end to end, and likewise their routes."""

    kind: list[str]
    length: Ints  # the number of its studies; a remainder has no studies and no route
    studies: Ints
    route: Ints
    weight: Floats
    estimate: Floats
    variance: Floats
    contribution: Floats

    def cut(self, studies: Sequence[Any], route: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        """Each component's piece of the two sequences, which stand for `studies` and `route`."""
        first, second = ([0, *n.cumsum().tolist()] for n in (self.length, self.length + (self.length > 0)))
        return [studies[i:j] for i, j in pairwise(first)], [route[i:j] for i, j in pairwise(second)]


class Arrows(NamedTuple):
    """The edges in a target's own direction."""

    source: list[int]
    sink: list[int]
    weight: list[float]


@dataclass(frozen=True, eq=False)
class Parts:
    columns: Columns
    edges: Arrows

    @cached_property
    def components(self) -> list[Component]:
        c = self.columns
        numbers = (column.tolist() for column in (c.weight, c.estimate, c.variance, c.contribution))
        return list(map(Component, c.kind, *c.cut(c.studies.tolist(), c.route.tolist()), *numbers))


def _coefficients(solution: Solution, studies: list[int], route: list[int]) -> dict[int, Floats]:
    """A path's estimate as a linear function of each of its studies' arm values."""
    found: dict[int, Floats] = {}
    for study, (u, v) in zip(studies, pairwise(route), strict=True):
        block, row = solution.evidence.place[study]
        found[study] = found.get(study, 0.0) + (block.arms[row] == v).astype(float) - (block.arms[row] == u)
    return found


def _shared_variance(solution: Solution, edges: Edges, first: int, second: int) -> float:
    """What two steps through one study add to a path's variance: twice their covariance."""
    block, row = solution.evidence.place[edges.study[first]]
    arms, s = block.arms[row].tolist(), block.covariance[row]
    u, v, x, y = (arms.index(ends[edge]) for edge in (first, second) for ends in (edges.source, edges.sink))
    return 2 * float(s[v, y] - s[v, x] - s[u, y] + s[u, x])


def decompose(solution: Solution, a: int, b: int) -> Parts:
    """The components of b minus a."""
    return next(decompose_each(solution, [(a, b)]))


def decompose_each(solution: Solution, pairs: Sequence[tuple[int, int]]) -> Iterator[Parts]:
    """Many targets are decomposed several times as fast together."""
    for (a, b), trace in zip(pairs, traces(solution, pairs), strict=True):
        source, sink = (trace.edges.source, trace.edges.sink)[:: 1 if a < b else -1]
        arrows = Arrows(source.tolist(), sink.tolist(), trace.edges.weight.tolist())
        yield Parts(_columns(solution, trace) if a < b else _mirror(_columns(solution, trace)), arrows)


def _totals(path: Ints, values: Floats) -> Floats:
    return np.bincount(path, values).astype(float)


def _variances(solution: Solution, trace: Trace, path: Ints) -> Floats:
    """Of each path, given the path that each step belongs to. Few paths use a study twice."""
    edges, steps = trace.edges, trace.paths.steps
    variance = _totals(path, edges.variance[steps])
    uses = np.sort(path * solution.evidence.count + edges.study[steps])
    ends = trace.paths.length.cumsum()
    for i in set((uses[1:][uses[1:] == uses[:-1]] // solution.evidence.count).tolist()):
        pairs = combinations(steps[ends[i] - trace.paths.length[i] : ends[i]].tolist(), 2)
        variance[i] += sum(
            _shared_variance(solution, edges, e, f) for e, f in pairs if edges.study[e] == edges.study[f]
        )
    return variance


def _columns(solution: Solution, trace: Trace) -> Columns:
    a, b, edges, (steps, length, weight) = trace
    path, direct = np.arange(len(length)).repeat(length), int(edges.direct.sum())
    kind = ["direct"] * direct + ["indirect"] * (len(length) - direct)
    route = np.insert(edges.sink[steps], length.cumsum() - length, a)
    estimate, variance = _totals(path, edges.estimate[steps]), _variances(solution, trace, path)
    contribution = weight * estimate

    # Each edge may strand a rounding error; more than that is flow in cycles.
    if edges.weight.sum() - weight @ length > 10 * solution.noise + 1e-11 * len(edges.weight):
        kind, length = [*kind, "remainder"], np.append(length, 0)
        weight = np.append(weight, 1 - sum(weight.tolist()))
        estimate, variance = np.append(estimate, np.nan), np.append(variance, np.nan)
        contribution = np.append(contribution, solution.contrast(a, b)[0] - sum(contribution.tolist()))
    return Columns(kind, length, edges.study[steps], route, weight, estimate, variance, contribution)


def _backwards(values: Ints, length: Ints) -> Ints:
    """Each of the runs that lie end to end, turned round in its place."""
    return values[np.repeat(2 * length.cumsum() - length - 1, length) - np.arange(len(values))]


def _mirror(c: Columns) -> Columns:
    studies, route = _backwards(c.studies, c.length), _backwards(c.route, c.length + (c.length > 0))
    return c._replace(studies=studies, route=route, estimate=-c.estimate, contribution=-c.contribution)


def covariance(solution: Solution, components: list[Component], mixing: Floats | None = None) -> Floats:
    """The covariance of the components' estimates, or of the combinations that the rows of `mixing` give."""
    users = defaultdict(list)
    for i, component in enumerate(components):
        for study, vector in _coefficients(solution, component.studies, component.route).items():
            users[study].append((i, vector))
    total = np.zeros((len(components if mixing is None else mixing),) * 2)
    for study, used in users.items():
        block, row = solution.evidence.place[study]
        rows, vectors = np.array([i for i, _ in used]), np.array([vector for _, vector in used])
        if mixing is not None:
            mixed = mixing[:, rows] @ vectors
            rows = np.flatnonzero(mixing[:, rows].any(axis=1))
            vectors = mixed[rows]
        total[np.ix_(rows, rows)] += vectors @ block.covariance[row] @ vectors.T
    return total


def routes(solution: Solution, components: list[Component]) -> list[Component]:
    """Components that pass through the same treatments, added up. `studies` holds each study once."""
    members = defaultdict(list)
    for i, component in enumerate(components):
        if component.kind != "remainder":
            members[component.kind, tuple(component.route)].append(i)
    weights = np.array([component.weight for component in components])
    mixing = np.zeros((len(members), len(components)))
    for row, group in enumerate(members.values()):
        mixing[row, group] = weights[group] / weights[group].sum()
    variances = covariance(solution, components, mixing).diagonal()
    pooled = []
    for ((kind, route), group), variance in zip(members.items(), variances, strict=True):
        studies = sorted({study for i in group for study in components[i].studies})
        weight, contribution = float(weights[group].sum()), sum(components[i].contribution for i in group)
        pooled.append(Component(kind, studies, list(route), weight, contribution / weight, variance, contribution))
    pooled.sort(key=lambda c: (c.kind, -round(c.weight, 12)))
    return pooled + [c for c in components if c.kind == "remainder"]
