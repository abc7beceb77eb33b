"""The main analysis beside its alternatives."""

import pandas as pd

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, draw, favours, printed
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing
from cspnma_lib.errors import SettingsError
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison

COLUMNS = ["analysis", "comparator", "treatment", "estimate", "lower", "upper"]


def _grouped(table: pd.DataFrame) -> dict[Comparison, list[tuple[str, float, float, float]]]:
    if table.empty or not set(COLUMNS) <= set(table.columns):
        raise SettingsError(f"A sensitivity table needs at least one row, and the columns {', '.join(COLUMNS)}.")
    groups: dict[Comparison, list[tuple[str, float, float, float]]] = {}
    for analysis, comparator, treatment, estimate, lower, upper in table[COLUMNS].itertuples(index=False):
        groups.setdefault(Comparison(treatment, comparator), []).append((str(analysis), estimate, lower, upper))
    return groups


def rows(fit: Fit, table: pd.DataFrame) -> tuple[Row, list[Row]]:
    scale, found = Scale.of(fit), []
    for pair, group in _grouped(table).items():
        found.append(Row(str(pair), role="heading"))
        for analysis, estimate, lower, upper in group:
            if missing(estimate):
                found.append(Row(analysis, (DASH,), note="not estimable"))
            else:
                main = analysis == str(table.analysis.iloc[0])
                mark = Interval(estimate, lower, upper, "network" if main else "direct", pooled=main)
                found.append(Row(analysis, (printed(mark, scale),), interval=mark))
    return Row("Analysis", (scale.heading,)), found


@figure
def sensitivity(fit: Fit, table: pd.DataFrame, better: str | None = None) -> Chart:
    """`table` has the columns analysis, comparator, treatment, estimate, lower and upper.

    Its first row belongs to the main analysis. Values are on the analysis scale, and NaN is not estimable.
    """
    pairs, scale = list(_grouped(table)), Scale.of(fit)
    layout = Table.fitted(*rows(fit, table), PANEL, LOWEST)
    drawn = draw(layout, scale, favours(better, *captions.sides(pairs)))
    analyses = count(table.analysis.nunique(), "analysis", "analyses")
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of {captions.comparisons(pairs)} under {analyses}.",
        [
            f"Sensitivity of {captions.comparisons(pairs)} to the choice of analysis: network "
            f"{captions.effects(scale)}.",
            "Diamonds are the main analysis" + (" and squares its alternatives." * (len(table) > len(pairs)) or "."),
            "Not estimable means that the studies kept do not link the two treatments."
            * bool(table.estimate.isna().any()),
            drawn.arrows,
        ],
    )
