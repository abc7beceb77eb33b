"""What is learnt while data are read: problems, notes, and how the table was understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cspnma_lib.errors import DataError
from cspnma_lib.network.network import Study
from cspnma_lib.prose import listing

_MAX_PROBLEMS = 100


@dataclass
class Findings:
    understood: dict[str, str] = field(default_factory=dict)
    columns: list[tuple[str, str]] = field(default_factory=list)  # (header, what it holds)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    # Treatments of the studies that carry no information, to explain what their loss did to the network.
    uninformative: set[str] = field(default_factory=set)
    uninformative_studies: list[Study] = field(default_factory=list)
    # What was left out for want of a value: the rows, and their treatments.
    incomplete_rows: set[int] = field(default_factory=set)
    omitted: set[str] = field(default_factory=set)
    # Each with its row, since columns are checked one after another but people mend row by row.
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _unlisted: int = 0

    def problem(self, message: str, row: int = 0) -> None:
        if len(self._problems) < _MAX_PROBLEMS:
            self._problems.append((row, message))
        else:
            self._unlisted += 1

    def warn(self, message: str) -> None:
        self.notes.append(message)
        self.warnings.append(message)

    @property
    def problem_count(self) -> int:
        return len(self._problems) + self._unlisted

    @property
    def problems(self) -> list[str]:
        listed = [message for _, message in sorted(self._problems, key=lambda problem: problem[0])]
        more = f"There {'is' if self._unlisted == 1 else 'are'} {self._unlisted:,} more, not listed here."
        return [*listed, more] if self._unlisted else listed

    def stop_at_problems(self) -> None:
        if self.problem_count == 1:
            raise Refused(self.problems[0])
        if self.problem_count:
            lines = "".join(f"\n- {problem}" for problem in self.problems)
            raise Refused(f"The data have {self.problem_count:,} problems:{lines}")


class StudyFault(Exception):
    """What is wrong with one study, to follow its name in a message."""


class Refused(DataError):
    """The problems that a `Findings` collected."""


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 120 else f'"{text[:100]}…"'


def names(labels: Iterable[str], limit: int = 200) -> str:
    return listing(map(quoted, labels), limit)


def rows_text(rows: Sequence[int]) -> str:
    distinct = sorted(set(rows))
    return f"{'row' if len(distinct) == 1 else 'rows'} {listing(map(str, distinct), 12)}"


def flag_value(text: str) -> str:
    """An option's value, quoted where a shell would split it."""
    return text if all(c.isalnum() or c in "=._-" for c in text) else f'"{text}"'


def flag(option: str, name: object, value: str) -> str:
    """An option that pairs a name with a value, as it is typed."""
    return f"--{option} {flag_value(f'{name}={value}')}"
