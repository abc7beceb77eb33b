"""Treatments in order of merit."""

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics import inference
from cspnma_lib.errors import choice
from cspnma_lib.results.fitted import Fitted


def ranking(fitted: Fitted, better: str) -> pd.DataFrame:
    choice("better", better, ("lower", "higher"))
    scores = inference.p_scores(fitted.solution, better == "higher")
    table = pd.DataFrame({"treatment": fitted.network.treatments, "p_score": scores})
    return table.iloc[np.argsort(-scores.round(12), kind="stable")].reset_index(drop=True)
