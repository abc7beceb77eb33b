"""How far apart the trials behind the two sides of each estimate lie."""

import pandas as pd

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.page import laid_out_at
from cspnma_lib.display.drawing.style import ALERT, DIRECT, HEIGHT, MARGIN, MUTED, SHADE, WIDTH
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.modifiers import level_name, mean_text, worth_showing
from cspnma_lib.display.numbers import DASH, missing, number, percent
from cspnma_lib.prose import count
from cspnma_lib.results.balance import NOTABLE
from cspnma_lib.results.characteristics import Characteristic
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, Targets, resolve

_PANEL = 200
_LOWEST = HEIGHT - MARGIN - 50
_MOST_ROWS = 30

Shown = list[tuple[Characteristic, str, pd.DataFrame]]
# Each row of the figure, with the differences that it plots and their tooltips.
Rows = list[tuple[Row, list[tuple[float, str]]]]


def _by_target(shown: Shown) -> tuple[Row, Rows]:
    partial, rows = any((table.known < 0.9995).any() for _, _, table in shown), Rows()
    for column, level, table in shown:
        rows.append((Row(level_name(column, level), role="heading"), []))
        for r in table.itertuples():
            cells = (mean_text(column, r.treatment_mean), mean_text(column, r.comparator_mean), number(r.difference))
            label, unknown = str(Comparison(r.treatment, r.comparator)), missing(r.difference)
            row = Row(label, cells + (percent(r.known),) * partial, note="not known" * unknown)
            rows.append((row, [] if unknown else [(r.difference, "")]))
    return Row("Comparison", ("First named", "Second named", "Difference (SD)") + ("Known",) * partial), rows


def _by_characteristic(shown: Shown, most: int) -> tuple[Row, Rows]:
    largest = [round(table.difference.abs().fillna(0).max(), 9) for _, _, table in shown]
    order, rows = sorted(range(len(shown)), key=lambda i: -largest[i]), Rows()
    for column, level, table in (shown[i] for i in sorted(order[:most])):
        known = table.dropna(subset="difference")
        points = [
            (
                r.difference,
                f"{r.treatment} vs {r.comparator}: {mean_text(column, r.treatment_mean)} against "
                f"{mean_text(column, r.comparator_mean)}",
            )
            for r in known.itertuples()
        ]
        flagged = f"{(known.difference.abs().round(9) > NOTABLE).sum():,} of {len(known):,}"
        widest = known.iloc[known.difference.abs().round(9).argmax()] if known.difference.any() else None
        named = DASH if widest is None else str(Comparison(widest.treatment, widest.comparator))
        rows.append((Row(level_name(column, level), (flagged, named)), points))
    if rest := order[most:]:
        note = f"at most {number(largest[rest[0]])} SD"
        rows.append((Row(count(len(rest), "other"), (DASH, DASH), "other", tip=note), []))
    return Row("Characteristic", ("Beyond half an SD", "Differs most")), rows


def _table(head: Row, rows: Rows) -> Table:
    return Table.fitted(head, [row for row, _ in rows], _PANEL, _LOWEST)


def _layout(shown: Shown) -> tuple[Row, Rows, bool]:
    """A row for each target and characteristic if those are few, and else one for each characteristic."""
    with laid_out_at(WIDTH):
        if sum(len(table) + 1 for _, _, table in shown) <= _MOST_ROWS and _table(*_by_target(shown)).bottom <= _LOWEST:
            return *_by_target(shown), True
        layouts = (_by_characteristic(shown, most) for most in (_MOST_ROWS, 15, 5, 1))
        return *next((one for one in layouts if _table(*one).bottom <= _LOWEST), _by_characteristic(shown, 1)), False


@figure
def balance(fit: Fit, targets: Targets = "reference") -> Chart:
    """For each study characteristic, how far apart the trials lie in which a target measures its two treatments."""
    canvas, pairs = Canvas(), resolve(fit.network, targets)
    shown = worth_showing(fit.network, fit.balance(pairs))
    if not shown:
        reason = "No study characteristic can be compared."
        canvas.text((canvas.width / 2, 20), reason, align="center", colour=MUTED)
        return canvas.chart(36, reason, [reason])
    head, rows, detailed = _layout(shown)
    table, values = _table(head, rows), [value for _, points in rows for value, _ in points]
    reach = 1.05 * max(2 * NOTABLE, *map(abs, values))
    axis = Axis.over(-reach, reach, table.left, table.right, ratio=False)
    table.upright(canvas, axis.x(0), SHADE, axis.x(NOTABLE) - axis.x(-NOTABLE))
    table.upright(canvas, axis.x(0), MUTED, 0.8)
    table.shade(canvas, "heading")
    table.write(canvas)
    for (_, points), (_, y, _) in zip(rows, table.places(), strict=True):
        # Where comparisons crowd, one mark stands for all that fall on its pixel.
        for value, tip in {round(axis.x(round(value, 9))): (value, tip) for value, tip in points}.values():
            shape, colour = ("triangle-up", ALERT) if round(abs(value), 9) > NOTABLE else ("circle", DIRECT)
            canvas.marker((axis.x(value), y), shape, 8 if detailed else 6.5, colour, tip=tip)
    subject = captions.comparisons(pairs)
    return canvas.chart(
        axis.draw(canvas, table.bottom + 3, "First named treatment minus second, in SDs"),
        f"Dot plot of the balance of study characteristics in {subject}. The largest difference is "
        f"{number(max(map(abs, values)))} SD.",
        [
            f"Balance of study characteristics in {subject}.",
            "Each side of an estimate has a mean of the characteristic, or a share of a category, weighted as the "
            f"estimate weights its studies. Each {'row' if detailed else 'mark'} gives one comparison’s "
            "difference between the two, in standard deviations (SD) between studies. The band is half an SD either "
            "way" + (", and triangles lie outside it." if round(max(map(abs, values)), 9) > NOTABLE else "."),
            "Known is the weight of the studies that give a value, on the side where it is less."
            * ("Known" in head.cells),
            "The characteristics that differ least are not shown." * (rows[-1][0].role == "other"),
            captions.model(fit),
        ],
    )
