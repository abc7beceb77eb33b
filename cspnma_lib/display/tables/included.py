"""Tables with a row for each study: what it is, which outcomes it gives, and its risk of bias."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cspnma_lib.display.markdown import Markup, Table, plain, strong, tint
from cspnma_lib.display.numbers import DASH, number
from cspnma_lib.display.tables.studies import line_length, measurement, type_size
from cspnma_lib.display.wording import capitalised
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import RATINGS
from cspnma_lib.results.roster import Column, Roster

_TICK = "Yes"
_TONES = dict(zip(RATINGS, ("good", "fair", "bad"), strict=True))
# In characters: the most that a column of text asks for, and what headings in full may take together.
_WIDEST, _HEADINGS = 28, 55


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: Sequence[str]
    align: str
    note: str = ""  # what the caption says of it
    meaning: str = ""  # of a heading that is a code
    least: int = 0

    @cached_property
    def need(self) -> float:
        """A few long cells may wrap."""
        lengths = sorted(len(plain(cell) if isinstance(cell, Markup) else cell) for cell in self.cells)
        usual = lengths[-1 if self.align == "r" else len(lengths) * 19 // 20]
        return min(_WIDEST, max(usual, self.least, *(1.15 * len(word) for word in self.heading.split() or [""]))) + 3


def _tables(title: str, names: Sequence[str], columns: Sequence[_Column], together: int = 0) -> list[Table]:
    """As many columns as a page holds, and then the next, each time beside the names.

    The last so many columns stay `together`.
    """
    first, points = _Column("Study", names, "l"), type_size(len(names)) or (7.5 if len(columns) > 4 else None)
    parts = [[first]]
    apart = len(columns) - together
    for group in (*([column] for column in columns[:apart]), columns[apart:]):
        if group and len(parts[-1]) > 1 and sum(one.need for one in (*parts[-1], *group)) > 1.08 * line_length(points):
            parts.append([first])
        parts[-1] += group
    tables: list[Table] = []
    for part in parts:
        notes = [f"{title}{' (continued)' * bool(tables)}.", *dict.fromkeys(one.note for one in part if one.note)]
        notes += ["A dash means that the data give no value."] * any(DASH in one.cells for one in part)
        key = "; ".join(f"{one.heading}: {one.meaning}" for one in part if one.meaning)
        tables.append(
            Table(
                " ".join(notes),
                [one.heading for one in part],
                list(zip(*(one.cells for one in part), strict=True)),
                "".join(one.align for one in part),
                notes=[f"{key}."] * bool(key),
                points=points,
                widths=[one.need for one in part],
            )
        )
    return tables


def _headings(names: Sequence[str], letter: str) -> list[tuple[str, str]]:
    """The names, or where they would crowd a table, codes and what they stand for."""
    words = sum(max(map(len, name.split() or [""])) for name in names)
    if words <= _HEADINGS and all(len(name) <= _HEADINGS * 0.6 for name in names):
        return [(capitalised(name), "") for name in names]
    return [(f"{letter}{i}", name) for i, name in enumerate(names, start=1)]


def _values(roster: Roster, column: Column) -> list[str]:
    values = (column.get(study.name, DASH) for study in roster.studies)
    return [value if isinstance(value, str) else measurement(value) for value in values]


def included(roster: Roster) -> list[Table]:
    """None for one outcome without characteristics: its pairwise results say the rest."""
    several, studies = len(roster.outcomes) > 1, roster.studies
    if not (several or roster.characteristics):
        return []
    sizes = [study.participants for study in studies]
    columns = [_Column("Treatments", ["; ".join(sorted(study.arms, key=natural_key)) for study in studies], "l")]
    if any(sizes):
        note = "Participants are the most that any outcome has in each arm, added up." * several
        columns.append(_Column("Participants", [number(size, 0) for size in sizes], "r", note))
    for heading, column in roster.characteristics.items():
        align = "l" if any(isinstance(value, str) for value in column.values()) else "r"
        columns.append(_Column(capitalised(heading), _values(roster, column), align))
    if several:
        note = f"“{_TICK}” marks the outcomes that a study is analysed for."
        for (heading, meaning), outcome in zip(_headings(roster.outcomes, "O"), roster.outcomes, strict=True):
            columns.append(_Column(heading, [_TICK * (outcome in s.outcomes) for s in studies], "c", note, meaning))
    return _tables("The studies analysed", [study.name for study in studies], columns, several * len(roster.outcomes))


def bias(roster: Roster) -> list[Table]:
    """Each rated study's ratings, and below them the number of studies at each level."""
    ratings = dict(zip(_headings(list(roster.domains), "D"), roster.domains.values(), strict=True))
    for heading, column in roster.risk_of_bias.items():
        ratings[f"Overall {heading[0].lower()}{heading[1:]}" if roster.domains else heading, ""] = column
    ratings |= {(heading, ""): column for heading, column in roster.indirectness.items()}
    if not ratings:
        return []
    names = [study.name for study in roster.studies if any(study.name in column for column in ratings.values())]
    note = "“Moderate” also stands for unclear and for some concerns. The last rows count the studies at each level."
    note += " Studies with no rating at all are not listed." * (len(names) < len(roster.studies))
    columns = []
    for (heading, meaning), column in ratings.items():
        cells = [tint(capitalised(str(column[n])), _TONES[str(column[n])]) if n in column else DASH for n in names]
        counts = Counter(column.values())
        cells += [strong(f"{counts[level]:,}") for level in RATINGS]
        columns.append(_Column(heading, cells, "c", note, meaning, least=len("Moderate")))
    kinds = {"risk of bias": roster.domains or roster.risk_of_bias, "indirectness": roster.indirectness}
    title = f"Ratings of each study’s {' and '.join(kind for kind, given in kinds.items() if given)}"
    return _tables(title, [*names, *(strong(f"Rated {level}") for level in RATINGS)], columns)
