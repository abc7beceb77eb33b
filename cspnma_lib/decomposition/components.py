"""One target's direct studies and indirect paths, with their estimates, covariance and study shares."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.tracing import Trace, traces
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


@dataclass(frozen=True, eq=False)
class Parts:
    components: list[Component]
    edges: Edges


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
        yield _parts(solution, trace) if a < b else _mirror(_parts(solution, trace))


def _parts(solution: Solution, trace: Trace) -> Parts:
    a, b, edges = trace.a, trace.b, trace.edges
    steps = list(zip(edges.study, edges.sink, edges.estimate, edges.variance, strict=True))
    components = []
    for kind, paths in (("direct", trace.direct), ("indirect", trace.indirect)):
        for path, weight in paths:
            studies, route, estimate, variance = [], [a], 0.0, 0.0
            for edge in path:
                study, sink, difference, spread = steps[edge]
                studies.append(study)
                route.append(sink)
                estimate += difference
                variance += spread
            if len(set(studies)) < len(studies):
                shared = (pair for pair in combinations(path, 2) if steps[pair[0]][0] == steps[pair[1]][0])
                variance += sum(_shared_variance(solution, edges, *pair) for pair in shared)
            components.append(Component(kind, studies, route, weight, estimate, variance, weight * estimate))

    # Each edge may strand a rounding error; more than that is flow in cycles.
    stranded = sum(edges.weight) - sum(c.weight * len(c.studies) for c in components)
    if stranded > 10 * solution.noise + 1e-11 * len(edges.weight):
        weight = 1 - sum(c.weight for c in components)
        contribution = float(solution.contrast(a, b)[0]) - sum(c.contribution for c in components)
        components.append(Component("remainder", [], [], weight, np.nan, np.nan, contribution))
    return Parts(components, edges)


def _mirror(parts: Parts) -> Parts:
    components = [
        Component(c.kind, c.studies[::-1], c.route[::-1], c.weight, -c.estimate, c.variance, -c.contribution)
        for c in parts.components
    ]
    e = parts.edges
    return Parts(components, Edges(e.study, e.sink, e.source, e.weight, [-x for x in e.estimate], e.variance, e.direct))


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
