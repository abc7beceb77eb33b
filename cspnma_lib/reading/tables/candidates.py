"""The columns that could play each role: by their exact headers, or else by their words."""

import re
from collections import defaultdict
from collections.abc import Mapping

from cspnma_lib.network.labels import identity
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.tables.arm_columns import Arms, find_arms, treatment_marks
from cspnma_lib.reading.tables.headers import LABEL_ROLES, Slot, key, recognise
from cspnma_lib.reading.tables.layouts import fitting
from cspnma_lib.reading.tables.meanings import SAMPLE, cell_form, meanings, scan
from cspnma_lib.reading.tables.naming import named_columns
from cspnma_lib.reading.tables.survey import Candidates, Outcome, Survey, survey
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import FILLER, IDS, NAMING, STUDY, words

# The arguments of escalc: each role's name in the first arm, and in the second.
_METAFOR = [
    {word: Slot(role, arm) for role, both in roles.items() for arm, word in enumerate(both.split(), start=1)}
    for roles in (
        {"events": "ai ci", "n": "n1i n2i"},
        {"events": "ai ci", "non_events": "bi di"},
        {"events": "x1i x2i", "time": "t1i t2i"},
        {"mean": "m1i m2i", "sd": "sd1i sd2i", "n": "n1i n2i"},
    )
]


def look_over(table: Table, slots: Mapping[Slot, str]) -> tuple[dict[Slot, int], Candidates, Survey]:
    """The columns that the user named, those whose headers name a role exactly, and the survey of them all."""
    labels = named_columns(table, {slot: name for slot, name in slots.items() if slot.role in LABEL_ROLES}, Arms())
    exact = _exact(table, labels)
    # Under "Control" may stand a treatment's name, but also its events, if the heading says so.
    marks = {i: mark for i, mark in treatment_marks(table).items() if not _holds_results(table, i)}
    taken = {
        *marks,
        *(
            i
            for slot, found in exact.items()
            if slot.role in LABEL_ROLES
            for i in found
            if not _holds_results(table, i)
        ),
    }
    found = meanings(table, taken | {i for i in table.headed if key(table.headers[i]) in IDS})
    arms = find_arms(table, marks, found, labels)
    study = exact.get(Slot("study")) or _worded_study(table)
    if arms.names and not (study and _has_a_row_each(table, study[0])):
        arms = Arms()
    given = named_columns(table, slots, arms)
    exact = _exact(table, given)
    if study:
        exact.setdefault(Slot("study"), study)
    if (
        not any(slot.role == "treatment" for slot in exact)
        and not arms.numbers
        and (named := [i for i in marks if not _counts_arms(table, i)])
    ):
        exact.setdefault(Slot("treatment"), named[:1])
    return given, exact, survey(table, arms, found, study[0] if study else None, given)


def _holds_results(table: Table, index: int) -> bool:
    return (bool(scan(table.headings[index])[0]) and cell_form(table, index) != "") or cell_form(table, index) in (
        "fraction",
    )


def _counts_arms(table: Table, index: int) -> bool:
    """Under "arm" or "group", numbers count the arms within a study and name no treatment."""
    plain = set(words(table.headers[index])) <= {"arm", "group", "id", "no", "number"}
    return plain and all(number(cell) or is_missing(cell) for cell in table.column(index)[:5])


def _worded_study(table: Table) -> list[int]:
    plain = STUDY | NAMING | FILLER | {"first", "year", "and", "short", "et", "al"}
    return [i for i in table.headed if STUDY & set(words(table.headers[i])) and set(words(table.headers[i])) <= plain][
        :1
    ]


def _has_a_row_each(table: Table, study: int) -> bool:
    labels = table.labels(study)[:SAMPLE]
    return 1.5 * len(set(labels) - {""}) > len(labels)


