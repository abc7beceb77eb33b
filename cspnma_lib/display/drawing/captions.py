"""Phrases that several figures and captions share."""

from collections.abc import Sequence

from cspnma_lib.display.numbers import Scale
from cspnma_lib.display.wording import tau2_value
from cspnma_lib.prose import count
from cspnma_lib.results.fit import Decomposition, Fit
from cspnma_lib.results.targets import Comparison

PATH_RULE = (
    "The weights of paths depend on the rule that extracts them (widest first); the split into direct and "
    "indirect evidence does not."
)


def target(parts: Decomposition) -> str:
    return str(Comparison(parts.treatment, parts.comparator))


def comparisons(targets: Sequence[Comparison]) -> str:
    if len(targets) == 1:
        return str(targets[0])
    shared = {comparator for _, comparator in targets}
    return count(len(targets), "comparison") + (f" with {shared.pop()}" if len(shared) == 1 else "")


def estimates(targets: Sequence[Comparison]) -> str:
    return f"the network estimate{'s' * (len(targets) > 1)} of {comparisons(targets)}"


def sides(targets: Sequence[Comparison]) -> tuple[str, str]:
    """What to call the treatment and the comparator on an axis that several comparisons share."""
    treatments, comparators = ({pair[i] for pair in targets} for i in (0, 1))
    if len(comparators) == 1:
        return treatments.pop() if len(treatments) == 1 else "the other treatment", comparators.pop()
    return treatments.pop() if len(treatments) == 1 else "the first named", "the second named"


def row_labels(targets: Sequence[Comparison]) -> tuple[str, list[str]]:
    """A column's heading and labels. A comparator that all rows share moves to the heading."""
    if len(targets) > 1 and len({pair.comparator for pair in targets}) == 1:
        return f"Treatment vs {targets[0].comparator}", [pair.treatment for pair in targets]
    return "Comparison", [str(pair) for pair in targets]


def effects(scale: Scale) -> str:
    return f"{scale.name}s ({scale.measure}) with {scale.coverage} confidence intervals (CI)"


def model(fit: Fit, conditional: str = "weights") -> str:
    if fit.model == "common":
        return "Common-effect model."
    return f"Random-effects model; {conditional} are conditional on {tau2_value(fit)}."
