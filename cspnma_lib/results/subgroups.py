"""The network refitted within each level of a study characteristic."""

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.inference import chi_squared_p
from cspnma_lib.errors import SettingsError
from cspnma_lib.network.network import Network
from cspnma_lib.results.characteristics import MOST_LEVELS, Characteristic, characteristic
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.removal import refit
from cspnma_lib.results.targets import Targets

# So few numbers are codes for groups, however few studies each has.
_FEW_LEVELS = 3


def grouping(network: Network, name: str) -> Characteristic:
    column = characteristic(network, name)
    if len(column.levels) < 2:
        raise SettingsError(
            f'The characteristic "{column.name}" is "{next(iter(column.levels))}" in every study that gives it, so '
            "there are no subgroups to compare. Leave it out."
        )
    if len(column.levels) > MOST_LEVELS:
        raise SettingsError(
            f'The characteristic "{column.name}" has {len(column.levels)} values, and subgroups allow {MOST_LEVELS}. '
            f"Group them in a new column{', or give it as a covariate' * column.numeric}."
        )
    single = sum(np.nansum(member) == 1 for member in column.levels.values())
    if column.numeric and len(column.levels) > _FEW_LEVELS and single > len(column.levels) / 2:
        raise SettingsError(
            f'The characteristic "{column.name}" is a number with {len(column.levels)} values, {single} of them in one '
            "study only, so its subgroups would compare single studies. Give it under covariates, or group the values "
            "in a new column."
        )
    return column


def subgroups(fitted: Fitted, name: str, targets: Targets) -> pd.DataFrame:
    column, (a, b) = grouping(fitted.network, name), fitted.pairs(targets)
    tables = [refit(fitted, np.flatnonzero(member != 1).tolist(), a, b) for member in column.levels.values()]
    estimates = np.array([table.estimate for table in tables])
    weights = np.nan_to_num(np.array([table.se for table in tables]) ** -2.0)
    df = (weights > 0).sum(axis=0) - 1
    pooled = np.nansum(weights * estimates, axis=0) / np.where(df < 0, np.nan, weights.sum(axis=0))
    p = chi_squared_p(np.nansum(weights * (estimates - pooled) ** 2, axis=0), df)
    labelled = {(column.name, level): t.assign(p_difference=p) for level, t in zip(column.levels, tables, strict=True)}
    return pd.concat(labelled, names=["characteristic", "level"]).reset_index([0, 1]).reset_index(drop=True)
