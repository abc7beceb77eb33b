"""Results as they are printed: ratios as ratios, rounded, and with their intervals."""

import pandas as pd

from cspnma_lib.errors import SettingsError
from cspnma_lib.results import decomposition
from cspnma_lib.results.decomposition import Traced
from cspnma_lib.results.estimates import estimates
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.notation import DASH, Notation, percent
from cspnma_lib.results.targets import Comparison, Targets


def table(fitted: Fitted, targets: Targets, split: bool = False) -> pd.DataFrame:
    notation, found = Notation.suited_to(fitted), estimates(fitted, targets)
    columns = {
        "Comparison": map(str, map(Comparison, found.treatment, found.comparator)),
        notation.heading: map(notation.interval, found.estimate, found.lower, found.upper),
        "Direct weight": map(percent, found.direct_weight),
    }
    for kind in ("direct", "indirect") if split else ():
        heading = f"{kind.capitalize()} {notation.heading}"
        columns[heading] = map(notation.with_se, found[f"{kind}_estimate"], found[f"{kind}_se"])
    return pd.DataFrame({heading: list(cells) for heading, cells in columns.items()})


def text(fitted: Fitted, treatment: str, comparator: str | None = None) -> str:
    found = estimates(fitted, [treatment if comparator is None else (treatment, comparator)])
    if len(found) > 1:
        raise SettingsError(f'"{treatment}" names several comparisons. Give one, as "B vs A".')
    return Notation.suited_to(fitted).stated(found.estimate[0], found.lower[0], found.upper[0])


def components(traced: Traced) -> pd.DataFrame:
    """The components with their weights, and then the network estimate."""
    notation, found = Notation.suited_to(traced.fitted), decomposition.table_of(traced, traced.parts.components)
    rows = [
        (
            row.kind.capitalize(),
            ", ".join(row.studies) or DASH,
            " → ".join(row.route) or DASH,
            percent(row.weight),
            notation.value(row.estimate),
        )
        for row in found.itertuples()
    ]
    rows.append(("Network", "", "", percent(1), notation.value(found.contribution.sum())))
    return pd.DataFrame(rows, columns=["Kind", "Studies", "Route", "Weight", notation.measure])
