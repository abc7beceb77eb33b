"""What the numbers say, in the terms that several sections share."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from cspnma_lib.diagnostics.deletion import detach
from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import side, studies_count, study_name
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.network.network import connected_parts
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis
from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.fit import fit as fit_model
from cspnma_lib.results.targets import Comparison, resolve

# The level of every test. The `level` setting governs intervals alone.
ALPHA = 0.05
_OUTLIERS = 5


def names(table: pd.DataFrame) -> list[str]:
    return [str(Comparison(*pair)) for pair in zip(table.treatment, table.comparator, strict=True)]


def stated(scale: Scale, estimate: float, lower: float, upper: float) -> str:
    return scale.interval(estimate, lower, upper, f"{scale.coverage} CI ")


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


def outlier_refits(fit: Fit, targets: Sequence[Comparison]) -> pd.DataFrame:
    """The targets whose conclusion changes when one of the worst-fitting studies goes and tau² is estimated again.

    `removals` holds tau² fixed, and so misses a study that matters through tau² itself.
    """
    main, found = fit.estimates(targets), []
    drop, df = detach(fitted_of(fit).solution)
    worst = np.argsort(df - drop.round(9), kind="stable")[: _OUTLIERS if fit.tau2_method in ESTIMATORS else 0]
    for name in (fit.network.studies[i].name for i in worst):
        table = fit.leave_out([name], targets).assign(study=name)
        found.append(
            table[table.tau2.notna() & (np.abs(side(table.lower, table.upper) - side(main.lower, main.upper)) > 0)]
        )
    return pd.concat(found) if found else main.iloc[:0].assign(study="")


def one_trial(fit: Fit, pairs: Sequence[Comparison]) -> list[str | None]:
    """For each pair, the multi-arm trial that all its direct and all its indirect evidence passes through, if any."""
    sole = fit.contrasts().query("direct_weight > 0").drop_duplicates(["treatment", "comparator"], keep=False)
    multi_arm = {study.name for study in fit.network.studies if len(study.treatments) > 2}
    trial = {frozenset((row.treatment, row.comparator)): row.study for row in sole.itertuples()}
    found: list[str | None] = []
    for pair, indirect in zip(pairs, fit.estimates(pairs).indirect_weight, strict=True):
        study = trial.get(frozenset(pair))
        if indirect and study in multi_arm:
            rest = connected_parts(other for other in fit.network.studies if other.name != study)
            found.append(None if any(set(pair) <= set(part) for part in rest) else study)
        else:
            found.append(None)
    return found


def any_of(studies: Iterable[str], most: int) -> str:
    labels = [study_name(study) for study in studies]
    if len(labels) == 1:
        return labels[0]
    if len(labels) == 2:
        return f"either {listing(labels, last='or')}"
    return f"any one of {listing(labels) if len(labels) <= most else studies_count(len(labels))}"


def second_opinion(fit: Fit) -> Fit | None:
    """The random-effects fit, where studies of one design vary too much for a common effect's tests to be trusted."""
    if fit.model == "random" or not fit.q().p[1] < ALPHA:
        return None
    random = fit_model(fit.network, "random", level=fit.level)
    return random if random.tau2 else None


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


def changed_by(results: pd.DataFrame) -> list[tuple[str, list[str], list[str]]]:
    """Each sensitivity analysis, with the targets whose conclusion it changes and those that it loses."""
    (_, main), *others = results.groupby("analysis", sort=False)
    found = []
    for label, one in others:
        lost = one.estimate.isna().to_numpy()
        changes = ~lost & (side(one.lower, one.upper) != side(main.lower, main.upper))
        found.append((label, names(one[changes]), names(one[lost])))
    return found
