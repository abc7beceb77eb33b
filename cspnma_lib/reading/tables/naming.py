"""The columns that the user names, and the options that would name others."""

import re
from collections.abc import Mapping

from cspnma_lib.errors import about
from cspnma_lib.reading.findings import flag
from cspnma_lib.reading.tables.arm_columns import Arms
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.meanings import Meaning
from cspnma_lib.reading.tables.survey import Outcome
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import spelt_words


def named_columns(table: Table, slots: Mapping[Slot, str], arms: Arms) -> dict[Slot, int]:
    given: dict[Slot, int] = {}
    for slot, name in slots.items():
        by_arm = {} if slot.arm or len(table.matches(name)) == 1 else _with_stem(table, name, arms)
        if len(by_arm) > 1 or (by_arm and slot.role in ("diff", "se") and arms.numbers):
            given |= {Slot(slot.role, arm): i for arm, i in by_arm.items()}
        else:
            with about("columns", str(slot)):
                given[slot] = table.find(name, f"--column {slot}")
    return given


def _with_stem(table: Table, stem: str, arms: Arms) -> dict[int, int]:
    """The column of each arm whose header is the stem with the arm's mark, as resp1 and resp2 are for resp."""
    numbered = re.compile(
        rf"(?:arm|group)?([1-9][0-9]?){re.escape(key(stem))}|{re.escape(key(stem))}(?:arm|group)?([1-9][0-9]?)"
    )
    found: dict[int, list[int]] = {}
    for i in table.headed:
        arm, rest = arms.of(Meaning((), spelt_words(table.headers[i]), spelt_words(table.headings[i])))
        own = [word for word in rest.own if word.casefold() not in ("arm", "group")]
        if arm and key(stem) in (key("".join(own)), key("".join([*rest.above, *own]))):
            found.setdefault(arm, []).append(i)
        elif (match := numbered.fullmatch(key(table.headers[i]))) and all(mark.isdigit() for mark in arms.numbers):
            found.setdefault(int(match[1] or match[2]), []).append(i)
    whole = 2 in found and all(len(columns) == 1 for columns in found.values())
    return {arm: columns[0] for arm, columns in found.items()} if whole else {}


def column_keys(table: Table, index: Mapping[Slot, int], arms: Arms) -> dict[str, str]:
    """The `columns` that name these slots, with a stem where one will do for all arms."""
    keys = {}
    for role in dict.fromkeys(slot.role for slot in index):
        own = {slot.arm: i for slot, i in index.items() if slot.role == role}
        header = table.headers[own[max(own)]]
        stem = re.sub(r"[\W_]*[0-9]{1,2}\W*$", "", header)
        if len(own) > 1 and stem and not table.matches(stem) and _with_stem(table, stem, arms) == own:
            keys[role] = stem
        else:
            keys |= {str(Slot(role, arm)): table.names[i] for arm, i in sorted(own.items())}
    return keys


def column_flags(table: Table, index: Mapping[Slot, int], arms: Arms) -> str:
    return " ".join(flag("column", role, name) for role, name in column_keys(table, index, arms).items())


def outcome_slots(outcome: Outcome) -> dict[Slot, int]:
    """The columns that choose an outcome. Where several could give the arms' sizes, that stays to be chosen."""
    order = outcome.layout.needs
    slots = sorted((slot for slot in outcome.columns if slot.role in order), key=lambda slot: order.index(slot.role))
    return {slot: outcome.columns[slot][0] for slot in slots if len(outcome.columns[slot]) == 1}


def outcome_flags(table: Table, outcome: Outcome, arms: Arms) -> str:
    return column_flags(table, outcome_slots(outcome), arms)
