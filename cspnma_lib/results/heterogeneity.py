"""Q, its parts, and the figures that sum up a fit."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics import inference
from cspnma_lib.diagnostics.deletion import detach
from cspnma_lib.diagnostics.inference import chi_squared_p
from cspnma_lib.model.designs import split_q
from cspnma_lib.model.gls import solve
from cspnma_lib.results.fitted import Fitted


def q(fitted: Fitted) -> pd.DataFrame:
    rows = [(name, *values) for name, values in split_q(fitted.designs).items()]
    table = pd.DataFrame(rows, columns=["component", "q", "df"])
    return table.assign(p=inference.chi_squared_p(table.q, table.df * (fitted.model == "common")))


def q_by_design(fitted: Fitted) -> pd.DataFrame:
    designs, labels, tested = fitted.designs, fitted.network.treatments, fitted.model == "common"
    drop, df = detach(solve(designs.pooled))
    arms = [row for block in designs.pooled.blocks for row in block.arms.tolist()]
    return pd.DataFrame(
        {
            "design": [tuple(labels[t] for t in row) for row in arms],
            "studies": designs.studies,
            "q_within": np.where(designs.df > 0, designs.q, np.nan),
            "df_within": designs.df,
            "p_within": chi_squared_p(designs.q, designs.df * tested),
            "q_detached": np.where(df > 0, drop, np.nan),
            "df_detached": df,
            "p_detached": chi_squared_p(drop, df * tested),
        }
    )


def tau2_interval(fitted: Fitted) -> pd.Series:
    return pd.Series(fitted.profile, ["tau2", "lower", "upper"])


def summary(fitted: Fitted) -> dict[str, Any]:
    lower, upper = fitted.profile[1:] if fitted.tau2_method == "reml" and fitted.evidence.df else (None, None)
    return {
        "measure": fitted.network.measure,
        "correction": fitted.network.correction,
        "model": fitted.model,
        "tau2": fitted.tau2,
        "tau2_method": fitted.tau2_method,
        "tau2_lower": lower,
        "tau2_upper": upper,
        "level": fitted.level,
        "treatments": len(fitted.number),
        "studies": fitted.evidence.count,
        "designs": len(fitted.designs.q),
        "rank": fitted.evidence.rank,
        "i2": inference.i_squared(solve(fitted.evidence).q, fitted.evidence.df),
        "design_by_treatment": asdict(inference.design_by_treatment(fitted.evidence)),
        "notes": list(fitted.notes),
    }
