"""Arm values and their covariance for each effect measure. The conventions are netmeta's."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cspnma_lib.network.covariance import has_negative_weight, is_valid, with_baseline
from cspnma_lib.network.network import Floats

ArmData = Mapping[str, float]
CORRECTION = 0.5

METHODS = {
    "OR": "Log odds ratios were computed from the events and participants of each arm.",
    "RR": "Log risk ratios were computed from the events and participants of each arm.",
    "RD": "Risk differences were computed from the events and participants of each arm.",
    "IRR": "Log incidence rate ratios were computed from the events and person-time of each arm.",
    "MD": "Mean differences were computed from the mean of each arm and its standard error.",
    "SMD": (
        "Standardised mean differences were computed as Cohen's d, with the standard deviation pooled over "
        "all arms of a study and no small-sample correction."
    ),
}
HEDGES = (
    "Standardised mean differences were computed as Hedges’ g, with the standard deviation pooled over all arms "
    "of a study and one exact small-sample factor for each study."
)


def has_zero_cell(arms: Sequence[ArmData], measure: str) -> bool:
    return any(arm["events"] == 0 or (measure != "IRR" and arm["events"] == arm["n"]) for arm in arms)


def is_uninformative(arms: Sequence[ArmData], measure: str) -> bool:
    """No events at all say nothing about a ratio of odds or risks. Only events still say that the risks are alike."""
    if measure == "OR" and all(arm["events"] == arm["n"] for arm in arms):
        return True
    return measure in ("OR", "RR") and all(arm["events"] == 0 for arm in arms)


def arm_effects(
    arms: Sequence[ArmData], measure: str, correction: float, hedges: bool = False
) -> tuple[Floats, Floats]:
    if measure == "SMD":
        return _standardised(arms, hedges)
    values, covariance = np.empty(len(arms)), np.zeros((len(arms), len(arms)))
    for i, arm in enumerate(arms):
        values[i], covariance[i, i] = _arm_effect(arm, measure, correction)
    if measure == "RR" and sum(arm["events"] == arm["n"] for arm in arms) > 1:
        covariance = _with_only_events(arms, np.diag(covariance), correction)
    return values, covariance


def _with_only_events(arms: Sequence[ArmData], variances: Floats, c: float) -> Floats:
    """Two arms in which everyone had the event would have a risk ratio without variance.

    Between such arms each counts with 1/r − 1/(n + c) (Hartung and Knapp 2001), and other pairs stay as they are.
    Where no covariance fits those pairs, each such arm has that variance in all its pairs.
    """
    own = np.array([c / (arm["n"] * (arm["n"] + c)) * (arm["events"] == arm["n"]) for arm in arms])
    pairs = np.add.outer(variances, variances) + np.add.outer(own, own) * np.outer(own > 0, own > 0)
    np.fill_diagonal(pairs, 0)
    reduced = (pairs[0, 1:, None] + pairs[0, 1:] - pairs[1:, 1:]) / 2
    covariance = with_baseline(own[1:], reduced)[1]
    exact = not own.all() and is_valid(reduced) and not has_negative_weight(covariance)
    return covariance if exact else np.diag(variances + own)


def _arm_effect(arm: ArmData, measure: str, c: float) -> tuple[float, float]:
    if measure == "MD":
        return arm["mean"], arm["sd"] ** 2 / arm["n"] if "sd" in arm else arm["se"] ** 2
    r = arm["events"]
    if measure == "IRR":
        return math.log((r + c) / arm["time"]), 1 / (r + c)
    n = arm["n"]
    if measure == "OR":
        return math.log((r + c) / (n - r + c)), 1 / (r + c) + 1 / (n - r + c)
    if measure == "RR":
        # 1/(r + c) − 1/(n + c), in a form that does not cancel.
        return math.log((r + c) / (n + c)), (n - r) / ((r + c) * (n + c))
    return r / n, (r + c) * (n - r + c) / (n + 2 * c) ** 3


def _standardised(arms: Sequence[ArmData], hedges: bool) -> tuple[Floats, Floats]:
    sizes = np.array([arm["n"] for arm in arms])
    pooled = math.sqrt(sum((arm["n"] - 1) * _sd(arm) ** 2 for arm in arms) / (sizes.sum() - len(arms)))
    means = np.array([arm["mean"] for arm in arms])
    values = (means - means.mean()) / pooled
    if hedges:
        half = (sizes.sum() - len(arms)) / 2
        values *= math.exp(math.lgamma(half) - math.lgamma(half - 0.5)) / math.sqrt(half)
    with np.errstate(over="ignore"):  # the check of magnitudes refuses the result
        return values, np.diag(1 / sizes) + np.outer(values, values) / (2 * sizes.sum())


def _sd(arm: ArmData) -> float:
    return arm["sd"] if "sd" in arm else arm["se"] * math.sqrt(arm["n"])


def combine(arms: Sequence[ArmData]) -> ArmData:
    """Several arms of one treatment as one (Cochrane Handbook, section 6.5.2.10)."""
    shared = [role for role in arms[0] if all(role in arm for arm in arms)]
    if "events" in shared:
        return {role: math.fsum(arm[role] for arm in arms) for role in shared}
    if "n" not in shared:
        precision = math.fsum(arm["se"] ** -2 for arm in arms)
        mean = math.fsum(arm["mean"] * arm["se"] ** -2 for arm in arms) / precision
        return {"mean": mean, "se": precision**-0.5}
    n = math.fsum(arm["n"] for arm in arms)
    mean = math.fsum(arm["n"] * arm["mean"] for arm in arms) / n
    squares = math.fsum((arm["n"] - 1) * _sd(arm) ** 2 + arm["n"] * (arm["mean"] - mean) ** 2 for arm in arms)
    sd = math.sqrt(squares / (n - 1))
    return {"mean": mean, "sd": sd, "n": n} if "sd" in shared else {"mean": mean, "se": sd / n**0.5, "n": n}
