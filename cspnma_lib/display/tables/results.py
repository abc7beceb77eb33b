"""Tables of the whole network's results."""

import pandas as pd

from cspnma_lib.display.markdown import Table
from cspnma_lib.display.numbers import DASH, Scale, missing, p_value, significant, statistic
from cspnma_lib.display.wording import model_name
from cspnma_lib.results.fit import Fit

_DESIGN_ROWS = 10


def q(common: Fit) -> Table:
    names = ["Total", "Within designs (heterogeneity)", "Between designs (inconsistency)"]
    rows = [
        [name, statistic(row.q) if row.df else DASH, f"{row.df:,}", p_value(row.p)]
        for name, row in zip(names, common.q().itertuples(), strict=True)
    ]
    caption = (
        "Generalised Cochran Q under the common-effect model, and its parts. A design is the set of treatments that "
        "a study compares." + " A dash marks a part with no degrees of freedom (df)." * (not common.q().df.all())
    )
    return Table(caption, ["Source of variation", "Q", "df", "p"], rows, "lrrr")


def q_by_design(common: Fit) -> Table | None:
    table = common.q_by_design().query("df_within > 0 or df_detached > 0")
    if table.empty:
        return None
    caption = (
        "Q by design under the common-effect model. Q within measures disagreement among a design’s own "
        "studies. Q detached is the drop in Q between designs when the design is allowed effects of its own. "
        "A dash means that the design has one study, or that no other design can check it. The p-values are "
        "not adjusted for their number."
    )
    if len(table) > _DESIGN_ROWS:
        caption += (
            f" Of {len(table):,} designs that can be checked, the {_DESIGN_ROWS} with the smallest p-values "
            "are shown; designs.csv has them all."
        )
        smallest = table[["p_within", "p_detached"]].min(axis=1).round(14)
        table = table.loc[smallest.sort_values(kind="stable").index[:_DESIGN_ROWS]]

    def test(value: float, df: int, p: float) -> list[str]:
        return [f"{statistic(value)} ({df})" if df else DASH, p_value(p)]

    rows = [
        [
            ", ".join(row.design),
            str(row.studies),
            *test(row.q_within, row.df_within, row.p_within),
            *test(row.q_detached, row.df_detached, row.p_detached),
        ]
        for row in table.itertuples()
    ]
    return Table(caption, ["Design", "Studies", "Q within (df)", "p", "Q detached (df)", "p"], rows, "lrrrrr")


def sensitivity(fit: Fit, results: pd.DataFrame) -> Table:
    rows = []
    for label, one in results.groupby("analysis", sort=False):
        first = one.iloc[0]
        tau2 = DASH if first.model == "common" else significant(first.tau2)
        if first.model == "random" and missing(first.tau2):
            tau2 = "not estimable; 0 used"
        estimable = f"{one.estimate.notna().sum():,} of {len(one):,}"
        rows.append([label, model_name(first.model).capitalize(), f"{first.studies:,}", tau2, estimable])
    caption = (
        "The main analysis and the sensitivity analyses: the model, the number of studies, the heterogeneity "
        f"variance τ² on the scale of the {Scale.of(fit).analysis_name} (a dash where the model has none), and "
        "how many of the target comparisons can be estimated."
    )
    return Table(caption, ["Analysis", "Model", "Studies", "τ²", "Estimable"], rows, "llrrr")
