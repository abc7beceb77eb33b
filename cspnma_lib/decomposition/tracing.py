"""Each target's edges, resolved into direct studies and indirect paths."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cspnma_lib.decomposition.edges import Edges, reduce_studies
from cspnma_lib.decomposition.lockstep import widest_paths_of
from cspnma_lib.decomposition.paths import Paths, widest_paths
from cspnma_lib.model.gls import Solution

# A batch of targets may hold this many numbers in an array.
_ROOM = 4_000_000
# The numbers held for an edge: it ends about one path, of some steps.
_PER_EDGE = 8


class Trace(NamedTuple):
    """From the earlier treatment to the later, so that tied paths cannot depend on a target's direction."""

    a: int
    b: int
    edges: Edges
    paths: Paths  # first the direct studies, each a path of one step


def _direct(solution: Solution, a: int, b: int) -> Trace:
    edges = reduce_studies(solution, a, b)
    # Rounded, so that studies of equal weight stay in natural order on every machine.
    direct = sorted(np.flatnonzero(edges.direct).tolist(), key=lambda e: -round(edges.weight.item(e), 12))
    return Trace(a, b, edges, Paths(np.array(direct, np.intp), np.ones(len(direct), np.intp), edges.weight[direct]))


def _lockstep_pays(targets: int, size: int) -> bool:
    """Its rounds take a step for every treatment, however few the targets and however sparse the network."""
    return size <= 64 and targets >= max(size, 20)


def _completed(solution: Solution, batch: list[Trace]) -> list[Trace]:
    size = solution.evidence.size
    wanted = {i: one for i, one in enumerate(batch) if abs(1 - sum(one.paths.weight.tolist())) > solution.noise}
    if _lockstep_pays(len(wanted), size):
        a, b = np.array([(one.a, one.b) for one in wanted.values()]).T
        found = widest_paths_of([one.edges for one in wanted.values()], size, a, b)
    else:
        found = [widest_paths(one.edges, size, one.a, one.b) for one in wanted.values()]
    for (i, one), indirect in zip(wanted.items(), found, strict=True):
        steps, length, weight = zip(one.paths, indirect, strict=True)
        batch[i] = one._replace(paths=Paths(np.concatenate(steps), np.concatenate(length), np.concatenate(weight)))
    return batch


def traces(solution: Solution, pairs: Iterable[tuple[int, int]]) -> Iterator[Trace]:
    batch: list[Trace] = []
    held = 0
    for pair in pairs:
        batch.append(_direct(solution, min(pair), max(pair)))
        held += max(solution.evidence.size**2, _PER_EDGE * len(batch[-1].edges.weight))
        if held > _ROOM:
            yield from _completed(solution, batch)
            batch, held = [], 0
    yield from _completed(solution, batch)
