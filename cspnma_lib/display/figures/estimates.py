"""Each treatment against the reference, with prediction intervals."""

from collections.abc import Mapping, Sequence

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import LOWEST, PANEL, draw, favours, printed
from cspnma_lib.display.drawing.table import Interval, Row, Table
from cspnma_lib.display.numbers import DASH, Scale, missing, percent, significant
from cspnma_lib.display.wording import shows_prediction, studies_count
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.order import Order, ordered
from cspnma_lib.results.targets import Comparison, Targets, resolve

_LONG_NAME = 36  # characters


def _sizes(fit: Fit, targets: Sequence[Comparison]) -> tuple[str, list[str]]:
    """A heading, and the studies and participants of each row's treatment."""
    table = fit.network.summary().set_index("treatment").loc[[target.treatment for target in targets]]
    cells = [
        f"{k:,}" if missing(n) else f"{k:,} ({n:,.0f})" for k, n in zip(table.studies, table.participants, strict=True)
    ]
    return "Studies" + " (participants)" * bool(table.participants.notna().any()), cells


def rows(
    fit: Fit, targets: Sequence[Comparison], source: Fit, confidence: Mapping[Comparison, str] | None = None
) -> tuple[Row, list[Row]]:
    """`source` supplies the prediction intervals, if it has any. Confidence takes the place of the direct weight."""
    scale, table, wide = Scale.of(fit), fit.estimates(targets), source.estimates(targets)
    title, labels = captions.row_labels(targets)
    limits = list(zip(wide.prediction_lower, wide.prediction_upper, strict=True))
    marks = [
        Interval(row.estimate, row.lower, row.upper, prediction=ends if shows_prediction(source) else None)
        for row, ends in zip(table.itertuples(), limits, strict=True)
    ]
    columns = {scale.heading: [printed(mark, scale) for mark in marks]}
    if shows_prediction(source):
        heading = f"{Scale.of(source).coverage} PI" + " (random effects)" * (source is not fit)
        columns[heading] = [scale.limits(*ends) for ends in limits]
    if len({target.comparator for target in targets}) == 1:
        columns.update([_sizes(fit, targets)])
    if confidence:
        columns["Confidence"] = [confidence.get(target, DASH) for target in targets]
    else:
        columns["Direct weight"] = [percent(weight) for weight in table.direct_weight]
    body = zip(labels, zip(*columns.values(), strict=True), marks, strict=True)
    return Row(title, tuple(columns)), [Row(label, cells, interval=mark) for label, cells, mark in body]


def _counted(fit: Fit, pairs: Sequence[Comparison]) -> str:
    comparator, *others = {pair.comparator for pair in pairs}
    if others:
        return ""
    own = fit.network.summary().set_index("treatment").loc[comparator]
    people = "" if missing(own.participants) else f" ({count(own.participants, 'participant')})"
    return f"Counts are of all the arms of a treatment; {comparator} is in {studies_count(own.studies)}{people}."


@figure
def estimates(
    fit: Fit,
    reference: str | None = None,
    better: str | None = None,
    prediction: Fit | None = None,
    targets: Targets = "reference",
    order: Order = None,
    confidence: Mapping[Comparison, str] | None = None,
) -> Chart:
    """Network estimates against the reference, by effect or in another `order`, or for `targets` as they are listed.

    A common-effect fit has no prediction intervals; a random-effects fit in `prediction` lends its own.
    `confidence` holds the words for the confidence in each (treatment, comparator).
    """
    pairs, scale = resolve(fit.network, targets, reference), Scale.of(fit)
    if order is not None or (isinstance(targets, str) and targets == "reference"):
        treatments = ordered(fitted_of(fit), order, better)
        pairs.sort(key=lambda pair: treatments.index(pair.treatment))
    source = prediction if prediction is not None and fit.model == "common" else fit
    head, body = rows(fit, pairs, source, confidence)
    # Beside so many columns, a long name would be left a word to a line.
    panel = PANEL * (0.75 if max(len(row.label) for row in body) > _LONG_NAME else 1)
    drawn = draw(Table.fitted(head, body, panel, LOWEST), scale, favours(better, *captions.sides(pairs)))
    bars = ""
    if shows_prediction(source):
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
            _counted(fit, pairs),
            "The direct weight is the part of an estimate that comes from head-to-head evidence." * (not confidence),
            drawn.arrows,
            captions.model(fit, "weights and intervals"),
        ],
    )
