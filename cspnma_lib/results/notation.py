"""How numbers are written. It lies here so that a result can show itself as the pages show it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cspnma_lib.diagnostics.inference import interval
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.results.fitted import Fitted

DASH = "–"


def missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def number(value: float | None, decimals: int = 2) -> str:
    """Fixed decimals, a real minus sign, and a dash for what does not exist."""
    if value is None or missing(value):
        return DASH
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if abs(value) >= 1e12 or (decimals > 6 and value):
        text = f"{value:.2e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    else:
        text = f"{value:z,.{decimals if decimals <= 6 else 0}f}"
    return text.replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """For values with no natural number of decimals, such as tau²."""
    if value is None or not value or not math.isfinite(value):
        return number(value, 0)
    return number(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def percent(value: float | None) -> str:
    """The one form of a weight or share. It never rounds to none or all of something that is neither."""
    if value is None or missing(value):
        return DASH
    if 1e-9 < value < 0.0005:
        return "<0.1%"
    if 0.9995 <= value < 1 - 1e-9:
        return ">99.9%"
    return f"{number(100 * value, 1)}%"


@dataclass(frozen=True)
class Notation:
    """Turns values on the analysis scale into what a reader sees: ratios as ratios."""

    measure: str
    decimals: int
    level: float

    @classmethod
    def suited_to(cls, fitted: Fitted) -> Self:
        """Two decimals; more to show two digits of a typical interval, and none where that spans thousands."""
        measure = fitted.network.measure
        typical = 2 * float(np.median(fitted.split["se"]))
        needed = 1 - math.floor(math.log10(typical))
        if MEASURES[measure].ratio:
            return cls(measure, min(5, max(2, needed - 1)), fitted.level)
        return cls(measure, max(2, needed) if typical < 1000 else 0, fitted.level)

    @property
    def ratio(self) -> bool:
        return MEASURES[self.measure].ratio

    @property
    def name(self) -> str:
        return MEASURES[self.measure].name

    @property
    def analysis_name(self) -> str:
        return f"log {self.name}" if self.ratio else self.name

    @property
    def null(self) -> str:
        return "1" if self.ratio else "0"

    @property
    def coverage(self) -> str:
        return f"{100 * self.level:g}%"

    @property
    def heading(self) -> str:
        return f"{self.measure} ({self.coverage} CI)"

    def value(self, estimate: float) -> str:
        if not self.ratio or missing(estimate):
            return number(estimate, self.decimals)
        if abs(estimate) > 700:
            return ">1e300" if estimate > 0 else "<1e−300"
        ratio = math.exp(estimate)
        return significant(ratio, 2) if ratio < 0.1 else number(ratio, self.decimals if ratio < 1000 else 0)

    def limits(self, lower: float, upper: float) -> str:
        if missing(lower):
            return DASH
        return f"{self._limit(lower)} to {self._limit(upper)}"

    def _limit(self, limit: float) -> str:
        """A limit gets more decimals where rounding would hide which side of no effect it is on."""
        for extra in range(3):
            text = replace(self, decimals=self.decimals + extra).value(limit)
            if text != number(float(self.null), self.decimals + extra):
                return text
        return self.value(limit)

    def interval(self, estimate: float, lower: float, upper: float, words: str = "") -> str:
        if missing(estimate):
            return DASH
        # The estimate gets more decimals too, where rounding would put it outside its own limits.
        point = self._limit(estimate) if lower > 0 or upper < 0 else self.value(estimate)
        return f"{point} ({words}{self.limits(lower, upper)})"

    def stated(self, estimate: float, lower: float, upper: float) -> str:
        """For running text: 0.76 (95% CI 0.61 to 0.94)."""
        return self.interval(estimate, lower, upper, f"{self.coverage} CI ")

    def with_se(self, estimate: float, se: float) -> str:
        lower, upper = interval(estimate, se, self.level)
        return self.interval(estimate, float(lower), float(upper))
