"""Columns that say how the results came about, and so whether they may be pooled as they stand."""

import re
from collections.abc import Iterator

from cspnma_lib.reading.doubts.contents import header_words, spread_kinds, studies_with, values_of, where_flags
from cspnma_lib.reading.doubts.dividers import divided_studies, unlike_studies
from cspnma_lib.reading.doubts.doubt import Doubt
from cspnma_lib.reading.files.cells import is_missing, number
from cspnma_lib.reading.findings import flag, names, quoted
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.studies.directions import direction_labels, is_reversed, says_direction
from cspnma_lib.reading.studies.forms import SPREAD_KINDS
from cspnma_lib.reading.tables.headers import key
from cspnma_lib.reading.tables.meanings import stated_measure
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.rows import carried_down
from cspnma_lib.reading.tables.vocabulary import CONTROL, EXPERIMENTAL

_CLUSTER_ROLES = {
    "icc": r"icc|.*\bicc\b.*|intra ?(cluster|class) .*|rho",
    "design_effect": r"design effect|deff",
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
    r".*\b(revers\w*|invert\w*|flip\w*|direction|polarity|sign|better|worse|higher|lower "
    r"is|good|improvement|favou?r\w*)\b.*"
)
_OTHER_SPREAD = re.compile(
    r"\bSEM?s?\b.*\b(not|instead|only|reported|given)|\b(is|are|as) (an? "
    r")?(SEM?s?|IQR|medians?)\b|^SEM?$|\b[Mm]edians?\b.*IQR"
)
_CONVERTED = re.compile("from|source|deriv|imput|origin|calc|conver|estimat", re.IGNORECASE)
_INDIVIDUAL = re.compile("individ|patient|particip|person|subject|child|wom[ae]n|infant", re.IGNORECASE)
_YES = ("yes", "y", "1", "true", "x")


