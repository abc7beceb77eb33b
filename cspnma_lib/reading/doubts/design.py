"""Columns that say how the results came about, and so whether they may be pooled as they stand."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from cspnma_lib.network.labels import identity, natural_key
from cspnma_lib.prose import listing
from cspnma_lib.reading.doubts.doubt import Doubt
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.findings import flag, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.directions import is_reversed
from cspnma_lib.reading.studies.forms import SPREAD_KINDS
from cspnma_lib.reading.tables.headers import MEASURE_HEADERS, key
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.rows import carried_down
from cspnma_lib.reading.tables.study_key import YEARS
from cspnma_lib.reading.tables.vocabulary import BOOKKEEPING, words


class Divider(NamedTuple):
    """A kind of column under which one arm has several rows."""

    what: str
    headers: str  # a pattern for the header's words
    one_for_all: bool = False  # whether studies that differ in it cannot be pooled either


DIVIDERS = (
    Divider("outcome", r"(outcomes?|end ?points?)( name| label| type| id| no)?|event type|variable|parameter", True),
    Divider("scale", r".*\b(scales?|instrument|questionnaire|tool|measure|measurement|test)\b.*"),
    Divider(
        "time point",
        r"(.* )?(time ?points?|time|timing|visit|follow "
        r"?up|fu|assessment|wave|period|(week|wk|month|day|hour)s?)( .*)?",
    ),
    Divider("analysis", r".*\b(population|analysis|dataset|rater|assessor|definition|threshold)\b.*"),
)
# Arms of one treatment may well differ in these.
_OF_THE_ARM = re.compile(
    r".*\b(dos(e|es|age|ing)|mg|regimen|route|formulation|arm|group|class|drug|frequency|schedule)\b.*"
)
_CLUSTER_ROLES = {
    "icc": r"icc|.*\bicc\b.*|intra ?(cluster|class) .*|rho",
    "cluster_size": r".*\bcluster size\b.*|.*\bper cluster|.*size of clusters?",
    "clusters": r"((n|no|num|number)( of)? )?clusters( n| per arm| randomi[sz]ed)?|n cluster",
}
_DESIGNS = {
    r"(?<!non-)(?<!non )(?<!not )\bcluster|\bc-?rct\b|stepped.wedge": (
        "cluster",
        "which gives them too much weight unless their numbers are already adjusted. Add a column for the ICC and "
        "one for each arm’s number of clusters, and name them with --column icc=NAME --column clusters=NAME",
    ),
    r"(?<!non-)(?<!no )\bcross.?over|split.(mouth|body)": (
        "crossover",
        "as if their periods were separate groups. Give the first period only, or each paired difference with its "
        "standard error",
    ),
}
_DIRECTION = re.compile(
    r".*\b(revers\w*|invert\w*|flip\w*|direction|polarity|sign|better|worse|higher|lower is|good|favou?r\w*)\b.*"
)
_YES = ("yes", "y", "1", "true", "x")


def _header(reading: Reading, index: int) -> str:
    return " ".join(words(reading.table.headers[index] or reading.table.aside[index]))


def _values(reading: Reading, index: int) -> list[str]:
    """The column's different labels, in the order of the rows."""
    labels = (label for label in dict.fromkeys(reading.table.labels(index)) if not is_missing(label))
    return list({identity(label): label for label in labels}.values())


def _studies(reading: Reading, index: int, test: Callable[[str], object]) -> list[str]:
    labels = reading.table.labels(index)
    chosen = {label for label in set(labels) if not is_missing(label) and test(label)}
    return (
        list(dict.fromkeys(study for study, label in zip(reading.studies, labels, strict=True) if label in chosen))
        if chosen
        else []
    )


def divider(reading: Reading, index: int) -> Divider | None:
    return next((kind for kind in DIVIDERS if re.fullmatch(kind.headers, _header(reading, index))), None)


