"""Each estimate divided by its studies' ratings."""

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.components import decompose
from cspnma_lib.decomposition.shares import path_shares, variance_shares
from cspnma_lib.errors import choice
from cspnma_lib.network.network import RATINGS
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Targets


def ratings(fitted: Fitted, rating: str, share: str, targets: Targets) -> pd.DataFrame:
    choice("rating", rating, ("risk_of_bias", "indirectness"))
    choice("share", share, ("variance", "path"))
    levels = [*RATINGS, "unrated"]
    level = [levels.index(getattr(study, rating) or "unrated") for study in fitted.network.studies]
    comparators, treatments = fitted.pairs(targets)
    rows = []
    for a, b in zip(comparators.tolist(), treatments.tolist(), strict=True):
        if share == "variance":
            shares = variance_shares(fitted.solution, a, b)
        else:
            shares = path_shares(decompose(fitted.solution, a, b).components, len(level))
        rows.append(np.bincount(level, shares, len(levels)))
    return pd.DataFrame(fitted.labels(comparators, treatments) | dict(zip(levels, np.transpose(rows), strict=True)))
