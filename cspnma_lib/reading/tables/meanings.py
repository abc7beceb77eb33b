"""What a column holds, judged by the words of its header and the form of its cells."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import islice

from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.tables.combined import COMBINED, form, is_reference
from cspnma_lib.reading.tables.headers import BY_KEY, LABEL_ROLES, MEASURE_HEADERS, key
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import (
    ANALYSED,
    EVENTS,
    FILLER,
    PEOPLE,
    POPULATIONS,
    RESULTS,
    spelt_words,
    words,
)

SAMPLE = 400
OTHER_LEVEL = re.compile(
    r"\b(?:80|90|97[.,]5|98|99) ?% ?(?:C|c[ilo]|[Ll]ow|[Uu]pp|[Ll]im)|(?:CI|[Ll]ower|[Uu]pper)\W*(?:80|90|99)\b"
)
# Within a longer header these are ordinary words, or hide one that matters.
_AMBIGUOUS = {"time", "ti", "v", "na", "arms", "narms", "meanchange", "mi", "exposure", *EVENTS}
_PHRASES = {word: role for word, (role, _) in BY_KEY.items() if role not in LABEL_ROLES and word not in _AMBIGUOUS} | {
    phrase: role
    for role, phrases in {
        "n": "denominator analysed analyzed evaluable tot",
        "mean": "avg",
        "sd": "sds std stddeviation",
        "lower": "cistart lb lo",
        "upper": "ciend ub hi",
        "ci": "ci cri confidenceinterval",
        "median": "median med",
        "q1": "q1 p25 lq lowerquartile firstquartile 1stquartile 25thpercentile iqrlower iqrlow quartile1",
        "q3": "q3 p75 uq upperquartile thirdquartile 3rdquartile 75thpercentile iqrupper iqrhigh quartile3",
        "iqr": "iqr interquartilerange quartiles q1q3",
        "min": "min minimum rangelower rangelow",
        "max": "max maximum rangeupper rangehigh",
        "range": "range minmax",
        "percent": "% percent percentage pct",
    }.items()
    for phrase in phrases.split()
}
# Where a header over plain numbers has several role words, the first of these is meant: "SD of the mean".
_PRIORITY = [
    "sd",
    "se",
    "variance",
    "lower",
    "upper",
    "q1",
    "q3",
    "iqr",
    "min",
    "max",
    "median",
    "effect",
    "diff",
    "mean",
    "time",
    "events",
    "n",
    "percent",
]
_LEADS = ("median", "effect", "diff", "mean")
_GLUED = {"mean": "mean", "events": "events", "event": "events", "total": "n", "sd": "sd", "se": "se"}
_GLUED |= {"n": "n", "r": "events", "d": "events", "e": "events", "y": "mean"}


@dataclass(frozen=True)
class Meaning:
    roles: tuple[str, ...]  # several for combined cells, and none for numbers of an unknown kind
    own: tuple[str, ...]  # the header's other words, as they are spelt
    above: tuple[str, ...] = ()  # those of its heading
    form: str = "number"
    label: str = ""  # what it is called, apart from its role: a treatment or an outcome

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word.casefold() for word in (*self.above, *self.own))


def scan(header: str) -> tuple[set[str], tuple[str, ...]]:
    """The roles that a header's words name, and its other words."""
    spelt, folded = spelt_words(header), words(header)
    roles, rest, at = set(), [], 0
    while at < len(spelt):
        size = next((n for n in (4, 3, 2, 1) if _is_phrase(folded[at : at + n])), 0)
        phrase = "".join(folded[at : at + size])
        if size and (phrase != "or" or spelt[at] == "OR" or len(spelt) == 1):
            roles.add(_PHRASES[phrase])
            rest += [spelt[at]] * (phrase == "total")
        else:
            rest.append(spelt[at])
            size = 1
        at += size
    if not EVENTS.isdisjoint(folded) and roles <= {"n", "percent"} and not _is_denominator(folded):
        roles.add("events")
    return roles, tuple(rest)


