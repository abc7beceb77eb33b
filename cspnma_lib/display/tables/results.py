"""Tables of the whole network's results."""

import pandas as pd

from cspnma_lib.display.markdown import Table
from cspnma_lib.display.numbers import DASH, Scale, missing, p_value, significant, statistic
from cspnma_lib.display.wording import model_name, tau2_value
from cspnma_lib.results.fit import Fit

_DESIGN_ROWS = 20


def q(fit: Fit) -> Table:
    tested = fit.model == "common"
    names = ["Total", "Within designs (heterogeneity)", "Between designs (inconsistency)"]
    if not tested:
        names[1] = "Within designs (residual error)"
    rows = []
    for name, row in zip(names, fit.q().itertuples(), strict=True):
        cells = [name, statistic(row.q) if row.df else DASH, f"{row.df:,}"]
        rows.append([*cells, p_value(row.p)] if tested else cells)
    caption = (
        "Generalised Cochran Q under the common-effect model, and its parts."
        if tested
        else f"Q under the random-effects model, given {tau2_value(fit)}. These values describe "
        "what that model leaves unexplained. They are not tests, so they have no p-values."
    )
    caption += " A design is the set of treatments that a study compares."
    if not fit.q().df.all():
        caption += " A dash marks a part with no degrees of freedom (df)."
    return Table(caption, ["Source of variation", "Q", "df", "p"][: 3 + tested], rows, "lrrr"[: 3 + tested])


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
