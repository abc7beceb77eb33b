"""Columns that divide the rows between outcomes, times or scales."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.network.ratings import bias_domain, parse_rating
from cspnma_lib.prose import listing
from cspnma_lib.reading.doubts.contents import header_words, spread_kinds, values_of, where_flags
from cspnma_lib.reading.doubts.doubt import Doubt
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.findings import names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.rows import carried_down
from cspnma_lib.reading.tables.study_key import YEARS
from cspnma_lib.reading.tables.vocabulary import BOOKKEEPING


class Divider(NamedTuple):
    """A kind of column under which one arm has several rows."""

    what: str
    headers: str  # a pattern for the header's words
    one_for_all: bool = False  # whether studies that differ in it cannot be pooled either


DIVIDERS = (
    Divider("outcome", r"(outcomes?|end ?points?)( name| label| type| id| no)?|event type|variable|parameter", True),
    Divider("scale", r".*\b(scales?|instrument|questionnaire|tool|measure|measurement|test)\b.*|units?"),
    Divider(
        "time point",
        r"(.* )?(time ?points?|time|timing|visit|follow "
        r"?up|fu|assessment|wave|period|(week|wk|month|day|hour)s?)( .*)?",
    ),
    Divider("analysis", r".*\b(population|subgroup|analysis|dataset|rater|assessor|definition|threshold)\b.*"),
)
# Arms of one treatment may well differ in these.
_OF_THE_ARM = re.compile(
    r".*\b(dos(e|es|age|ing)|mg|regimen|route|formulation|arm|group|class|drug|frequency|schedule)\b.*"
)


def divider(reading: Reading, index: int) -> Divider | None:
    if (member := reading.survey.members.get(index)) and not member.guessed:
        return None  # "Endpoint" or "Week 12" may also head results
    if bias_domain(reading.table.headers[index]) or all(
        len(v) > 1 and parse_rating(v) for v in values_of(reading, index)[:9]
    ):
        return None  # as in "Measurement of the outcome"
    return next((kind for kind in DIVIDERS if re.fullmatch(kind.headers, header_words(reading, index))), None)


def divided_studies(reading: Reading, options: Options) -> Iterator[Doubt]:
    """Rows of one arm at several times, on several scales or for several outcomes would be added up as more arms."""
    table, columns = reading.table, reading.columns
    labels = [table.labels(i) for i in columns.of("treatment")] or [[""] * len(table.rows)]
    arms = [frozenset(row) for row in zip(*labels, strict=True)] if len(labels) > 1 else labels[0]
    sizes = table.labels(columns.of("n")[0]) if columns.of("n") else [""] * len(arms)
    several = {study: rows for study, rows in reading.rows_by_study.items() if len(rows) > 1} if reading.unused else {}
    repeating = {study: rows for study, rows in several.items() if len({arms[i] for i in rows}) < len(rows)}
    for index in sorted(reading.unused, key=lambda i: divider(reading, i) is None):
        kind, header = divider(reading, index), header_words(reading, index)
        member = reading.survey.members.get(index)
        if key(header) in YEARS:
            continue
        if not kind and (_OF_THE_ARM.fullmatch(header) or (member and not member.guessed) or not repeating):
            continue
        values = [identity(label) for label in carried_down(table, index, reading.studies)]
        found: dict[str, bool] = {}
        for study, rows in (several if kind and kind.what == "outcome" else repeating).items():
            versions = defaultdict(set)
            for i in rows:
                versions[arms[i]].add(values[i])
            twice = [arm for arm, own in versions.items() if len(own) > 1]
            shared = max(Counter(value for own in versions.values() for value in own).values()) > 1
            same_people = any(len({sizes[i] for i in rows if arms[i] == arm}) == 1 for arm in twice)
            if kind and kind.what == "outcome" and len({values[i] for i in rows if not is_missing(values[i])}) > 1:
                found[study] = True
            elif twice and kind:
                found[study] = len(twice) > 1 or same_people or kind.what == "scale" or len(labels) > 1
            elif (
                twice
                and (shared or len(labels) > 1)
                and (len(twice) > 1 or same_people)
                and BOOKKEEPING.isdisjoint(header.split())
            ):
                found[study] = len(twice) == len(versions) and reading.key is None
        if found:
            yield _division(reading, index, kind, found)
            return


def _division(reading: Reading, index: int, kind: Divider | None, found: dict[str, bool]) -> Doubt:
    table, study = reading.table, max(found, key=found.__getitem__)
    labels = carried_down(table, index, reading.studies)
    rows = reading.rows_by_study[study]
    others = f", as do {len(found) - 1:,} more" * (len(found) > 1)
    offers = listing((where_flags(reading, index, values) for values in divisions(reading, index, kind)), 12, "or")
    cause = (
        "which could each be the data" if found[study] else "which were combined as if they were different participants"
    )
    return Doubt(
        f"{table.place(*(table.numbers[i] for i in rows), column=index)}: study {quoted(study)} has rows for "
        f"{names(dict.fromkeys(labels[i] for i in rows), 10)}{others}, {cause}. Keep the rows of one "
        f"{kind.what if kind else 'of them'}{f', with {offers}' * bool(offers)}."
        + " If these are different trials, give each its own label."
        * (kind is None),
        found[study],
    )


def divisions(reading: Reading, index: int, kind: Divider | None) -> list[list[str]]:
    """The sets of a column's values that each leave one result for an arm, and a comparison to analyse."""
    labels = carried_down(reading.table, index, reading.studies)
    spelling: dict[str, str] = {}
    studies: dict[str, Counter[str]] = defaultdict(Counter)
    for study, label in zip(reading.studies, labels, strict=True):
        studies[spelling.setdefault(identity(label), label)][study] += 1
    least = 2 if reading.columns.layout.shape == "long" else 1
    values = [value for value, own in studies.items() if max(own.values()) >= least][:100]
    found: list[list[str]] = []
    for value in values:
        chosen, covered = [value], set(studies[value])
        # A study that lacks this time or scale keeps the one that it has.
        for other in values if not (kind and kind.one_for_all) else ():
            if covered.isdisjoint(studies[other]):
                chosen.append(other)
                covered |= studies[other].keys()
        if set(chosen) not in map(set, found):
            found.append(chosen)
    return found


def unlike_studies(reading: Reading, options: Options) -> Iterator[Doubt]:
    """Studies may measure one outcome in different ways, but a table may also stack unrelated outcomes."""
    table = reading.table
    unscaled = reading.columns.layout.kind == "means" and options.measure in (None, "MD")
    for index in reading.unused:
        kind = divider(reading, index)
        if not kind or any(index in table.matches(name) for name in reading.where):
            continue
        values = sorted(values_of(reading, index), key=natural_key)
        offers = listing((where_flags(reading, index, [value]) for value in values), 6, "or")
        if len(values) > 1 and kind.one_for_all:
            yield Doubt(
                f"The column {quoted(table.names[index])} names several outcomes ({names(values, 10)}). They were "
                f"analysed together as one. Keep one with {offers}."
            )
        elif (
            len(values) > 1
            and kind.what == "scale"
            and unscaled
            and not all(map(number, values))
            and not spread_kinds(values)
        ):
            standardise = "Use --measure SMD, or keep" if "n" in reading.columns.layout.needs else "Keep"
            yield Doubt(
                f"The column {quoted(table.names[index])} names several scales ({names(values, 10)}), whose mean "
                f"differences were pooled as if they had one unit. {standardise} one scale with {offers}."
            )
