"""Treatments in order of P-score."""

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas, Chart
from cspnma_lib.display.drawing.style import DIRECT, FAINT, HEIGHT, MARGIN
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.numbers import number
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit

_LOWEST = HEIGHT - MARGIN - 36


def ranking(fit: Fit, better: str) -> Chart:
    """P-scores, best first. `better` says whether "lower" or "higher" outcomes are good."""
    ranked = fit.ranking(better)
    scores = ranked.p_score.tolist()
    named = [Row(name, (number(score),)) for name, score in zip(ranked.treatment, scores, strict=True)]
    for shown in range(min(len(named), 62), 0, -1):
        rest = len(named) - shown
        other = [Row(count(rest, "other treatment"), (f"≤{number(scores[shown])}",), "other")] if rest else []
        table = Table.fitted(Row("Treatment", ("P-score",)), named[:shown] + other, 220, _LOWEST)
        if table.bottom <= _LOWEST:
            break
    canvas, axis = Canvas(), Axis.over(0, 1, table.left, table.right, ratio=False)
    for value, _ in axis.ticks:
        canvas.line([(axis.x(value), table.top), (axis.x(value), table.bottom + 3)], FAINT, 0.6)
    for (_, y, _), score in zip(table.places(), scores[:shown], strict=False):
        canvas.rect((axis.left, y - 4.5, axis.x(score), y + 4.5), DIRECT)
    table.write(canvas)
    return canvas.chart(
        axis.draw(canvas, table.bottom + 3, "P-score"),
        f"Bar chart of the P-scores of {len(named)} treatments, from {number(scores[0])} for "
        f"{named[0].label} to {number(scores[-1])} for {named[-1].label}.",
        [
            f"P-scores of the {len(named)} treatments, taking {better} values of the outcome as better.",
            "A P-score is the certainty that a treatment is better than another, averaged over all the "
            "others. It does not say how large the differences are or how far the studies can be trusted.",
            f"Only the {shown} highest are named." * bool(rest),
            captions.model(fit, "scores"),
        ],
    )
