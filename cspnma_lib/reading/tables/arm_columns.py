"""Which arm a column belongs to, where a row holds several."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cspnma_lib.reading.tables.headers import Slot, key
from cspnma_lib.reading.tables.meanings import Meaning
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import CONTROL, EXPERIMENTAL, FILLER, NAMING, POPULATIONS, TREATMENT, words

# An arm is marked by a number, a letter, or one of these two sides.
_FIRST, _SECOND = "<", "~"


@dataclass(frozen=True)
class Arms:
    numbers: Mapping[str, int] = field(default_factory=dict)  # by mark; empty where each arm has a row
    treatments: Mapping[int, int] = field(default_factory=dict)  # the column that names each arm's treatment
    names: Mapping[int, str] = field(default_factory=dict)  # the treatments that only a header names

    def of(self, meaning: Meaning) -> tuple[int, Meaning]:
        """The column's arm, and its meaning without the word that marks it."""
        if self.names and not self.treatments and _FIRST not in self.numbers:
            arm = self.numbers.get(key(_name(meaning)), 0)
            return arm, replace(meaning, own=(), above=()) if arm else meaning
        for spelt in (meaning.own, meaning.above):
            if (at := _marking(spelt, self.numbers)) is not None:
                rest = [word for i, word in enumerate(spelt) if i != at and (len(word) == 1 or not _side(word))]
                own, above = (tuple(rest), meaning.above) if spelt is meaning.own else (meaning.own, tuple(rest))
                unmarked = replace(meaning, own=own, above=above)
                return self.numbers[_mark(spelt[at], self.numbers)], unmarked
        return 0, meaning


def _side(word: str) -> str:
    return _SECOND if word.casefold() in CONTROL else _FIRST if word.casefold() in EXPERIMENTAL else ""


def _mark(word: str, known: Mapping[str, int]) -> str:
    return word.casefold() if word.casefold() in known else _side(word)


def _marking(spelt: tuple[str, ...], known: Mapping[str, int]) -> int | None:
    """The place of the word that marks the arm. A lone letter does so only at either end."""
    places = [i for i, word in enumerate(spelt) if _mark(word, known) in known]
    places = [i for i in places if len(spelt[i]) > 1 or spelt[i].isdigit() or i in (0, len(spelt) - 1)]

    def strength(i: int) -> tuple[bool, bool, bool, bool]:
        timed = i > 0 and spelt[i - 1].casefold() in ("week", "day", "month", "year", "outcome")
        own = spelt[i].casefold() in known
        return own and not timed, len(spelt[i]) > 1, _side(spelt[i]) == _SECOND, i == len(spelt) - 1

    return max(places, key=strength, default=None)


def _name(meaning: Meaning) -> str:
    return meaning.label if meaning.above or not set(meaning.words) <= POPULATIONS else ""


def treatment_marks(table: Table) -> dict[int, str]:
    """The columns whose headers say only that they name an arm's treatment, each with the arm's mark."""
    headers = {i: words(table.titles[i]) for i in table.headed}
    lettered = any(spelt[-1:] == ("b",) and set(spelt[:-1]) <= TREATMENT | NAMING for spelt in headers.values())
    marks = {}
    for i, spelt in headers.items():
        own = [w for w in spelt if (w.isdigit() and len(w) < 3 and w.strip("0")) or (lettered and w in tuple("abcdef"))]
        rest = set(spelt) - set(own)
        said = rest & (TREATMENT | EXPERIMENTAL | CONTROL | {"name"}) - set("eci")
        if said and len(own) < 2 and rest <= TREATMENT | EXPERIMENTAL | CONTROL | NAMING | FILLER and said != {"name"}:
            marks[i] = own[0] if own else _SECOND if rest & CONTROL else _FIRST
        elif said == {"name"} and own and rest == said:
            marks[i] = own[0]
    return marks


def find_arms(table: Table, marks: Mapping[int, str], found: Mapping[int, Meaning], given: Mapping[Slot, int]) -> Arms:
    """`marks` are those of the treatment columns, and `found` the columns of numbers."""
    values = [meaning for meaning in found.values() if meaning.roles]
    columns = {mark: i for i, mark in reversed(list(marks.items()))}
    columns |= {
        str(slot.arm): i for slot, i in given.items() if slot.role == "treatment" and slot.arm and i not in marks
    }
    if Slot("treatment") in given:
        columns[_FIRST] = given[Slot("treatment")]
    trial = Arms(dict.fromkeys({*columns, _FIRST, _SECOND}, 0))
    marked = Counter(
        _mark(spelt[at], trial.numbers)
        for meaning in values
        for spelt in (meaning.own if _marking(meaning.own, trial.numbers) is not None else meaning.above,)
        if (at := _marking(spelt, trial.numbers)) is not None
    )
    used = [mark for mark in columns if marked[mark] or mark.isdigit()]
    if len(used) < 2 and marked[_FIRST] and marked[_SECOND] and set(columns) <= {_FIRST, _SECOND}:
        used = [_FIRST, _SECOND]
    elif len(used) < 2 and (any(slot.arm for slot in given) or any({"effect", "diff"} & set(m.roles) for m in values)):
        used = list(columns)
    if len(used) < 2:
        return Arms() if columns else _in_headers(values)
    if all(mark.isdigit() for mark in used):
        numbers = {mark: int(mark) for mark in used}
    else:
        order = sorted(used, key=lambda mark: (mark != _FIRST, mark == _SECOND, len(mark), mark))
        numbers = {mark: arm for arm, mark in enumerate(order, start=1)}
    # Where the user numbers the treatment columns, the marks follow.
    numbers |= {
        marks[i]: slot.arm
        for slot, i in given.items()
        if slot.role == "treatment" and slot.arm and marks.get(i) in numbers
    }
    spelt = [word for meaning in values for word in (*meaning.own, *meaning.above) if len(word) > 4]
    sides = {_FIRST: "Intervention", _SECOND: "Control"} | {_side(word): word for word in spelt}
    names = {arm: sides[mark] for mark, arm in numbers.items() if mark not in columns}
    return Arms(numbers, {arm: columns[mark] for mark, arm in numbers.items() if mark in columns}, names)


def _in_headers(values: list[Meaning]) -> Arms:
    """With no column of treatments, each may have columns of its own, as in Stata's dA, nA, dB, nB."""
    roles: dict[str, set[str]] = {}
    spelling: dict[str, str] = {}
    for meaning in values:
        roles.setdefault(key(_name(meaning)), set()).update(meaning.roles)
        spelling.setdefault(key(_name(meaning)), _name(meaning))
    arms = [
        name for name, own in roles.items() if name and (own >= {"events", "n"} or ("mean" in own and len(own) > 1))
    ]
    if len(arms) < 2:
        return Arms()
    numbers = {name: arm for arm, name in enumerate(arms, start=1)}
    return Arms(numbers, {}, {arm: spelling[name] for name, arm in numbers.items()})
