"""Where one network estimate comes from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from cspnma_lib.collector import collector_paused
from cspnma_lib.decomposition.components import Columns, Component, Parts, covariance, decompose, decompose_each, routes
from cspnma_lib.decomposition.shares import path_shares, variance_shares
from cspnma_lib.diagnostics.deletion import leave_one_out
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Comparison, Targets, resolve

COMPONENT_COLUMNS = [
    *("comparator", "treatment", "kind", "studies", "route"),
    *("weight", "estimate", "se", "contribution"),
]


@dataclass(frozen=True, eq=False)
class Traced:
    """One target, whose paths are found when they are first needed."""

    fitted: Fitted
    treatment: str
    comparator: str

    @cached_property
    def pair(self) -> tuple[int, int]:
        return self.fitted.number[self.comparator], self.fitted.number[self.treatment]

    @cached_property
    def parts(self) -> Parts:
        return decompose(self.fitted.solution, *self.pair)

    @cached_property
    def routes(self) -> list[Component]:
        return routes(self.fitted.solution, self.parts.components)


def trace_each(fitted: Fitted, targets: Sequence[Comparison]) -> Iterator[Traced]:
    """Many targets, with their paths found together."""
    found = [Traced(fitted, *target) for target in targets]
    for parts in decompose_each(fitted.solution, [one.pair for one in found]):
        # Each is let go once it is handed over, since all pairs' paths together can be large.
        traced = found.pop(0)
        vars(traced)["parts"] = parts
        yield traced


def table_of(traced: Traced, found: list[Component]) -> pd.DataFrame:
    studies, labels = traced.fitted.network.studies, traced.fitted.network.treatments
    rows = [
        (
            traced.comparator,
            traced.treatment,
            kind,
            tuple([studies[i].name for i in used]),
            tuple([labels[i] for i in route]),
            w,
            y,
            v**0.5,
            part,
        )
        for kind, used, route, w, y, v, part in found
    ]
    return pd.DataFrame(rows, columns=COMPONENT_COLUMNS)


def notes(traced: Traced) -> tuple[str, ...]:
    last = traced.parts.components[-1]
    if last.kind != "remainder":
        return traced.fitted.notes
    return (
        *traced.fitted.notes,
        f"Part of the evidence for {traced.treatment} vs {traced.comparator} flows in cycles, because the "
        "covariance of a multi-arm study is not that of independent arms. No path carries that part: it "
        "is shown as a remainder, which has no estimate. It counts as indirect, and it contributes to the "
        "network estimate even where its weight is zero.",
    )


def component_covariance(traced: Traced) -> pd.DataFrame:
    found = traced.parts.components
    matrix = covariance(traced.fitted.solution, found)
    if found[-1].kind == "remainder":
        matrix[-1] = matrix[:, -1] = np.nan
    return pd.DataFrame(matrix)


def flow(traced: Traced) -> pd.DataFrame:
    edges, labels = traced.parts.edges, np.array(traced.fitted.network.treatments, object)
    table = pd.DataFrame({"source": edges.source, "sink": edges.sink, "weight": edges.weight})
    pairs = table.groupby(["source", "sink"], as_index=False).agg(weight=("weight", "sum"), studies=("weight", "size"))
    return pairs.assign(source=labels[pairs.source], sink=labels[pairs.sink])


def studies(traced: Traced) -> pd.DataFrame:
    fitted, (a, b), found = traced.fitted, traced.pair, traced.parts.components
    names = [study.name for study in fitted.network.studies]
    direct = {c.studies[0]: c.weight for c in found if c.kind == "direct"}
    estimate, se = leave_one_out(fitted.solution, fitted.deletions, np.array([a]), np.array([b]))
    return pd.DataFrame(
        {
            "comparator": traced.comparator,
            "treatment": traced.treatment,
            "study": names,
            "direct_weight": [direct.get(i, 0.0) for i in range(len(names))],
            "variance_share": variance_shares(fitted.solution, a, b),
            "path_share": path_shares(traced.parts.columns, len(names)),
            "estimate_without": estimate[0],
            "se_without": se[0],
        }
    )


def influence(traced: Traced) -> pd.DataFrame:
    table = table_of(traced, traced.parts.components)
    estimate = float(traced.fitted.solution.contrast(*traced.pair)[0])
    rest = (1 - table.weight).where((1 - table.weight).abs() > traced.fitted.solution.noise)
    without = (estimate - table.contribution) / rest
    return table.assign(estimate_without=without, change=without - estimate)


def all_components(fitted: Fitted, targets: Targets) -> pd.DataFrame:
    """Built by column, since making each component by itself would take as long as finding it."""
    names = np.array([study.name for study in fitted.network.studies], object)
    labels, (a, b) = np.array(fitted.network.treatments, object), fitted.pairs(targets)
    found = [one.columns for one in decompose_each(fitted.solution, np.transpose([a, b]).tolist())]
    kinds, *arrays = zip(*found, strict=True)
    c, counts = Columns(list(chain(*kinds)), *map(np.concatenate, arrays)), list(map(len, kinds))
    with collector_paused():
        walks = c.cut(tuple(names[c.studies].tolist()), tuple(labels[c.route].tolist()))
        se = np.array([variance**0.5 for variance in c.variance.tolist()])
        pair = labels[a].repeat(counts), labels[b].repeat(counts)
        columns = *pair, c.kind, *walks, c.weight, c.estimate, se, c.contribution
        return pd.DataFrame(dict(zip(COMPONENT_COLUMNS, columns, strict=True)))


def all_studies(fitted: Fitted, targets: Targets) -> pd.DataFrame:
    return pd.concat([studies(one) for one in trace_each(fitted, resolve(fitted.network, targets))], ignore_index=True)
