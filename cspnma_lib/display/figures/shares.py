"""The studies that one estimate rests on."""

from dataclasses import replace

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.style import DIRECT, HEIGHT, INDIRECT, INK, MARGIN, MUTED, RULE, WHITE, WIDTH
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.numbers import percent
from cspnma_lib.display.wording import studies_count
from cspnma_lib.results.fit import Decomposition

_SHOWN = 10


@figure
def shares(parts: Decomposition) -> Chart:
    """The variance share and the path share of the leading studies."""
    name = captions.target(parts)
    everyone = list(parts.studies().itertuples())
    used = [s for s in everyone if s.variance_share > 0 or s.path_share > 0]
    used.sort(key=lambda s: -round(max(s.variance_share, s.path_share), 12))
    shown, rest = (used, []) if len(used) <= _SHOWN + 1 else (used[:_SHOWN], used[_SHOWN:])
    shown.sort(key=lambda s: -round(s.variance_share, 12))
    rows = [Row(s.study) for s in shown]
    bars = [(s.variance_share, s.path_share, DIRECT if s.direct_weight > 0 else INDIRECT) for s in shown]
    if rest:
        rows.append(Row(studies_count(len(rest), "other"), role="other"))
        bars.append((sum(s.variance_share for s in rest), sum(s.path_share for s in rest), RULE))

    rows = [
        replace(row, tip=f"{row.label}: variance share {percent(variance)}; path share {percent(path)}")
        for row, (variance, path, _) in zip(rows, bars, strict=True)
    ]
    canvas, table = Canvas(), Table.fitted(Row("Study"), rows, 350, HEIGHT - MARGIN - 24)
    if canvas.width < WIDTH and (table.stacked or table.right - table.left < 180):
        # The bars' headings take the place of that of the labels.
        table = Table(Row(""), rows, 350, stacked=True)
    table.write(canvas)
    half, broken = (table.right - table.left) / 2, False
    unit = (half - 50) / max(max(bar[:2]) for bar in bars[: len(shown)])
    for i, heading in enumerate(("Variance share", "Path share")):
        left = table.left + i * half
        canvas.text((left, table.top - table.head_height / 2), heading, table.size, bold=True)
        for (row, y, _), bar in zip(table.places(), bars, strict=True):
            share = bar[1] if i else bar[0]
            # The sum of many small shares would dwarf every named study, so its bar is broken.
            end = left + min(unit * share, half - 50)
            canvas.rect((left, y - 5, end, y + 5), bar[2])
            if unit * share > half - 49:
                canvas.line([(end - 16, y + 6), (end - 11, y - 6)], WHITE, 3)
                broken = True
            canvas.text((end + 4, y), percent(share), table.size, colour=MUTED if row.role == "other" else INK)
        table.upright(canvas, left, INK, 0.8)
    kinds = {DIRECT: "Gives direct evidence", INDIRECT: "Gives indirect evidence only"}
    key = [(label, "square", colour) for colour, label in kinds.items() if any(b[2] == colour for b in bars)]
    idle = len(everyone) - len(used)
    return canvas.chart(
        canvas.key(table.bottom + 6, key, table.left),
        f"Bar chart of each study's share in {name}. {shown[0].study} has the largest variance share shown, "
        f"{percent(shown[0].variance_share)}.",
        [
            f"How much the estimate of {name} rests on each study.",
            "The variance share is a study's part of the estimate's variance. The path share divides each "
            "path's weight evenly among its steps, and so depends on the rule that extracts paths.",
            "Each column totals 100%.",
            f"The {len(shown)} leading studies are named, and the rest share one row." * bool(rest),
            "A broken bar is not to scale." * broken,
            f"{studies_count(idle)} with no share {'is' if idle == 1 else 'are'} left out." * bool(idle),
            captions.model(parts.fit, "shares"),
        ],
    )
