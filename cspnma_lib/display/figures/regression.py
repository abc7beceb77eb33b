"""A meta-regression's bubble plot, and its adjusted beside its unadjusted estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, draw, favours, printed
from cspnma_lib.display.drawing.style import INK, MUTED, RULE
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.drawing.text import capital
from cspnma_lib.display.figures.scatter import FLOOR, OTHER, TOP, looks_of, upright_axis
from cspnma_lib.display.modifiers import setting
from cspnma_lib.display.numbers import DASH, Scale, missing
from cspnma_lib.display.wording import capitalised, model_name, studies_count
from cspnma_lib.prose import count
from cspnma_lib.results.estimates import contrasts
from cspnma_lib.results.regression import Regressed, Regression, regressed_of
from cspnma_lib.results.targets import Comparison, Targets, resolve

_MOST_LINES = 4


def _points(regressed: Regressed) -> pd.DataFrame:
    """Each study's results against the reference, with the fitted line of their treatment."""
    design, fitted, solution = regressed.design, regressed.fitted, regressed.adjusted.solution
    x = dict(zip((study.name for study in fitted.network.studies), design.column.numbers, strict=True))
    table = contrasts(replace(fitted, tau2=0.0, evidence=design.evidence))
    table = table[(table.comparator == design.reference) | (table.treatment == design.reference)]
    turned = table.treatment == design.reference
    treatments = table.treatment.where(~turned, table.comparator)
    numbers = treatments.map(fitted.number).to_numpy()
    return table.assign(
        treatment=treatments,
        estimate=table.estimate.where(~turned, -table.estimate),
        x=table.study.map(x),
        fitted=solution.contrast(fitted.number[design.reference], numbers)[0],
        slope=regressed.adjusted.gamma[numbers],
        weight=1 / (table.se**2 + regressed.after.tau2),
    )


def _across(regressed: Regressed, x: pd.Series, left: float, right: float) -> Axis:
    column, at = regressed.design.column, regressed.design.at
    if not column.numeric:
        levels = [level if len(level) <= 18 else level[:17] + "…" for level in column.levels]
        return Axis(-0.5, 1.5, left, right, list(zip((0.0, 1.0), levels, strict=True)))
    low, high = min(x.min(), at), max(x.max(), at)
    spare = 0.05 * (high - low) or column.sd
    axis = Axis.over(low - spare, high + spare, left, right, ratio=False)
    return replace(axis, ticks=[(value, label.replace(",", "")) for value, label in axis.ticks])


def _looks(
    regressed: Regressed, pairs: list[Comparison]
) -> tuple[dict[Comparison, tuple[str, str]], list[tuple[str, str, str]]]:
    """Chosen on the whole network, so that a treatment looks the same whichever studies give the covariate."""
    reference = regressed.design.reference
    designs = (study.treatments for study in regressed.fitted.network.studies if reference in study.treatments)
    looks, _ = looks_of([Comparison(t, reference) for arms in designs for t in arms if t != reference])
    key = [(str(pair), *look) for pair, look in looks.items() if pair in pairs]
    others = len(set(pairs) - looks.keys())
    return looks, key + [(count(others, "other comparison"), *OTHER)] * bool(others)


