"""Every treatment on every outcome of a review: as forests side by side, and as a grid."""

from collections.abc import Mapping, Sequence
from typing import Any

from cspnma_lib.diagnostics.inference import normal_p
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.intervals import in_view, stroke
from cspnma_lib.display.drawing.style import ALERT, DIRECT, FAINT, INK, MARGIN, MUTED, SMALL, WHITE, mix
from cspnma_lib.display.drawing.table import Interval
from cspnma_lib.display.drawing.text import width
from cspnma_lib.display.figures.side_by_side import Band, Form, Frame
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import nulls
from cspnma_lib.prose import count, listing
from cspnma_lib.results.across import Against, Outcomes, against, treatments_of
from cspnma_lib.results.order import Order

FORESTS = Form(column=100, row=16, foot=22)
_STRONG = 0.001
_HUES = {"better": DIRECT, "worse": ALERT, "higher": MUTED, "lower": MUTED}

# A mark for the confidence in an estimate, by outcome and treatment.
Marks = Mapping[tuple[str, str], str]


def _tip(one: Against, row: Any) -> str:
    scale = Scale.of(one.fit)
    stated = scale.stated(row.estimate, row.lower, row.upper)
    return f"{one.name}, {row.treatment} vs {one.comparator}: {scale.measure} {stated}"


def view(one: Against) -> tuple[float, float]:
    """Over all treatments, so that the parts of a figure have one axis."""
    return in_view([Interval(row.estimate, row.lower, row.upper) for row in one.rows.values()])


def _forest(canvas: Canvas, frame: Frame, band: Band, one: Against, left: float, right: float) -> bool:
    """Returns whether an interval is cut."""
    scale, cut = Scale.of(one.fit), False
    texts = {treatment: scale.interval(row.estimate, row.lower, row.upper) for treatment, row in one.rows.items()}
    beside = max(width(text, SMALL) for text in texts.values()) + 8
    beside *= right - left - beside >= 125
    axis = Axis.over(*view(one), left + 13, right - 13 - beside, scale.ratio)
    canvas.line([(axis.left, band.bottom + 2), (axis.right, band.bottom + 2)], INK, 0.8)
    for value, label in axis.ticks:
        canvas.line([(axis.x(value), band.bottom + 2), (axis.x(value), band.bottom + 6)], INK, 0.8)
        half = width(label, SMALL) / 2
        x = min(max(axis.x(value), left + half + 1), right - half - 1)
        canvas.text((x, band.bottom + 14), label, SMALL, "center")
    for treatment, top, bottom in band.rows:
        y, row = (top + bottom) / 2, one.rows.get(treatment)
        if row is None:
            canvas.text(((axis.left + axis.right) / 2, y), frame.blank(one, treatment), SMALL, "center", colour=MUTED)
            continue
        canvas.line([(axis.x(0), top), (axis.x(0), bottom + 2)], MUTED, 0.8)
        cut |= stroke(canvas, axis, y, (row.lower, row.upper), INK, 1)
        if axis.low <= row.estimate <= axis.high:
            canvas.marker((axis.x(row.estimate), y), "diamond", 8, INK)
        if beside:
            canvas.text((right - 6, y), texts[treatment], SMALL, "right")
        canvas.tip((left, top, right, bottom), _tip(one, row))
    return cut


@figure
def forests_in(outcomes: Sequence[Against], treatments: Sequence[str]) -> Chart:
    canvas, frame = Canvas(), Frame(outcomes, treatments, FORESTS)
    for band in frame.bands:
        for _, top, bottom in band.rows[1::2]:
            canvas.rect((MARGIN - 2, top, band.columns[-1][2], bottom), "#f4f4f4")
    frame.write(canvas)
    cut = [_forest(canvas, frame, band, *column) for band in frame.bands for column in band.columns]
    names = listing(one.name for one in outcomes)
    return canvas.chart(
        frame.bottom,
        f"Forest plots of {count(len(treatments), 'treatment')} for {names}.",
        [
            f"Network estimates of {frame.scope}, outcome by outcome.",
            "Each outcome has an axis of its own" + ", on which ratios lie on a log scale" * _any_ratio(outcomes) + ".",
            "An arrow marks an interval that runs past the axis." * any(cut),
            *frame.legend(),
        ],
    )


