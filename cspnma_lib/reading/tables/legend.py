"""The legend that says which treatment each code stands for."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from cspnma_lib.network.labels import identity
from cspnma_lib.network.ratings import parse_rating
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.cells import Cell, is_missing, number, text
from cspnma_lib.reading.tables.columns import Columns
from cspnma_lib.reading.tables.headers import Slot, recognise
from cspnma_lib.reading.tables.region import header_score
from cspnma_lib.reading.tables.table import Table

Place = tuple[int, int]  # a row's number and a column's index
Entry = tuple[str, str, set[Place]]  # a code, its name, and their cells
_CODE = r"[0-9]{1,4}|[A-Z][A-Z0-9]{0,5}"
_CODE_FIRST = re.compile(
    rf"(?:[A-Za-z ]{{4,}}[: ] ?|t)??\(?({_CODE})(?: ?[=:)] ?|\.(?![0-9]) ?| ?[-–] ?|(?<=[0-9]) )(.+)"
)
_CODE_LAST = re.compile(rf"(.+?) ?(?:[=:] ?|\(|[-–] | (?=[0-9]))({_CODE})\)?")
_CODE_ALONE = re.compile(r"(?:(?:t|trt|treat|treatment|code) ?(?=[0-9]))?\(?(.{1,8}?)[.:=) ]*", re.IGNORECASE)
# Where a name may stand, in rows and columns from its code, the likeliest first.
_WAYS = {"right": (0, 1), "left": (0, -1), "below": (1, 0), "above": (-1, 0)}
_NEXT_ENTRY = re.compile(rf"[,;] ?(?=(?:{_CODE}) ?[=:])|(?<=[=:][0-9])[,;] |; ?")
_HEADING = re.compile(r"treat|interven|legend|code|key|drug|arms?\b", re.IGNORECASE)
_LONGEST_CODE = 8
_ANSWERS = ("yes", "no")


@dataclass
class Legend:
    sheet: str
    names: dict[str, list[str]] = field(default_factory=dict)  # by code, as the table spells it
    places: set[Place] = field(default_factory=set)


def find_legend(table: Table, columns: Columns, studies: Sequence[str]) -> Legend | None:
    """Beside, above or below the table, in a column of names, or else on a sheet without a table."""
    labels = {label for i in columns.of("treatment") for label in set(table.labels(i)) if not is_missing(label)}
    if not 1 < len(labels) <= limits.MAX_TREATMENTS or max(map(len, labels)) > _LONGEST_CODE:
        return None
    codes = {identity(label): label for label in sorted(labels)}
    spare = dict(_spare_cells(table, columns))
    if legend := _best(spare, table.sheet, codes, studies) or _in_column(table, columns):
        return legend
    sheets = (grid for grid in table.grid.book if grid is not table.grid and len(grid.rows) < 2 * limits.MAX_TREATMENTS)
    for grid in sheets:
        if all(header_score(row, {}) < 4 for row in grid.rows[:20]):
            cells = {
                (n, i): text(c)
                for n, row in zip(grid.numbers, grid.rows, strict=True)
                for i, c in enumerate(row)
                if c != ""
            }
            if legend := _best(cells, grid.sheet, codes, studies):
                return legend
    return None


def _spare_cells(table: Table, columns: Columns) -> Iterator[tuple[Place, str]]:
    """The cells that hold no data of the studies."""
    data, size = set(table.numbers), len(table.rows)
    full = {i for i in table.headed if i not in table.beyond and table.column(i).count("") <= size // 10}
    used = columns.used - set(columns.of("rob", "indirectness"))
    own = used | full | {i for i in table.headed if i < max(used) and i not in table.beyond}
    plain = next(i for i in range(len(own) + 1) if i not in own)
    for n, row in zip(table.grid.numbers, table.grid.rows, strict=True):
        inside = n in data or n in table.header_rows
        if not inside or len(row) > plain:
            yield from (((n, i), text(c)) for i, c in enumerate(row) if c != "" and not (inside and i in own))


def _is_name(label: Cell) -> bool:
    return isinstance(label, str) and not number(label) and not is_missing(label) and any(map(str.isalpha, label))


def _entries(cells: dict[Place, str]) -> Iterator[tuple[tuple[str, int], str, str, set[Place]]]:
    """Every way to pair a code with a name: its direction and line, the two, and their cells."""
    for (row, column), label in cells.items():
        alone = _CODE_ALONE.fullmatch(label)
        for code in {alone[1], label} if alone else ():
            for way, (down, across) in _WAYS.items():
                place = (row + down, column + across)
                if across and cells.get(place, "=") in ("=", ":", "-"):
                    place = (row, column + 2 * across)
                if _is_name(cells.get(place, "")):
                    yield (way, row if down else column), code, cells[place], {(row, column), place}
        for part in _NEXT_ENTRY.split(label[:3000]) if not number(label) else ():
            if (match := _CODE_FIRST.fullmatch(part.strip())) and _is_name(match[2]):
                yield ("first", column), match[1], match[2].rstrip(" ."), {(row, column)}
            if (match := _CODE_LAST.fullmatch(part.strip())) and _is_name(match[1]):
                yield ("last", column), match[2], match[1], {(row, column)}


def _best(cells: dict[Place, str], sheet: str, codes: dict[str, str], studies: Sequence[str]) -> Legend | None:
    lines: dict[tuple[str, int], list[Entry]] = defaultdict(list)
    for line, code, name, places in _entries(cells) if len(cells) < 50_000 else ():
        if identity(code) in codes and identity(name) not in codes:
            lines[line].append((codes[identity(code)], name, places))
    lines = {line: _without_ratings(entries) for line, entries in lines.items()}
    authors = {identity(study) for study in set(studies)} if lines else set()
    ranked = sorted(
        ((line, entries) for line, entries in lines.items() if _lists_treatments(entries, authors)),
        key=lambda item: (
            len({code for code, _, _ in item[1]}),
            _is_headed(item[1][0][2], cells),
            item[0][0] not in ("left", "above"),
        ),
        reverse=True,
    )
    legends: dict[str, Legend] = {}
    for (way, _), entries in ranked:
        # A long legend may run on in further columns.
        legend = legends.setdefault(way, Legend(sheet))
        if legend.names.keys().isdisjoint(code for code, _, _ in entries):
            for code, name, places in entries:
                legend.names[code] = list(dict.fromkeys([*legend.names.get(code, ()), name]))
                legend.places |= places
    best = max(legends.values(), key=lambda legend: len(legend.names), default=None)
    return best if best and len(best.names) >= max(2, len(codes) / 2) else None


def _without_ratings(entries: list[Entry]) -> list[Entry]:
    """The key to the risk of bias may stand near the legend. Among other names, "Low" is a dose."""
    rated = {name for _, name, _ in entries if (len(name) > 1 and parse_rating(name)) or identity(name) in _ANSWERS}
    named = {code for code, name, _ in entries if name not in rated}
    return [entry for entry in entries if entry[1] not in rated or (named and entry[0] not in named)]


def _lists_treatments(entries: list[Entry], authors: Collection[str]) -> bool:
    """Not a column of data, or a list of the studies."""
    other = sum(identity(name) in authors for _, name, _ in entries)
    codes, names = ({entry[part] for entry in entries} for part in (0, 1))
    return 3 * len(codes) > len(entries) > 2 * other and 2 * len(names) > len(entries)


def _is_headed(places: set[Place], cells: dict[Place, str]) -> bool:
    row, column = min(places)
    return any(_HEADING.match(cells.get((row - up, column + across), "")) for up in (0, 1, 2) for across in (-1, 0, 1))


def _in_column(table: Table, columns: Columns) -> Legend | None:
    """A second column of treatments that names the first one's numbers."""
    codes = table.labels(columns.index[Slot("treatment")]) if Slot("treatment") in columns.index else []
    for i in set(table.headed) - columns.used if codes and all(map(number, set(codes))) else ():
        if (found := recognise(table.headers[i])) and found[0] == Slot("treatment"):
            pairs = {pair for pair in zip(codes, table.labels(i), strict=True) if _is_name(pair[1])}
            if len(pairs) == len(dict(pairs)) == len(set(codes)):
                return Legend(
                    table.sheet, {code: [name] for code, name in sorted(pairs)}, {(n, i) for n in table.numbers}
                )
    return None
