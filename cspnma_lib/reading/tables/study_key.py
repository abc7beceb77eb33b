"""Which study each row belongs to. An id groups the rows, and a name labels them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.prose import listing
from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import Findings, flag, names, quoted, rows_text
from cspnma_lib.reading.spelling import common_spellings
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import IDS

YEARS = ("year", "publicationyear", "yearpublished", "yearofpublication", "pubyear", "studyyear")
_YEAR = re.compile(r"(?:19|20)[0-9]{2}(?:[a-z]|\.0?)?")
Groups = dict[str, list[int]]


class StudyKey(NamedTuple):
    labels: list[str]  # of every row; empty where it has none
    column: int | None = None  # the id or year that helped to group the rows


def study_key(table: Table, columns: Columns, findings: Findings) -> StudyKey:
    index = columns.index.get(Slot("study"))
    if index is None:
        findings.notes.append("The data have no study labels, so the studies were numbered in their order.")
        return StudyKey([f"Study {position}" for position in range(1, len(table.rows) + 1)])
    labels = table.labels(index)
    spelling = common_spellings(filter(None, labels), "Study", findings)
    labels = _filled([spelling.get(label, "") for label in labels])
    marked = {label for label in spelling.values() if label.startswith("#")}
    if 0 < len(marked) < len(set(spelling.values())):
        findings.warn(
            f"A row that starts with # was read as data, not as a comment, in {names(sorted(marked, key=natural_key))}."
        )
    others = columns.of("id") or [i for i in table.headed if key(table.headers[i]) in IDS or _is_serial(table, i)]
    for other in (i for i in others if i != index):
        if trials := _by_id(table, columns, labels, other):
            _report_names(table, columns, labels, trials, other, findings)
            return StudyKey(_labelled(table, labels, trials, other, findings), other)
    return _by_year(table, columns, labels, findings)


def _is_serial(table: Table, index: int) -> bool:
    """Under "No." may stand the participants, but those do not count 1, 2, 3."""
    if table.headers[index].casefold().rstrip(".") not in ("no", "nr", "number", "#"):
        return False
    labels = set(table.labels(index)) - {""}
    return len(labels) > 1 and labels == {str(n + 1) for n in range(len(labels))}


def _filled(labels: list[str]) -> list[str]:
    """Where other studies repeat their label, a blank may as well be the first row of the next study."""
    if all(labels) or any(above and above == below for above, below in pairwise(labels)):
        return labels
    current = ""
    return [current := label or current for label in labels]


def _completed(ids: list[str], labels: list[str]) -> list[str]:
    """Among rows that mostly have an id, one without takes that of its namesake next to it, or goes by its name."""
    if all(ids) or 2 * ids.count("") > len(ids):
        return ids
    result, uses = list(ids), Counter(ids)
    for i in (i for i, own in enumerate(ids) if not own and labels[i]):
        near = {ids[j] for j in (i - 1, i + 1) if 0 <= j < len(ids) and labels[j] == labels[i]} - {""}
        near = {own for own in near if uses[own] == 1} or near
        # Rows without an id that follow each other may be a trial of their own.
        alone = all(ids[j] or labels[j] != labels[i] for j in (i - 1, i + 1) if 0 <= j < len(ids))
        result[i] = f"name {labels[i]}" if not near else near.pop() if len(near) == 1 and alone else ""
    return result


def _groups(labels: Sequence[str], rows: Sequence[int] | None = None) -> Groups:
    groups = defaultdict(list)
    for i in range(len(labels)) if rows is None else rows:
        groups[labels[i]].append(i)
    return groups


def _treatments(table: Table, columns: Columns, rows: Sequence[int]) -> set[str]:
    return {identity(table.labels(index)[i]) for index in columns.of("treatment") for i in rows} - {""}


def _by_id(table: Table, columns: Columns, labels: list[str], index: int) -> list[list[int]]:
    """The rows of each trial, or nothing where the column numbers rows, arms or treatments instead."""
    ids = _completed(_filled(["" if is_missing(label) else label for label in table.labels(index)]), labels)
    if not all(ids):
        return []
    groups, long = _groups(ids), columns.layout.shape == "long"
    if len(groups) == len(ids):
        named = _groups(labels).values() if all(labels) and not long else ()
        trials = [part for rows in named for part in ([rows] if _is_one_trial(table, columns, rows) else zip(rows))]
        return [list(rows) for rows in trials] if any(len(rows) == 1 for rows in trials) else []
    if long and 2 * sum(len(rows) > 1 for rows in groups.values()) <= len(groups):
        return []
    mixed = [rows for rows in groups.values() if len({labels[i] for i in rows} - {""}) > 1]
    if not mixed:
        return list(groups.values())
    # Numbers of arms lie apart and cut across the names, each of which has rows enough to be a trial.
    scattered = 2 * sum(above == below for above, below in pairwise(ids)) < len(ids) - len(groups)
    crossing = scattered and 2 * len(mixed) > len(groups) and 1.5 * len(set(labels)) < len(labels)
    overruled = Slot("study") in columns.named and Slot("id") not in columns.named
    apart = {rows[0]: parts for rows in mixed if (parts := _separate_trials(table, columns, labels, rows))}
    alike = sum(len(_treatments(table, columns, rows)) < 2 for rows in mixed)
    if overruled or crossing or 2 * (len(apart) + alike) > len(groups):
        return []
    return [part for rows in groups.values() for part in apart.get(rows[0], [rows])]


def _separate_trials(table: Table, columns: Columns, labels: list[str], rows: list[int]) -> list[list[int]]:
    """The rows of one id by name, if each name has a whole comparison and they cannot be one trial."""
    parts = list(_groups(labels, rows).values())
    tested = [_treatments(table, columns, part) for part in parts]
    if columns.layout.shape != "long":
        return [] if _is_one_trial(table, columns, rows) or len(parts) < len(rows) else parts
    return parts if min(map(len, tested)) > 1 and sum(map(len, tested)) > len(set().union(*tested)) else []


def _is_one_trial(table: Table, columns: Columns, rows: list[int]) -> bool:
    """Whether rows of comparisons fit together: they share an arm, or give each pair of their treatments once."""
    if len(rows) < 2 or len(set(filter(None, (_year(table, [i]) for i in rows)))) > 1:
        return len(rows) < 2
    if not columns.layout.arm_level:
        pairs = {frozenset(_treatments(table, columns, [i])) for i in rows}
        size = len(set().union(*pairs))
        return len(pairs) == len(rows) and (len(rows) == size * (size - 1) // 2 or bool(frozenset.intersection(*pairs)))
    arms: Counter[tuple[str, ...]] = Counter()
    for arm in {slot.arm for slot in columns.index if slot.arm}:
        own = [
            table.labels(i)
            for slot, i in columns.index.items()
            if slot.arm == arm and slot.role in ("treatment", "n", "time")
        ]
        arms.update(found for i in rows if all(found := tuple(column[i] for column in own)) and found)
    return any(count > 1 and not any(map(is_missing, arm)) for arm, count in arms.items())


def _name(labels: list[str], rows: list[int]) -> str:
    """The commonest of a trial's names, and the first among equals."""
    found = [labels[i] for i in rows if labels[i]]
    return max(found, key=found.count, default="") if len(found) < 1000 else found[0]


