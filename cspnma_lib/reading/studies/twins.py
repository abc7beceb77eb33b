"""Participants that may be counted twice, under two study labels."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations

from cspnma_lib.network.labels import identity
from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, names, quoted
from cspnma_lib.reading.studies.drafts import Draft

# What tells the parts of one report apart: Ash 2001a, Ash 2001 (high dose), ACE-b, ACE (id 2).
_PART = re.compile(
    r"(.*[^\W\d].*?(?:19|20)[0-9]{2})(?![0-9]).*|(.{3,}?)(?: ?\(.*\)|[-_ ][a-z]|(?<=[0-9])[a-z]| [-–] "
    r".*| (?:low|medium|high)[ -]dose| [0-9.]+ ?mg)"
)
# Fewer events than this can agree by chance.
_TELLING_EVENTS = 10


def warn_of_twins(drafts: Sequence[Draft], findings: Findings) -> None:
    trials: dict[Hashable, list[str]] = defaultdict(list)
    reports = defaultdict(list)
    for draft in drafts:
        for mark in _comparisons(draft):
            trials[mark].append(draft.name)
        match = _PART.fullmatch(draft.name[:200])
        reports[identity(match[1] or match[2]) if match else draft.name.casefold().replace(" ", "")].append(draft)
    twice = list(dict.fromkeys(tuple(group) for group in trials.values() if len(group) > 1))
    if twice:
        listed = [names(group, 5) for group in twice[:10]] + [f"and {len(twice) - 10:,} more"] * (len(twice) > 10)
        findings.warn(
            f"Some studies have the same results in two arms, so one trial may be counted twice: {'; '.join(listed)}. "
            "If they are one trial, delete the repeat."
        )
    shared = []
    for group in (group for group in reports.values() if len(group) > 1):
        arms = defaultdict(list)
        for draft in group:
            for arm in _arms(draft):
                arms[arm].append(draft.name)
        shared += [
            f"{quoted(arm[0])} in {names(own, 5)}" for arm, own in arms.items() if own[1:] and tuple(own) not in twice
        ]
    if shared:
        findings.warn(
            "Studies with nearly the same label have an identical arm, which may be counted twice: "
            f"{listing(shared, 10)}. "
            "If they are one trial, give all its rows one label, and that arm only once."
        )


def _arms(draft: Draft) -> list[tuple[str, tuple[float, ...]]]:
    data = [tuple(arm.values()) for arm in draft.arms] or [(size,) for size in draft.participants or ()]
    return list(zip(draft.treatments, data, strict=False))


def _comparisons(draft: Draft) -> Iterator[Hashable]:
    """What another report of the same trial would repeat, where that is too much for chance."""
    if draft.arms and len(draft.arms) < 10:
        for a, b in combinations(range(len(draft.arms)), 2):
            first, second = draft.arms[a], draft.arms[b]
            if first.get("events", _TELLING_EVENTS) + second.get("events", 0) >= _TELLING_EVENTS:
                yield draft.treatments[a], draft.treatments[b], *first.values(), *second.values()
    elif len(draft.records) == 1 and len(draft.values) == 2:
        effect, se = draft.values[1] - draft.values[0], draft.records[0].values.get("se", 0)
        if round(effect, 1) != effect and round(se, 1) != se:
            yield draft.treatments, effect, se
