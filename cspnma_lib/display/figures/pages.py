"""Cutting a long list of comparisons into figures that each fit a page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from cspnma_lib.display.drawing import intervals
from cspnma_lib.display.drawing.cutting import even_pages
from cspnma_lib.display.drawing.table import SPACINGS, Table
from cspnma_lib.display.figures import bands, estimates, heatmap, sensitivity, tension
from cspnma_lib.display.figures.sources import sources
from cspnma_lib.errors import choice
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison

KINDS = ("tension", "mosaic", "weights", "ratings", "sensitivity", "estimates")


def _layout(kind: str, fit: Fit, targets: list[Comparison], analyses: Sequence[str]) -> tuple[Table, float]:
    """All targets as one table, and how low it may end. A part of it has narrower columns, if anything."""
    if kind == "weights":
        return heatmap.layout(sources(fit, targets), heatmap.by_rank(fit))[0], heatmap.LOWEST
    if kind in ("mosaic", "ratings"):
        names = bands.EVIDENCE if kind == "mosaic" else bands.RATINGS
        head, rows = bands.rows(targets, names, np.full((len(targets), len(names)), 0.9999))
        return Table(head, rows, bands.PANEL, SPACINGS[1]), bands.LOWEST
    if kind == "tension":
        head, rows = tension.rows(fit, targets)
    elif kind == "estimates":
        # Prediction intervals may be lent by another fit, so their column is always allowed for.
        head, rows = estimates.rows(fit, targets, replace(fit, model="random"))
    else:
        table = fit.estimates(targets)
        table = table.loc[table.index.repeat(len(analyses))].assign(analysis=list(analyses) * len(targets))
        head, rows = sensitivity.rows(fit, table)
    return Table(head, rows, intervals.PANEL, SPACINGS[1]), intervals.LOWEST


def paginate(
    kind: str, fit: Fit, targets: Sequence[Comparison], analyses: Sequence[str] = ()
) -> list[list[Comparison]]:
    """The targets in order, in as few evenly filled pages as the figure `kind` needs.

    For "sensitivity", `analyses` holds the labels of the analyses.
    """
    choice("kind", kind, KINDS)
    pairs = [Comparison(*target) for target in targets]
    if not pairs:
        return []
    table, lowest = _layout(kind, fit, pairs, analyses)
    heights = np.reshape(table.heights, (len(pairs), -1)).sum(axis=1).tolist()
    counts = even_pages(heights, lowest - table.top)
    return [pairs[end - n : end] for n, end in zip(counts, accumulate(counts), strict=True)]
