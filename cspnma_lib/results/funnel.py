"""The points of the comparison-adjusted funnel plot."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.split import direct_contrasts
from cspnma_lib.model.gls import solve
from cspnma_lib.results.fitted import Fitted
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
