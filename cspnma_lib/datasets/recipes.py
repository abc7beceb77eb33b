"""From a downloaded source file to a table of counts in the product's own layout."""

import csv
import io
from collections import Counter
from collections.abc import Mapping, Sequence

from cspnma_lib.reading.files.cells import Cell, number, text
from cspnma_lib.reading.files.workbooks import workbook_grids

_ROLES = ("study", "treatment", "events", "n")


def prepare(
    data: bytes,
    columns: Mapping[str, str],
    sheet: str | None = None,
    header_row: int = 1,
    keep: Mapping[str, str] | None = None,
    drop_doses: bool = False,
) -> bytes:
    """Follow a descriptor's `recipe`. Complete arms of one treatment are added up, and lone arms dropped."""
    rows: Sequence[Sequence[Cell]]
    if sheet:
        grid = workbook_grids(data, sheet)[0]
        rows = grid.rows[grid.numbers.index(header_row) :]
    else:
        rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))[header_row - 1 :]
    headers = [text(cell) for cell in rows[0]]
    arms: dict[tuple[str, str], tuple[float, float]] = {}
    for row in rows[1:]:
        study, treatment, *counts = (row[headers.index(columns[role])] for role in _ROLES)
        events, n = map(number, counts)
        if events and n and all(row[headers.index(header)] == value for header, value in (keep or {}).items()):
            arm = (
                text(study),
                text(treatment).split()[0].lower() if drop_doses else text(treatment),
            )
            before = arms.get(arm, (0.0, 0.0))
            arms[arm] = (before[0] + events.value, before[1] + n.value)
    sizes = Counter(study for study, _ in arms)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(_ROLES)
    writer.writerows([*arm, *map(text, totals)] for arm, totals in arms.items() if sizes[arm[0]] > 1)
    return table.getvalue().encode()
