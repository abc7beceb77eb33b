"""`Fit` and `Decomposition`, the public results. Their methods only delegate."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Any

import pandas as pd

from cspnma_lib.errors import SettingsError, choice, suggest
from cspnma_lib.model.evidence import Evidence, stack
from cspnma_lib.model.tau2 import ESTIMATORS
from cspnma_lib.network.network import Network, notebook_view
from cspnma_lib.results import (
    balance,
    covariates,
    decomposition,
    estimates,
    funnel,
    heterogeneity,
    manuscript,
    pairwise,
    projection,
    ranking,
    rare_events,
    ratings,
    removal,
    subgroups,
)
from cspnma_lib.results.decomposition import Traced
from cspnma_lib.results.fitted import Fitted, Model
from cspnma_lib.results.regression import Regressed, Regression
from cspnma_lib.results.targets import Targets, comparison


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Model):
    """A network meta-analysis. Estimates are treatment minus comparator, with ratios as logarithms.

    `targets` is "all", "reference" (each treatment against the one in most studies), one "B vs A", or a
    list of such texts and of (treatment, comparator) pairs. A value that does not exist is NaN.
    """

    _evidence: Evidence  # without the heterogeneity variance

    @cached_property
    def _fitted(self) -> Fitted:
        return Fitted(*(getattr(self, field.name) for field in fields(self)))

    def estimates(self, targets: Targets = "all") -> pd.DataFrame:
        """Each estimate with its direct and indirect parts, their test, and the prediction interval.

        Holm's adjustment is over every comparison of the network that can be tested.
        """
        return estimates.estimates(self._fitted, targets)

    def table(self, targets: Targets = "all", split: bool = False) -> pd.DataFrame:
        """The estimates as text for a manuscript, with ratios as ratios. `split` adds direct and indirect parts."""
        return manuscript.table(self._fitted, targets, split)

    def text(self, treatment: str, comparator: str | None = None) -> str:
        """One estimate for a sentence, as "0.76 (95% CI 0.61 to 0.94)". Give "B vs A", or the two treatments."""
        return manuscript.text(self._fitted, treatment, comparator)

    def pairwise(self) -> pd.DataFrame:
        """An ordinary meta-analysis of each compared pair by this model, with its own tau² unless one was given."""
        return pairwise.pairwise(self._fitted)

    def q(self) -> pd.DataFrame:
        """Q in total, within and between designs. Under random effects it is descriptive, with no p."""
        return heterogeneity.q(self._fitted)

    def decompose(self, treatment: str, comparator: str) -> "Decomposition":
        return Decomposition(self, *comparison(self.network, treatment, comparator))

    def components(self, targets: Targets = "all") -> pd.DataFrame:
        """The direct studies and indirect paths of each target; `studies` and `route` hold tuples."""
        return decomposition.all_components(self._fitted, targets)

    def studies(self, targets: Targets = "all") -> pd.DataFrame:
        """Every study's direct weight and shares in each target, and the estimate without it."""
        return decomposition.all_studies(self._fitted, targets)

    def contrasts(self) -> pd.DataFrame:
        """Every pair of arms of every study, with its direct weight. `se` includes tau²."""
        return estimates.contrasts(self._fitted)

    def leave_one_out(self, targets: Targets = "all") -> pd.DataFrame:
        """Each target without each study, with tau² held fixed. It needs no paths, unlike `studies`."""
        return removal.leave_one_out(self._fitted, targets)

    def leave_out(self, studies: Iterable[str], targets: Targets = "all") -> pd.DataFrame:
        """The targets refitted without some studies, with tau² estimated again unless it was given."""
        return removal.leave_out(self._fitted, studies, targets)

    def q_by_design(self) -> pd.DataFrame:
        """Each design's part of Q within designs, and the drop in Q between designs if it is detached."""
        return heterogeneity.q_by_design(self._fitted)

    def ratings(self, rating: str = "risk_of_bias", share: str = "variance", targets: Targets = "all") -> pd.DataFrame:
        """The share ("variance" or "path") of each estimate by level of "risk_of_bias" or "indirectness"."""
        return ratings.ratings(self._fitted, rating, share, targets)

    def funnel(self, reference: str | None = None, order: Sequence[str] | None = None) -> pd.DataFrame:
        """The points of a comparison-adjusted funnel plot, for comparisons with two studies or more.

        It covers comparisons with the reference or, given an `order` of treatments from oldest to newest,
        each newer treatment against an older one.
        """
        return funnel.funnel(self._fitted, reference, order)

    def ranking(self, better: str) -> pd.DataFrame:
        """P-scores, best first. `better` says whether "lower" or "higher" values of the outcome are good."""
        return ranking.ranking(self._fitted, better)

    def ranks(self, better: str) -> pd.DataFrame:
        """The probability of each rank for each treatment, from draws that are always the same. Rank 1 is best."""
        return ranking.ranks(self._fitted, better)

    def rank_summary(self, better: str) -> pd.DataFrame:
        """Each treatment's probability of being best, its SUCRA, and its median rank with an interval."""
        return ranking.rank_summary(self._fitted, better)

    def small_study_test(self, reference: str | None = None) -> pd.Series:
        """The shared slope on the studies' imprecision. It is NaN with fewer than ten studies of the reference."""
        return funnel.small_study_test(self._fitted, reference)

    def tau2_interval(self) -> pd.Series:
        """The REML estimate of tau², whatever this fit's model, with its profile-likelihood interval."""
        return heterogeneity.tau2_interval(self._fitted)

    def balance(self, targets: Targets = "all", links: bool = False) -> pd.DataFrame:
        """The mean of each study characteristic at which a target measures its two treatments. `difference` is in SDs.

        `links` adds the other treatment at which the trials on the way differ most, and by how many SDs.
        """
        return balance.balance(self._fitted, targets, links)

    def regress(
        self,
        covariate: str,
        at: float | str | None = None,
        slopes: str = "shared",
        reference: str | None = None,
        missing: str | Sequence[str] = (),
    ) -> Regression:
        """A meta-regression on the studies that give `covariate`, with "shared" or "separate" slopes.

        Slopes are against the reference. Estimates are adjusted to `at`, by default the mean over studies.
        `missing` names the words or codes in the column that stand for no value.
        """
        design = covariates.design(self._fitted, covariate, at, slopes, reference, missing)
        return Regression(Regressed(self._fitted, design))

    def subgroups(self, characteristic: str, targets: Targets = "all") -> pd.DataFrame:
        """The targets within each level, which has its own tau², and the test of a difference between the levels."""
        return subgroups.subgroups(self._fitted, characteristic, targets)

    def rare_events(self, reference: str | None = None) -> pd.DataFrame:
        """Common-effect log odds ratios against the reference, by Mantel-Haenszel and by penalised likelihood."""
        return rare_events.rare_events(self._fitted, reference)

    def projection(self, representation: str = "reduced", baseline: str | None = None) -> pd.DataFrame:
        """The paper's matrix P: a row for each pair, a column for each observed contrast.

        A "reduced" study is measured from `baseline` if it has that arm, and else from its first arm.
        """
        return projection.projection(self._fitted, representation, baseline)

    def structural_split(self, representation: str = "reduced", baseline: str | None = None) -> pd.DataFrame:
        """The split by rows of P, which changes with the representation. The canonical split does not."""
        return projection.structural(self._fitted, representation, baseline)

    def summary(self) -> dict[str, Any]:
        """What `model.json` holds. I² and the design-by-treatment test do not depend on the model."""
        return heterogeneity.summary(self._fitted)

    def __repr__(self) -> str:
        model = "common effect" if self.model == "common" else f"random effects, tau² = {self.tau2:.4g}"
        return f"<Fit: {repr(self.network)[10:-1]}, {model}>"

    def _repr_html_(self) -> str:
        return notebook_view(repr(self), self.table(), self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """The estimate of `treatment` minus `comparator`, split into direct studies and indirect paths."""

    fit: Fit
    treatment: str
    comparator: str

    @cached_property
    def _traced(self) -> Traced:
        return Traced(fitted_of(self.fit), self.treatment, self.comparator)

    @property
    def notes(self) -> tuple[str, ...]:
        return decomposition.notes(self._traced)

    def summary(self) -> pd.Series:
        """This target's row of `Fit.estimates`."""
        return self.fit.estimates([(self.treatment, self.comparator)]).iloc[0]

    def components(self) -> pd.DataFrame:
        """Each direct study and indirect path. Weights sum to 1, and contributions to the estimate."""
        return decomposition.table_of(self._traced, self._traced.parts.components)

    def routes(self) -> pd.DataFrame:
        """The components that pass through the same treatments, added up; `studies` lists each study once."""
        return decomposition.table_of(self._traced, self._traced.routes)

    def covariance(self) -> pd.DataFrame:
        """The covariance of the components' estimates, numbered as the rows of `components`."""
        return decomposition.component_covariance(self._traced)

    def flow(self) -> pd.DataFrame:
        """The weight that passes from `source` to `sink`, summed over studies; it needs no paths."""
        return decomposition.flow(self._traced)

    def studies(self) -> pd.DataFrame:
        """Every study's direct weight and shares, and the estimate without it (NaN: not estimable)."""
        return decomposition.studies(self._traced)

    def influence(self) -> pd.DataFrame:
        """`components`, with the estimate when each is left out and the other weights are rescaled."""
        return decomposition.influence(self._traced)

    def __repr__(self) -> str:
        return (
            f"<Decomposition of {self.treatment} vs {self.comparator}: {len(self._traced.parts.components)} components>"
        )

    def _repr_html_(self) -> str:
        return notebook_view(repr(self), manuscript.components(self._traced), self.notes)


def fitted_of(fit: Fit) -> Fitted:
    """The package's own way to the arrays behind a result, which are not public."""
    return fit._fitted


def traced_of(parts: Decomposition) -> Traced:
    return parts._traced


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
