"""A meta-regression: its slopes, and its adjusted estimates with the studies and paths behind them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cspnma_lib.decomposition.adjusted import adjust_components, widen_split
from cspnma_lib.diagnostics import inference
from cspnma_lib.model.gls import solve
from cspnma_lib.model.regression import Adjusted, adjust, regress
from cspnma_lib.network.network import notebook_view
from cspnma_lib.prose import count, listing
from cspnma_lib.results import decomposition
from cspnma_lib.results.covariates import Design
from cspnma_lib.results.estimates import estimates, from_split
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import Targets

FEW_STUDIES = 10


@dataclass(frozen=True, eq=False)
class Regressed:
    fitted: Fitted
    design: Design

    @cached_property
    def tau2(self) -> float:
        """The residual one. NaN where it cannot be estimated, and zero is used."""
        return self.fitted.tau2_of(self.design.evidence, self.design.covariate)

    @cached_property
    def adjusted(self) -> Adjusted:
        return regress(solve(self.design.evidence.widened(np.nan_to_num(self.tau2))), self.design.covariate)

    @cached_property
    def after(self) -> Fitted:
        """The ordinary fit of the adjusted data, which takes the slopes as known."""
        evidence = adjust(self.design.evidence, self.design.covariate, self.adjusted.gamma)
        return replace(self.fitted, tau2=float(np.nan_to_num(self.tau2)), evidence=evidence)

    @cached_property
    def before(self) -> Fitted:
        """The fit of the same studies without the covariate."""
        if self.design.column.known.all():
            return self.fitted
        tau2 = float(np.nan_to_num(self.fitted.tau2_of(self.design.evidence)))
        return replace(self.fitted, tau2=tau2, evidence=self.design.evidence)

    @cached_property
    def split(self) -> dict[str, np.ndarray]:
        columns = self.after.split | widen_split(self.adjusted, self.after.direct, self.after.split)
        linked = np.where(np.isnan(columns["estimate"]), np.nan, 1.0)
        return inference.with_tests({name: values * linked for name, values in columns.items()})


def outside(regressed: Regressed) -> list[str]:
    """The treatments whose studies all lie to one side of the value that the estimates are adjusted to."""
    design, network = regressed.design, regressed.fitted.network
    sides: dict[str, set[float]] = {}
    for study, x in zip(network.studies, design.column.numbers, strict=True):
        for treatment in study.treatments if np.isfinite(x) else ():
            sides.setdefault(treatment, set()).add(0 if np.isclose(x, design.at, 1e-12, 0) else np.sign(x - design.at))
    return [treatment for treatment in network.treatments if sides.get(treatment) in ({-1}, {1})]


def notes(regressed: Regressed) -> tuple[str, ...]:
    design, fitted, found = regressed.design, regressed.fitted, regressed.design.column.notes
    name, parts = design.column.label, design.evidence.parts
    if len(lacking := fitted.study_names(np.flatnonzero(~design.column.known))):
        found.append(
            f"This regression leaves out {count(len(lacking), 'study', 'studies')} with no value for {name}: "
            f"{listing(lacking)}."
        )
    if lost := [t for t, i in fitted.number.items() if parts[i] != parts[fitted.number[design.reference]]]:
        found.append(f"The other studies do not link {listing(lost)} to {design.reference}.")
    if design.evidence.count < FEW_STUDIES:
        found.append(f"With only {design.evidence.count} studies, fewer than ten, a slope is unreliable.")
    if np.isnan(regressed.tau2):
        found.append("Nothing is left from which to estimate the residual τ², so it was taken as zero.")
    if beyond := outside(regressed):
        found.append(
            f"The value of {name} that the estimates are adjusted to lies outside the studies of {listing(beyond)}, "
            "whose adjusted estimates are extrapolated."
        )
    return tuple(found)


def slopes(regressed: Regressed) -> pd.DataFrame:
    design, adjusted, fitted = regressed.design, regressed.adjusted, regressed.fitted
    rows, parts = design.covariate.basis.argmax(axis=0), design.evidence.parts
    if design.slopes == "separate":
        rows = rows[parts[rows] == parts[fitted.number[design.reference]]]
    slope, se = adjusted.gamma[rows], np.linalg.norm(adjusted.root[rows], axis=1)
    lower, upper = inference.interval(slope, se, fitted.level)
    treatments = [fitted.network.treatments[row] if design.slopes == "separate" else "" for row in rows]
    return pd.DataFrame(
        {"covariate": design.column.name, "slopes": design.slopes, "treatment": treatments}
        | {"slope": slope, "se": se, "lower": lower, "upper": upper, "p": inference.normal_p(slope, se)}
        | {"at": design.at, "tau2": regressed.tau2, "studies": design.evidence.count}
    )


def adjusted_estimates(regressed: Regressed, targets: Targets) -> pd.DataFrame:
    table = from_split(regressed.fitted, regressed.split, targets)
    table.insert(0, "covariate", regressed.design.column.name)
    return table


def adjusted_components(regressed: Regressed, targets: Targets) -> pd.DataFrame:
    after, labels, tables = regressed.after, regressed.fitted.network.treatments, []
    for a, b in np.transpose(after.pairs(targets)).tolist():
        if after.evidence.parts[a] == after.evidence.parts[b]:
            traced = decomposition.Traced(after, labels[b], labels[a])
            adjustments, variances = adjust_components(regressed.adjusted, traced.parts.components, a, b)
            table = decomposition.influence(traced).drop(columns="change")
            tables.append(table.assign(se=np.sqrt(variances), adjustment=adjustments))
    empty = pd.DataFrame(columns=[*decomposition.COMPONENT_COLUMNS, "estimate_without", "adjustment"])
    table = pd.concat(tables or [empty], ignore_index=True)
    table.insert(0, "covariate", regressed.design.column.name)
    return table


@dataclass(frozen=True, eq=False)
class Regression:
    """A meta-regression on one study characteristic: an association between trials, not between patients."""

    _regressed: Regressed = field(repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """The studies left out, and reasons for caution."""
        return notes(self._regressed)

    def slopes(self) -> pd.DataFrame:
        """The change in the effect against the reference for each unit of the covariate, and the residual tau²."""
        return slopes(self._regressed)

    def estimates(self, targets: Targets = "all") -> pd.DataFrame:
        """The adjusted estimates with their direct and indirect parts, and the test between those."""
        return adjusted_estimates(self._regressed, targets)

    def unadjusted(self, targets: Targets = "all") -> pd.DataFrame:
        """The estimates from the same studies without the covariate, with their own `tau2`."""
        before = self._regressed.before
        return estimates(before, targets).assign(tau2=np.nan if before.tau2_unknown else before.tau2)

    def components(self, targets: Targets = "all") -> pd.DataFrame:
        """The adjusted studies and paths. `adjustment` is what was taken from each one's own estimate."""
        return adjusted_components(self._regressed, targets)

    def __repr__(self) -> str:
        design = self._regressed.design
        return f"<Regression on {design.column.name}: {design.evidence.count} studies, {design.slopes} slopes>"

    def _repr_html_(self) -> str:
        return notebook_view(repr(self), self.slopes(), self.notes)


def regressed_of(regression: Regression) -> Regressed:
    return regression._regressed
