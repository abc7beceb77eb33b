"""Every outcome that a table's columns could give, whichever of them is read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from cspnma_lib.reading.files.cells import number
from cspnma_lib.reading.tables.arm_columns import Arms
from cspnma_lib.reading.tables.headers import Slot, key, recognise
from cspnma_lib.reading.tables.layouts import Layout, fitting
from cspnma_lib.reading.tables.meanings import SAMPLE, Meaning, scan
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import (
    BOOKKEEPING,
    EVENTS,
    POPULATIONS,
    WORKINGS,
    is_baseline,
    is_trait,
    words,
)

Candidates = dict[Slot, list[int]]
SPREADS = ("sd", "se", "variance", "lower", "upper", "q1", "q3", "iqr", "min", "max")


@dataclass(frozen=True)
class Member:
    """A column of numbers, placed in the family of those that share its name, such as rPain and nPain."""

    slots: tuple[Slot, ...]
    name: tuple[str, ...]  # as spelt
    family: tuple[str, int]  # the name's key, and which of the families of that name
    guessed: bool = False  # only its numbers suggest its role

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word.casefold() for word in self.name)


@dataclass(frozen=True)
class Outcome:
    layout: Layout
    columns: Candidates
    lead: int  # the first column of its events, means or effects
    sure: bool  # whether its headers alone show it to be an outcome


@dataclass(frozen=True)
class Survey:
    arms: Arms
    meanings: Mapping[int, Meaning]
    members: Mapping[int, Member]
    outcomes: list[Outcome]


def survey(
    table: Table, arms: Arms, found: Mapping[int, Meaning], study: int | None, given: Mapping[Slot, int]
) -> Survey:
    members = _members(table, arms, found, study, given)
    families: dict[tuple[str, int], Candidates] = defaultdict(dict)
    for i, member in members.items():
        for slot in member.slots:
            families[member.family].setdefault(slot, []).append(i)
    outcomes = [one for family in families for one in _outcomes(table, arms, members, families, family, given)]
    return Survey(arms, found, members, outcomes)


def _members(
    table: Table, arms: Arms, found: Mapping[int, Meaning], study: int | None, given: Mapping[Slot, int]
) -> dict[int, Member]:
    members: dict[int, Member] = {}
    for i, meaning in found.items():
        forced = [slot for slot, index in given.items() if index == i]
        roles = meaning.roles if {slot.role for slot in forced} <= set(meaning.roles) else tuple(s.role for s in forced)
        paired = "effect" in roles or "effect" in scan(table.headers[i])[0] or key(table.headers[i]).startswith("sete")
        arm, meaning = (0, meaning) if paired else arms.of(meaning)
        arm = forced[0].arm if forced else arm
        if not arms.numbers or arm:
            roles = tuple("diff" if role == "effect" else role for role in roles)
        elif "diff" in roles:
            roles = tuple("effect" if role == "diff" else role for role in roles)
        own = meaning.own
        if roles == ("n",):
            own = tuple(word for word in own if word.casefold() not in POPULATIONS or is_baseline(meaning.words))
        name = meaning.above if own in ((), ("Yes",), ("yes",)) and meaning.above else own
        if is_baseline(meaning.words) and roles != ("events",):
            name = (*meaning.above, *own)
        members[i] = Member(tuple(Slot(role, arm) for role in roles) or (Slot("", arm),), name, (key("".join(name)), 0))
    _attach_spreads(members, {i for i, meaning in found.items() if not members[i].name or not meaning.own})
    _guess_roles(table, members, study)
    seen: dict[tuple[str, Slot], int] = defaultdict(int)
    for i, member in members.items():
        # A role that comes again under one name starts another outcome.
        if member.slots[0].role != "n":
            members[i] = replace(member, family=(member.family[0], seen[member.family[0], member.slots[0]]))
            seen[member.family[0], member.slots[0]] += 1
    return {i: member for i, member in members.items() if member.slots[0].role}


def _attach_spreads(members: dict[int, Member], bare: set[int]) -> None:
    """A bare SD is that of the column before it."""
    roles = [member.slots[0].role for member in members.values()]
    for i, member in members.items():
        before, after = members.get(i - 1), members.get(i + 1)
        if (
            i not in bare
            or member.slots[0].role not in SPREADS
            or not before
            or before.slots[0].arm != member.slots[0].arm
        ):
            continue
        role = before.slots[0].role
        shuffled = (
            after
            and [slot.role for slot in after.slots] == ["mean"]
            and i + 1 in bare
            and roles.count(member.slots[0].role) == 1
        )
        lone = roles.count(member.slots[0].role) > roles.count("mean") or is_baseline(before.words)
        if role in ("mean", "median", "effect", "diff", *SPREADS) or (
            role in ("", "events") and before.name and lone and not shuffled
        ):
            members[i] = replace(member, name=before.name, family=before.family)


def _guess_roles(table: Table, members: dict[int, Member], study: int | None) -> None:
    """Numbers of no stated kind are means if an SD shares their name, and may be events if they look like counts."""
    spread = {member.family for member in members.values() if member.slots[0].role in ("sd", "se")}
    means = {member.family for member in members.values() if member.slots[0].role in ("mean", "effect", "diff")}
    for i, member in members.items():
        role, arm = member.slots[0]
        if member.name and member.family in spread - means and role in ("", "events") and len(member.slots) == 1:
            members[i] = replace(member, slots=(Slot("mean", arm),))
    sizes = [i for i, member in members.items() if member.slots[0].role == "n"]
    unknown = sorted((m.family, i) for i, m in members.items() if not m.slots[0].role and m.name)
    for _, group in groupby(unknown, lambda item: item[0]):
        columns = [i for _, i in group]
        described = is_trait(members[columns[0]].words) or not BOOKKEEPING.isdisjoint(members[columns[0]].words)
        if sizes and not described and _look_like_counts(table, columns, sizes, study):
            for i in columns:
                members[i] = replace(members[i], slots=(Slot("events", members[i].slots[0].arm),), guessed=True)


def _look_like_counts(table: Table, columns: list[int], sizes: list[int], study: int | None) -> bool:
    """Whole numbers that no arm's size is below, and that differ between the arms of most studies."""
    by_study: dict[object, list[float]] = defaultdict(list)
    label: object = ""
    for position, row in enumerate(table.rows[:SAMPLE]):
        values, largest = (
            [n.value for i in part if i < len(row) and (n := number(row[i]))] for part in (columns, sizes)
        )
        if any(value % 1 or not 0 <= value <= max(largest, default=value) for value in values):
            return False
        label = position if study is None or len(columns) > 1 else (row[study] if study < len(row) else "") or label
        by_study[label] += values
    compared = [values for values in by_study.values() if len(values) > 1]
    varied = 2 * sum(len(set(values)) > 1 for values in compared) > len(compared)
    return varied and max(map(max, compared)) > max(3, *map(len, compared))


