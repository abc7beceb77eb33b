"""The comparison-adjusted funnel plot."""

from collections import Counter
from collections.abc import Sequence

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.display.drawing.axis import Axis, even_ticks
from cspnma_lib.display.drawing.canvas import Canvas, Chart
from cspnma_lib.display.drawing.style import INK, MARGIN, MUTED, RULE, SERIES, SMALL, WHITE, WIDTH
from cspnma_lib.display.drawing.text import capital, width
from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import studies_count
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, reference_treatment

_SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "triangle-right")
_TOP, _FLOOR = 12, 312


def funnel(fit: Fit, reference: str | None = None, order: Sequence[str] | None = None) -> Chart:
    """Comparisons with the reference or, given an `order` from oldest to newest, of newer with older."""
    canvas, scale, points = Canvas(), Scale.of(fit), fit.funnel(reference, order)
    scope = (
        f"with {reference_treatment(fit.network, reference)}" if order is None else "of a newer with an older treatment"
    )
    if points.empty:
        reason = f"No comparison {scope} has two studies or more, so there is no funnel plot."
        canvas.text((WIDTH / 2, 20), "No comparison to plot has two studies or more.", align="center", colour=MUTED)
        return canvas.chart(36, reason, [reason])

    ticks = next(ticks for ticks in even_ticks(0, 1.03 * points.se.max()) if len(ticks) <= 8)
    deepest = ticks[-1][0]
    limit = float(interval(0, deepest, scale.level)[1])
    reach = 1.04 * max(limit, points.centred.abs().max())
    left = MARGIN + 26 + max(width(label, SMALL) for _, label in ticks)
    axis = Axis.over(-reach, reach, left, WIDTH - 30, scale.ratio)

    def y(se: float) -> float:
        return _TOP + (_FLOOR - _TOP) * se / deepest

    outline = [(axis.x(-limit), _FLOOR), (axis.x(0), _TOP), (axis.x(limit), _FLOOR)]
    canvas.polygon(outline, "#f4f4f4")
    canvas.line(outline, RULE, 1, dash=3)
    canvas.line([(axis.x(0), _TOP), (axis.x(0), _FLOOR)], MUTED, 0.8)
    canvas.line([(left, _TOP), (left, _FLOOR)], INK, 0.8)
    for value, label in ticks:
        canvas.line([(left - 4, y(value)), (left, y(value))], INK, 0.8)
        canvas.text((left - 7, y(value)), label, SMALL, "right")
    title = f"Standard error of the {scale.analysis_name}"
    canvas.text((MARGIN + 6, (_TOP + _FLOOR) / 2), title, SMALL, "center", upright=True)

    pairs = [Comparison(*pair) for pair in zip(points.treatment, points.comparator, strict=True)]
    ranked = [pair for pair, _ in Counter(pairs).most_common()]
    looks = dict(zip(ranked, zip(_SHAPES, SERIES, strict=True), strict=False))
    other = ("circle", WHITE)
    for pair, centred, se in sorted(zip(pairs, points.centred, points.se, strict=True), key=lambda p: p[0] in looks):
        shape, colour = looks.get(pair, other)
        canvas.marker((axis.x(centred), y(se)), shape, 6 if len(pairs) > 80 else 8, colour)
    key = [(str(pair), *look) for pair, look in looks.items()]
    if len(ranked) > len(looks):
        key.append((count(len(ranked) - len(looks), "other comparison"), *other))
    relation = "divided by" if scale.ratio else "minus"
    title = f"{capital(scale.name)} {relation} that of its comparison" + " (log scale)" * scale.ratio
    bottom = canvas.key(axis.draw(canvas, _FLOOR, title) + 4, key, left)
    subject = f"{count(len(pairs), 'estimate')} from {studies_count(points.study.nunique())}"
    return canvas.chart(
        bottom,
        f"Comparison-adjusted funnel plot of {subject}.",
        [
            f"Comparison-adjusted funnel plot of {subject}, for every comparison {scope} that has two studies or more.",
            f"Each point is a study's {scale.name} {relation} the common-effect mean of the studies of that "
            f"comparison. Dashed lines are {scale.coverage} limits without heterogeneity.",
            "A multi-arm study gives several points, which are not independent."
            * (points.study.nunique() < len(pairs)),
            "Asymmetry suggests that small and large studies differ, which need not be publication bias.",
            "With fewer than ten studies it can hardly be judged." * (points.study.nunique() < 10),
        ],
    )
