"""Intervals, tests and P-scores."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr, ndtri, stdtrit

from cspnma_lib.model.designs import pool_designs, split_q
from cspnma_lib.model.evidence import Evidence
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


def interval(estimate: ArrayLike, se: ArrayLike, level: float) -> tuple[Floats, Floats]:
    half = ndtri((1 + level) / 2) * np.asarray(se, float)
    return np.asarray(estimate, float) - half, np.asarray(estimate, float) + half


def prediction_interval(estimate: Floats, se: Floats, tau2: float, df: int, level: float) -> tuple[Floats, Floats]:
    half = (stdtrit(df, (1 + level) / 2) if df else np.nan) * np.sqrt(se**2 + tau2)
    return estimate - half, estimate + half


def chi_squared_p(q: ArrayLike, df: ArrayLike) -> Floats:
    """NaN without degrees of freedom: no test is not the same as p = 1."""
    return np.where(np.asarray(df) > 0, chdtrc(np.maximum(df, 1), q), np.nan)


def normal_p(estimate: Floats, se: Floats) -> Floats:
    return 2 * ndtr(-np.abs(estimate / se))


def holm(p: Floats) -> Floats:
    """Holm's adjustment over the tests that exist."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)))
    return adjusted


def with_tests(split: dict[str, Floats]) -> dict[str, Floats]:
    """A split of every pair, with the test of direct against indirect evidence."""
    p = normal_p(split["difference"], split["difference_se"])
    return {**split, "difference_p": p, "difference_p_holm": holm(p)}


def i_squared(q: float, df: int) -> float | None:
    if not df:
        return None
    return (q - df) / q if q > df else 0.0


@dataclass(frozen=True)
class DesignByTreatment:
    """The design-by-treatment interaction test. `q` and `p` are None where it has no degrees of freedom."""

    q: float | None
    df: int
    p: float | None
    tau2_within: float


def design_by_treatment(evidence: Evidence) -> DesignByTreatment:
    """Q between designs, at the tau² that the variation within designs gives by moments."""
    designs = pool_designs(evidence)
    within = int(designs.df.sum())
    tau2 = max(0.0, (float(designs.q.sum()) - within) / designs.slope) if within else 0.0
    q, df = split_q(pool_designs(evidence.widened(tau2)))["between designs"]
    if not df:
        return DesignByTreatment(None, 0, None, tau2)
    return DesignByTreatment(q, df, float(chi_squared_p(q, df)), tau2)


def p_scores(solution: Solution, higher_is_better: bool) -> Floats:
    size = solution.evidence.size
    other, own = np.nonzero(~np.eye(size, dtype=bool))
    advantage, variance = solution.contrast(other, own)
    certainty = ndtr((advantage if higher_is_better else -advantage) / np.sqrt(variance))
    return np.bincount(own, certainty) / (size - 1)
