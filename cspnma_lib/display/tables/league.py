"""The league table."""

import math

from cspnma_lib.display.markdown import Table, strong
from cspnma_lib.display.numbers import DASH, Scale
from cspnma_lib.display.wording import model_name
from cspnma_lib.results.fit import Fit

_LEAGUE_COLUMNS = 5


def league(fit: Fit) -> list[Table]:
    """Every cell is its row against its column, so no triangle has a direction of its own to misread."""
    scale, treatments = Scale.of(fit), fit.network.treatments
    cells: dict[tuple[str, str], str] = {}
    for row in fit.estimates().itertuples():
        for key, values in (
            ((row.treatment, row.comparator), (row.estimate, row.lower, row.upper)),
            ((row.comparator, row.treatment), (-row.estimate, -row.upper, -row.lower)),
        ):
            text = scale.interval(*values)
            if len(text) <= 24:
                estimate, limits = text.split(" ", 1)
                text = f"{estimate} {limits.replace(' ', chr(0xA0))}"
            cells[key] = text if row.lower <= 0 <= row.upper else strong(text)

    longest_word = max(len(word) for treatment in treatments for word in treatment.split())
    crowded = longest_word > 15 or max(map(len, treatments)) > 30
    blocks = math.ceil(len(treatments) / (_LEAGUE_COLUMNS - crowded))
    tables = []
    for block in range(blocks):
        columns = treatments[len(treatments) * block // blocks : len(treatments) * (block + 1) // blocks]
        part = f", part {block + 1} of {blocks}" if blocks > 1 else ""
        caption = (
            f"League table{part}: the {scale.name} ({scale.coverage} confidence interval) of the treatment in "
            f"each row against the one that heads the column, from the {model_name(fit.model)} model. "
            f"Intervals in bold exclude {scale.null}."
        )
        rows = [[t, *(cells.get((t, column), DASH) for column in columns)] for t in treatments]
        tables.append(Table(caption, ["Treatment", *(f"vs {c}" for c in columns)], rows, "l" + "c" * len(columns)))
    return tables
