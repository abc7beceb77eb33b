"""Each estimate divided by its studies' ratings."""

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.shares import study_shares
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
    pairs = list(zip(comparators.tolist(), treatments.tolist(), strict=True))
    rows = [np.bincount(level, shares, len(levels)) for shares in study_shares(fitted.solution, pairs, share)]
    return pd.DataFrame(fitted.labels(comparators, treatments) | dict(zip(levels, np.transpose(rows), strict=True)))
