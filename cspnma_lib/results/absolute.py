"""What a relative effect means at a given risk, rate or mean of the reference."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cspnma_lib.errors import SettingsError
from cspnma_lib.network.network import Floats, Network, Study

COLUMNS = ["comparator", "treatment", "baseline", "with_treatment", "difference", "lower", "upper"]
# What the baseline of each measure is.
KINDS = {"OR": "risk", "RR": "risk", "RD": "risk", "HR": "risk", "IRR": "rate", "MD": "mean", "SMD": "mean"}


@dataclass(frozen=True)
class Baseline:
    value: float
    arms: int = 0  # how many arms it is the median of; none if the authors gave it
    left_out: int = 0  # how many of those are in trials that the analysis leaves out as uninformative


def usable(measure: str, value: float) -> bool:
    """At a risk of 0 or 1 a ratio would give a difference of zero with no uncertainty."""
    if KINDS[measure] == "risk":
        return 0 <= value <= 1 if measure == "RD" else 0 < value < 1
    return KINDS[measure] == "mean" or value > 0


def check_baseline(measure: str, value: float, reference: str) -> None:
    if usable(measure, value):
        return
    remedy = "Give it in events for each unit of person-time, above 0."
    if KINDS[measure] == "risk":
        remedy = "Give it as a proportion between 0 and 1, such as 0.2 for 200 per 1,000."
    raise SettingsError(f"baseline is the {KINDS[measure]} with {reference}, and cannot be {value:g}. {remedy}")


def _arm_values(studies: Iterable[Study], reference: str, size: str) -> list[float]:
    arms = [s.arms[s.treatments.index(reference)] for s in studies if s.arms and reference in s.treatments]
    return [arm["events"] / arm[size] for arm in arms if "events" in arm and size in arm]


def observed_baseline(network: Network, reference: str) -> Baseline | None:
    """The median risk or rate of the reference's arms that give counts, before any correction.

    A trial with no events says nothing of a ratio, but much of the risk: without it the median would be too high.
    """
    size = "time" if KINDS[network.measure] == "rate" else "n"
    left_out = _arm_values(network.uninformative, reference, size)
    values = _arm_values(network.studies, reference, size) + left_out
    return Baseline(median(values), len(values), len(left_out)) if values else None


def with_treatment(measure: str, baseline: float, effect: Floats) -> Floats:
    """The risk, rate or mean that follows from an effect on the analysis scale. A risk may fall outside 0 to 1."""
    if measure == "OR":
        return expit(logit(baseline) + effect)
    with np.errstate(over="ignore"):
        if measure == "HR":
            return -np.expm1(np.exp(effect) * np.log1p(-baseline))
        return baseline * np.exp(effect) if measure in ("RR", "IRR") else baseline + effect


def absolute(estimates: pd.DataFrame, measure: str, baseline: float | None, unit: float = 1.0) -> pd.DataFrame:
    """`COLUMNS`, whether any risk was `cut`, and whether the estimate's own was, and so is `impossible`.

    Only a difference can do without a baseline; `unit` multiplies it.
    """
    effects = estimates[["estimate", "lower", "upper"]].to_numpy().T * unit
    start = np.nan if baseline is None else baseline
    exact = with_treatment(measure, start, effects)
    cut = ((exact < 0) | (exact > 1)) & (KINDS[measure] == "risk")
    values = np.where(cut, exact.clip(0, 1), exact)
    # A difference is taken as it stands, because a large baseline would swallow its digits.
    difference, lower, upper = np.where(cut | (measure not in ("RD", "MD", "SMD")), values - start, effects)
    return estimates[["comparator", "treatment"]].assign(
        baseline=start,
        with_treatment=values[0],
        difference=difference,
        lower=lower,
        upper=upper,
        cut=cut.any(axis=0),
        impossible=cut[0] & ~np.isclose(exact[0], values[0], rtol=0, atol=1e-12),
    )