@figure
def bubbles(regression: Regression) -> Chart:
    """The studies that include the reference, against the covariate, with the fitted lines."""
    regressed = regressed_of(regression)
    canvas, design, scale, points = Canvas(), regressed.design, Scale.suited_to(regressed.fitted), _points(regressed)
    pairs = [Comparison(treatment, design.reference) for treatment in points.treatment]
    # Many parallel lines would say no more than one.
    centred = design.slopes == "shared" and len(set(pairs)) > _MOST_LINES
    points = points.assign(y=points.estimate - centred * points.fitted, fitted=points.fitted * (not centred))
    looks, key = _looks(regressed, pairs)
    lines = []
    for treatment, own in [("", points)] if centred else points.groupby("treatment", sort=False):
        ends = np.array([min(own.x.min(), design.at), max(own.x.max(), design.at)])
        colour = INK if centred else looks.get(Comparison(treatment, design.reference), ("", RULE))[1]
        lines.append((ends, own.fitted.iloc[0] + own.slope.iloc[0] * (ends - design.at), colour))
    values = np.concatenate([[0], points.y, *(heights for _, heights, _ in lines)])
    spare = 0.07 * np.ptp(values) or float(points.se.max())
    upright = Axis.over(values.min() - spare, values.max() + spare, 0, FLOOR - TOP, scale.ratio)

    def y(value: float) -> float:
        return FLOOR - upright.x(value)

    relation = f"{'divided by' if scale.ratio else 'minus'} its treatment’s adjusted estimate"
    title = f"{capital(scale.name)} {relation if centred else 'against the reference'}" + " (log scale)" * scale.ratio
    axis = _across(regressed, points.x, upright_axis(canvas, upright.ticks, y, title), canvas.width - 30)
    canvas.line([(axis.left, y(0)), (axis.right, y(0))], MUTED, 0.8)
    canvas.line([(axis.x(design.at), TOP), (axis.x(design.at), FLOOR)], MUTED, 0.8, dash=3)
    largest = (13 if len(pairs) > 80 else 20) / points.weight.max() ** 0.5
    for pair, point in sorted(zip(pairs, points.itertuples(), strict=True), key=lambda one: -round(one[1].weight, 9)):
        shape, colour = looks.get(pair, OTHER)
        tip = f"{point.study}, {pair}: {scale.with_se(point.estimate, point.se)}"
        canvas.marker((axis.x(point.x), y(point.y)), shape, max(3, largest * point.weight**0.5), colour, tip=tip)
    for ends, heights, colour in lines:
        canvas.line(zip(map(axis.x, ends), map(y, heights), strict=True), colour, 1.6)
    subject = f"{count(len(pairs), 'result')} against {design.reference} from {studies_count(points.study.nunique())}"
    return canvas.chart(
        canvas.key(axis.draw(canvas, FLOOR, capitalised(design.column.label)) + 4, key, axis.left),
        f"Bubble plot of {subject}, by {design.column.label}.",
        [
            f"Meta-regression on {design.column.label}: {subject}.",
            f"Each point is a study’s {scale.name} {relation}, so that one line serves all treatments." * centred,
            f"Larger points have more weight. The dashed line marks {setting(design)}.",
            "Studies without the reference are not shown, but inform the fit."
            * (points.study.nunique() < design.evidence.count),
            f"{capital(model_name(regressed.fitted.model))} model.",
        ],
    )


def adjusted_rows(regression: Regression, pairs: list[Comparison]) -> tuple[Row, list[Row]]:
    scale, (title, labels), rows = Scale.suited_to(regressed_of(regression).fitted), captions.row_labels(pairs), []
    tables = regression.unadjusted(pairs).itertuples(), regression.estimates(pairs).itertuples()
    for label, before, after in zip(labels, *tables, strict=True):
        if missing(after.estimate):
            rows.append(Row(label, (DASH, DASH), note="not estimable"))
        else:
            mark = Interval(after.estimate, after.lower, after.upper, prediction=(before.lower, before.upper))
            cells = scale.interval(before.estimate, before.lower, before.upper), printed(mark, scale)
            rows.append(Row(label, cells, interval=mark))
    return Row(title, (f"Unadjusted {scale.heading}", f"Adjusted {scale.heading}")), rows


@figure
def adjusted(regression: Regression, targets: Targets = "reference", better: str | None = None) -> Chart:
    """The adjusted estimates, over the intervals that the same studies give without the covariate."""
    regressed = regressed_of(regression)
    design, scale = regressed.design, Scale.suited_to(regressed.fitted)
    pairs = resolve(regressed.fitted.network, targets, design.reference)
    table = Table.fitted(*adjusted_rows(regression, pairs), PANEL, LOWEST)
    drawn = draw(table, scale, favours(better, *captions.sides(pairs)))
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of {captions.comparisons(pairs)}, with and without adjustment for {design.column.label}.",
        [
            f"Estimates of {captions.comparisons(pairs)} adjusted to {setting(design)}: {captions.effects(scale)}.",
            f"Grey bars are the unadjusted intervals from the same {studies_count(design.evidence.count)}. Adjusted "
            "intervals include the uncertainty of the slope" + "s" * (design.slopes == "separate") + ".",
            drawn.arrows,
            f"{capital(model_name(regressed.fitted.model))} model.",
        ],
    )
