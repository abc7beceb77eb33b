"""A fitted network, and every table that follows from it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cspnma_lib.data.covariance import has_negative_weight
from cspnma_lib.data.network import Floats, Network, notebook_view
from cspnma_lib.decomposition.components import decompose
from cspnma_lib.decomposition.split import Direct, direct_contrasts, split
from cspnma_lib.decomposition.structural import structural_split
from cspnma_lib.diagnostics import inference
from cspnma_lib.diagnostics.deletion import Deletion, deletions, leave_one_out
from cspnma_lib.errors import SettingsError, choice, suggest
from cspnma_lib.model.designs import Designs, pool_designs, split_q
from cspnma_lib.model.evidence import Evidence, Ints, stack
from cspnma_lib.model.gls import Solution, solve
from cspnma_lib.model.projection import observed_map
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.results import checks
from cspnma_lib.results.decomposition import COMPONENT_COLUMNS, Decomposition, component_rows
from cspnma_lib.results.targets import Targets, comparison, resolve

_SIGNED = ("estimate", "direct_estimate", "indirect_estimate", "difference")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A network meta-analysis. Estimates are treatment minus comparator, with ratios as logarithms.

    `targets` is "all", "reference" (each treatment against the one in most studies), one "B vs A", or a
    list of such texts and of (treatment, comparator) pairs. A value that does not exist is NaN.
    """

    network: Network
    model: str
    tau2: float
    tau2_method: str | None  # reml, dl or given
    level: float
    notes: tuple[str, ...]
    _evidence: Evidence  # without the heterogeneity variance

    @cached_property
    def _solution(self) -> Solution:
        return solve(self._evidence.widened(self.tau2))

    @cached_property
    def _designs(self) -> Designs:
        return pool_designs(self._solution.evidence)

    @cached_property
    def _direct(self) -> Direct:
        return direct_contrasts(self._solution)

    @cached_property
    def _deletions(self) -> list[Deletion]:
        return list(deletions(self._solution))

    @cached_property
    def _number(self) -> dict[str, int]:
        return {treatment: i for i, treatment in enumerate(self.network.treatments)}

    @cached_property
    def _split(self) -> dict[str, Floats]:
        columns = split(self._solution, self._direct)
        p = inference.normal_p(columns["difference"], columns["difference_se"])
        return {**columns, "difference_p": p, "difference_p_holm": inference.holm(p)}

    @cached_property
    def _signed(self) -> bool:
        """Whether weights can be negative, so that evidence may exist and still have no net weight."""
        return any(has_negative_weight(study.covariance) for study in self.network.studies)

    @property
    def _tau2_unknown(self) -> bool:
        return self.tau2_method in ESTIMATORS and not self._evidence.df

    def _pairs(self, targets: Targets) -> tuple[Ints, Ints]:
        if isinstance(targets, str) and targets == "all":
            a, b = np.triu_indices(len(self._number), 1)
            return a, b
        found = [(self._number[c], self._number[t]) for t, c in resolve(self.network, targets)]
        a, b = np.array(found).T
        return a, b

    def _labels(self, a: Ints, b: Ints) -> dict[str, Any]:
        labels = np.array(self.network.treatments, object)
        return {"comparator": labels[a], "treatment": labels[b]}

    def _study_names(self, numbers: Ints) -> Any:
        return np.array([study.name for study in self.network.studies], object)[numbers]

    def estimates(self, targets: Targets = "all") -> pd.DataFrame:
        """Each estimate with its direct and indirect parts, their test, and the prediction interval.

        Holm's adjustment is over every comparison of the network that can be tested.
        """
        a, b = self._pairs(targets)
        low, high, size = np.minimum(a, b), np.maximum(a, b), len(self._number)
        row = low * size - low * (low + 1) // 2 + high - low - 1
        columns = {name: values[row] for name, values in self._split.items()}
        for name in _SIGNED:
            columns[name] = columns[name] * np.sign(b - a) + 0.0  # no negative zero
        estimate, se = columns.pop("estimate"), columns.pop("se")
        lower, upper = inference.interval(estimate, se, self.level)
        df = self._evidence.df if self.model == "random" else 0
        prediction = inference.prediction_interval(estimate, se, self.tau2, df, self.level)
        extra = {name: columns.pop(name) for name in ("difference_p_holm", "direct_indirect_covariance")}
        return pd.DataFrame(
            self._labels(a, b)
            | {"estimate": estimate, "se": se, "lower": lower, "upper": upper}
            | columns
            | {"prediction_lower": prediction[0], "prediction_upper": prediction[1]}
            | extra
        )

    def q(self) -> pd.DataFrame:
        """Q in total, within and between designs. Under random effects it is descriptive, with no p."""
        rows = [(name, *values) for name, values in split_q(self._designs).items()]
        table = pd.DataFrame(rows, columns=["component", "q", "df"])
        return table.assign(p=inference.chi_squared_p(table.q, table.df * (self.model == "common")))

    def decompose(self, treatment: str, comparator: str) -> Decomposition:
        return Decomposition(self, *comparison(self.network, treatment, comparator))

    def components(self, targets: Targets = "all") -> pd.DataFrame:
        """The direct studies and indirect paths of each target; `studies` and `route` hold tuples."""
        rows, labels = [], self.network.treatments
        for a, b in np.transpose(self._pairs(targets)).tolist():
            rows += component_rows(self.network, labels[a], labels[b], decompose(self._solution, a, b).components)
        return pd.DataFrame(rows, columns=COMPONENT_COLUMNS)

    def studies(self, targets: Targets = "all") -> pd.DataFrame:
        """Every study's direct weight and shares in each target, and the estimate without it."""
        labels = self.network.treatments
        parts = (Decomposition(self, labels[b], labels[a]) for a, b in zip(*self._pairs(targets), strict=True))
        return pd.concat([one.studies() for one in parts], ignore_index=True)

    def contrasts(self) -> pd.DataFrame:
        """Every pair of arms of every study, with its direct weight. `se` includes tau²."""
        d = self._direct
        order = np.lexsort((d.study, d.treatment, d.comparator))
        columns = {"estimate": d.estimate, "se": np.sqrt(d.variance), "direct_weight": d.weight}
        table = pd.DataFrame({"study": self._study_names(d.study)} | self._labels(d.comparator, d.treatment) | columns)
        return table.iloc[order].reset_index(drop=True)

    def leave_one_out(self, targets: Targets = "all") -> pd.DataFrame:
        """Each target without each study, with tau² held fixed. It needs no paths, unlike `studies`."""
        a, b = self._pairs(targets)
        estimate, se = leave_one_out(self._solution, self._deletions, a, b)
        count = self._evidence.count
        return pd.DataFrame(
            self._labels(np.repeat(a, count), np.repeat(b, count))
            | {"study": self._study_names(np.tile(np.arange(count), len(a)))}
            | {"estimate_without": estimate.ravel(), "se_without": se.ravel()}
        )

    def leave_out(self, studies: Iterable[str], targets: Targets = "all") -> pd.DataFrame:
        """The targets refitted without some studies, with tau² estimated again unless it was given."""
        return checks.leave_out(self, studies, targets)

    def q_by_design(self) -> pd.DataFrame:
        """Each design's part of Q within designs, and the drop in Q between designs if it is detached."""
        return checks.q_by_design(self)

    def ratings(self, rating: str = "risk_of_bias", share: str = "variance", targets: Targets = "all") -> pd.DataFrame:
        """The share ("variance" or "path") of each estimate by level of "risk_of_bias" or "indirectness"."""
        return checks.ratings(self, rating, share, targets)

    def funnel(self, reference: str | None = None, order: Sequence[str] | None = None) -> pd.DataFrame:
        """The points of a comparison-adjusted funnel plot, for comparisons with two studies or more.

        It covers comparisons with the reference or, given an `order` of treatments from oldest to newest,
        each newer treatment against an older one.
        """
        return checks.funnel(self, reference, order)

    def ranking(self, better: str) -> pd.DataFrame:
        """P-scores, best first. `better` says whether "lower" or "higher" values of the outcome are good."""
        choice("better", better, ("lower", "higher"))
        scores = inference.p_scores(self._solution, better == "higher")
        table = pd.DataFrame({"treatment": self.network.treatments, "p_score": scores})
        return table.iloc[np.argsort(-scores.round(12), kind="stable")].reset_index(drop=True)

    def projection(self, representation: str = "reduced", baseline: str | None = None) -> pd.DataFrame:
        """The paper's matrix P: a row for each pair, a column for each observed contrast.

        A "reduced" study is measured from `baseline` if it has that arm, and else from its first arm.
        """
        observed, _, to_effects = observed_map(self._solution, *self._representation(representation, baseline))
        a, b = self._pairs("all")
        study, first, second = observed.T
        columns = pd.DataFrame({"study": self._study_names(study)} | self._labels(first, second))
        index = pd.MultiIndex.from_frame(pd.DataFrame(self._labels(a, b)))
        return pd.DataFrame(to_effects[b] - to_effects[a], index, pd.MultiIndex.from_frame(columns))

    def structural_split(self, representation: str = "reduced", baseline: str | None = None) -> pd.DataFrame:
        """The split by rows of P, which changes with the representation. The canonical split does not."""
        columns = structural_split(self._solution, *self._representation(representation, baseline))
        return pd.DataFrame(self._labels(*self._pairs("all")) | columns)

    def _representation(self, representation: str, baseline: str | None) -> tuple[bool, int | None]:
        choice("representation", representation, ("reduced", "full"))
        return representation == "full", None if baseline is None else self._number[self.network.treatment(baseline)]

    def summary(self) -> dict[str, Any]:
        """What `model.json` holds. I² and the design-by-treatment test do not depend on the model."""
        return {
            "measure": self.network.measure,
            "correction": self.network.correction,
            "model": self.model,
            "tau2": self.tau2,
            "tau2_method": self.tau2_method,
            "level": self.level,
            "treatments": len(self._number),
            "studies": self._evidence.count,
            "designs": len(self._designs.q),
            "rank": self._evidence.rank,
            "i2": inference.i_squared(solve(self._evidence).q, self._evidence.df),
            "design_by_treatment": asdict(inference.design_by_treatment(self._evidence)),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        model = "common effect" if self.model == "common" else f"random effects, tau² = {self.tau2:.4g}"
        return f"<Fit: {repr(self.network)[10:-1]}, {model}>"

    def _repr_html_(self) -> str:
        return notebook_view(repr(self), self.estimates().iloc[:, :7], self.notes)


def fit(network: Network, model: str | None = None, *, tau2: str | float | None = None, level: float = 0.95) -> Fit:
    """Fit the "common" (the default) or "random" model by generalised least squares.

    `tau2` is "reml" (the default), "dl" or a number. Giving it without a model implies random effects.
    """
    if not isinstance(network, Network):
        raise SettingsError("fit() needs a network. Read the data first: fit(read(data)).")
    if model is None:
        model = "common" if tau2 is None else "random"
    choice("model", model, ("common", "random"))
    if not (isinstance(level, Real) and 0.5 <= float(level) < 1):
        raise SettingsError(f"The level {level!r} is not from 0.5 to below 1. For 95% intervals, give 0.95.")
    evidence = stack(network)
    if isinstance(tau2, str) and tau2 not in ESTIMATORS:
        raise SettingsError(f'tau2 cannot be "{tau2}". {suggest(tau2, ESTIMATORS)} A number works too.')
    if not isinstance(tau2, str | None):
        if model == "common":
            raise SettingsError("The common-effect model has no tau². Leave out either the model or tau2.")
        if isinstance(tau2, bool) or not (isinstance(tau2, Real) and 0 <= float(tau2) < math.inf):
            raise SettingsError(f"tau2 is a variance, and cannot be {tau2!r}. Give zero or a positive number.")
        if tau2 > 1e12 * max(block.variances.max() for block in evidence.blocks):
            raise SettingsError(f"tau2 = {tau2} dwarfs every study's variance. Give it on the analysis scale.")
        return Fit(network, model, float(tau2), "given", level, network.notes, evidence)
    if model == "common":
        return Fit(network, model, 0.0, None, level, network.notes, evidence)
    method, notes = tau2 or "reml", network.notes
    if not evidence.df:
        notes += (
            "The heterogeneity variance cannot be estimated, because no comparison is informed twice. "
            "It was taken as zero, so the results are those of the common-effect model.",
        )
    return Fit(network, model, ESTIMATORS[method](evidence), method, level, notes, evidence)
