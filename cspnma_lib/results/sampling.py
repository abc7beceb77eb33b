"""The standard errors of trials, paths and routes without τ², as a forest plot shows its rows."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from cspnma_lib.network.network import Floats, Study
from cspnma_lib.results.decomposition import Traced

Path = tuple[Sequence[Study], Sequence[str], float]  # a study for each step, the treatments, a coefficient


def _se(paths: Iterable[Path]) -> float:
    """Of a sum of paths. Steps in one study are added first, since they share its arms."""
    used: dict[str, tuple[Study, Floats]] = {}
    for studies, route, part in paths:
        for study, (source, sink) in zip(studies, pairwise(route), strict=True):
            _, vector = used.setdefault(study.name, (study, np.zeros(len(study.treatments))))
            vector[study.treatments.index(source)] -= part
            vector[study.treatments.index(sink)] += part
    return float(np.sqrt(sum(vector @ study.covariance @ vector for study, vector in used.values())))


def path_se(traced: Traced, studies: Sequence[str], route: Sequence[str]) -> float:
    """For a row of `components`. For a direct study it is the standard error that the study reports."""
    named = {study.name: study for study in traced.fitted.network.studies}
    return _se([([named[name] for name in studies], route, 1.0)])


def route_se(traced: Traced, route: Sequence[str]) -> float:
    """For a row of `routes`, whose paths keep the weights that the model gave them."""
    everyone, numbers = traced.fitted.network.studies, [traced.fitted.number[name] for name in route]
    paths = [path for path in traced.parts.components if list(path.route) == numbers]
    total = sum(path.weight for path in paths)
    return _se(([everyone[i] for i in path.studies], route, path.weight / total) for path in paths)