def divided_studies(reading: Reading, options: Options) -> Iterator[Doubt]:
    """Rows of one arm at several times, on several scales or for several outcomes would be added up as more arms."""
    table, columns = reading.table, reading.columns
    labels = [table.labels(i) for i in columns.of("treatment")] or [[""] * len(table.rows)]
    arms = [frozenset(row) for row in zip(*labels, strict=True)] if len(labels) > 1 else labels[0]
    sizes = table.labels(columns.of("n")[0]) if columns.of("n") else [""] * len(arms)
    several = {study: rows for study, rows in reading.rows_by_study.items() if len(rows) > 1} if reading.unused else {}
    repeating = {study: rows for study, rows in several.items() if len({arms[i] for i in rows}) < len(rows)}
    for index in sorted(reading.unused, key=lambda i: divider(reading, i) is None):
        kind, header = divider(reading, index), _header(reading, index)
        if key(header) in YEARS:
            continue
        if not kind and (_OF_THE_ARM.fullmatch(header) or index in reading.survey.members or not repeating):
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
                found[study] = False
        if found:
            yield _division(reading, index, kind, found)
            return


def _division(reading: Reading, index: int, kind: Divider | None, found: dict[str, bool]) -> Doubt:
    table, study = reading.table, max(found, key=found.__getitem__)
    labels = carried_down(table, index, reading.studies)
    rows = reading.rows_by_study[study]
    others = f", as do {len(found) - 1:,} more" * (len(found) > 1)
    offers = listing((_where(reading, index, values) for values in divisions(reading, index, kind)), 12, "or")
    cause = (
        "which could each be the data" if found[study] else "which were combined as if they were different participants"
    )
    return Doubt(
        f"{table.place(*(table.numbers[i] for i in rows), column=index)}: study {quoted(study)} has rows for "
        f"{names(dict.fromkeys(labels[i] for i in rows), 10)}{others}, {cause}. Keep the rows of one "
        f"{kind.what if kind else 'of them'}{f', with {offers}' * bool(offers)}.",
        found[study],
    )


def _where(reading: Reading, index: int, values: list[str]) -> str:
    return " ".join(flag("where", reading.table.names[index], value) for value in values)


def divisions(reading: Reading, index: int, kind: Divider | None) -> list[list[str]]:
    """The sets of a column's values that each leave one result for an arm, and a comparison to analyse."""
    labels = carried_down(reading.table, index, reading.studies)
    spelling: dict[str, str] = {}
    studies: dict[str, Counter[str]] = defaultdict(Counter)
    for study, label in zip(reading.studies, labels, strict=True):
        studies[spelling.setdefault(identity(label), label)][study] += 1
    least = 2 if reading.columns.layout.shape == "long" else 1
    values = [value for value, own in studies.items() if max(own.values()) >= least][:100]
    found = []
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
        values = sorted(_values(reading, index), key=natural_key)
        offers = listing((_where(reading, index, [value]) for value in values), 6, "or")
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
            and not _kinds(values)
        ):
            standardise = "Use --measure SMD, or keep" if "n" in reading.columns.layout.needs else "Keep"
            yield Doubt(
                f"The column {quoted(table.names[index])} names several scales ({names(values, 10)}), whose mean "
                f"differences were pooled as if they had one unit. {standardise} one scale with {offers}."
            )


