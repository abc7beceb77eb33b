"""Tables that describe the studies."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import median

import numpy as np

from cspnma_lib.display.markdown import Table
from cspnma_lib.display.numbers import DASH, Scale, number
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import RATINGS, Network, Study
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison

RATING_NAMES = {"risk_of_bias": "risk of bias", "indirectness": "indirectness"}
_COLUMNS = 4
_CATEGORIES = 8


def _as_given(value: float) -> str:
    return f"{value:.7g}".replace("-", "−")


def rated(network: Network) -> list[str]:
    """The kinds of rating that at least one study has."""
    return [rating for rating in RATING_NAMES if any(getattr(study, rating) for study in network.studies)]


def treatments(network: Network) -> Table:
    summary = network.summary()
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
    caption = "The treatments, with the studies that include each and the treatments that it was compared with."
    if known and summary.participants.isna().any():
        caption += " A dash means that some study does not give its participants."
    header = ["Treatment", "Studies", "Direct comparators", "Participants"]
    return Table(caption, header[: 3 + known], [row[: 3 + known] for row in rows], "lrrr"[: 3 + known])


def _arm(arm: Mapping[str, float]) -> tuple[str, str]:
    """An arm's data, and the words that explain them."""
    text = {key: _as_given(value) for key, value in arm.items() if np.isfinite(value)}
    if "events" in text and "time" in text:
        return f"{text['events']}/{text['time']}", "events/person-time"
    if "events" in text:
        return f"{text['events']}/{text['n']}", "events/participants"
    if "sd" in text and "n" in text:
        return f"{text['mean']} ({text['sd']}), {text['n']}", "mean (standard deviation), participants"
    return f"{text['mean']} (SE {text['se']})", "mean (standard error)"


def _results(study: Study, scale: Scale) -> tuple[str, set[str]]:
    if study.arms:
        cells = [_arm(arm) for arm in study.arms]
        text = "; ".join(f"{t}: {cell}" for t, (cell, _) in zip(study.treatments, cells, strict=True))
        return text, {f"each arm’s {words}" for _, words in cells}
    s, z, first = study.covariance, study.values, study.treatments[0]
    contrasts = [
        f"{t} vs {first}: {scale.with_se(z[j] - z[0], np.sqrt(s[0, 0] + s[j, j] - 2 * s[0, j]))}"
        for j, t in enumerate(study.treatments)
        if j
    ]
    return "; ".join(contrasts), {f"the {scale.name} ({scale.coverage} confidence interval) against its first arm"}


def studies(fit: Fit) -> Table:
    scale, ratings = Scale.of(fit), rated(fit.network)
    rows, forms = [], set()
    for study in fit.network.studies:
        text, words = _results(study, scale)
        forms |= words
        rows.append([study.name, text, *(getattr(study, rating) or "unrated" for rating in ratings)])
    caption = f"The studies analysed. For each, the table gives {' or '.join(sorted(forms))}."
    header = ["Study", "Results", *(RATING_NAMES[rating].capitalize() for rating in ratings)]
    return Table(caption, header, rows, "l" * len(header))


def _tally(values: Sequence[float | str]) -> str:
    counts = Counter(value if isinstance(value, str) else _as_given(value) for value in values)
    ordered = sorted(counts, key=lambda v: (RATINGS.index(v) if v in RATINGS else len(RATINGS), natural_key(v)))
    return "; ".join(f"{value} ({counts[value]})" for value in ordered)


def _spread(values: Sequence[float | str]) -> str:
    numbers = [float(value) for value in values]
    low, middle, high = (_as_given(float(f"{v:.5g}")) for v in (min(numbers), median(numbers), max(numbers)))
    return middle if low == high else f"{middle} ({low} to {high})"


def characteristics(network: Network, order: Sequence[Comparison]) -> tuple[list[Table], list[str]]:
    """Study characteristics by direct comparison, and the columns that are too varied to tabulate."""
    columns: dict[str, dict[str, float | str]] = defaultdict(dict)
    for rating in rated(network):
        columns[RATING_NAMES[rating].capitalize()] = {s.name: getattr(s, rating) or "unrated" for s in network.studies}
    for study in network.studies:
        for name, value in study.characteristics.items():
            columns[name][study.name] = value
    by_pair = defaultdict(list)
    for study in network.studies:
        for pair in combinations(study.treatments, 2):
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
        describe = _spread if numeric and not distinct <= {0, 1, 2, 3} else _tally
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
        tables.append(Table(caption, ["Comparison", "Studies", *block], rows, "lr" + "l" * len(block)))
    return tables, skipped
