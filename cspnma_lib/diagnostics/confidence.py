"""The rules of CINeMA (Nikolakopoulou et al. 2020), and an overall rating made from their levels.

A level is 1 for no concerns, 2 for some and 3 for major concerns, and None where the data cannot settle it.
`delta` is the size of the smallest important effect, on the analysis scale.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

DOMAINS = ("within_study_bias", "reporting_bias", "indirectness", "imprecision", "heterogeneity", "incoherence")
LEVELS = ("no concerns", "some concerns", "major concerns")
GRADES = ("high", "moderate", "low", "very low")
# The domains of a group overlap, so a group costs only as much as its worst.
GROUPS = (
    ("within_study_bias",),
    ("reporting_bias",),
    ("imprecision", "heterogeneity"),
    ("indirectness", "incoherence"),
)
# Shares this close are equal, so that the order of a sum cannot break a tie.
TIE = 1e-10


class Interval(NamedTuple):
    lower: float
    upper: float

    def reaches(self, line: float) -> bool:
        return self.lower <= line <= self.upper

    def within(self, delta: float) -> bool:
        return -delta < self.lower and self.upper < delta


def mean_rating(shares: Sequence[float]) -> float:
    return (shares[0] + 2 * shares[1] + 3 * shares[2]) / sum(shares)


def _summed_up(shares: Sequence[float], rule: str) -> int:
    if rule == "average":
        return int(mean_rating(shares) + 0.5 + TIE)
    if rule == "majority":
        return next(level for level, share in enumerate(shares, 1) if share >= max(shares) - TIE)
    return max(level for level, share in enumerate(shares, 1) if share > 0)


def from_ratings(shares: Sequence[float], rule: str) -> int | None:
    """From the shares of the studies rated 1, 2 and 3 and of the unrated, if the unrated cannot change it."""
    low, moderate, high, unrated = shares
    best, worst = _summed_up((low + unrated, moderate, high), rule), _summed_up((low, moderate, high + unrated), rule)
    return best if best == worst else None


def imprecision(interval: Interval, delta: float) -> int:
    if interval.within(delta) or not interval.reaches(0):
        return 1
    return 3 if interval.reaches(-delta) and interval.reaches(delta) else 2


def lines_crossed(interval: Interval, prediction: Interval, delta: float) -> list[float]:
    """The lines that only the prediction interval reaches. Each adds one to the level of heterogeneity."""
    opposite = -delta if interval.lower + interval.upper >= 0 else delta
    lines = (-delta, delta) if interval.within(delta) else (0.0, opposite)
    return [line for line in lines if prediction.reaches(line) and not interval.reaches(line)]


def heterogeneity(interval: Interval, prediction: Interval, delta: float) -> int:
    return 1 + len(lines_crossed(interval, prediction, delta))


def areas_agreed(direct: Interval, indirect: Interval, delta: float) -> int:
    """Of the areas below −delta, between and above delta, how many both intervals enter or neither does."""
    first, second = (
        (lower < -delta, lower < delta and upper > -delta, upper > delta) for lower, upper in (direct, indirect)
    )
    return sum(one == other for one, other in zip(first, second, strict=True))


def local_incoherence(p: float, direct: Interval, indirect: Interval, delta: float) -> int:
    return 1 if p >= 0.10 else min(3, 4 - areas_agreed(direct, indirect, delta))


def global_incoherence(p: float | None) -> int:
    """From the design-by-treatment test, which has no p where the network has no loop."""
    return 3 if p is None or p <= 0.05 else 2 if p <= 0.10 else 1


def steps_down(levels: Mapping[str, int | None]) -> int:
    """A domain that is not assessed costs nothing, so the rating that follows is then an upper bound."""
    return sum(max(levels[domain] or 1 for domain in group) - 1 for group in GROUPS)


def overall(levels: Mapping[str, int | None]) -> str:
    return GRADES[min(steps_down(levels), len(GRADES) - 1)]