def mixed_measures(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused if not reading.columns.layout.arm_level and options.measure else ():
        values = _values(reading, index)
        stated = {
            value: MEASURE_HEADERS.get(key(value).removeprefix("adjusted").removeprefix("a")) for value in values[:20]
        }
        known = {value: found for value, found in stated.items() if found}
        wrong = [
            v
            for v, (measure, _) in known.items()
            if measure != options.measure and {measure, options.measure} != {"RR", "IRR"}
        ]
        if 2 * len(known) > len(stated) and (wrong or len({logged for _, logged in known.values()}) > 1):
            right = [value for value in known if value not in wrong]
            remedy = f"keep the others with {_where(reading, index, right[:1])}" if right else "change --measure"
            yield Doubt(
                f"{table.place(column=index)}: {names(_studies(reading, index, (wrong or right[1:]).__contains__), 6)} "
                f"gives {names(wrong or right[1:])}, which cannot be pooled as {(right or [options.measure])[0]}. "
                f"Convert such effects, or {remedy}.",
                True,
            )


def _kinds(values: list[str]) -> dict[str, str]:
    """The kind of spread that each label names, if most do."""
    kinds = {value: SPREAD_KINDS[key(value)] for value in values if key(value) in SPREAD_KINDS}
    return kinds if 2 * len(kinds) > len(values) else {}


def kinds_of_spread(reading: Reading, options: Options) -> Iterator[Doubt]:
    table, columns = reading.table, reading.columns
    role = next((role for role in ("sd", "se") if role in columns.layout.needs), "")
    for index in reading.unused if role and not columns.of("spread") else ():
        # "SD derived from" says that the work has been done.
        if re.search(r"from|source|deriv|imput|origin|calc|conver", _header(reading, index)):
            continue
        odd = [value for value, kind in _kinds(_values(reading, index)).items() if kind != role]
        flagged = re.fullmatch(
            r"(is |reported |given )?(as )?(se|sem)( reported| given| not sd| flag)?", _header(reading, index)
        )
        odd = odd or [
            value
            for value in _values(reading, index)
            if flagged and role == "sd" and value.casefold() in ("yes", "y", "true")
        ]
        if odd:
            offer = f"Have them converted with {flag('column', 'spread', table.names[index])}"
            convertible = columns.layout.kind == "means" and "n" in columns.layout.needs and not flagged
            convertible = convertible and all(SPREAD_KINDS[key(value)] in ("sd", "se") for value in odd)
            yield Doubt(
                f"{table.place(column=index)}: this says {names(odd, 4)} for "
                f"{names(_studies(reading, index, odd.__contains__), 6)}, "
                f"but every value under {quoted(table.names[columns.of(role)[0]])} was read as an {role.upper()}. "
                f"{offer if convertible else 'Convert them, or give each kind a column of its own'}."
            )


def opposite_scales(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused if not reading.columns.of("reversed") else ():
        header, labels = table.headers[index], set(table.labels(index))
        spoken = len(labels) < 6 and all(
            re.search("better|worse", label.casefold()) or is_missing(label) for label in labels
        )
        if len(labels) < 2 or not (spoken or _DIRECTION.fullmatch(_header(reading, index))):
            continue
        turned = {
            is_reversed(header, label) for label in labels if not is_missing(label) or "revers" in header.casefold()
        }
        if len(turned - {None}) > 1 or (
            None in turned and len(_values(reading, index)) == 2 and "direction" in header.casefold()
        ):
            write = (
                "Write yes in it where a scale runs the other way, and use"
                if None in turned
                else "Turn them one way with"
            )
            yield Doubt(
                f"{table.place(column=index)}: the studies’ scales seem to run in opposite "
                "directions, so their effects "
                f"would cancel. {write} {flag('column', 'reversed', table.names[index])}."
            )


def dependent_participants(reading: Reading, options: Options) -> Iterator[Doubt]:
    """Cluster and crossover trials. Their ready-made effects are taken to allow for the design."""
    table = reading.table
    if not reading.columns.layout.arm_level:
        return
    listed = {i for name in options.characteristics or () for i in table.matches(name)}
    spare = [i for i in (*reading.unused, *table.aside) if i not in listed]
    adjusted = bool(reading.columns.of("icc"))
    found = {
        role: index
        for index in reversed(spare)
        for role, pattern in _CLUSTER_ROLES.items()
        if re.fullmatch(pattern, _header(reading, index))
        and any(number(v) and v not in ("0", "1") for v in _values(reading, index))
    }
    if "icc" in found and len(found) > 1 and not adjusted:
        roles = ("icc", "clusters" if "clusters" in found else "cluster_size")
        yield Doubt(
            f"{table.place(column=found['icc'])}: the clustering of "
            f"{names(_studies(reading, found['icc'], number), 6)} was "
            f"ignored, which gives too much weight. Allow for it with "
            f"{' '.join(flag('column', role, table.names[found[role]] or table.aside[found[role]]) for role in roles)}."
        )
        adjusted = True
    for pattern, (design, remedy) in _DESIGNS.items():
        for index in spare if design != "cluster" or not adjusted else ():
            header = _header(reading, index)
            if design == "cluster" and index in found.values():
                studies = _studies(reading, index, number)
            elif re.search(pattern, header):
                studies = _studies(reading, index, lambda label: label.casefold() in _YES)
            elif index in table.aside or index in reading.survey.meanings:
                continue
            else:
                studies = _studies(reading, index, re.compile(pattern, re.IGNORECASE).search)
            if studies:
                yield Doubt(
                    f"{table.place(column=index)}: this marks {design} trials ({names(studies, 6)}). "
                    "They were analysed "
                    f"like the others, {remedy}. If that is done, list the column under the key characteristics."
                )
                break


DESIGN = (divided_studies, unlike_studies, mixed_measures, kinds_of_spread, opposite_scales, dependent_participants)