def _outcomes(
    table: Table,
    arms: Arms,
    members: Mapping[int, Member],
    families: Mapping[tuple[str, int], Candidates],
    family: tuple[str, int],
    given: Mapping[Slot, int],
) -> Iterator[Outcome]:
    own = families[family]
    first = min(i for found in own.values() for i in found)
    columns = _borrowed(table, members, families, family, first) | own
    columns = {slot: _likeliest(table, found, first) if slot.role == "n" else found for slot, found in columns.items()}
    columns |= {slot: [i] for slot, i in given.items() if slot.role in ("n", "time")}
    treatments = [Slot("treatment", arm) for arm in arms.numbers.values()] or [Slot("treatment")]
    kinds = set()
    for layout in fitting({*columns, *treatments}):
        leads = [found[0] for slot, found in own.items() if slot.role == layout.needs[0]]
        if not leads or layout.kind in kinds:
            continue
        kinds.add(layout.kind)
        member = members[leads[0]]
        asked = not set(leads).isdisjoint(given.values())
        if not asked and (is_baseline(member.words) or not WORKINGS.isdisjoint(member.words)):
            continue
        numbered = "".join(member.name).isdigit()
        described = is_trait(member.words) and EVENTS.isdisjoint(member.words)
        sure = not (member.guessed or numbered or described or layout.needs[0] == "percent")
        if not (described and layout.kind == "counts") or asked:
            yield Outcome(layout, {slot: found for slot, found in columns.items() if layout.uses(slot)}, leads[0], sure)


def _borrowed(
    table: Table,
    members: Mapping[int, Member],
    families: Mapping[tuple[str, int], Candidates],
    family: tuple[str, int],
    first: int,
) -> Candidates:
    """What a family takes from others: the arms' sizes, and a spread that belongs to no other mean."""
    borrowed: Candidates = {}
    for slot in {slot for other in families.values() for slot in other if slot.role in ("n", "time")}:
        plain = [i for i, member in members.items() if member.slots == (slot,)]
        unnamed = [i for i in plain if not members[i].name or members[i].family[0] == family[0]]
        near = [i for i in plain if table.headings[i] == table.headings[first] and not is_baseline(members[i].words)]
        # A count of those analysed, right before a mean, is that mean's.
        before = (
            set(words(table.headers[first - 1]))
            if first - 1 in plain and members[first].slots[0].role == "mean"
            else set()
        )
        if before & POPULATIONS and before <= POPULATIONS | {"n"} and not is_baseline(tuple(before)):
            borrowed[slot] = [first - 1]
        elif found := unnamed or (near if len(near) == 1 else plain if len(plain) == 1 else []):
            borrowed[slot] = found
    orphans = [
        other
        for other in families.values()
        if all(slot.role in SPREADS or slot.role == "n" for slot in other)
        and any(slot.role in SPREADS and not is_baseline(members[found[0]].words) for slot, found in other.items())
    ]
    name = members[first].words
    if len(orphans) == 1 and not is_trait(name) and not any(slot.role in SPREADS for slot in families[family]):
        borrowed |= {slot: found for slot, found in orphans[0].items() if slot.role in SPREADS}
    return borrowed


def _likeliest(table: Table, sizes: list[int], first: int) -> list[int]:
    """Of several counts of participants, that of the combined cell, or else those with the plainest header."""
    if first in sizes and len(sizes) > 1 and not recognise(table.headers[first]):
        return [first]
    plain = [i for i in sizes if recognise(table.headers[i])]
    return plain or [max(sizes, key=lambda i: not {"analysed", "analyzed", "arm"}.isdisjoint(words(table.headers[i])))]
