"""Each number that the paper prints, beside the one computed now."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path

import pandas as pd
import yaml

from cspnma_lib.loading.reader import read
from cspnma_lib.reading.studies.contrasts import Contrasts, from_contrasts
from cspnma_lib.results.fit import Fit, fit

DATASETS = ("covid", "psoriasis", "antidepressants")
TREATMENTS = {
    "A": "Standard care",
    "B": "Corticosteroids",
    "C": "Hydroxychloroquine",
    "D": "Lopinavir-ritonavir",
    "E": "Remdesivir",
}
STUDIES = {"R": "RECOVERY", "S": "SOLIDARITY", "A": "ACTT-1", "C": "CoDEX", "M": "REMAP-CAP"}
Values = dict[str, float]


def fit_all(data: Mapping[str, str]) -> dict[str, Fit]:
    """The paper's model: a common effect on the log odds ratio, with 0.5 added to every cell."""
    return {name: fit(read(source, measure="OR", correction="all")) for name, source in data.items()}


def _size(result: Fit) -> Values:
    values = {"Treatments": len(result.network.treatments), "Rank": result.summary()["rank"]}
    for row in result.q().itertuples():
        values |= {f"Q {row.component}": row.q, f"df {row.component}": row.df, f"p {row.component}": row.p}
    return values


def _example() -> Values:
    studies = [
        Contrasts("1", [("A", "B"), ("A", "C")], [1, 2], [[2, 1], [1, 2]]),
        Contrasts("2", [("A", "B")], [2], [[2]]),
        Contrasts("3", [("A", "C")], [1], [[2]]),
    ]
    result = fit(from_contrasts(studies, measure="MD"))
    row = result.estimates("C vs B").iloc[0]
    values = {
        "Network estimate": row.estimate,
        "Variance of the network estimate": row.se**2,
        "Covariance of the two": row.direct_indirect_covariance,
    }
    for side in ("direct", "indirect"):
        weight, estimate, se = (row[f"{side}_{name}"] for name in ("weight", "estimate", "se"))
        values |= {f"{side.capitalize()} weight": weight, f"{side.capitalize()} estimate": estimate}
        values |= {
            f"Variance of the {side} estimate": se**2,
            f"Variance of the {side} contribution": (weight * se) ** 2,
        }
    for form in ("reduced", "full"):
        values |= {
            f"P, {form}, study {s}, {b} vs {a}": p for (s, a, b), p in result.projection(form).loc["B", "C"].items()
        }
    return values | _size(result)


def _paths(covid: Fit) -> Values:
    letter = {name: key for key, name in [*TREATMENTS.items(), *STUDIES.items()]}
    targets = [(TREATMENTS[b], TREATMENTS[a]) for a in TREATMENTS for b in TREATMENTS if a < b]
    values = {}
    for row in covid.components(targets).itertuples():
        route = "".join(letter[treatment] for treatment in row.route)
        values[f"{route[0]}{route[-1]} {'/'.join(letter[study] for study in row.studies)} {route}"] = row.weight
    return values


def _cycle(covid: Fit) -> Values:
    a, _, c, d, e = TREATMENTS.values()
    row = -covid.projection("full").loc[e, a]
    return {
        f"Raw coefficient of RECOVERY, from {c.lower()} to {d.lower()}": row["RECOVERY", c, d],
        f"Raw coefficient of SOLIDARITY, from {d.lower()} to {c.lower()}": -row["SOLIDARITY", c, d],
        "Sum of the path weights": covid.decompose(e, a).components().weight.sum(),
    }


def _computed(fits: Mapping[str, Fit]) -> Iterator[tuple[str, Values]]:
    yield "example", _example()
    for name, result in fits.items():
        yield f"{name} size", _size(result)
    if covid := fits.get("covid"):
        yield "covid paths", _paths(covid)
        yield "covid cycle", _cycle(covid)
    if psoriasis := fits.get("psoriasis"):
        yield (
            "psoriasis counts",
            {"Studies": len(psoriasis.network.studies), "Observed contrasts": len(psoriasis.contrasts())},
        )
    if drugs := fits.get("antidepressants"):
        row = drugs.estimates("placebo vs bupropion").iloc[0]
        values = {"Studies in the network": len(drugs.network.studies), "Network estimate": row.estimate}
        for side in ("Direct", "Indirect"):
            values[f"{side} weight (%)"] = 100 * row[f"{side.lower()}_weight"]
            values[f"{side} estimate"] = row[f"{side.lower()}_estimate"]
        yield "antidepressants bupropion", values


def agrees(printed: str, computed: float) -> bool:
    """A decimal must round to its printed digits; a fraction or a whole number must be exact."""
    if printed.startswith("<"):
        return computed < float(printed[1:])
    slack = 0.5 * 10.0 ** -len(printed.partition(".")[2]) if "." in printed else 0.0
    return abs(computed - float(Fraction(printed))) <= slack + 1e-12


def compare(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """A row for each printed number whose data are among `fits`. One that is not computed does not agree."""
    printed = yaml.load(Path(__file__).with_name("printed.yml").read_bytes(), yaml.BaseLoader)
    rows = []
    for part, values in _computed(fits):
        for quantity, text in printed[part].items():
            value = float(values.get(quantity, math.nan))
            rows.append((part, quantity, text, value, agrees(text, value)))
    return pd.DataFrame(rows, columns=["part", "quantity", "printed", "computed", "agrees"])
