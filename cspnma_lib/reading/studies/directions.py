"""Scales that run the other way."""

from collections.abc import Mapping, Sequence

from cspnma_lib.reading.files.cells import is_missing
from cspnma_lib.reading.findings import Findings, quoted
from cspnma_lib.reading.studies.drafts import studies_text
from cspnma_lib.reading.tables.reading import Reading
from cspnma_lib.reading.tables.table import Table
from cspnma_lib.reading.tables.vocabulary import words

_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "reversed", "reverse", "inverted"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "0", "normal", "same", "not reversed"), False)
_ENDS = dict.fromkeys(("higher", "high", "more", "increase", "up", "larger", "large", "greater", "positive"), 1)
_ENDS |= dict.fromkeys(("lower", "low", "less", "decrease", "down", "smaller", "small", "negative"), -1)
_WORTH = dict.fromkeys(("better", "good", "best", "beneficial", "benefit", "desirable", "improvement"), 1)
_WORTH |= dict.fromkeys(("worse", "bad", "worst", "harmful", "harm", "undesirable", "deterioration", "worsening"), -1)


def is_reversed(header: str, label: str) -> bool | None:
    """None where the label does not say. Of "higher is better" and "lower is better", the first is reversed."""
    said = label.casefold().replace("−", "-")
    if is_missing(label) or said in ("-1", "+1", "+"):
        return said == "-1"
    if said in _ANSWERS:
        return _ANSWERS[said]
    own, both = words(label), (*words(label), *words(header))
    end, worth = (next((table[word] for word in both if word in table), 1) for table in (_ENDS, _WORTH))
    return end * worth > 0 if any(word in _ENDS or word in _WORTH for word in own) else None


def says_direction(header: str, label: str) -> bool:
    """Whether the two name an end of the scale and its worth, as "lower" does under "Desirable"."""
    both = {*words(header), *words(label)}
    return not (both.isdisjoint(_ENDS) or both.isdisjoint(_WORTH))


def direction_labels(table: Table, index: int) -> list[str]:
    """Beside a plus, a minus is no missing value. Beside −1, a 1 is no yes."""
    labels = table.labels(index)
    signs = dict.fromkeys("-−–", "-1") if "+" in labels else {"1": "+1"} if {"-1", "−1"} & set(labels) else {}
    return [signs.get(label, label) for label in labels]


def reversed_studies(reading: Reading, findings: Findings) -> set[str]:
    table, found = reading.table, set()
    for index in reading.columns.of("reversed")[:1]:
        labels = direction_labels(table, index)
        answers: Mapping[str, bool | None] = {label: is_reversed(table.headers[index], label) for label in set(labels)}
        for study, rows in reading.rows_by_study.items():
            given = {answers[labels[i]] for i in rows if not is_missing(labels[i])}
            if None in given or len(given) > 1:
                findings.problem(
                    f"{table.place(*_numbers(reading, rows), column=index)}: it is not clear whether the scale of "
                    f"{quoted(study)} is reversed. Write yes or no, the same for all its arms.",
                    table.numbers[rows[0]],
                )
            elif given == {True}:
                found.add(study)
        if found:
            counted = reading.columns.layout.kind == "counts"
            change = "Those without the event were counted" if counted else "The sign of the results was changed"
            findings.notes.append(
                f"{change} in {studies_text(found)}, as the column {quoted(table.names[index])} asks."
            )
            findings.methods.append("Results on scales that run in the opposite direction were reversed.")
    return found


def _numbers(reading: Reading, positions: Sequence[int]) -> list[int]:
    return [reading.table.numbers[i] for i in positions]
