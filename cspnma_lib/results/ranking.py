"""Treatments in order of merit."""

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics import inference
from cspnma_lib.errors import choice
from cspnma_lib.network.network import Floats
from cspnma_lib.results.fitted import Fitted


def ranking(fitted: Fitted, better: str) -> pd.DataFrame:
    choice("better", better, ("lower", "higher"))
    scores = inference.p_scores(fitted.solution, better == "higher")
    table = pd.DataFrame({"treatment": fitted.network.treatments, "p_score": scores})
    return table.iloc[np.argsort(-scores.round(12), kind="stable")].reset_index(drop=True)


def _probabilities(fitted: Fitted, better: str) -> tuple[pd.Series, Floats]:
    """The treatments in the order of their P-scores, and their probabilities with the best rank first."""
    treatments = ranking(fitted, better).treatment
    return treatments, fitted.ranks[treatments.map(fitted.number).to_numpy(), :: -1 if better == "higher" else 1]


def ranks(fitted: Fitted, better: str) -> pd.DataFrame:
    treatments, probabilities = _probabilities(fitted, better)
    size = len(treatments)
    columns = {"treatment": np.repeat(treatments.to_numpy(), size), "rank": np.tile(np.arange(1, size + 1), size)}
    return pd.DataFrame(columns | {"probability": probabilities.ravel()})


def rank_summary(fitted: Fitted, better: str) -> pd.DataFrame:
    treatments, probabilities = _probabilities(fitted, better)
    cumulative, tail = probabilities.cumsum(axis=1), (1 - fitted.level) / 2
    shares = {"median": 0.5, "lower": tail, "upper": 1 - tail}
    return pd.DataFrame(
        {"treatment": treatments, "best": probabilities[:, 0], "sucra": cumulative[:, :-1].mean(axis=1)}
        | {name: 1 + (cumulative < share - 1e-9).sum(axis=1) for name, share in shares.items()}
    )
