"""Treatments in order of P-score, and the probabilities of their ranks."""

from collections.abc import Sequence

from cspnma_lib.diagnostics.ranks import draws
from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.page import laid_out_at
from cspnma_lib.display.drawing.style import DIRECT, FAINT, HEIGHT, MARGIN, NORMAL, RULE, WIDTH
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


@figure
def rankogram(fit: Fit, better: str) -> Chart:
    """Each treatment's probability of every rank, with its P-score and its median rank."""
    summary, size = fit.rank_summary(better), len(fit.network.treatments)
    probabilities = fit.ranks(better).probability.to_numpy().reshape(size, size)
    named = [
        Row(row.treatment, (number(score), f"{row.median} ({row.lower} to {row.upper})"))
        for row, score in zip(summary.itertuples(), fit.ranking(better).p_score, strict=True)
    ]
    coverage = Scale.of(fit).coverage
    table, shown = _layout(Row("Treatment", ("P-score", f"Median rank ({coverage}\N{NO-BREAK SPACE}interval)")), named)
    taller = Table(table.head, table.rows, _PANEL, (NORMAL, 12.0 if size <= 12 else 7.0))
    table = taller if size <= 25 and taller.bottom <= _LOWEST else table
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, size) if (table.right - table.left) * step >= 22 * size or step == size)
    ticks = [(float(rank), str(rank)) for rank in range(1, size + 1) if rank == 1 or (rank % step == 0 and rank > 2 - (step == 1))]
    canvas, axis = Canvas(), Axis(0.5, size + 0.5, table.left, table.right, ticks)
    room, peak = min(2 * half for _, _, half in table.places()) - 2, probabilities[:shown].max()
    bases = [y + room / 2 for _, y, _ in table.places()][:shown]
    for base in bases:
        canvas.line([(axis.left, base), (axis.right, base)], RULE, 0.4)
    table.write(canvas)
    for base, row, own in zip(bases, named, probabilities, strict=False):
        for rank, p in enumerate(own, start=1):
            if (high := room * p / peak) >= 0.1:
                left, right = axis.x(rank - 0.42), axis.x(rank + 0.42)
                canvas.rect((left, base - high, right, base), DIRECT)
                canvas.tip((left, base - room, right, base), f"{row.label}, rank {rank}: {percent(p)}" * (size <= 30))
    return canvas.chart(
        axis.draw(canvas, table.bottom + 3, "Rank (1 is best)"),
        f"Rankograms of {size} treatments, from {named[0].label}, with the highest P-score, to {named[-1].label}.",
        [
            f"Rankograms and P-scores of the {size} treatments, taking {better} values of the outcome as better.",
            f"Bars give the probability of each rank, from {draws(size):,} draws, on one scale: the tallest is "
            f"{percent(peak)}.",
            _P_SCORE,
            f"Only the {shown} highest are named." * (shown < size),
            captions.model(fit, "ranks"),
        ],
    )
