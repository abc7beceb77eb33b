"""Each treatment against the reference, with prediction intervals."""

from collections.abc import Sequence

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Chart
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, draw, favours, printed
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.numbers import Scale, missing, percent, significant
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, Targets, resolve


def rows(fit: Fit, targets: Sequence[Comparison], source: Fit) -> tuple[Row, list[Row]]:
    """`source` supplies the prediction intervals, if it has any."""
    scale, table, wide = Scale.of(fit), fit.estimates(targets), source.estimates(targets)
    title, labels = captions.row_labels(targets)
    predicted = not missing(wide.prediction_lower.iloc[0])
    found = []
    for label, r, *limits in zip(labels, table.itertuples(), wide.prediction_lower, wide.prediction_upper, strict=True):
        mark = Interval(r.estimate, r.lower, r.upper, prediction=(limits[0], limits[1]) if predicted else None)
        cells = (printed(mark, scale), *[scale.limits(*limits)] * predicted, percent(r.direct_weight))
        found.append(Row(label, cells, interval=mark))
    heading = f"{Scale.of(source).coverage} PI" + " (random effects)" * (source is not fit)
    return Row(title, (scale.heading, *[heading] * predicted, "Direct weight")), found


def estimates(
    fit: Fit,
    reference: str | None = None,
    better: str | None = None,
    prediction: Fit | None = None,
    targets: Targets = "reference",
) -> Chart:
    """Network estimates against the reference, or for `targets`.

    A common-effect fit has no prediction intervals; a random-effects fit in `prediction` lends its own.
    """
    pairs, scale = resolve(fit.network, targets, reference), Scale.of(fit)
    source = prediction if prediction is not None and fit.model == "common" else fit
    head, body = rows(fit, pairs, source)
    drawn = draw(Table.fitted(head, body, PANEL, LOWEST), scale, favours(better, *captions.sides(pairs)))
    bars = ""
    if len(head.cells) == 3:
        bars = "Grey bars are prediction intervals (PI) for the effect in a new study"
        bars += (
            f"; they come from the random-effects model (τ² = {significant(source.tau2)}) and are centred on "
            "its estimates, not on those drawn."
            if source is not fit and source.tau2
            else "."
        )
    elif source.model == "random":
        bars = "There are too few studies for prediction intervals."
    values = fit.estimates(pairs).estimate
    ends = " to ".join(dict.fromkeys(map(scale.value, (values.min(), values.max()))))
    return drawn.canvas.chart(
        drawn.bottom,
        f"Forest plot of network estimates for {captions.comparisons(pairs)}; {scale.name} {ends}.",
        [
            f"Network estimates for {captions.comparisons(pairs)}: {captions.effects(scale)}.",
            bars,
            "The direct weight is the part of an estimate that comes from head-to-head evidence.",
            drawn.arrows,
            captions.model(fit, "weights and intervals"),
        ],
    )
