"""Widest-first extraction of paths from the indirect edges (paper, section 2.2.4).

Ties are common and decide which paths appear. The search settles the widest treatment, the first among
equals, and each treatment is reached by the earliest edge that offers its full width.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.split import TOLERANCE
from cspnma_lib.model.evidence import Ints
from cspnma_lib.network.network import Floats


class Paths(NamedTuple):
    steps: Ints  # the numbers of the edges, one path after another
    length: Ints
    weight: Floats


def _search(widest: list[dict[int, float]], a: int, b: int) -> tuple[list[int], list[float]] | None:
    """The treatments settled before b, in order, and the width at which each treatment was reached."""
    width = [0.0] * len(widest)
    reached = [False] * len(widest)
    reached[a] = True
    ready = [a]  # tied at the current width
    waiting: list[tuple[float, int]] = []  # narrower
    settled: list[int] = []
    level = floor = float("inf")
    while True:
        while ready:
            u = heappop(ready)
            if u == b:
                return settled, width
            settled.append(u)
            for v, weight in widest[u].items():
                if weight > width[v] and not reached[v]:
                    if weight >= floor:
                        reached[v] = True
                        width[v] = level
                        heappush(ready, v)
                    else:
                        width[v] = weight
                        heappush(waiting, (-weight, v))
        while waiting and reached[waiting[0][1]]:
            heappop(waiting)
        if not waiting:
            return None
        level = -waiting[0][0]
        floor = level - TOLERANCE
        while waiting and -waiting[0][0] >= floor:
            v = heappop(waiting)[1]
            if not reached[v]:
                reached[v] = True
                heappush(ready, v)


def widest_paths(edges: Edges, size: int, a: int, b: int) -> Paths:
    left, source, sink = edges.weight.tolist(), edges.source.tolist(), edges.sink.tolist()
    # The search needs only the widest edge of each pair; which edge a path uses is settled afterwards.
    widest: list[dict[int, float]] = [{} for _ in range(size)]
    parallel: list[dict[int, list[int]]] = [{} for _ in range(size)]
    for edge, (u, v, direct) in enumerate(zip(source, sink, edges.direct.tolist(), strict=True)):
        if not direct:
            parallel[u].setdefault(v, []).append(edge)
            widest[u][v] = max(widest[u].get(v, 0.0), left[edge])

    weight_of = left.__getitem__
    steps, lengths, weights = [], [], []
    while found := _search(widest, a, b):
        earlier, width = found
        path, v = [], b
        while v != a:
            floor = max(width[v] - TOLERANCE, TOLERANCE)
            best = len(left)
            for u in earlier:
                if v in widest[u] and widest[u][v] >= floor:
                    for edge in parallel[u][v]:
                        if left[edge] >= floor:
                            if edge < best:
                                best = edge
                            break
            path.append(best)
            v = source[best]
            del earlier[earlier.index(v) :]
        weight = min(map(weight_of, path))
        for edge in path:
            u, v = source[edge], sink[edge]
            was_widest = left[edge] == widest[u][v]
            left[edge] -= weight
            if left[edge] <= TOLERANCE:
                parallel[u][v].remove(edge)
            if not parallel[u][v]:
                del widest[u][v]
            elif was_widest:
                widest[u][v] = max(map(weight_of, parallel[u][v]))
        steps += path[::-1]
        lengths.append(len(path))
        weights.append(weight)
    return Paths(np.array(steps, np.intp), np.array(lengths, np.intp), np.array(weights))
