"""The comparison-adjusted funnel plot, with contours of significance."""

from collections.abc import Sequence

from scipy.special import ndtri

from cspnma_lib.display.drawing.axis import Axis, even_ticks
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.style import MUTED, SMALL, WHITE
from cspnma_lib.display.drawing.text import capital
from cspnma_lib.display.figures.scatter import FLOOR, OTHER, TOP, looks_of, upright_axis
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, reference_treatment

# The p at the outer edge of each band, from the outside in.
_CONTOURS = ((0.01, "#ececec"), (0.05, "#d2d2d2"), (0.1, WHITE))


@figure
def funnel(fit: Fit, reference: str | None = None, order: Sequence[str] | None = None) -> Chart:
    """Comparisons with the reference or, given an `order` from oldest to newest, of newer with older."""
    canvas, scale, points = Canvas(), Scale.of(fit), fit.funnel(reference, order)
    scope = (
        f"with {reference_treatment(fit.network, reference)}" if order is None else "of a newer with an older treatment"
    )
    if points.empty:
        reason = f"No comparison {scope} has two studies or more, so there is no funnel plot."
        canvas.text(
            (canvas.width / 2, 20), "No comparison to plot has two studies or more.", SMALL, "center", colour=MUTED
        )
        return canvas.chart(36, reason, [reason])

    pairs = [Comparison(*pair) for pair in zip(points.treatment, points.comparator, strict=True)]
    # No effect has one place on the axis only if there is one comparison.
    single = len(set(pairs)) == 1
    apex = float(points.centred[0] - points.estimate[0]) if single else 0.0
    deepest = 1.05 * float(points.se.max())
    ticks = [tick for tick in next(one for one in even_ticks(0, deepest) if len(one) <= 8) if tick[0] <= deepest]

    def y(se: float) -> float:
        return TOP + (FLOOR - TOP) * se / deepest

    left = upright_axis(canvas, ticks, y, f"Standard error of the {scale.analysis_name}")
    reach = 1.04 * max(abs(apex) + 3 * points.se.median(), points.centred.abs().max())
    axis = Axis.over(-reach, reach, left, canvas.width - 30, scale.ratio)
    for p, shade in _CONTOURS:
        # A contour ends at the floor, or where it leaves the axis.
        z = -float(ndtri(p / 2))
        low, high = max(axis.low, apex - z * deepest), min(axis.high, apex + z * deepest)
        corners = [(low, deepest), (low, (apex - low) / z), (apex, 0), (high, (high - apex) / z), (high, deepest)]
        canvas.polygon([(axis.x(x), y(se)) for x, se in corners], shade)
    canvas.line([(axis.x(0), TOP), (axis.x(0), FLOOR)], MUTED, 0.8)

    looks, key = looks_of(pairs)
    for pair, point in sorted(zip(pairs, points.itertuples(), strict=True), key=lambda one: one[0] in looks):
        shape, colour = looks.get(pair, OTHER)
        tip = f"{point.study}, {pair}: {scale.with_se(point.estimate, point.se)}"
        canvas.marker((axis.x(point.centred), y(point.se)), shape, 6 if len(pairs) > 80 else 8, colour, tip=tip)
    relation = "divided by" if scale.ratio else "minus"
    title = f"{capital(scale.name)} {relation} that of its comparison" + " (log scale)" * scale.ratio
    bottom = canvas.key(axis.draw(canvas, FLOOR, title) + 4, key, left)
    subject = f"{count(len(pairs), 'estimate')} from {studies_count(points.study.nunique())}"
    return canvas.chart(
        bottom,
        f"Comparison-adjusted funnel plot of {subject}, with contours of significance.",
        [
            f"Comparison-adjusted funnel plot of {subject}, for every comparison {scope} that has two studies or more.",
            f"Each point is a study’s {scale.name} {relation} the common-effect mean of the studies of that "
            "comparison. The contours test a study against "
            f"{'no effect' if single else 'that mean, not against no effect'}: "
            "p lies between 0.10 and 0.05 in the darker band, and between 0.05 and 0.01 in the lighter.",
            "A multi-arm study gives several points, which are not independent."
            * (points.study.nunique() < len(pairs)),
            "Asymmetry suggests that small and large studies differ, which need not be publication bias.",
            "With fewer than ten studies it can hardly be judged." * (points.study.nunique() < 10),
        ],
    )
