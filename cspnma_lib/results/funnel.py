"""Small-study effects: the points of the comparison-adjusted funnel plot, and the test."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.split import direct_contrasts
from cspnma_lib.errors import SettingsError
from cspnma_lib.model.gls import solve
from cspnma_lib.network.network import Network
from cspnma_lib.results.characteristics import Characteristic
from cspnma_lib.results.covariates import design_of
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.regression import FEW_STUDIES, Regressed, slopes
from cspnma_lib.results.targets import reference_treatment


def funnel(fitted: Fitted, reference: str | None, order: Sequence[str] | None) -> pd.DataFrame:
    network = fitted.network
    # Without an order only the reference's place is known, so other treatments tie and their pairs drop out.
    age = np.full(len(network.treatments), 1.0 if order is None else np.nan)
    oldest_first = [reference_treatment(network, reference)] if order is None else order
    for place, treatment in enumerate(oldest_first):
        age[fitted.number[network.treatment(treatment)]] = place
    d = direct_contrasts(solve(fitted.evidence))
    sign = np.sign(np.nan_to_num(age[d.treatment] - age[d.comparator]))
    older, newer = np.where(sign > 0, (d.comparator, d.treatment), (d.treatment, d.comparator))
    pair = older * len(age) + newer
    estimate = sign * d.estimate
    pooled = np.bincount(pair, estimate / d.variance)[pair] / np.bincount(pair, 1 / d.variance)[pair]
    table = pd.DataFrame(
        {"study": fitted.study_names(d.study)}
        | fitted.labels(older, newer)
        | {"estimate": estimate, "se": np.sqrt(d.variance), "centred": estimate - pooled}
    )
    shown = (sign != 0) & (np.bincount(pair)[pair] > 1)
    rows = np.lexsort((d.study, pair))
    return table.iloc[rows[shown[rows]]].reset_index(drop=True)


def _imprecision(network: Network) -> Characteristic:
    """From the sizes where all are known: a standard error is correlated with its own estimate, and a size is not."""
    if all(study.participants for study in network.studies):
        name, variances = "size", [len(s.treatments) / sum(s.participants or ()) for s in network.studies]
    else:
        # The mean over a study's pairs of arms.
        name, matrices = "variance", (study.covariance for study in network.studies)
        variances = [2 * (s.trace() - s.sum() / len(s)) / (len(s) - 1) for s in matrices]
    return Characteristic(name, tuple(np.sqrt(variances).tolist()), name)


def small_study_test(fitted: Fitted, reference: str | None) -> pd.Series:
    base, column = reference_treatment(fitted.network, reference), _imprecision(fitted.network)
    studies = sum(base in study.treatments for study in fitted.network.studies)
    numbers = dict.fromkeys(["slope", "se", "lower", "upper", "p", "tau2"], np.nan)
    # Where the treatments account for the studies' sizes there is no test, which is no fault of the analysis.
    with suppress(SettingsError):
        if studies >= FEW_STUDIES and column.sd > 1e-9 * column.numbers.max():
            row = slopes(Regressed(fitted, design_of(fitted, column, None, "shared", base))).iloc[0]
            numbers = {name: row[name] for name in numbers}
    return pd.Series(
        {"model": fitted.model, "comparator": base, "predictor": column.name} | numbers | {"studies": studies}
    )
