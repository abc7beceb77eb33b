"""Estimates without some of the studies."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics import deletion
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.gls import solve
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Targets


def leave_one_out(fitted: Fitted, targets: Targets) -> pd.DataFrame:
    a, b = fitted.pairs(targets)
    estimate, se = deletion.leave_one_out(fitted.solution, fitted.deletions, a, b)
    count = fitted.evidence.count
    return pd.DataFrame(
        fitted.labels(np.repeat(a, count), np.repeat(b, count))
        | {"study": fitted.study_names(np.tile(np.arange(count), len(a)))}
        | {"estimate_without": estimate.ravel(), "se_without": se.ravel()}
    )


def leave_out(fitted: Fitted, studies: Iterable[str], targets: Targets) -> pd.DataFrame:
    number = {study.name: i for i, study in enumerate(fitted.network.studies)}
    names = [studies] if isinstance(studies, str) else [str(name) for name in studies]
    for name in names:
        if name not in number:
            raise SettingsError(f'"{name}" is not a study of this network. {suggest(name, number)}')
    return refit(fitted, [number[name] for name in names], *fitted.pairs(targets))


def refit(fitted: Fitted, without: Iterable[int], a: Ints, b: Ints) -> pd.DataFrame:
    left = fitted.evidence.without(without)
    tau2 = fitted.tau2_of(left)
    estimate, variance = solve(left.widened(np.nan_to_num(tau2))).contrast(a, b)
    lower, upper = interval(estimate, np.sqrt(variance), fitted.level)
    return pd.DataFrame(
        fitted.labels(a, b)
        | {"estimate": estimate, "se": np.sqrt(variance), "lower": lower, "upper": upper}
        | {"studies": left.count, "tau2": tau2}
    )
