"""A band for each comparison, divided into parts that total 100%: the evidence mosaic, and ratings."""

from collections.abc import Mapping, Sequence

import numpy as np

from cspnma_lib.display.drawing import captions
from cspnma_lib.display.drawing.axis import Axis
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.charts import Chart, figure
from cspnma_lib.display.drawing.style import DIRECT, HEIGHT, INDIRECT, MARGIN, MUTED, WHITE
from cspnma_lib.display.drawing.table import Row, Table
from cspnma_lib.display.numbers import percent
from cspnma_lib.network.network import Floats
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison, Targets, resolve

PANEL = 190
LOWEST = HEIGHT - MARGIN - 56
EVIDENCE = {"Direct": DIRECT, "Indirect": INDIRECT}
# Darker is worse, so the order survives greyscale.
RATINGS = {"Low": "#a8dcf5", "Moderate": INDIRECT, "High": "#8c2d04", "Unrated": WHITE}


def rows(targets: Sequence[Comparison], names: Mapping[str, str], shares: Floats) -> tuple[Row, list[Row]]:
    title, labels = captions.row_labels(targets)
    found = [Row(label, tuple(map(percent, row))) for label, row in zip(labels, shares, strict=True)]
    return Row(title, tuple(names)), found


def _bands(
    targets: Sequence[Comparison], colours: Mapping[str, str], shares: Floats, title: str
) -> tuple[Canvas, float]:
    canvas, table = Canvas(), Table.fitted(*rows(targets, colours, shares), PANEL, LOWEST)
    ticks = [(i / 4, f"{25 * i}%") for i in range(5)]
    axis = Axis(0, 1, table.left, table.right, ticks)
    ends = np.cumsum(shares, axis=1)
    high = min(8, min(half for _, _, half in table.places()) - 1.5)
    for i, colour in enumerate(colours.values()):
        for (_, y, _), end, share in zip(table.places(), ends[:, i], shares[:, i], strict=True):
            if axis.x(end) - axis.x(end - share) > 0.05:
                canvas.rect((axis.x(end - share), y - high, axis.x(end), y + high), colour, MUTED, 0.5)
    table.write(canvas)
    bottom = axis.draw(canvas, table.bottom + 3, title)
    return canvas, canvas.key(bottom + 2, [(name, "square", c) for name, c in colours.items()], table.left)


@figure
def mosaic(fit: Fit, targets: Targets = "all") -> Chart:
    """The direct and the indirect weight of each comparison."""
    pairs = resolve(fit.network, targets)
    shares = fit.estimates(pairs)[["direct_weight", "indirect_weight"]].to_numpy()
    canvas, bottom = _bands(pairs, EVIDENCE, shares, "Weight in the network estimate")
    ends = " to ".join(dict.fromkeys(map(percent, (shares[:, 0].min(), shares[:, 0].max()))))
    return canvas.chart(
        bottom,
        f"Stacked bars of direct and indirect weight for {captions.comparisons(pairs)}: {ends} direct.",
        [
            f"Direct and indirect evidence in {captions.estimates(pairs)}.",
            "The two weights total 100%, and do not depend on how indirect evidence is divided into paths.",
            "A negative indirect weight offsets a direct weight above 100%; the band stops at 100%."
            * bool((shares < 0).any()),
            captions.model(fit),
        ],
    )


@figure
def ratings(fit: Fit, rating: str = "risk_of_bias", share: str = "variance", targets: Targets = "all") -> Chart:
    """How much of each estimate rests on studies of each "risk_of_bias" or "indirectness"."""
    pairs = resolve(fit.network, targets)
    shares = fit.ratings(rating, share, pairs)[[name.lower() for name in RATINGS]].to_numpy()
    subject = rating.replace("_", " ")
    canvas, bottom = _bands(pairs, RATINGS, shares, f"{share.title()} share, by {subject}")
    return canvas.chart(
        bottom,
        f"Stacked bars of {subject} for {captions.comparisons(pairs)}. Studies rated high hold at most "
        f"{percent(shares[:, 2].max())} of an estimate.",
        [
            f"The part of {captions.estimates(pairs)} that rests on studies at each level "
            f"of {subject}, through direct and indirect evidence together.",
            "Each study counts by its part of the estimate's variance."
            if share == "variance"
            else "Each path's weight is divided evenly among its steps, so the shares depend on the rule "
            "that extracts paths.",
            f"No study has a rating of {subject}." * (not any(getattr(s, rating) for s in fit.network.studies)),
            captions.model(fit, "shares"),
        ],
    )
