"""All pairs at a glance: a triangle with the treatments on its diagonal, and a cell for each pair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.style import DIRECT, FAINT, HEIGHT, INDIRECT, INK, MARGIN, SMALL, WHITE, mix
from cspnma_lib.display.drawing.text import leading, width, wrap
from cspnma_lib.display.numbers import missing, number, p_phrase, p_value, percent
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.order import Order, ordered
from cspnma_lib.results.targets import Comparison

_WIDEST, _TALLEST = 60, 26
_KEY = 36  # two lines
_ALPHA = 0.05
_DARK = "#8c2d04"
_READING = "A pair's cell lies in the column below one name and the row to the left of the other."


@dataclass(frozen=True)
class _Cell:
    fill: str
    texts: tuple[str, ...]  # the fullest first
    tip: str


def _layout(names: Sequence[str], page: int) -> tuple[float, float, list[tuple[str, ...]]]:
    """The widest cells that leave each name room to the right of the diagonal, their height, and the names' lines."""
    high = max(leading(SMALL) + 1, min(_TALLEST, (HEIGHT - 2 * MARGIN - _KEY - 8) // len(names)))
    room, steps = page - 2 * MARGIN - 4, len(names) - 1
    least = min(6, (room - 90) / steps)
    for wide in [*(half / 2 for half in range(2 * _WIDEST, 12, -1) if half / 2 * steps <= room - 30), least]:
        lines = [wrap(name, room - i * wide, SMALL, True) for i, name in enumerate(names)]
        words = all(width(word, SMALL, True) <= room - i * wide for i, n in enumerate(names) for word in n.split())
        if words and max(map(len, lines)) * leading(SMALL) <= high:
            break
    return wide, min(high, max(wide, max(map(len, lines)) * leading(SMALL) + 1)), lines


def _triangle(
    names: Sequence[str], cells: Mapping[frozenset[str], _Cell], key: Sequence[tuple[str, str]]
) -> tuple[Canvas, float]:
    canvas = Canvas()
    wide, high, lines = _layout(names, canvas.width)
    # All cells are written in one form, or none is.
    forms = zip(*(cell.texts for cell in cells.values()), strict=True)
    form = next((i for i, texts in enumerate(forms) if max(width(text, SMALL) for text in texts) <= wide - 2), None)
    edges = [float(MARGIN)]
    for label in lines:
        edges.append(edges[-1] + max(high, len(label) * leading(SMALL) + 1))
    for i, name in enumerate(names):
        top, bottom, end = edges[i], edges[i + 1], MARGIN + i * wide
        for j, other in enumerate(names[:i]):
            if cell := cells.get(frozenset((name, other))):
                box = (MARGIN + j * wide, top, MARGIN + (j + 1) * wide, bottom)
                canvas.rect(box, cell.fill)
                canvas.tip(box, cell.tip)
                if form is not None:
                    ink = WHITE if cell.fill == _DARK else INK
                    canvas.text((box[0] + wide / 2, (top + bottom) / 2), cell.texts[form], SMALL, "center", colour=ink)
        canvas.text((end + 4, (top + bottom) / 2), lines[i], SMALL, bold=True)
    last = len(names) - 1
    for i in range(1, last + 2):
        canvas.line([(MARGIN, edges[i]), (MARGIN + min(i, last) * wide, edges[i])], "#bbb", 0.6)
        canvas.line(
            [(MARGIN + (i - 1) * wide, edges[max(1, i - 1)]), (MARGIN + (i - 1) * wide, edges[-1])], "#bbb", 0.6
        )
    return canvas, canvas.key(edges[-1] + 8, [(label, "square", fill) for label, fill in key])


def _whole(weight: float) -> str:
    """It never rounds to none or all of something that is neither."""
    return "<1%" if 0 < weight < 0.005 else ">99%" if 0.995 <= weight < 1 - 1e-9 else f"{number(100 * weight, 0)}%"


def _short(p: float) -> str:
    """Two digits, which never round across the level of the test."""
    limit = next((limit for limit in (0.01, _ALPHA) if limit - 0.005 <= p < limit or p < 0.01), None)
    return (f"<{limit}" if limit else ">0.99" if p > 0.99 else number(p)).replace("0.", ".")


def _shade(weight: float) -> str:
    # Never so dark that black type is hard to read, nor so pale that the cell looks empty.
    return mix(WHITE, DIRECT, 0.1 + 0.62 * min(1, max(0, weight)))


@figure
def direct_weights(fit: Fit, order: Order = "name", better: str | None = None) -> Chart:
    """The direct weight of every pair. `order` is "name", "effect" (with `better`) or a list of treatments."""
    table = fit.estimates()
    direct = table[table.direct_weight != 0]
    cells = {
        frozenset((treatment, comparator)): _Cell(
            _shade(weight),
            (percent(weight), _whole(weight), _whole(weight).removesuffix("%")),
            f"{Comparison(treatment, comparator)}: {percent(weight)} direct, {percent(1 - weight)} indirect",
        )
        for treatment, comparator, weight in zip(direct.treatment, direct.comparator, direct.direct_weight, strict=True)
    }
    key = [("No direct weight", WHITE)] * (len(direct) < len(table))
    key += [(f"{part}%" + " direct" * (part == 100), _shade(part / 100)) for part in (10, 25, 50, 75, 100)]
    canvas, bottom = _triangle(ordered(fitted_of(fit), order, better), cells, key)
    return canvas.chart(
        bottom,
        f"Matrix of direct weights. {len(direct):,} of {count(len(table), 'pair')} have a direct weight.",
        [
            "The weight of direct evidence in the network estimate of each pair of treatments, in percent; "
            "the rest of the weight is indirect.",
            _READING,
            "A pair with an empty cell rests on indirect evidence alone." * (len(direct) < len(table)),
            "A direct weight above 100% is offset by a negative indirect one."
            * bool((direct.direct_weight > 1 + 1e-9).any()),
            captions.model(fit),
        ],
    )


@figure
def disagreement(fit: Fit, order: Order = "name", better: str | None = None) -> Chart:
    """Every pair's test of direct against indirect evidence. `order` is as in `direct_weights`."""
    table = fit.estimates()
    looks = [
        (f"p ≥ {_ALPHA}", FAINT),
        (f"p < {_ALPHA}, but not after Holm’s adjustment", INDIRECT),
        (f"p < {_ALPHA} after Holm’s adjustment", _DARK),
    ]
    cells = {
        frozenset((row.treatment, row.comparator)): _Cell(
            looks[(row.difference_p < _ALPHA) + (row.difference_p_holm < _ALPHA)][1],
            (p_value(row.difference_p), _short(row.difference_p)),
            f"{Comparison(row.treatment, row.comparator)}: {p_phrase(row.difference_p)}; "
            f"Holm {p_phrase(row.difference_p_holm)}",
        )
        for row in table.itertuples()
        if not missing(row.difference_p)
    }
    untested = len(cells) < len(table)
    canvas, bottom = _triangle(ordered(fitted_of(fit), order, better), cells, [("No test", WHITE)] * untested + looks)
    raw, adjusted = (int((table[column] < _ALPHA).sum()) for column in ("difference_p", "difference_p_holm"))
    return canvas.chart(
        bottom,
        f"Matrix of {count(len(cells), 'test')} of direct against indirect evidence: {raw} with p < {_ALPHA}, "
        f"and {adjusted} after Holm’s adjustment.",
        [
            "Whether the direct and indirect estimates of each pair of treatments disagree, by the p-value of "
            "their difference, allowing for their covariance.",
            _READING,
            "An empty cell has no direct and indirect estimates that could differ." * untested,
            f"Holm’s adjustment allows for {count(len(cells), 'test')}." * (len(cells) > 1),
            "A large p does not show that the two agree." * bool(cells),
            captions.model(fit, "tests"),
        ],
    )