def _year(table: Table, rows: Sequence[int]) -> str:
    columns = (table.labels(i) for i in table.headed if key(table.headers[i]) in YEARS)
    return next((column[i].partition(".")[0] for column in columns for i in rows if _YEAR.fullmatch(column[i])), "")


def _resemble(first: str, second: str) -> bool:
    a, b = sorted((key(first), key(second)), key=len)
    return (
        a in b
        or not re.search(r"[^\W\d]{3}", a.replace("etal", ""))
        or SequenceMatcher(None, a[:60], b[:60]).ratio() > 0.6
    )


def _report_names(
    table: Table, columns: Columns, labels: list[str], trials: list[list[int]], index: int, findings: Findings
) -> None:
    """Say where the rows of one id have several names, and whether that is a conflict or only a slip."""
    ids = table.labels(index)
    main = [_name(labels, rows) for rows in trials]
    lone = {name for name, rows in zip(main, trials, strict=True) if len(rows) == 1 and columns.layout.shape == "long"}
    uses = Counter(main)
    shared = Counter(ids[rows[0]] for rows in trials)
    conflicts, slips = [], []
    for name, rows in zip(main, trials, strict=True):
        others = {labels[i] for i in rows} - {name, ""}
        # A row that has the name of the trial next to it may belong there.
        strays = [
            i
            for i in rows
            if others and any(labels[j] == labels[i] for j in (i - 1, i + 1) if 0 <= j < len(labels) and j not in rows)
        ]
        if strays := [
            i
            for i in strays
            if uses[labels[i]] > (labels[i] == name) and not all(_resemble(name, other) for other in others)
        ]:
            conflicts += strays
        elif not all(_resemble(name, other) for other in others):
            conflicts += [i for i in rows if labels[i] in others]
        elif shared[ids[rows[0]]] > 1 or (len(rows) == 1 and name in lone and uses[name] > 1):
            conflicts += rows
        elif others:
            slips.append(f"{names(sorted(others))} as {quoted(name)}")
    header = quoted(table.headers[index])
    if slips:
        findings.notes.append(
            f"Rows with one {header} were read as one study, whatever their names: {listing(slips, 10)}."
        )
    if conflicts:
        study = table.names[columns.index[Slot("study")]]
        findings.warn(
            f"The names under {quoted(study)} and the ids under {header} put "
            f"{rows_text([table.numbers[i] for i in conflicts])} in different trials. The ids were followed wherever "
            f"they could be. Correct the one that is wrong, or group by the ids alone with "
            f"{flag('column', 'study', table.names[index])}."
        )


