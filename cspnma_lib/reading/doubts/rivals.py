"""Columns that could fill a role as well as the one that does."""

from collections.abc import Iterator

from cspnma_lib.network.labels import identity
from cspnma_lib.prose import listing
from cspnma_lib.reading.doubts.doubt import Doubt
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.findings import flag, names, quoted
from cspnma_lib.reading.tables.candidates import are_alike
from cspnma_lib.reading.tables.headers import Slot, key, recognise
from cspnma_lib.reading.tables.meanings import SAMPLE
from cspnma_lib.reading.tables.naming import column_flags, outcome_flags
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.survey import Outcome
from cspnma_lib.reading.tables.vocabulary import (
    CONTROL,
    EVENTS,
    EXPERIMENTAL,
    WHOLE_TRIAL,
    is_baseline,
    is_trait,
    words,
)

_RESULTS = (
    "events",
    "mean",
    "effect",
    "diff",
    "median",
    "percent",
    "sd",
    "se",
    "variance",
    "lower",
    "upper",
    "n",
    "time",
)


def _is_named(reading: Reading, role: str) -> bool:
    return any(slot.role == role for slot in reading.columns.named)


def _own(reading: Reading, role: str) -> dict[Slot, int]:
    return {slot: i for slot, i in reading.columns.index.items() if slot.role == role}


def _keep(reading: Reading, role: str) -> str:
    return f"confirm the present choice with {column_flags(reading.table, _own(reading, role), reading.survey.arms)}"


def other_outcomes(reading: Reading) -> Iterator[Doubt]:
    table, columns, found = reading.table, reading.columns, reading.survey
    role, lead = columns.layout.needs[0], columns.leads[0]
    if _is_named(reading, role) or lead not in found.members:
        return
    name = found.members[lead].words
    others = [one for one in found.outcomes if one.lead not in columns.used and not are_alike(table, [lead, one.lead])]
    others = [one for one in others if not _is_opposite(table.headers[lead], table.headers[one.lead])]
    early = is_baseline(name) or (role == "events" and is_baseline(words(table.headings[lead])) and not name)
    # A header that names one outcome claims no more than another that does. "Responders" is gemtc's word for events.
    particular = early or is_trait(name) or not EVENTS.isdisjoint(name)
    if "samplesize" in map(key, table.headers) and name == ("responders",):
        others = [one for one in others if one.sure]
    rivals = others if particular else [one for one in others if _is_like(reading, one)]
    if not (early or rivals):
        return
    cause = "this seems to describe the participants before treatment, not the outcome"
    if not early:
        cause = (
            f"this was read as the outcome, but {names((table.names[one.lead] for one in rivals), 6)} could be it too"
        )
    offers = listing((outcome_flags(table, one, found.arms) for one in rivals), 6, "or")
    loose = [table.names[i] for i in reading.unused if i in found.meanings and not is_trait(found.meanings[i].words)]
    choose = f"Choose the outcome with {offers}" if rivals else "Name the outcome’s columns with --column"
    among = f" (not used: {names(loose, 6)})" * bool(loose and not rivals)
    heading = f", under {quoted(table.headings[lead])}" * bool(table.headings[lead])
    message = f"{table.place(column=lead)}{heading}: {cause}. {choose}{among}, or {_keep(reading, role)}."
    yield Doubt(message, early and any(one.sure for one in rivals), _RESULTS)


def _is_opposite(header: str, other: str) -> bool:
    """Non-responders beside responders are the same outcome."""
    return key(other) in (f"non{key(header)}", f"not{key(header)}")


def _is_like(reading: Reading, other: Outcome) -> bool:
    """Whether another outcome is surely one, and of the same kind, as "Dropouts" is beside "Events"."""
    name = reading.survey.members[other.lead].words
    if other.layout.kind != reading.columns.layout.kind or not other.sure:
        return False
    return bool(name) or other.layout.arm_level


def stray_spread(reading: Reading) -> Iterator[Doubt]:
    """An SD that belongs to another column than the mean."""
    table, columns, members = reading.table, reading.columns, reading.survey.members
    lead = members.get(columns.leads[0])
    for role in ("sd", "se"):
        used = [i for i in columns.of(role) if i in members and role in columns.layout.needs]
        if not lead or not used or _is_named(reading, role) or members[used[0]].family[0] == lead.family[0]:
            continue
        taken = {member.family for member in members.values() if member.slots[0].role == "mean"} - {lead.family}
        own = {
            member.slots[0]: i
            for i, member in reversed(list(members.items()))
            if member.slots[0].role in ("sd", "se")
            and member.family not in taken
            and i not in used
            and not is_baseline(member.words)
        }
        own = {slot: i for slot, i in own.items() if members[i].family == lead.family} or own
        own = own if members[used[0]].name or any(members[i].family == lead.family for i in own.values()) else {}
        if own or is_baseline(members[used[0]].words) or is_trait(members[used[0]].words):
            remedy = f"Use {column_flags(table, own, reading.survey.arms)}" if own else "Add the outcome’s own"
            yield Doubt(
                f"{table.place(column=used[0])}: this does not seem to be the spread of "
                f"{quoted(table.names[columns.leads[0]])}. {remedy}, or {_keep(reading, role)}.",
                bool(members[used[0]].name) and any(members[i].family == lead.family for i in own.values()),
                ("sd", "se"),
            )


