"""Tables of one target comparison."""

import pandas as pd

from cspnma_lib.display.markdown import Table, strong
from cspnma_lib.display.numbers import DASH, Scale, number, percent
from cspnma_lib.display.wording import absent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Decomposition

_PATH_ROWS = 18


def split(parts: Decomposition) -> Table:
    scale, row = Scale.of(parts.fit), parts.summary()
    rows = []
    for side in ("direct", "indirect"):
        weight = row[f"{side}_weight"]
        estimate = scale.with_se(row[f"{side}_estimate"], row[f"{side}_se"]) if weight else absent(side, parts.fit)
        rows.append([f"{side.capitalize()} evidence", percent(weight), estimate])
    rows.append([strong(cell) for cell in ("Network", percent(1), scale.with_se(row.estimate, row.se))])
    caption = (
        f"Direct and indirect evidence for {parts.treatment} vs {parts.comparator}: each one’s weight, and its "
        f"{scale.name} with a {scale.coverage} confidence interval. This split does not depend on how paths "
        "are extracted."
    )
    return Table(caption, ["Source", "Weight", scale.heading], rows, "lrr")


def _largest(table: pd.DataFrame) -> pd.Series:
    """The rows to print: all that fit, with room kept for both kinds of evidence."""
    place = table.groupby("kind").cumcount()
    turn = place.sort_values(kind="stable").index[:_PATH_ROWS]
    return pd.Series(table.index.isin(turn) | (len(table) <= _PATH_ROWS + 2), table.index)


def paths(parts: Decomposition) -> Table:
    scale, table, estimate = Scale.of(parts.fit), parts.components(), parts.summary().estimate
    decimals = scale.decimals + 1
    shown = _largest(table)
    rows = []
    for kind, group in table.groupby("kind", sort=False):
        for row in group[shown[group.index]].itertuples():
            rows.append(
                [
                    kind.capitalize(),
                    " / ".join(row.studies) or DASH,
                    " → ".join(row.route) or DASH,
                    percent(row.weight),
                    scale.value(row.estimate),
                    number(row.contribution, decimals),
                ]
            )
        rest = group[~shown[group.index]]
        if len(rest):
            weight, contribution = rest.weight.sum(), rest.contribution.sum()
            others = count(len(rest), *(("other study", "other studies") if kind == "direct" else ("other path",)))
            pooled = scale.value(contribution / weight)
            rows.append([kind.capitalize(), others, DASH, percent(weight), pooled, number(contribution, decimals)])
    totals = percent(table.weight.sum()), scale.value(estimate), number(table.contribution.sum(), decimals)
    rows.append([strong("Total"), "", "", *map(strong, totals)])

    total = f"the network {scale.analysis_name}, {number(estimate, decimals)}"
    caption = (
        f"The direct studies and indirect paths behind {parts.treatment} vs {parts.comparator}. A path’s studies "
        f"are listed in the order of its steps. A contribution is the weight times the {scale.analysis_name}; "
        f"the contributions sum to {total}."
        + (" The weights of single paths depend on the extraction rule." if any(table.kind == "indirect") else "")
        + ("" if shown.all() else " Smaller rows are added up; components.csv lists every one.")
    )
    header = ["Kind", "Studies", "Route", "Weight", scale.measure, "Contribution"]
    return Table(caption, header, rows, "lllrrr")
