"""Tables that sum up the studies, by treatment and by comparison."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from statistics import median

from cspnma_lib.display.markdown import Table
from cspnma_lib.display.numbers import DASH, number
from cspnma_lib.display.wording import capitalised
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import RATINGS, Network
from cspnma_lib.results.roster import Column, Roster
from cspnma_lib.results.targets import Comparison

RATING_NAMES = {"risk_of_bias": "risk of bias", "indirectness": "indirectness"}
_COLUMNS = 4
_CATEGORIES = 8


def as_given(value: float) -> str:
    return f"{value:.7g}".replace("-", "−")


def _rounded(value: float) -> str:
    """Three digits or one decimal, whichever says more. A value that needs no more is left as it is."""
    decimals = max(1, 2 - math.floor(math.log10(abs(value) or 1)))
    if math.isclose(value, round(value, decimals)):
        return as_given(value)
    return number(value, decimals).replace(",", "")


def measurement(value: float) -> str:
    """As typed, unless it has the long tail of a computed number, such as an average over arms."""
    typed = any(math.isclose(value, short) for short in (round(value, 2), float(f"{value:.4g}")))
    return as_given(value) if typed else _rounded(value)


def type_size(rows: int) -> float | None:
    """A table of several pages is for looking things up in, and gets smaller type."""
    return 7 if rows > 90 else 7.5 if rows > 40 else None


def line_length(points: float | None) -> float:
    """About how many characters go across an upright page."""
    return 950 / (points or 8.5)


def rated(network: Network) -> list[str]:
    """The kinds of rating that at least one study has."""
    return [rating for rating in RATING_NAMES if any(getattr(study, rating) for study in network.studies)]


def treatments(network: Network, order: Sequence[str] | None = None) -> Table:
    summary = network.summary().set_index("treatment", drop=False).loc[list(order or network.treatments)]
    neighbours: dict[str, set[str]] = defaultdict(set)
    for study in network.studies:
        for treatment in study.treatments:
            neighbours[treatment].update(study.treatments)
    known = bool(summary.participants.notna().any())
    rows = [
        [
            row.treatment,
            f"{row.studies:,}",
            f"{len(neighbours[row.treatment]) - 1:,}",
            number(row.participants, 0),
        ]
        for row in summary.itertuples()
    ]
    caption = "For each treatment, the numbers of its studies and of the treatments that it was compared with."
    if known and summary.participants.isna().any():
        caption += " A dash means that some study does not give its participants."
    header = ["Treatment", "Studies", "Direct comparators", "Participants"]
    return Table(caption, header[: 3 + known], [row[: 3 + known] for row in rows], "lrrr"[: 3 + known])


def _tally(values: Sequence[float | str]) -> str:
    counts = Counter(value if isinstance(value, str) else as_given(value) for value in values)
    ordered = sorted(counts, key=lambda v: (RATINGS.index(v) if v in RATINGS else len(RATINGS), natural_key(v)))
    return "; ".join(f"{value} ({counts[value]})" for value in ordered)


def _spread(values: Sequence[float | str], whole: bool) -> str:
    """Unless the column is of `whole` numbers, each has a decimal at least."""
    numbers = [float(value) for value in values]
    texts = map(_rounded, (min(numbers), median(numbers), max(numbers)))
    low, middle, high = (text + ".0" * (not whole and text.lstrip("−").isdigit()) for text in texts)
    return middle if low == high else f"{middle} ({low} to {high})"


def characteristics(roster: Roster, order: Sequence[Comparison]) -> tuple[list[Table], list[str]]:
    """Study characteristics by direct comparison, and the columns that are too varied to tabulate."""
    unrated: Column = dict.fromkeys((study.name for study in roster.studies), "unrated")
    columns = {name: unrated | column for name, column in {**roster.risk_of_bias, **roster.indirectness}.items()}
    columns |= roster.characteristics
    by_pair = defaultdict(list)
    for study in roster.studies:
        for pair in combinations(study.arms, 2):
            by_pair[frozenset(pair)].append(study.name)
    pairs = {pair: by_pair[frozenset(pair)] for pair in order if frozenset(pair) in by_pair}

    cells: dict[str, list[str]] = {}
    skipped = []
    for name, values in columns.items():
        distinct = set(values.values())
        numeric = not any(isinstance(value, str) for value in distinct)
        if not numeric and len(distinct) > _CATEGORIES:
            skipped.append(name)
            continue
        describe: Callable[[Sequence[float | str]], str] = _tally
        if numeric and not distinct <= {0, 1, 2, 3}:
            describe = partial(_spread, whole=all(float(value).is_integer() for value in distinct))
        cells[name] = []
        for members in pairs.values():
            given = [values[study] for study in members if study in values]
            lacking = len(members) - len(given)
            cells[name].append(describe(given) + (f"; not given ({lacking})" if lacking else "") if given else DASH)

    names, tables = list(cells), []
    for start in range(0, len(names), _COLUMNS):
        block = names[start : start + _COLUMNS]
        rows = [
            [str(pair), str(len(members)), *(cells[name][i] for name in block)]
            for i, (pair, members) in enumerate(pairs.items())
        ]
        caption = (
            f"Study characteristics by direct comparison{' (continued)' if start else ''}. Measurements are "
            "given as the median (range) over studies, and categories, or codes as they stand "
            "in the data, as value (number of studies). "
            "A dash means that no study gives a value. A multi-arm study counts in each of its comparisons."
        )
        header, align = ["Comparison", "Studies", *map(capitalised, block)], "lr" + "l" * len(block)
        tables.append(Table(caption, header, rows, align, points=type_size(len(rows))))
    return tables, skipped