def _exact(table: Table, given: Mapping[Slot, int]) -> Candidates:
    ranked: dict[Slot, list[tuple[tuple[int, bool], int]]] = defaultdict(list)
    keys = [key(header) for header in table.headers]
    for i, header in enumerate(table.headers):
        if i in given.values() or not (found := recognise(header)):
            continue
        if re.fullmatch(r"e[0-9]+", keys[i]) and f"r{keys[i][1:]}" not in keys:
            continue
        if found[0] != Slot("treatment") or not _counts_arms(table, i):
            ranked[found[0]].append(((found[1], i in table.beyond), i))
    candidates = {slot: [i for rank, i in found if rank == min(found)[0]] for slot, found in ranked.items()}
    candidates |= _in_sets(table, keys, candidates)
    candidates |= {slot: [i] for slot, i in given.items()}
    _apply_context(table, candidates)
    return candidates


def _in_sets(table: Table, keys: list[str], known: Candidates) -> Candidates:
    """Headers that name a role only beside others: metafor's, and non-responders beside responders."""
    for marks in _METAFOR:
        if marks.keys() <= set(keys):
            return {slot: [keys.index(word)] for word, slot in marks.items()}
    found: Candidates = {}
    if any("n" in scan(header)[0] for header in table.headers[:1000]):
        return found
    for i, word in enumerate(keys[:1000]):
        others = [keys.index(no + word) for no in ("non", "not", "no") if word and no + word in keys]
        if others and scan(table.headers[i])[0] == {"events"} and not table.headers[others[0]].startswith("No."):
            arm = exact[0].arm if (exact := recognise(table.headers[i])) else 0
            found.setdefault(Slot("events", arm), []).append(i)
            found.setdefault(Slot("non_events", arm), []).append(others[0])
    return found if all(set(known.get(slot, own)) <= set(own) for slot, own in found.items()) else {}


def _apply_context(table: Table, candidates: Candidates) -> None:
    """Some headers take their meaning from their neighbours."""

    def rename(old: Slot, new: Slot) -> None:
        if old in candidates and new not in candidates:
            candidates[new] = candidates.pop(old)

    def headed_y(slot: Slot) -> bool:
        return slot in candidates and key(table.headers[candidates[slot][0]]).rstrip("0123456789") == "y"

    if Slot("comparator") in candidates and (Slot("effect") in candidates or Slot("diff") in candidates):
        rename(Slot("treatment"), Slot("treatment", 1))
        rename(Slot("comparator"), Slot("treatment", 2))
    if Slot("treatment", 2) not in candidates:
        # Only differences have a baseline arm's variance, and leave that arm's y empty.
        if headed_y(Slot("mean")) and Slot("baseline_variance") in candidates and _is_on_baselines(table, candidates):
            rename(Slot("mean"), Slot("diff"))
        if not fitting(candidates) or _never_beside(table, candidates):
            rename(Slot("effect"), Slot("diff"))
        return
    rename(Slot("diff"), Slot("effect"))
    if headed_y(Slot("mean")):
        rename(Slot("mean"), Slot("effect"))
    first = candidates.get(Slot("mean", 1))
    if headed_y(Slot("mean", 2)) and (not first or all(map(is_missing, table.column(first[0])))):
        for slot in [slot for slot in candidates if slot.role == "mean" and slot.arm]:
            rename(slot, Slot("diff", slot.arm))


def _is_on_baselines(table: Table, candidates: Candidates) -> bool:
    variance, results = candidates[Slot("baseline_variance")][:1], candidates[Slot("mean")]
    return overlap(table, variance, variance) and not overlap(table, variance, results)


def _never_beside(table: Table, candidates: Candidates) -> bool:
    """Whether effects are given only on rows that have no arm's result."""
    results = [found[0] for slot, found in candidates.items() if slot.role in ("events", "mean")]
    return Slot("effect") in candidates and not overlap(table, results, candidates[Slot("effect")][:1])


def overlap(table: Table, first: list[int], second: list[int]) -> bool:
    """Whether any row has values in both sets of columns."""
    pairs = (pair for a in first for b in second for pair in zip(table.column(a), table.column(b), strict=True))
    return any(not is_missing(a) and not is_missing(b) for a, b in pairs)