def _is_phrase(folded: tuple[str, ...]) -> bool:
    """In "SD I" the letter marks the intervention, and does not make metafor's sdi."""
    return "".join(folded) in _PHRASES and (folded[-1] != "i" or folded == ("c", "i"))


def _is_denominator(folded: tuple[str, ...]) -> bool:
    """As in "Response total" or "N analysed for response"."""
    return not {"analysed", "analyzed", "evaluable", "denominator", "assessed"}.isdisjoint(folded)


def stated_measure(header: str) -> tuple[str, bool]:
    """The effect measure that a header names, if any, and whether it says that it is a logarithm."""
    folded = words(header)
    phrases = ("".join(folded[at : at + size]) for size in (4, 3, 2, 1) for at in range(len(folded)))
    named = (p for p in phrases if p in MEASURE_HEADERS and (p != "or" or "OR" in header or len(folded) == 1))
    measure, logged = MEASURE_HEADERS.get(next(named, ""), ("", False))
    return measure, bool(measure) and (logged or not {"log", "ln"}.isdisjoint(folded))


def cell_form(table: Table, index: int) -> str:
    """The commonest form among a column's first cells. An empty column passes for numbers."""
    cells = (row[index] for row in islice(table.rows, 20 * SAMPLE) if index < len(row) and row[index] != "")
    filled = (cell for cell in cells if not is_missing(cell) and not is_reference(cell))
    forms = Counter(map(form, islice(filled, 40)))
    if forms.pop("", 0) > forms.total():
        return ""
    combined = [(count, name) for name, count in forms.items() if name != "number" and 2 * count >= forms["number"]]
    return max(combined)[1] if combined else "number"


def _roles(found: set[str], cells: str, header: str) -> tuple[str, ...]:
    lead = next((role for role in _LEADS if role in found), "events" if "events" in found else "mean")
    if cells == "fraction":
        # In "Dead/alive" the second number is no total.
        _, slash, second_part = header.rpartition("/")
        return ("events", "n") * (not slash or ("n" in scan(second_part)[0] and "non" not in words(second_part)))
    if cells == "pair" and (lead == "events" or "percent" in found) and found <= {"events", "n", "percent"}:
        return ("events",)
    if OTHER_LEVEL.search(header):
        return ()
    if cells == "pair":
        second = found & {"sd", "se", "iqr"}
        roles: tuple[str, ...] = (lead, *second)
        return roles if roles in COMBINED else (lead,) * (lead in found)
    if cells != "number":
        kinds = {"iqr": ("q1", "q3"), "range": ("min", "max"), "ci": ("lower", "upper")}
        implied = kinds["ci"] if lead in ("effect", "diff") else ()
        ends = next((ends for word, ends in kinds.items() if word in found), implied)
        return ends if cells == "interval" else (lead, *ends) if ends or lead in found else ()
    if "percent" in found and found <= {"events", "n", "percent"}:
        return ("percent",)
    if len(found & {"sd", "se", "iqr", "range"}) > 1 or found >= {"mean", "median"}:
        return ()  # as in "SD/SE", whose rows may be of either kind
    return next(((role,) for role in _PRIORITY if role in found), ())


def _meaning(table: Table, index: int, cells: str) -> Meaning:
    header, heading = table.headers[index], table.headings[index]
    (found, own), (over, above) = scan(header), scan(heading)
    # Before an SD, "M" is a mean, and so is a "Difference" within the arm.
    if "sd" in scan([*table.headers, ""][index + 1])[0] and (found == {"diff"} or (not found and "M" in own)):
        found, own = {"mean"}, tuple(word for word in spelt_words(header) if word != "M")
    if not found or cells != "number":
        found |= over
    roles = _roles(found, cells, table.titles[index])
    if roles == ("n",) and _is_followed_by_total(table, index) and not _has_events(table, index):
        roles = ("events",)
    name = set(words(header))
    if not roles and cells == "number" and name & ANALYSED and name <= POPULATIONS | FILLER:
        roles = ("n",)
    own, above = _telling(own), _telling(above)
    sized = tuple(word for word in own if roles != ("n",) or word.casefold() not in POPULATIONS)
    label = heading if above and not over else excerpt(heading, above) or excerpt(header, sized)
    return Meaning(roles, own, above, cells, label)


