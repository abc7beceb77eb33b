"""Where one network estimate comes from."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cspnma_lib.data.network import Network, notebook_view
from cspnma_lib.decomposition.components import Component, Parts, covariance, decompose, routes
from cspnma_lib.decomposition.shares import path_shares, variance_shares
from cspnma_lib.diagnostics.deletion import leave_one_out

if TYPE_CHECKING:
    from cspnma_lib.results.fit import Fit

COMPONENT_COLUMNS = [
    *("comparator", "treatment", "kind", "studies", "route"),
    *("weight", "estimate", "se", "contribution"),
]


def component_rows(network: Network, comparator: str, treatment: str, found: list[Component]) -> list[Any]:
    study = [s.name for s in network.studies].__getitem__
    label = network.treatments.__getitem__
    return [
        (
            comparator,
            treatment,
            kind,
            tuple(map(study, studies)),
            tuple(map(label, route)),
            w,
            y,
            v**0.5,
            part,
        )
        for kind, studies, route, w, y, v, part in found
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """The estimate of `treatment` minus `comparator`, split into direct studies and indirect paths."""

    fit: "Fit"
    treatment: str
    comparator: str

    @cached_property
    def _pair(self) -> tuple[int, int]:
        return self.fit._number[self.comparator], self.fit._number[self.treatment]

    @cached_property
    def _parts(self) -> Parts:
        return decompose(self.fit._solution, *self._pair)

    @cached_property
    def _routes(self) -> list[Component]:
        return routes(self.fit._solution, self._parts.components)

    @property
    def notes(self) -> tuple[str, ...]:
        last = self._parts.components[-1]
        if last.kind != "remainder":
            return self.fit.notes
        return (
            *self.fit.notes,
            f"Part of the evidence for {self.treatment} vs {self.comparator} flows in cycles, because the "
            "covariance of a multi-arm study is not that of independent arms. No path carries that part: it "
            "is shown as a remainder, which has no estimate. It counts as indirect, and it contributes to the "
            "network estimate even where its weight is zero.",
        )

    def summary(self) -> pd.Series:
        """This target's row of `Fit.estimates`."""
        return self.fit.estimates([(self.treatment, self.comparator)]).iloc[0]

    def components(self) -> pd.DataFrame:
        """Each direct study and indirect path. Weights sum to 1, and contributions to the estimate."""
        return self._table(self._parts.components)

    def routes(self) -> pd.DataFrame:
        """The components that pass through the same treatments, added up; `studies` lists each study once."""
        return self._table(self._routes)

    def _table(self, found: list[Component]) -> pd.DataFrame:
        rows = component_rows(self.fit.network, self.comparator, self.treatment, found)
        return pd.DataFrame(rows, columns=COMPONENT_COLUMNS)

    def covariance(self) -> pd.DataFrame:
        """The covariance of the components' estimates, numbered as the rows of `components`."""
        found = self._parts.components
        matrix = covariance(self.fit._solution, found)
        if found[-1].kind == "remainder":
            matrix[-1] = matrix[:, -1] = np.nan
        return pd.DataFrame(matrix)

    def flow(self) -> pd.DataFrame:
        """The weight that passes from `source` to `sink`, summed over studies; it needs no paths."""
        edges, labels = self._parts.edges, np.array(self.fit.network.treatments, object)
        table = pd.DataFrame({"source": edges.source, "sink": edges.sink, "weight": edges.weight})
        pairs = table.groupby(["source", "sink"], as_index=False).agg(
            weight=("weight", "sum"), studies=("weight", "size")
        )
        return pairs.assign(source=labels[pairs.source], sink=labels[pairs.sink])

    def studies(self) -> pd.DataFrame:
        """Every study's direct weight and shares, and the estimate without it (NaN: not estimable)."""
        fit, (a, b), found = self.fit, self._pair, self._parts.components
        names = [study.name for study in fit.network.studies]
        direct = {c.studies[0]: c.weight for c in found if c.kind == "direct"}
        estimate, se = leave_one_out(fit._solution, fit._deletions, np.array([a]), np.array([b]))
        return pd.DataFrame(
            {
                "comparator": self.comparator,
                "treatment": self.treatment,
                "study": names,
                "direct_weight": [direct.get(i, 0.0) for i in range(len(names))],
                "variance_share": variance_shares(fit._solution, a, b),
                "path_share": path_shares(found, len(names)),
                "estimate_without": estimate[0],
                "se_without": se[0],
            }
        )

    def influence(self) -> pd.DataFrame:
        """`components`, with the estimate when each is left out and the other weights are rescaled."""
        table = self.components()
        estimate = float(self.fit._solution.contrast(*self._pair)[0])
        rest = (1 - table.weight).where((1 - table.weight).abs() > self.fit._solution.noise)
        without = (estimate - table.contribution) / rest
        return table.assign(estimate_without=without, change=without - estimate)

    def __repr__(self) -> str:
        return f"<Decomposition of {self.treatment} vs {self.comparator}: {len(self._parts.components)} components>"

    def _repr_html_(self) -> str:
        table = self.components().iloc[:, 2:]
        table = table.assign(studies=table.studies.map(", ".join), route=table.route.map(" → ".join))
        return notebook_view(repr(self), table, self.notes)