def spread_of_trait(reading: Reading) -> Iterator[Doubt]:
    """An SD that stands before the mean and right after a characteristic, as in Age, SD, Mean."""
    table, columns = reading.table, reading.columns
    for index in columns.of("sd")[:1] if "sd" in columns.layout.needs and not _is_named(reading, "sd") else ():
        plain = key(table.names[index]) == "sd" and 0 < index < columns.leads[0]
        before = words(table.names[index - 1]) if plain and index - 1 in reading.unused else ()
        if is_baseline(before) or is_trait(before):
            yield Doubt(
                f"{table.place(column=index)}: this follows {quoted(table.names[index - 1])}, and may be its SD and "
                f"not that of {quoted(table.names[columns.leads[0]])}. "
                f"Add the outcome’s own, or {_keep(reading, 'sd')}.",
                False,
                ("sd",),
            )


def other_sizes(reading: Reading) -> Iterator[Doubt]:
    table, columns, found = reading.table, reading.columns, reading.survey
    used = columns.of("n")
    if not used or _is_named(reading, "n") or not columns.layout.arm_level or used[0] in columns.leads:
        return
    lead = found.members.get(columns.leads[0])
    parts = [i for i in reading.unused if _adds_up_to(reading, i, used[0])]
    if parts:
        yield Doubt(
            f"{table.place(column=used[0])}: this is each trial’s total, the sum of {quoted(table.names[parts[0]])}, "
            f"and not the size of each arm. Use {flag('column', 'n', table.names[parts[0]])}.",
            True,
            ("n",),
        )
        return
    rivals: dict[str, dict[Slot, int]] = {}
    for i in reading.unused:
        member = found.members.get(i)
        if member and member.slots[0] in _own(reading, "n") and member.family[0] in ("", lead and lead.family[0]):
            own = columns.index[member.slots[0]]
            if not (_agrees(reading, own, i) or _covers(reading, own, i)):
                population = "".join(filter(str.isalpha, key(table.headers[i]))) if len(used) > 1 else str(i)
                rivals.setdefault(population, {})[member.slots[0]] = i
    if rivals:
        offers = listing((column_flags(table, own, found.arms) for own in rivals.values()), 4, "or")
        headers = names((table.names[min(own.values())] for own in rivals.values()), 4)
        yield Doubt(
            f"{table.place(column=used[0])}: this was read as the size of each arm, but {headers} could be it too. "
            f"If the results are of those participants, use {offers}; or {_keep(reading, 'n')}.",
            roles=("n",),
        )
    elif not WHOLE_TRIAL.isdisjoint(words(table.titles[used[0]])) and columns.layout.shape == "long":
        sizes = table.labels(used[0])
        if all(len({sizes[i] for i in rows}) == 1 for rows in reading.rows_by_study.values()):
            yield Doubt(
                f"{table.place(column=used[0])}: this may be each trial’s total, but was read as the size of each "
                f"arm. Give each arm its own, or {_keep(reading, 'n')}.",
                roles=("n",),
            )


def _agrees(reading: Reading, used: int, other: int) -> bool:
    pairs = zip(reading.table.labels(used), reading.table.labels(other), strict=True)
    return all(a == b or is_missing(b) for a, b in pairs)


def _covers(reading: Reading, part: int, whole: int) -> bool:
    """Whether a column counts whole trials: one number for each, and no less than its arms have together."""
    totals = list(_totals(reading, part, whole))
    return bool(totals) and all(len(given) == 1 and min(given) >= size for size, given in totals)


def _totals(reading: Reading, part: int, whole: int) -> Iterator[tuple[float, set[float]]]:
    """For each study, the sum of one column and the values of another."""
    parts, wholes = reading.table.column(part), reading.table.column(whole)
    for rows in list(reading.rows_by_study.values())[:SAMPLE] if reading.columns.layout.shape == "long" else ():
        sizes = [n.grouped or n.value for i in rows if (n := number(parts[i]))]
        given = {n.grouped or n.value for i in rows if (n := number(wholes[i]))}
        if len(sizes) == len(rows) > 1 and given:
            yield sum(sizes), given


def _adds_up_to(reading: Reading, part: int, whole: int) -> bool:
    """Whether one column gives, on each row, the sum of another over the study."""
    totals, member = list(_totals(reading, part, whole)), reading.survey.members.get(part)
    sized = (member and member.slots[0].role == "n") or {"arm", "group"} & set(words(reading.table.headers[part]))
    enough = len(totals) > (0 if sized else 2)
    return enough and all(given == {size} for size, given in totals)


def other_treatments(reading: Reading) -> Iterator[Doubt]:
    """Arms that are only called active and control, beside a column that says what they were given."""
    table, used = reading.table, reading.columns.index.get(Slot("treatment"))
    if used is None or _is_named(reading, "treatment"):
        return
    labels = {identity(label) for label in set(table.labels(used))}
    for i in reading.unused if labels <= EXPERIMENTAL | CONTROL else ():
        if (
            (found := recognise(table.headers[i]))
            and found[0].role == "treatment"
            and len(set(table.labels(i))) > len(labels)
        ):
            yield Doubt(
                f"{table.place(column=used)}: this only says which arm is the control, whereas "
                f"{quoted(table.names[i])} "
                f"names treatments. Use {flag('column', 'treatment', table.names[i])}, or "
                f"{_keep(reading, 'treatment')}.",
                roles=("treatment",),
            )


def percentages(reading: Reading) -> Iterator[Doubt]:
    """Naming such a column does not settle this: the user may not know that counts are needed."""
    table = reading.table
    for i in reading.columns.of("events")[:1]:
        meaning = reading.survey.meanings.get(i)
        if meaning and meaning.roles == ("percent",) and not any("%" in label for label in table.labels(i)):
            yield Doubt(
                f"{table.place(column=i)}: the header says percent, but the numbers were read as counts. If they are "
                f"percentages, name the column as {flag('column', 'percent', table.names[i])} instead."
            )


RIVALS = (other_outcomes, stray_spread, spread_of_trait, other_sizes, other_treatments, percentages)
