"""Forests with a few rows for each comparison: subgroups, and the methods for rare events."""

from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.cutting import even_pages
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, draw, favours, printed
from cspnma_lib.display.drawing.table import SPACINGS, Interval, Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing, p_value
from cspnma_lib.display.wording import model_name
from cspnma_lib.errors import SettingsError
from cspnma_lib.results.characteristics import characteristic
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison

METHOD_NAMES = {"mantel-haenszel": "Mantel-Haenszel", "penalised": "Penalised likelihood"}


def pages(pairs: list[Comparison], head: Row, rows: list[Row]) -> list[list[Comparison]]:
    """The comparisons on as few pages as will do. Each has a heading with the rows under it, or else one row."""
    table = Table(head, rows, PANEL, SPACINGS[1])
    starts = [i for i, row in enumerate(rows) if row.role == "heading"] or list(range(len(rows)))
    counts = even_pages(np.add.reduceat(table.heights, starts).tolist(), LOWEST - table.top)
    return [pairs[end - n : end] for n, end in zip(counts, accumulate(counts), strict=True)]


def _grouped(table: pd.DataFrame, column: str, source: str) -> dict[Comparison, list[Any]]:
    if table.empty or not {column, "comparator", "treatment", "estimate", "lower", "upper"} <= set(table.columns):
        raise SettingsError(f"This figure needs at least one row of the table that Fit.{source} gives.")
    groups: dict[Comparison, list[Any]] = {}
    for row in table.itertuples():
        groups.setdefault(Comparison(row.treatment, row.comparator), []).append(row)
    return groups


def _row(label: str, result: Any, scale: Scale, main: bool = False) -> Row:
    if result is None or missing(result.estimate):
        return Row(label, (DASH,), note="not estimable")
    mark = Interval(result.estimate, result.lower, result.upper, "network" if main else "direct", pooled=main)
    return Row(label, (printed(mark, scale),), interval=mark)


def subgroup_rows(fit: Fit, table: pd.DataFrame) -> tuple[Row, list[Row]]:
    scale, rows = Scale.of(fit), []
    for pair, results in _grouped(table, "level", "subgroups").items():
        rows.append(Row(str(pair), ("", p_value(results[0].p_difference)), "heading"))
        rows += [_row(result.level, result, scale) for result in results]
    return Row("Subgroup", (scale.heading, "p for a difference")), rows


@figure
def subgroups(fit: Fit, table: pd.DataFrame, better: str | None = None) -> Chart:
    """`table` is what `Fit.subgroups` gives, or some of its rows."""
    pairs, scale = list(_grouped(table, "level", "subgroups")), Scale.of(fit)
    name = characteristic(fit.network, table.characteristic.iloc[0]).label
    drawn = draw(
        Table.fitted(*subgroup_rows(fit, table), PANEL, LOWEST), scale, favours(better, *captions.sides(pairs))
    )
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of {captions.comparisons(pairs)} in subgroups by {name}.",
        [
            f"Subgroups by {name}: network {captions.effects(scale)} for {captions.comparisons(pairs)}, from a "
            f"{model_name(fit.model)} model of each subgroup.",
            "p is from Cochran’s Q among the subgroups that estimate the comparison.",
            "A dash means that there is no estimate, or no test."
            * bool(table[["estimate", "p_difference"]].isna().any(axis=None)),
            drawn.arrows,
        ],
    )


def rare_rows(fit: Fit, table: pd.DataFrame) -> tuple[Row, list[Row]]:
    scale, rows, groups = Scale.of(fit), [], _grouped(table, "method", "rare_events")
    known = [pair for pair in groups if pair.treatment in fit.network.treatments]
    main = dict(zip(known, fit.estimates(known).itertuples(), strict=True)) if known else {}
    for pair, results in groups.items():
        rows += [Row(str(pair), role="heading"), _row("Main analysis", main.get(pair), scale, main=True)]
        rows += [_row(METHOD_NAMES[result.method], result, scale) for result in results]
    return Row("Method", (scale.heading,)), rows


@figure
def rare_events(fit: Fit, table: pd.DataFrame, better: str | None = None) -> Chart:
    """`table` is what `Fit.rare_events` gives, or some of its rows."""
    pairs, scale = list(_grouped(table, "method", "rare_events")), Scale.of(fit)
    drawn = draw(Table.fitted(*rare_rows(fit, table), PANEL, LOWEST), scale, favours(better, *captions.sides(pairs)))
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of {captions.comparisons(pairs)} by the main analysis and by two methods for rare events.",
        [
            f"Methods for rare events: {captions.effects(scale)} for {captions.comparisons(pairs)}.",
            f"Diamonds are the main, {model_name(fit.model)} analysis. Squares are common-effect estimates with no "
            "continuity correction.",
            drawn.arrows,
        ],
    )