def excerpt(header: str, spelt: tuple[str, ...]) -> str:
    """The stretch of a header that holds these words, as it is typed."""
    stretch = r"[\W_]*(?:[a-z]{1,4}[\W_]+)?".join(map(re.escape, spelt))
    match = re.search(rf"(?:\bNo )?{stretch}", header) if spelt else None
    return match[0].replace("_", " ") if match and "(" not in match[0] else " ".join(spelt)


def _telling(spelt: tuple[str, ...]) -> tuple[str, ...]:
    """A change is the same with or without "from baseline"."""
    change = not RESULTS.isdisjoint(word.casefold() for word in spelt)
    idle = FILLER | PEOPLE | ({"from", "baseline"} if change else set())
    return tuple(word for word in spelt if word.casefold() not in idle or word == "S")


def _is_followed_by_total(table: Table, index: int) -> bool:
    """Reviewers head the events with n, and the participants beside them with N."""
    own, beside = (spelt_words(header) for header in [*table.headers, ""][index : index + 2])
    totals = (tuple(total if word == "n" else word for word in own) for total in ("N", "Total", "total"))
    return "n" in own and beside in totals


def _has_events(table: Table, index: int) -> bool:
    same = (i for i in table.headed if table.headings[i] == table.headings[index])
    return any(scan(table.headers[i])[0] & {"events", "mean", "sd", "se"} for i in same)


def meanings(table: Table, labels: set[int]) -> dict[int, Meaning]:
    """Of every column of numbers, apart from those that hold `labels`."""
    forms = {i: cell_form(table, i) for i in table.headed[:1000] if i not in labels}
    found = {i: _meaning(table, i, cells) for i, cells in forms.items() if cells}
    found |= _glued(table, found)
    return found | _denominators(table, found)


def _denominators(table: Table, found: dict[int, Meaning]) -> dict[int, Meaning]:
    """Alone, "N deaths" counts deaths. Beside other events of that name, as nAE beside rAE, it is their total."""
    counts = defaultdict(list)
    for i, meaning in found.items():
        if meaning.roles == ("events",) and meaning.own:
            counts[tuple(word for word in meaning.words if word != "total")].append(i)
    sizes = {}
    for columns in (columns for columns in counts.values() if len(columns) == 2):
        worded = [i for i in columns if "n" in scan(table.headers[i])[0]]
        if worded:
            size = max(worded, key=lambda i: ("total" in found[i].words, "N" in spelt_words(table.headers[i]), i))
            sizes[size] = replace(found[size], roles=("n",))
    return sizes


def _glued(table: Table, found: dict[int, Meaning]) -> dict[int, Meaning]:
    """A role may be one word with its outcome or arm, as in dplacebo. A second such column confirms it."""
    guesses: dict[int, tuple[str, str]] = {}
    for i, meaning in found.items():
        spelt = "".join(spelt_words(table.headers[i]))
        if not meaning.roles or words(table.headers[i])[:1] == ("d",):
            for part, role in _GLUED.items():
                if spelt.casefold().startswith(part):
                    guesses.setdefault(i, (role, spelt[len(part) :].strip()))
                elif spelt.casefold().endswith(part) and len(part) > 1:
                    guesses.setdefault(i, (role, spelt[: -len(part)]))
    names = Counter(key(name) for _, name in guesses.values())
    names.update(key("".join(meaning.own)) for meaning in found.values())
    return {
        i: replace(found[i], roles=(role,), own=spelt_words(name), label=name)
        for i, (role, name) in guesses.items()
        if name and names[key(name)] > 1
    }
