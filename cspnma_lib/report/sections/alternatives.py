"""What each sensitivity analysis does to the conclusions of every pair, and not of the targets alone."""

from dataclasses import dataclass

import pandas as pd

from cspnma_lib.display.numbers import missing
from cspnma_lib.display.wording import side
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.plan import Plan, once
from cspnma_lib.report.sections.shared import pairs_of
from cspnma_lib.results.sensitivity import compare


@dataclass(frozen=True, eq=False)
class Alternative:
    label: str
    studies: tuple[str, ...] | None  # those left out; None for the other model
    # A row for each pair: its result, the `main` estimate and how far it `moved`, the conclusions `before` and `after`,
    # and whether it `changed`, is `lost` and is a `target`.
    table: pd.DataFrame
    differs: bool  # False if it is the main analysis over again

    @property
    def tau2_lost(self) -> bool:
        """Whether a random-effects model had to take τ² as zero."""
        first = self.table.iloc[0]
        return bool(first.model == "random" and missing(first.tau2))

    def targets(self, state: str) -> pd.DataFrame:
        return self.table[self.table.target & self.table[state]]


@once
def _alternatives(plan: Plan) -> list[Alternative]:
    pairs, found = pairs_of(plan), []
    (_, main), *others = compare(plan.fit, plan.other, plan.subsets, pairs).groupby("analysis", sort=False)
    before, centre = side(main.lower, main.upper), main.estimate.to_numpy()
    for (label, table), studies in zip(others, [None, *(subset.studies for subset in plan.subsets)], strict=True):
        after, lost = side(table.lower, table.upper), table.estimate.isna().to_numpy()
        table = table.reset_index(drop=True).assign(before=before, after=after, lost=lost)
        table = table.assign(main=centre, moved=(table.estimate - centre).abs().round(9))
        table = table.assign(changed=~lost & (after != before), target=[pair in plan.targets for pair in pairs])
        differs = bool(plan.model("random").tau2 if studies is None else studies)
        found.append(Alternative(str(label), studies, table, differs))
    return found


def alternatives(analysis: Analysis) -> list[Alternative]:
    """The other model, and then each subset of the studies."""
    return _alternatives(plan_of(analysis))
