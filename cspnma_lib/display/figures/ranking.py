"""Treatments in order of P-score, and the probabilities of their ranks."""

from collections.abc import Sequence

from cspnma_lib.diagnostics.ranks import draws
from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.page import laid_out_at
from cspnma_lib.display.drawing.style import DIRECT, FAINT, HEIGHT, MARGIN, RULE, WIDTH
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.numbers import Scale, number, percent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit

_LOWEST = HEIGHT - MARGIN - 36
_PANEL = 220
_P_SCORE = (
    "A P-score is the certainty that a treatment is better than another, averaged over all the "
    "others. It does not say how large the differences are or how far the studies can be trusted."
)


def _layout(head: Row, named: Sequence[Row]) -> tuple[Table, int]:
    """As many treatments as fit a page, at any width, and a row for the rest. The first cell is the P-score."""

    def table(shown: int) -> Table:
        rest = named[shown:]
        other = [Row(count(len(rest), "other treatment"), (f"≤{rest[0].cells[0]}",), "other")] if rest else []
        return Table.fitted(head, [*named[:shown], *other], _PANEL, _LOWEST)

    with laid_out_at(WIDTH):
        shown = next((n for n in range(min(len(named), 62), 1, -1) if table(n).bottom <= _LOWEST), 1)
    return table(shown), shown


@figure
def ranking(fit: Fit, better: str) -> Chart:
    """P-scores, best first. `better` says whether "lower" or "higher" outcomes are good."""
    ranked = fit.ranking(better)
    scores = ranked.p_score.tolist()
    named = [Row(name, (number(score),)) for name, score in zip(ranked.treatment, scores, strict=True)]
    table, shown = _layout(Row("Treatment", ("P-score",)), named)
    canvas, axis = Canvas(), Axis.over(0, 1, table.left, table.right, ratio=False)
    for value, _ in axis.ticks:
        table.upright(canvas, axis.x(value), FAINT, 0.6)
    for (_, y, _), score in zip(table.places(), scores[:shown], strict=False):
        canvas.rect((axis.left, y - 4.5, axis.x(score), y + 4.5), DIRECT)
    table.write(canvas)
    return canvas.chart(
        axis.draw(canvas, table.bottom + 3, "P-score"),
        f"Bar chart of the P-scores of {len(named)} treatments, from {number(scores[0])} for "
        f"{named[0].label} to {number(scores[-1])} for {named[-1].label}.",
        [
            f"P-scores of the {len(named)} treatments, taking {better} values of the outcome as better.",
            _P_SCORE,
            f"Only the {shown} highest are named." * (shown < len(named)),
            captions.model(fit, "scores"),
        ],
    )


def probability(p: float) -> str:
    """A rank that every draw gave is still not certain."""
    return percent(min(p, 0.9999))


def _rank_axis(size: int, left: float, right: float) -> Axis:
    step = next((step for step in (1, 5, 10, 20, 50, 100) if (right - left) * step >= 26 * size), size)
    return Axis(0.5, size + 0.5, left, right, [(rank, str(rank)) for rank in sorted({1, *range(step, size + 1, step)})])


@figure
def rankogram(fit: Fit, better: str) -> Chart:
    """Each treatment's probability of every rank, with its P-score and its median rank."""
    summary, size = fit.rank_summary(better), len(fit.network.treatments)
    probabilities = fit.ranks(better).probability.to_numpy().reshape(size, size)
    peaks, coverage = probabilities.max(axis=1), Scale.of(fit).coverage
    named = [
        Row(row.treatment, (number(score), f"{row.median} ({row.lower} to {row.upper})", probability(peak)))
        for row, score, peak in zip(summary.itertuples(), fit.ranking(better).p_score, peaks, strict=True)
    ]
    head = Row("Treatment", ("P-score", f"Median rank ({coverage}\N{NO-BREAK SPACE}interval)", "Tallest bar"))
    table, shown = _layout(head, named)
    canvas, axis = Canvas(), _rank_axis(size, table.left, table.right)
    room = min(2 * half for _, _, half in table.places()) - 3
    bases = [y + room / 2 for _, y, _ in table.places()][:shown]
    for base in bases:
        canvas.line([(axis.left, base), (axis.right, base)], RULE, 0.4)
    table.write(canvas)
    half = min(0.42 * (axis.right - axis.left) / size, 14)
    for base, row, own in zip(bases, named, probabilities, strict=False):
        for rank, p in enumerate(own, start=1):
            if (high := room * p / own.max()) >= 0.1:
                left, right = axis.x(rank) - half, axis.x(rank) + half
                canvas.rect((left, base - high, right, base), DIRECT)
                canvas.tip(
                    (left, base - room, right, base), f"{row.label}, rank {rank}: {probability(p)}" * (size <= 30)
                )
    return canvas.chart(
        axis.draw(canvas, table.bottom + 3, "Rank (1 is best)"),
        f"Rankograms of {size} treatments, from {named[0].label}, with the highest P-score, to {named[-1].label}.",
        [
            f"Rankograms and P-scores of the {size} treatments, taking {better} values of the outcome as better.",
            f"Bars give the probability of each rank, from {draws(size):,} draws. Each row is scaled to its tallest "
            "bar.",
            _P_SCORE,
            f"Only the {shown} highest are named." * (shown < size),
            captions.model(fit, "ranks"),
        ],
    )
