"""How numbers are printed, in every table, figure and sentence."""

from cspnma_lib.results.fit import Fit, fitted_of
from cspnma_lib.results.notation import DASH, Notation, missing, number, percent, significant

__all__ = ["DASH", "Scale", "missing", "number", "p_phrase", "p_value", "percent", "significant", "statistic"]

# Readers judge a p-value by these, so rounding must not carry it onto one.
_THRESHOLDS = (0.01, 0.05, 0.1)


class Scale(Notation):
    """The notation of a `Fit`."""

    @classmethod
    def of(cls, fit: Fit) -> "Scale":
        return cls.suited_to(fitted_of(fit))


def statistic(value: float | None) -> str:
    """A test statistic, such as Q."""
    return number(value, 1)


def p_value(p: float | None) -> str:
    """Two decimals, and three below 0.1."""
    if p is None or missing(p):
        return DASH
    if not 0.001 <= p <= 0.99:
        return "<0.001" if p < 0.001 else ">0.99"
    decimals = 3 if p < 0.1 else 2
    while decimals < 6 and any(p < edge <= round(p, decimals) for edge in _THRESHOLDS):
        decimals += 1
    return number(p, decimals)


def p_phrase(p: float) -> str:
    text = p_value(p)
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"
