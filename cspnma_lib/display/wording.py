"""Terms that figures, tables and sentences must use in the same way."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cspnma_lib.display.numbers import Scale, significant
from cspnma_lib.network.network import Floats
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Fit, fitted_of


def side(lower: ArrayLike, upper: ArrayLike) -> Floats:
    """The conclusion of an interval: −1 wholly below no effect, 1 wholly above, 0 across, NaN if missing."""
    low, high = np.asarray(lower, float), np.asarray(upper, float)
    return np.where(np.isnan(low), np.nan, (low > 0).astype(float) - (high < 0))


def where(conclusion: float, scale: Scale, past: bool = False) -> str:
    if not conclusion:
        return f"{'included' if past else 'includes'} {scale.null}"
    return f"{'lay' if past else 'lies'} {'above' if conclusion > 0 else 'below'} {scale.null}"


def nulls(scales: Iterable[Scale]) -> str:
    """The value of no effect in a display that may mix measures."""
    found = {scale.null for scale in scales}
    return found.pop() if len(found) == 1 else "1 for a ratio, or 0 for a difference"


def capitalised(text: str) -> str:
    """For a heading. A first word that is more than small letters, such as rTMS or α-blocker, stays as it is."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2}[a-z_-]*(\s|$)", text) else text


def absent(kind: str, fit: Fit) -> str:
    """What to say where the "direct" or "indirect" side has no estimate."""
    return f"no net {kind} weight" if fitted_of(fit).signed else f"no {kind} evidence"


def shows_prediction(fit: Fit) -> bool:
    """Whether a page gives this fit's prediction intervals. On one degree of freedom they span nearly anything."""
    return fit.model == "random" and fitted_of(fit).evidence.df >= 2


def model_name(model: str) -> str:
    return "common-effect" if model == "common" else "random-effects"


def tau2_value(fit: Fit) -> str:
    return (
        "τ², which cannot be estimated and is taken as zero"
        if fitted_of(fit).tau2_unknown
        else f"τ² = {significant(fit.tau2)}"
    )


def studies_count(n: int, adjective: str = "") -> str:
    return count(n, f"{adjective} study".strip(), f"{adjective} studies".strip())


def study_name(label: str) -> str:
    """A bare number would read as a result."""
    return f"study {label}" if label.replace(".", "").isdigit() else label