def _any_ratio(outcomes: Sequence[Against]) -> bool:
    return any(Scale.of(one.fit).ratio for one in outcomes)


def verdict(one: Against, row: Any) -> str:
    """How the treatment does against the comparator, where the interval lies wholly on one side."""
    if row.lower <= 0 <= row.upper:
        return ""
    side = "higher" if row.estimate > 0 else "lower"
    return side if one.better is None else "better" if side == one.better else "worse"


def _cell(one: Against, treatment: str, marks: Marks) -> tuple[str, str]:
    row, mark = one.rows[treatment], marks.get((one.name, treatment))
    estimate, limits = Scale.of(one.fit).interval(row.estimate, row.lower, row.upper).split(" ", 1)
    return " ".join(filter(None, [estimate, verdict(one, row), mark and f"[{mark}]"])), limits


def grid_form(outcomes: Sequence[Against], marks: Marks) -> Form:
    widest = max(width(line, SMALL, True) for one in outcomes for t in one.rows for line in _cell(one, t, marks))
    return Form(column=max(84, widest + 8), row=27, foot=0, key=46)


def _fill(word: str, strong: bool) -> str:
    return mix(WHITE, _HUES[word], 0.45 if strong else 0.18)


@figure
def grid_in(outcomes: Sequence[Against], treatments: Sequence[str], marks: Marks, legend: str = "") -> Chart:
    canvas, frame = Canvas(), Frame(outcomes, treatments, grid_form(outcomes, marks))
    for band in frame.bands:
        for one, left, right in band.columns:
            for treatment, top, bottom in band.rows:
                box, x, y = (left, top, right, bottom), (left + right) / 2, (top + bottom) / 2
                if (row := one.rows.get(treatment)) is None:
                    canvas.rect(box, WHITE, FAINT)
                    canvas.text((x, y), frame.blank(one, treatment), SMALL, "center", colour=MUTED)
                    continue
                word, (first, limits) = verdict(one, row), _cell(one, treatment, marks)
                strong = bool(word and normal_p(row.estimate, row.se) < _STRONG)
                canvas.rect(box, _fill(word, strong) if word else WHITE, FAINT)
                canvas.text((x, y - 5.75), first, SMALL, "center", bold=strong)
                canvas.text((x, y + 5.75), limits, SMALL, "center")
                canvas.tip(box, _tip(one, row))
    frame.write(canvas)
    words = ["better", "worse"] * any(one.better for one in outcomes)
    key = [(f"{word.capitalize()}{p}", "square", _fill(word, bool(p))) for word in words for p in (", p < 0.001", "")]
    unknown = [one.name for one in outcomes if not one.better]
    key += [("Higher or lower", "square", _fill("higher", False))] * bool(unknown)
    bottom = canvas.key(frame.bottom + 6, [*key, ("No evidence of a difference", "square", WHITE)])
    return canvas.chart(
        bottom,
        f"Grid of {count(len(treatments), 'treatment')} by {count(len(outcomes), 'outcome')}, coloured by the "
        "evidence that a treatment does better or worse than the comparator.",
        [
            f"The evidence on {frame.scope}, for each outcome: network estimates with their intervals.",
            "A cell is coloured, and says which way the treatment differs, where its interval excludes "
            f"{nulls(Scale.of(one.fit) for one in outcomes)}; it is darker and in bold where p < 0.001. Colour shows "
            "neither the size of an effect nor its importance, and makes no allowance for the number of comparisons.",
            f"For {listing(unknown)} it is not stated which values are better, so cells only say higher or lower."
            * bool(unknown),
            legend,
            *frame.legend(),
        ],
    )


@figure
def outcome_forests(
    outcomes: Outcomes, reference: str | None = None, better: Mapping[str, str] | None = None, order: Order = None
) -> Chart:
    """A forest for each outcome. `outcomes` is `Analysis.outcomes`, or fits by name with `better` by name."""
    columns = against(outcomes, reference, better)
    return forests_in(columns, treatments_of(columns, order))


@figure
def outcome_grid(
    outcomes: Outcomes, reference: str | None = None, better: Mapping[str, str] | None = None, order: Order = None
) -> Chart:
    """Treatments by outcomes, coloured by the evidence of benefit or harm. Its arguments are `outcome_forests`'s."""
    columns = against(outcomes, reference, better)
    return grid_in(columns, treatments_of(columns, order), {})
