"""Tell the table's columns from the notes beside it."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

from cspnma_lib.reading.files.cells import text
from cspnma_lib.reading.tables.headers import LABEL_ROLES, recognise
from cspnma_lib.reading.tables.meanings import scan
from cspnma_lib.reading.tables.region import header_score
from cspnma_lib.reading.tables.table import Table

# "Outcome:" labels the cell beside it, and heads no column.
_CAPTION = re.compile(r"[^:]{2,30}:.*", re.DOTALL)


def within_edges(table: Table, named: Collection[str]) -> Table:
    """The table without its side notes. A column that the user `named` always belongs to it."""
    blocks = [
        list(run) for headed, run in groupby(range(len(table.headers)), lambda i: bool(table.headers[i])) if headed
    ]
    captions = {i for i in table.headed if _CAPTION.fullmatch(table.headers[i]) and not recognise(table.headers[i])}
    if len(blocks) < 2 and not captions:
        return table
    main = max(blocks, key=lambda block: header_score([table.headers[i] for i in block], {}))
    core = [i for i in main if i not in captions][:8] or main
    body = [
        n for n, row in enumerate(table.rows) if sum(row[i] != "" for i in core if i < len(row)) >= min(2, len(core))
    ]
    captions |= {i + 1 for i in captions if table.headers[i].endswith(":")}
    # What stands before a caption in a block of its own is a note too.
    captions |= {i for block in blocks if block is not main for i in block if i < max(captions & set(block), default=0)}
    roles = {found[0] for i in main if (found := recognise(table.headers[i]))}

    def filled(index: int) -> list[int]:
        cells = table.column(index)
        return [place for place, n in enumerate(body, start=1) if text(cells[n])]

    def belongs(index: int, block: list[int]) -> bool:
        found, places = recognise(table.headers[index]), filled(index)
        if found and found[0] not in roles and (found[0].arm or found[0].role not in ("study", "treatment")):
            return True
        if block is main:
            return (
                index not in captions or bool(found or scan(table.headers[index])[0]) or _alongside(places, len(body))
            )
        if index in captions:
            return len(places) == len(body) and not any(table.headers[i].endswith(":") for i in block)
        return _alongside(places, len(body)) or _is_arm(table, block)

    wanted = {i for name in named for i in table.matches(name) if len(table.matches(name)) == 1}
    aside = {i for block in blocks for i in block if i not in wanted and not belongs(i, block)}
    return replace(table, beyond=frozenset(table.headed) - set(main) - wanted).without(aside)


def _alongside(places: list[int], size: int) -> bool:
    """A study's own values may stand on its first row only, but they go on to the last studies."""
    return len(places) >= 0.3 * size and bool(places) and places[-1] >= 0.7 * size


def _is_arm(table: Table, block: list[int]) -> bool:
    """Few trials may have a further arm or a second outcome, whose headers then hold a role and a name."""
    scanned = [scan(table.titles[i]) for i in block]
    plain = [found[0].role for i in block if (found := recognise(table.titles[i])) and not found[0].arm]
    return len(block) > 1 and any(roles and rest for roles, rest in scanned) and set(plain) <= set(LABEL_ROLES)