def are_alike(table: Table, columns: list[int]) -> bool:
    return all(
        list(map(identity, table.labels(i))) == list(map(identity, table.labels(columns[0]))) for i in columns[1:]
    )


def is_clear(table: Table, exact: Candidates, given: Mapping[Slot, int], found: Survey, measure: str | None) -> bool:
    """Whether the exact headers alone give a layout, with one column of plain numbers for each role."""
    chosen = [slot for slot, columns in exact.items() if columns[0] in given.values()]
    if len(found.arms.numbers) > sum(slot.role == "treatment" for slot in exact) > 1:
        return False
    # Some studies may give their results in a second set of columns, under less exact headers.
    sure = [one for one in found.outcomes if one.sure]
    if (
        len(sure) == 2
        and sure[0].layout.arm_level != sure[1].layout.arm_level
        and len({one.arm_level for one in fitting(exact)}) < 2
    ):
        unusable = measure is None and not any(one.arm_level for one in fitting(exact))
        if unusable or not overlap(table, [sure[0].lead], [sure[1].lead]):
            return False
    for layout in fitting(exact):
        values = [columns for slot, columns in exact.items() if layout.uses(slot) and slot.role not in LABEL_ROLES]
        plain = all(
            len(found.members[i].slots) == 1 or i in given.values() for c in values for i in c if i in found.members
        )
        if plain and all(map(layout.uses, chosen)) and all(are_alike(table, columns) for columns in values):
            return True
    return False


def with_outcome(exact: Candidates, given: Mapping[Slot, int], found: Survey, outcome: Outcome) -> Candidates:
    """The candidates once the survey has supplied an outcome's columns."""
    kept = (
        "study",
        "rob",
        "indirectness",
        "arms",
        "baseline_variance",
        *(() if found.arms.numbers else ("treatment",)),
    )
    taken = {i for columns in outcome.columns.values() for i in columns}
    candidates = {slot: columns for slot, columns in exact.items() if slot.role in kept and taken.isdisjoint(columns)}
    # A treatment that only a header names has no column.
    candidates |= {Slot("treatment", arm): [found.arms.treatments.get(arm, -1)] for arm in found.arms.numbers.values()}
    for other in found.outcomes:
        if other.layout.arm_level != outcome.layout.arm_level and len(found.outcomes) == 2:
            candidates |= other.columns
    named = {slot: [i] for slot, i in given.items() if slot != Slot("treatment") or not found.arms.numbers}
    if outcome.layout.kind == "differences" and Slot("effect") in named:
        named[Slot("diff")] = named.pop(Slot("effect"))
    return candidates | outcome.columns | named


def without_other_limits(table: Table, candidates: Candidates, given: Mapping[Slot, int], found: Survey) -> Candidates:
    """Effects that all have an SE need no limits, so those among side calculations or of a second effect are left."""
    effect, limits = candidates[Slot("effect")][0], {Slot("lower"), Slot("upper")} - given.keys()
    others = [i for i, meaning in found.meanings.items() if {"effect", "diff"} & set(meaning.roles) and i != effect]
    foreign = any(others or candidates[slot][0] in table.beyond for slot in limits & candidates.keys())
    if not foreign or any(map(is_missing, set(table.column(candidates[Slot("se")][0])))):
        return candidates
    return {slot: columns for slot, columns in candidates.items() if slot not in limits}


def without_strays(candidates: Candidates, given: Mapping[Slot, int], found: Survey) -> Candidates:
    """Once the user has named an SE, the SD of something else is no candidate."""
    own = {found.members[i].family for slot, i in given.items() if slot.role == "se" and i in found.members}
    return {
        slot: columns
        for slot, columns in candidates.items()
        if not (own and slot.role == "sd" and slot not in given and columns[0] in found.members)
        or found.members[columns[0]].family in own
    }
