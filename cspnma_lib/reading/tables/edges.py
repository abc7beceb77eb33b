"""Tell the table's columns from the notes beside it."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby, pairwise

from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import number, text
from cspnma_lib.reading.tables.combined import form
from cspnma_lib.reading.tables.headers import LABEL_ROLES, Slot, recognise
from cspnma_lib.reading.tables.layouts import fitting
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
    main = max(blocks, key=lambda block: header_score([table.headers[i] for i in block], {}), default=[])
    tail = _tail(table, main)
    if len(blocks) < 2 and not captions and not tail:
        return table
    core = [i for i in main if i not in captions and i not in tail][:8] or main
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

    def is_note(index: int, places: list[int]) -> bool:
        """A sparse column that is a caption, a second set of labels, or has words in place of numbers."""
        found = recognise(table.headers[index])
        if _alongside(places, len(body)) or (found and found[0].arm and Slot("treatment", 2) in roles):
            return False
        if found and found[0].role in LABEL_ROLES:
            return any((other := recognise(table.headers[i])) and other[0] == found[0] for i in core)
        numeric = bool(found or scan(table.headers[index])[0])
        return index in captions or (numeric and not any(map(form, set(table.column(index)))))

    notes = {i for index in table.headed if index in tail or index not in main for i in _legend(table, index, body)}
    # Under a caption, notes may fill most rows of a short table.
    opened = [i for i in tail if table.headers[i].endswith(":") and i in captions and len(filled(i)) < len(body)]
    notes |= {*opened, *(i for i in tail if i - 1 in opened and not recognise(table.headers[i]))}
    notes -= set(core)

    def belongs(index: int, block: list[int]) -> bool:
        found, places = recognise(table.headers[index]), filled(index)
        if index in notes or ((index in tail or block is not main) and is_note(index, places)):
            return False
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


def _tail(table: Table, main: list[int]) -> list[int]:
    """The columns after those that make a complete table, apart from those of further arms."""
    slots = {i: found[0] for i in main if (found := recognise(table.headers[i]))}
    for last in list(slots)[:100]:
        own = {slot for i, slot in slots.items() if i <= last}
        if Slot("study") in own and fitting(own):
            return [i for i in main if i > max([last, *(j for j, slot in slots.items() if slot.arm > 2)])]
    return []


def _legend(table: Table, index: int, body: list[int]) -> set[int]:
    """A column that counts 1, 2, 3 down some rows only, and the names beside it. In a short table they look full."""
    cells = [table.headers[index], *table.column(index)[: limits.MAX_TREATMENTS]]
    codes = {n - 1: found.value for n, cell in enumerate(cells) if (found := number(cell))}
    steps = {(b - a, codes[b] - codes[a]) for a, b in pairwise(codes)}
    counts = len(set(codes.values())) > 2 and min(codes.values()) == 1 and steps <= {(1, 0), (1, 1)}
    if not counts or list(codes) == body[: limits.MAX_TREATMENTS]:
        return set()
    for beside in (index + 1, index - 1):
        labels = [table.labels(beside)[n] for n in codes if n >= 0] if beside >= 0 else []
        if len(set(labels)) == len(labels) > 0 and all(label and not form(label) for label in labels):
            return {index, beside}
    return set()


def _alongside(places: list[int], size: int) -> bool:
    """A study's own values may stand on its first row only, but they go on to the last studies."""
    return len(places) >= 0.3 * size and bool(places) and places[-1] >= 0.7 * size


def _is_arm(table: Table, block: list[int]) -> bool:
    """Few trials may have a further arm or a second outcome, whose headers then hold a role and a name."""
    plain = [found[0].role for i in block if (found := recognise(table.titles[i])) and not found[0].arm]
    named = any(all(scan(table.titles[i])) and any(map(form, set(table.column(i)))) for i in block)
    return len(block) > 1 and named and set(plain) <= set(LABEL_ROLES)
