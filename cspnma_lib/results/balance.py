"""Whether each estimate measures its two treatments in trials that are alike."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.balance import arm_sums, at_ends, at_links
from cspnma_lib.model.evidence import Ints
from cspnma_lib.network.labels import identity
from cspnma_lib.network.network import Floats, Network
from cspnma_lib.results.characteristics import MOST_LEVELS, characteristics, standard_deviation
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Targets

# A difference of more SDs than this is pointed out.
NOTABLE = 0.5
_LABELS = ["characteristic", "level", "comparator", "treatment"]
_NUMBERS = ["comparator_mean", "treatment_mean", "difference", "known"]


def _columns(network: Network) -> Iterator[tuple[str, str, Floats]]:
    for one in characteristics(network):
        if one.numeric:
            yield one.name, "", one.numbers
        elif len({identity(str(value)) for value in one.values if value is not None}) <= MOST_LEVELS:
            yield from ((one.name, level, values) for level, values in one.levels.items())


def _exact(values: Floats, unit: float = 1.0) -> Floats:
    """Without the rounding error around zero, which differs between machines."""
    return np.where(np.abs(values) < 1e-9 * unit, 0.0, values)


def _one(fitted: Fitted, values: Floats, a: Ints, b: Ints, links: bool) -> dict[str, Any]:
    given = np.isfinite(values)
    sd = standard_deviation(values[given])
    centre = values[given].mean() if sd else values[given][0]
    sums = arm_sums(fitted.solution, np.where(given, (values - centre) / (sd or np.inf), 0.0))
    known = np.ones((2, len(a))) if given.all() else at_ends(arm_sums(fitted.solution, given.astype(float)), a, b)
    known = np.where(known > 1e-6, known, 0.0)
    means = at_ends(sums, a, b) / np.where(known > 0, known, np.nan)
    comparator, treatment = _exact(centre + sd * means, sd)
    difference = _exact(means[1] - means[0]) if sd else np.full(len(a), np.nan)
    columns = dict(zip(_NUMBERS, (comparator, treatment, difference, known.min(axis=0)), strict=True))
    if links:
        link, gap = at_links(sums, a, b)
        names = np.array(fitted.network.treatments, object)
        columns |= {"link": np.where(_exact(gap) != 0, names[link], ""), "link_difference": _exact(gap)}
    return columns


def balance(fitted: Fitted, targets: Targets, links: bool = False) -> pd.DataFrame:
    a, b = fitted.pairs(targets)
    found = [
        {"characteristic": np.full(len(a), name, object), "level": np.full(len(a), level, object)}
        | fitted.labels(a, b)
        | _one(fitted, values, a, b, links)
        for name, level, values in _columns(fitted.network)
    ]
    names = _LABELS + _NUMBERS + ["link", "link_difference"] * links
    return pd.DataFrame({name: np.concatenate([one[name] for one in found] or [[]]) for name in names})