def _labelled(table: Table, labels: list[str], trials: list[list[int]], index: int, findings: Findings) -> list[str]:
    """Trials of one name are told apart by their years, or else by their ids."""
    header, ids = table.headers[index], table.labels(index)
    namesakes = defaultdict(list)
    for rows in trials:
        namesakes[_name(labels, rows)].append(rows)
    result = [""] * len(labels)
    for name, group in namesakes.items():
        years = [_year(table, rows) for rows in group] if len(group) > 1 else [""]
        counts = Counter(years)
        for rows, year in zip(group, years, strict=True):
            label = f"{name} {year}".strip() if year not in name else name
            if not name or counts[year] > 1 or (len(group) > 1 and (label == name or label in namesakes)):
                label = f"{label} ({header} {ids[rows[0]]})" if name else f"{header} {ids[rows[0]]}"
            for i in rows:
                result[i] = label
    if shared := sorted((name for name, group in namesakes.items() if name and len(group) > 1), key=natural_key):
        findings.notes.append(
            f"Rows with one study label but different values of {quoted(header)} were read as different "
            f"studies: {names(shared, 20)}."
        )
    return result


def _by_year(table: Table, columns: Columns, labels: list[str], findings: Findings) -> StudyKey:
    """An author's name is no key by itself: with another year it is another trial."""
    index = next((i for i in table.headed if key(table.headers[i]) in YEARS), None)
    if index is None or "author" not in key(table.headers[columns.index[Slot("study")]]):
        return StudyKey(labels)
    years, result, split = _filled(table.labels(index)), list(labels), []
    for name, rows in _groups(labels).items():
        parts = _groups(years, rows)
        tested = [_treatments(table, columns, part) for part in parts.values()]
        if name and len(parts) > 1 and all(map(_YEAR.fullmatch, parts)) and min(map(len, tested)) > 1:
            split.append(name)
            for i in rows:
                result[i] = f"{name} {years[i].partition('.')[0]}"
    if split:
        findings.notes.append(
            f"Rows with one author but different years were read as different studies: {names(sorted(split), 20)}."
        )
    return StudyKey(result, index if split else None)
