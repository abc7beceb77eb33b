"""An analysis's balance, meta-regressions, subgroups, ranks, test for small-study effects and rare events."""

import pandas as pd

from cspnma_lib.errors import SettingsError, about
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.results import rare_events as rare
from cspnma_lib.results.characteristics import Characteristic
from cspnma_lib.results.regression import Regression, regressed_of
from cspnma_lib.results.subgroups import grouping


@once
def regressions(plan: Plan) -> dict[str, Regression]:
    """By column. Each is checked here, and fitted when it is first asked for a number."""
    found: dict[str, Regression] = {}
    for place, keys in enumerate(plan.settings.covariates):
        with about("covariates", place):
            regression = plan.fit.regress(keys.name, keys.at, keys.slopes, plan.reference, keys.missing)
            name = regressed_of(regression).design.column.name
            if found.setdefault(name, regression) is not regression:
                raise SettingsError(f'The covariate "{name}" is named twice. Keep one of the two entries.')
    return found


@once
def groupings(plan: Plan) -> dict[str, Characteristic]:
    found = {}
    for place, name in enumerate(plan.settings.subgroups):
        with about("subgroups", place):
            column = grouping(plan.fit.network, name)
        found[column.name] = column
    return found


def check(plan: Plan) -> None:
    regressions(plan)
    groupings(plan)
    if plan.settings.rare_events:
        with about("rare_events"):
            rare.check(plan.fit.network)


def warnings(plan: Plan) -> list[str]:
    """Reasons for caution about the regressions and subgroups, for those who see no report."""
    asked = (("Covariate", regressions(plan)), ("Subgroups by", groupings(plan)))
    return [f'{kind} "{name}": {note}' for kind, found in asked for name, one in found.items() for note in one.notes]


@once
def balance(plan: Plan) -> pd.DataFrame:
    return plan.fit.balance(plan.targets)


@once
def adjusted_components(plan: Plan) -> dict[str, pd.DataFrame]:
    return {name: regression.components(plan.targets) for name, regression in regressions(plan).items()}


@once
def subgroups(plan: Plan) -> dict[str, pd.DataFrame]:
    return {name: plan.fit.subgroups(name, plan.targets) for name in groupings(plan)}


@once
def small_studies(plan: Plan) -> pd.DataFrame:
    """The test under the analysis's model and then under the other, since heterogeneity alone can pass for a slope."""
    return pd.DataFrame([fit.small_study_test(plan.reference) for fit in (plan.fit, plan.other)])


@once
def rare_events(plan: Plan) -> pd.DataFrame:
    return plan.fit.rare_events(plan.reference)


def tables(plan: Plan) -> dict[str, pd.DataFrame]:
    """The result files that apply to this analysis."""
    fits, better = regressions(plan).values(), plan.settings.better
    parts = {
        "balance.csv": [balance(plan)] if len(balance(plan)) else [],
        "regression.csv": [regression.slopes() for regression in fits],
        "adjusted.csv": [regression.estimates() for regression in fits],
        "adjusted_components.csv": list(adjusted_components(plan).values()),
        "subgroups.csv": list(subgroups(plan).values()),
        "ranks.csv": [plan.fit.ranks(better)] if better else [],
        "small_studies.csv": [small_studies(plan)] if small_studies(plan).p.notna().any() else [],
        "rare_events.csv": [rare_events(plan)] if plan.settings.rare_events else [],
    }
    return {
        name: pd.concat([table for table in found if len(table)] or found, ignore_index=True)
        for name, found in parts.items()
        if found
    }
