"""Several outcomes side by side: each treatment against one comparator, as far as the outcomes have one in common."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from cspnma_lib.errors import SettingsError, choice, suggest
from cspnma_lib.network.labels import identity
from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.order import Order, ordered_across, spellings
from cspnma_lib.results.targets import reference_treatment, resolve


class Analysed(Protocol):
    """What an `Analysis` adds to its fit."""

    @property
    def fit(self) -> Fit: ...
    @property
    def better(self) -> str | None: ...
    @property
    def reference(self) -> str: ...


Outcomes = Mapping[str, Fit | Analysed]


@dataclass(frozen=True, eq=False)
class Against:
    """One outcome's treatments against its comparator."""

    name: str
    fit: Fit
    comparator: str
    better: str | None
    spelt: Mapping[str, str]  # each treatment as all outcomes name it

    @cached_property
    def rows(self) -> dict[str, Any]:
        """The row of `Fit.estimates` for each treatment."""
        table = self.fit.estimates(resolve(self.fit.network, "reference", self.comparator))
        return {self.spelt[row.treatment]: row for row in table.itertuples()}


def against(outcomes: Outcomes, reference: str | None, better: Mapping[str, str] | None) -> list[Against]:
    """The comparator is `reference`, or that of most outcomes. An outcome that lacks it keeps its own."""
    if not (isinstance(outcomes, Mapping) and outcomes):
        raise SettingsError("Give the outcomes by name, as in analysis.outcomes or {'Response': fit, …}.")
    for name, direction in (better or {}).items():
        if name not in outcomes:
            raise SettingsError(f'better names "{name}", which is not an outcome. {suggest(name, outcomes)}')
        choice("better", direction, ("lower", "higher"))
    own = {
        name: (one, reference_treatment(one.network, None), None)
        if isinstance(one, Fit)
        else (one.fit, one.reference, one.better)
        for name, one in outcomes.items()
    }
    spelt = spellings(fit.network for fit, _, _ in own.values())
    shared = identity(reference or Counter(spelt[base] for _, base, _ in own.values()).most_common(1)[0][0])
    if reference and shared not in map(identity, spelt):
        raise SettingsError(f'"{reference}" is not a treatment of any outcome. {suggest(reference, spelt)}')
    found = []
    for name, (fit, base, known) in own.items():
        comparator = next((t for t in fit.network.treatments if identity(t) == shared), base)
        found.append(Against(name, fit, spelt[comparator], (better or {}).get(name, known), spelt))
    return found


def treatments_of(outcomes: Sequence[Against], order: Order) -> list[str]:
    """Those that have an estimate for some outcome."""
    every = ordered_across([(fitted_of(one.fit), one.better) for one in outcomes], order)
    return [treatment for treatment in every if any(treatment in one.rows for one in outcomes)]
