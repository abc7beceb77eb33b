"""The tables behind `Fit`'s checks of robustness: subsets, designs, ratings and small-study effects."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cspnma_lib.data.network import RATINGS
from cspnma_lib.decomposition.components import decompose
from cspnma_lib.decomposition.shares import path_shares, variance_shares
from cspnma_lib.decomposition.split import direct_contrasts
from cspnma_lib.diagnostics.deletion import detach
from cspnma_lib.diagnostics.inference import chi_squared_p, interval
from cspnma_lib.errors import SettingsError, choice, suggest
from cspnma_lib.model.gls import solve
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.results.targets import Targets, reference_treatment

if TYPE_CHECKING:
    from cspnma_lib.results.fit import Fit


def leave_out(fit: "Fit", studies: Iterable[str], targets: Targets) -> pd.DataFrame:
    number = {study.name: i for i, study in enumerate(fit.network.studies)}
    names = [studies] if isinstance(studies, str) else [str(name) for name in studies]
    for name in names:
        if name not in number:
            raise SettingsError(f'"{name}" is not a study of this network. {suggest(name, number)}')
    left = fit._evidence.without(number[name] for name in names)
    estimator = ESTIMATORS.get(fit.tau2_method or "")
    tau2 = estimator(left) if estimator else fit.tau2
    a, b = fit._pairs(targets)
    estimate, variance = solve(left.widened(tau2)).contrast(a, b)
    lower, upper = interval(estimate, np.sqrt(variance), fit.level)
    return pd.DataFrame(
        fit._labels(a, b)
        | {"estimate": estimate, "se": np.sqrt(variance), "lower": lower, "upper": upper}
        | {"studies": left.count, "tau2": np.nan if estimator and not left.df else tau2}
    )


def q_by_design(fit: "Fit") -> pd.DataFrame:
    designs, labels, tested = fit._designs, fit.network.treatments, fit.model == "common"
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


def ratings(fit: "Fit", rating: str, share: str, targets: Targets) -> pd.DataFrame:
    choice("rating", rating, ("risk_of_bias", "indirectness"))
    choice("share", share, ("variance", "path"))
    levels = [*RATINGS, "unrated"]
    level = [levels.index(getattr(study, rating) or "unrated") for study in fit.network.studies]
    comparators, treatments = fit._pairs(targets)
    rows = []
    for a, b in zip(comparators.tolist(), treatments.tolist(), strict=True):
        if share == "variance":
            shares = variance_shares(fit._solution, a, b)
        else:
            shares = path_shares(decompose(fit._solution, a, b).components, len(level))
        rows.append(np.bincount(level, shares, len(levels)))
    return pd.DataFrame(fit._labels(comparators, treatments) | dict(zip(levels, np.transpose(rows), strict=True)))


def funnel(fit: "Fit", reference: str | None, order: Sequence[str] | None) -> pd.DataFrame:
    network = fit.network
    # Without an order only the reference's place is known, so other treatments tie and their pairs drop out.
    age = np.full(len(network.treatments), 1.0 if order is None else np.nan)
    oldest_first = [reference_treatment(network, reference)] if order is None else order
    for place, treatment in enumerate(oldest_first):
        age[fit._number[network.treatment(treatment)]] = place
    d = direct_contrasts(solve(fit._evidence))
    sign = np.sign(np.nan_to_num(age[d.treatment] - age[d.comparator]))
    older, newer = np.where(sign > 0, (d.comparator, d.treatment), (d.treatment, d.comparator))
    pair = older * len(age) + newer
    estimate = sign * d.estimate
    pooled = np.bincount(pair, estimate / d.variance)[pair] / np.bincount(pair, 1 / d.variance)[pair]
    table = pd.DataFrame(
        {"study": fit._study_names(d.study)}
        | fit._labels(older, newer)
        | {"estimate": estimate, "se": np.sqrt(d.variance), "centred": estimate - pooled}
    )
    shown = (sign != 0) & (np.bincount(pair)[pair] > 1)
    rows = np.lexsort((d.study, pair))
    return table.iloc[rows[shown[rows]]].reset_index(drop=True)
