"""Each target's edges, resolved into direct studies and indirect paths."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cspnma_lib.collector import collector_paused
from cspnma_lib.decomposition.edges import Edges, reduce_studies
from cspnma_lib.decomposition.lockstep import widest_paths_of
from cspnma_lib.decomposition.paths import Path, widest_paths
from cspnma_lib.model.gls import Solution

# Searching in lockstep pays from this many targets on, and may hold this many numbers in an array.
_ENOUGH, _ROOM = 32, 4_000_000


class Trace(NamedTuple):
    """From the earlier treatment to the later, so that tied paths cannot depend on a target's direction."""

    a: int
    b: int
    edges: Edges
    direct: list[Path]
    indirect: list[Path]


def _direct(solution: Solution, a: int, b: int) -> Trace:
    edges = reduce_studies(solution, a, b)
    # Rounded, so that studies of equal weight stay in natural order on every machine.
    direct = sorted(np.flatnonzero(edges.direct).tolist(), key=lambda e: -round(edges.weight[e], 12))
    return Trace(a, b, edges, [([e], edges.weight[e]) for e in direct], [])


@collector_paused()
def _completed(solution: Solution, batch: list[Trace]) -> list[Trace]:
    size = solution.evidence.size
    wanted = [one for one in batch if abs(1 - sum(weight for _, weight in one.direct)) > solution.noise]
    if len(wanted) < _ENOUGH:
        found = [list(widest_paths(one.edges, size, one.a, one.b)) for one in wanted]
    else:
        a, b = np.array([(one.a, one.b) for one in wanted]).T
        found = widest_paths_of([one.edges for one in wanted], size, a, b)
    for one, paths in zip(wanted, found, strict=True):
        one.indirect.extend(paths)
    return batch


def traces(solution: Solution, pairs: Iterable[tuple[int, int]]) -> Iterator[Trace]:
    batch: list[Trace] = []
    bundles = parallel = 0
    for pair in pairs:
        batch.append(_direct(solution, min(pair), max(pair)))
        steps = Counter(zip(batch[-1].edges.source, batch[-1].edges.sink, strict=True))
        bundles, parallel = bundles + len(steps), max([parallel, *steps.values()])
        if max(len(batch) * solution.evidence.size**2, bundles * parallel) > _ROOM:
            yield from _completed(solution, batch)
            batch, bundles, parallel = [], 0, 0
    yield from _completed(solution, batch)
