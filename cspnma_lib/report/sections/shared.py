"""The thresholds, lists of comparisons and checks that several sections share."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.deletion import detach
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import side, studies_count, study_name
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.plan import Plan
from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.targets import Comparison, resolve

# The level of every test. The `level` setting governs intervals alone.
ALPHA = 0.05
# A matrix of more treatments does not fit a page.
MATRIX_TREATMENTS = 58
_OUTLIERS = 5
_ROOM = 60  # characters for each item of a list


def names(table: pd.DataFrame) -> list[str]:
    return [str(Comparison(*pair)) for pair in zip(table.treatment, table.comparator, strict=True)]


def few(texts: Sequence[str], most: int) -> str:
    """A list of up to `most` items, and of fewer if they are long, with a count of the rest."""
    fitting = sum(length <= _ROOM * most for length in accumulate(map(len, texts[:most])))
    return listing(texts, len(texts) if len(texts) <= 2 else max(1, fitting))


def compared(table: pd.DataFrame, most: int) -> str:
    """The comparisons of a table. Where several have one comparator, it is named once."""
    if len(table) > 2 and table.comparator.nunique() == 1:
        return f"{few(list(table.treatment), most)}, each vs {table.comparator.iloc[0]}"
    return few(names(table), most)


def tau2_origin(random: Fit) -> str:
    return {
        "reml": "estimated by restricted maximum likelihood (REML)",
        "dl": "estimated by the generalised DerSimonian-Laird method",
        "given": "set by the analyst",
    }[str(random.tau2_method)]


def pairs_of(plan: Plan) -> list[Comparison]:
    """Each pair once, the targets first. A pair with the reference has it as the comparator."""
    found = {frozenset(target): target for target in plan.targets}
    for target in (*resolve(plan.fit.network, "reference", plan.reference), *resolve(plan.fit.network, "all")):
        found.setdefault(frozenset(target), target)
    return list(found.values())


def every_pair(analysis: Analysis) -> list[Comparison]:
    return pairs_of(plan_of(analysis))


def removals(fit: Fit, target: Comparison) -> pd.DataFrame:
    """The target without each study, and whether that changes the conclusion of its interval."""
    main, table = fit.estimates([target]).iloc[0], fit.leave_one_out([target])
    lower, upper = interval(table.estimate_without, table.se_without, fit.level)
    lost = table.estimate_without.isna()
    changes = ~lost & (side(lower, upper) != side(main.lower, main.upper))
    shift = (table.estimate_without - main.estimate).abs() / main.se
    table = table.assign(lower=lower, upper=upper, lost=lost, changes=changes, shift=shift.round(9))
    return table.sort_values("shift", ascending=False, kind="stable")


def refitted(fit: Fit) -> list[str]:
    """The worst-fitting studies, of those without which tau² can still be estimated."""
    if fit.tau2_method not in ESTIMATORS:
        return []
    drop, df = detach(fitted_of(fit).solution)
    usable = (df > 0) & (df < fitted_of(fit).evidence.df)
    return [fit.network.studies[i].name for i in np.argsort(df - drop.round(9), kind="stable") if usable[i]][:_OUTLIERS]


def outlier_refits(fit: Fit, targets: Sequence[Comparison]) -> pd.DataFrame:
    """The targets whose conclusion changes when one of the worst-fitting studies goes and tau² is estimated again.

    `removals` holds tau² fixed, and so misses a study that matters through tau² itself.
    """
    main, found = fit.estimates(targets), []
    for name in refitted(fit):
        table = fit.leave_out([name], targets).assign(study=name)
        found.append(table[np.abs(side(table.lower, table.upper) - side(main.lower, main.upper)) > 0])
    return pd.concat(found) if found else main.iloc[:0].assign(study="")


def decisive(fit: Fit, removed: pd.DataFrame, refits: pd.DataFrame) -> str:
    """The studies whose removal changes a target's conclusion, with the estimate that the first leaves.

    `removed` comes from `removals`, and `refits` holds the target's rows of `outlier_refits`.
    """
    changing = removed[removed.changes].rename(columns={"estimate_without": "left"})
    results = {row.study: (row.left, row.lower, row.upper, "") for row in changing.itertuples()}
    for row in refits.itertuples():
        results.setdefault(row.study, (row.estimate, row.lower, row.upper, ", with τ² estimated again"))
    if not results:
        return ""
    scale, (first, (estimate, lower, upper, how)) = Scale.of(fit), next(iter(results.items()))
    which = f"; without {study_name(first)}" * (len(results) > 1)
    limits = f"{scale.coverage} CI {scale.limits(lower, upper)}"
    return f"without {any_of(results, 1)}{which}: {scale.measure} {scale.value(estimate)}, {limits}{how}"


def any_of(studies: Iterable[str], most: int) -> str:
    labels = [study_name(study) for study in studies]
    if len(labels) == 1:
        return labels[0]
    if len(labels) == 2:
        return f"either {listing(labels, last='or')}"
    return f"any one of {listing(labels) if len(labels) <= most else studies_count(len(labels))}"


def clear_heterogeneity(fit: Fit) -> bool:
    """Whether studies of one design vary too much for the tests of a common-effect fit to be trusted."""
    return fit.model == "common" and bool(fit.q().p[1] < ALPHA)


def heterogeneity_caution(fit: Fit) -> str:
    """What else could explain a disagreement between direct and indirect evidence."""
    _, within, between = fit.q().itertuples()
    if not between.df:
        return " No two designs inform one comparison here, so this reflects heterogeneity among studies of one design."
    if fit.model == "random":
        return ""
    if not within.df:
        return " No design is repeated, so inconsistency cannot be told apart from heterogeneity."
    return " The test assumes no heterogeneity, which Q within designs calls into question." if within.p < ALPHA else ""
