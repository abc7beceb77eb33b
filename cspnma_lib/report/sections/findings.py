"""What the numbers say, in the terms that several sections share."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cspnma_lib.data.network import Floats
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.numbers import Scale, count
from cspnma_lib.report.analysis import Analysis
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, resolve

# The level of every test. The `level` setting governs intervals alone.
ALPHA = 0.05


def side(lower: ArrayLike, upper: ArrayLike) -> Floats:
    """The conclusion of an interval: −1 wholly below no effect, 1 wholly above, 0 across, NaN if missing."""
    low, high = np.asarray(lower, float), np.asarray(upper, float)
    return np.where(np.isnan(low), np.nan, (low > 0).astype(float) - (high < 0))


def where(conclusion: float, scale: Scale) -> str:
    return f"{'includes' if not conclusion else 'lies above' if conclusion > 0 else 'lies below'} {scale.null}"


def names(table: pd.DataFrame) -> list[str]:
    return [str(Comparison(*pair)) for pair in zip(table.treatment, table.comparator, strict=True)]


def studies_count(n: int) -> str:
    return count(n, "study", "studies")


def stated(scale: Scale, estimate: float, lower: float, upper: float) -> str:
    return f"{scale.value(estimate)} ({scale.coverage} CI {scale.limits(lower, upper)})"


def every_pair(analysis: Analysis) -> list[Comparison]:
    """Each pair once, the targets first. A pair with the reference has it as the comparator."""
    found = {frozenset(target): target for target in analysis.targets}
    for target in (
        *resolve(analysis.network, "reference", analysis.reference),
        *resolve(analysis.network, "all"),
    ):
        found.setdefault(frozenset(target), target)
    return list(found.values())


def removals(fit: Fit, target: Comparison) -> pd.DataFrame:
    """The target without each study, and whether that changes the conclusion of its interval."""
    main, table = fit.estimates([target]).iloc[0], fit.leave_one_out([target])
    lower, upper = interval(table.estimate_without, table.se_without, fit.level)
    lost = table.estimate_without.isna()
    changes = ~lost & (side(lower, upper) != side(main.lower, main.upper))
    shift = (table.estimate_without - main.estimate).abs() / main.se
    table = table.assign(lower=lower, upper=upper, lost=lost, changes=changes, shift=shift.round(9))
    return table.sort_values("shift", ascending=False, kind="stable")


def changed_by(results: pd.DataFrame) -> list[tuple[str, list[str], list[str]]]:
    """Each sensitivity analysis, with the targets whose conclusion it changes and those that it loses."""
    (_, main), *others = results.groupby("analysis", sort=False)
    found = []
    for label, one in others:
        lost = one.estimate.isna().to_numpy()
        changes = ~lost & (side(one.lower, one.upper) != side(main.lower, main.upper))
        found.append((label, names(one[changes]), names(one[lost])))
    return found
