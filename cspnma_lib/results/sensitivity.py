"""Sensitivity analyses: subsets of the studies, and the other model, beside the main result."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.network.network import Network
from cspnma_lib.network.ratings import parse_rating
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison

_RATINGS = {"rob": "risk_of_bias", "risk of bias": "risk_of_bias", "indirectness": "indirectness"}


class LeftOut(NamedTuple):
    name: str
    studies: tuple[str, ...]


def _matching(values: Mapping[str, float | str], wanted: str, what: str) -> set[str]:
    """The studies whose value is the one wanted. A value that none has is taken for a slip."""

    def same(value: float | str) -> bool:
        try:
            return identity(value) == identity(wanted) if isinstance(value, str) else value == float(wanted)
        except ValueError:
            return False

    found = {study for study, value in values.items() if same(value)}
    if not found:
        known = [value if isinstance(value, str) else f"{value:g}" for value in values.values()]
        raise SettingsError(f'sensitivity: no analysed study has the {what} "{wanted}". {suggest(wanted, known)}')
    return found


def _by_column(network: Network, column: str, wanted: Sequence[str]) -> tuple[set[str], str]:
    ratings = _RATINGS | {header: role for role, header in network.rating_columns.items()}
    role = {identity(header): role for header, role in ratings.items()}.get(identity(column.replace("_", " ")))
    role = role or {identity(header): role for header, role in ratings.items()}.get(identity(column))
    if role and any(getattr(study, role) for study in network.studies):
        levels = ["unrated" if identity(text) == "unrated" else parse_rating(text) for text in wanted]
        if None in levels:
            raise SettingsError(
                f'sensitivity: "{wanted[levels.index(None)]}" is not a rating. Write low, moderate, high or unrated.'
            )
        found = {study.name for study in network.studies if (getattr(study, role) or "unrated") in levels}
        return found, f"{' or '.join(map(str, levels))} {role.replace('_', ' ')}"
    headers = {identity(name): name for study in network.studies for name in study.columns}
    header = headers.get(identity(column))
    if header is None:
        known = [*network.rating_columns.values(), *headers.values()]
        remedy = suggest(column, known) if known else "Add it to the data, or name the studies to leave out."
        raise SettingsError(f'sensitivity: the data have no study characteristic "{column}". {remedy}')
    values = {s.name: s.columns[header] for s in network.studies if header in s.columns}
    return set().union(*(_matching(values, text, header) for text in wanted)), f"{header} {' or '.join(wanted)}"


def select(network: Network, leave_out: Sequence[str] | Mapping[str, Sequence[str]], name: str | None) -> LeftOut:
    """The studies named, or those that have one of the given values in any of the given columns."""
    if isinstance(leave_out, Mapping):
        columns = [_by_column(network, column, wanted) for column, wanted in leave_out.items()]
        found = set().union(*(studies for studies, _ in columns))
        label = f"Without studies with {' or '.join(words for _, words in columns)}"
    else:
        names = {study.name: study.name for study in network.studies}
        found = set().union(*(_matching(names, wanted, "name") for wanted in leave_out))
        listed = [study for study in names if study in found]
        label = f"Without {' and '.join(listed)}" if len(listed) < 3 else f"Without {len(listed)} named studies"
    return LeftOut(name or label, tuple(study.name for study in network.studies if study.name in found))


def compare(main: Fit, other: Fit, subsets: Sequence[LeftOut], targets: Sequence[Comparison]) -> pd.DataFrame:
    """A row for each analysis and target. `tau2` is NaN where it cannot be estimated."""
    other_name = "Common-effect model" if other.model == "common" else "Random-effects model"
    runs = [
        (main, LeftOut("Main analysis", ())),
        (other, LeftOut(other_name, ())),
        *((main, s) for s in subsets),
    ]
    tables: dict[str, pd.DataFrame] = {}
    for number, (fit, (name, studies)) in enumerate(runs, start=-1):
        label = f"{name} (subset {number})" if name in tables else name
        table = fit.leave_out(studies, targets)
        table.insert(0, "analysis", label)
        tables[label] = table.assign(model=fit.model)
    return pd.concat(tables.values(), ignore_index=True)
