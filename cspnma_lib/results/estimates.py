"""Each pair's estimate with its direct and indirect parts, and the contrasts behind them."""

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics import inference
from cspnma_lib.network.network import Floats
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Targets

_SIGNED = ("estimate", "direct_estimate", "indirect_estimate", "difference")


def from_split(fitted: Fitted, split: dict[str, Floats], targets: Targets) -> pd.DataFrame:
    """The targets' rows of a split of every pair, with their intervals."""
    a, b = fitted.pairs(targets)
    low, high, size = np.minimum(a, b), np.maximum(a, b), len(fitted.number)
    row = low * size - low * (low + 1) // 2 + high - low - 1
    columns = {name: values[row] for name, values in split.items()}
    for name in _SIGNED:
        columns[name] = columns[name] * np.sign(b - a) + 0.0  # no negative zero
    estimate, se = columns.pop("estimate"), columns.pop("se")
    lower, upper = inference.interval(estimate, se, fitted.level)
    last = {name: columns.pop(name) for name in ("difference_p_holm", "direct_indirect_covariance")}
    first = {"estimate": estimate, "se": se, "lower": lower, "upper": upper}
    return pd.DataFrame(fitted.labels(a, b) | first | columns | last)


def estimates(fitted: Fitted, targets: Targets) -> pd.DataFrame:
    table = from_split(fitted, fitted.split, targets)
    df = fitted.evidence.df if fitted.model == "random" else 0
    limits = inference.prediction_interval(
        table.estimate.to_numpy(), table.se.to_numpy(), fitted.tau2, df, fitted.level
    )
    for name, values in zip(("prediction_lower", "prediction_upper"), limits, strict=True):
        table.insert(len(table.columns) - 2, name, values)
    return table


def contrasts(fitted: Fitted) -> pd.DataFrame:
    d = fitted.direct
    order = np.lexsort((d.study, d.treatment, d.comparator))
    columns = {"estimate": d.estimate, "se": np.sqrt(d.variance), "direct_weight": d.weight}
    table = pd.DataFrame({"study": fitted.study_names(d.study)} | fitted.labels(d.comparator, d.treatment) | columns)
    return table.iloc[order].reset_index(drop=True)