def mixed_measures(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused if not reading.columns.layout.arm_level and options.measure else ():
        values = values_of(reading, index)
        stated = {value: stated_measure(value) for value in values[:20] if len(value) < 30}
        known = {value: found for value, found in stated.items() if found[0]}
        wrong = [
            v
            for v, (measure, _) in known.items()
            if measure != options.measure and {measure, options.measure} != {"RR", "IRR"}
        ]
        if 2 * len(known) > len(values[:20]) and (wrong or len({logged for _, logged in known.values()}) > 1):
            right = [value for value in known if value not in wrong]
            remedy = f"keep the others with {where_flags(reading, index, right[:1])}" if right else "change --measure"
            yield Doubt(
                f"{table.place(column=index)}: "
                f"{names(studies_with(reading, index, (wrong or right[1:]).__contains__), 6)} "
                f"gives {names(wrong or right[1:])}, which cannot be pooled as "
                f"{right[0] if right else options.measure}. "
                f"Convert such effects, or {remedy}.",
                True,
            )


def kinds_of_spread(reading: Reading, options: Options) -> Iterator[Doubt]:
    table, columns = reading.table, reading.columns
    role = next((role for role in ("sd", "se") if role in columns.layout.needs), "")
    for index in reading.unused if role and not columns.of("spread") else ():
        # "SD derived from" says that the work has been done.
        if _CONVERTED.search(header_words(reading, index)):
            continue
        odd = [value for value, kind in spread_kinds(values_of(reading, index)).items() if kind != role]
        flagged = re.fullmatch(
            r"(is |reported |given )?(as )?(se|sem)( reported| given| not sd| flag)?", header_words(reading, index)
        )
        odd = odd or [
            value for value in values_of(reading, index) if flagged and role == "sd" and value.casefold() in _YES
        ]
        remarks = [
            v
            for v in values_of(reading, index)
            if role == "sd" and _OTHER_SPREAD.search(v) and not _CONVERTED.search(v)
        ]
        if odd := odd or (remarks if index not in reading.survey.meanings else []):
            offer = f"Have them converted with {flag('column', 'spread', table.names[index])}"
            convertible = columns.layout.kind == "means" and "n" in columns.layout.needs and not flagged
            convertible = convertible and all(SPREAD_KINDS.get(key(value)) in ("sd", "se") for value in odd)
            yield Doubt(
                f"{table.place(column=index)}: this says {names(odd, 4)} for "
                f"{names(studies_with(reading, index, odd.__contains__), 6)}, "
                f"but every value under {quoted(table.names[columns.of(role)[0]])} was read as an {role.upper()}. "
                f"{offer if convertible else 'Convert them, or give each kind a column of its own'}."
            )


def opposite_scales(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused if not reading.columns.of("reversed") else ():
        header, labels = table.headers[index], set(direction_labels(table, index))
        spoken = len(labels) < 6 and all(
            re.search(r"better|worse|(high|low).*(good|bad)|^[+-]1?$", label.casefold())
            or is_missing(label)
            or says_direction(header, label)
            for label in labels
        )
        if len(labels) < 2 or not (spoken or _DIRECTION.fullmatch(header_words(reading, index))):
            continue
        turned = {
            is_reversed(header, label) for label in labels if not is_missing(label) or "revers" in header.casefold()
        }
        if len(turned - {None}) > 1 or (
            None in turned and len(values_of(reading, index)) == 2 and "direction" in header.casefold()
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
        if re.fullmatch(pattern, header_words(reading, index))
        and any(number(v) and v not in ("0", "1") for v in values_of(reading, index))
    }
    if "icc" in found and found.keys() & {"clusters", "cluster_size"} and not adjusted:
        roles = ("icc", "clusters" if "clusters" in found else "cluster_size")
        flags = (flag("column", role, table.aside.get(found[role]) or table.names[found[role]]) for role in roles)
        yield Doubt(
            f"{table.place(column=found['icc'])}: the clustering of "
            f"{names(studies_with(reading, found['icc'], number), 6)} was "
            f"ignored, which gives too much weight. Allow for it with "
            f"{' '.join(flags)}."
        )
        adjusted = True
    for pattern, (design, remedy) in _DESIGNS.items():
        for index in spare if design != "cluster" or not adjusted else ():
            header = header_words(reading, index)
            if design == "cluster" and index in found.values():
                studies = studies_with(reading, index, number)
            elif design == "cluster" and re.fullmatch(
                r"unit of (randomi[sz]ation|allocation)|randomi[sz]ation unit", header
            ):
                studies = studies_with(reading, index, lambda label: not _INDIVIDUAL.search(label))
            elif re.search(pattern, header) and (index not in table.aside or len(values_of(reading, index)) < 3):
                studies = studies_with(reading, index, lambda label: label.casefold() in _YES)
            elif index in table.aside or index in reading.survey.meanings:
                continue
            else:
                studies = studies_with(reading, index, re.compile(pattern, re.IGNORECASE).search)
            if studies:
                yield Doubt(
                    f"{table.place(column=index)}: this marks {design} trials ({names(studies, 6)}). "
                    "They were analysed "
                    f"like the others, {remedy}. If that is done, list the column under the key characteristics."
                )
                break


def other_levels(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused if reading.columns.of("lower") else ():
        if re.fullmatch(
            r"(ci|conf\w*|interval)( level| width| %)*|level|% ci|level of \w+", header_words(reading, index)
        ):
            odd = [v for v in values_of(reading, index) if re.fullmatch(r"(0[.,])?(?!95\b)[89][0-9.,]* ?%?", v)]
            if odd:
                yield Doubt(
                    f"{table.place(column=index)}: the limits of "
                    f"{names(studies_with(reading, index, odd.__contains__), 6)} "
                    f"are at {names(odd, 4)}, but only 95% limits are read. Give those, or the standard error.",
                    True,
                )


def excluded_studies(reading: Reading, options: Options) -> Iterator[Doubt]:
    table = reading.table
    for index in reading.unused:
        match = re.fullmatch(
            r"(?:to )?(?:(exclude)d?|included?|use|eligible|keep)(?: (?:in|from) .*| y n)?",
            header_words(reading, index),
        )
        if not match or any(index in table.matches(name) for name in reading.where):
            continue
        labels = dict.fromkeys(carried_down(table, index, reading.studies))
        out = [label for label in labels if label.casefold() in (_YES if match[1] else ("no", "n", "0", "false"))]
        if 0 < len(out) < len(labels):
            studies = names(studies_with(reading, index, out.__contains__), 6)
            offer = where_flags(reading, index, [label for label in labels if label not in out])
            yield Doubt(
                f"{table.place(column=index)}: this seems to exclude "
                f"{studies}, "
                "but all rows were analysed. Keep the others with "
                f"{offer}."
            )


def unnamed_arms(reading: Reading, options: Options) -> Iterator[Doubt]:
    vague = [
        name
        for name in reading.columns.arm_names.values()
        if name.casefold() in (EXPERIMENTAL | CONTROL) - {"placebo"} and len(name) > 1
    ]
    if vague and not options.treatments:
        yield Doubt(
            f"No column names the treatments of the arms called {names(vague)}, so each was taken to be the same in "
            f"all studies. If it is, name it as with {flag('rename', vague[0], 'NAME')}; if not, add a column for it."
        )


DESIGN = (
    unnamed_arms,
    excluded_studies,
    other_levels,
    divided_studies,
    unlike_studies,
    mixed_measures,
    kinds_of_spread,
    opposite_scales,
    dependent_participants,
)
