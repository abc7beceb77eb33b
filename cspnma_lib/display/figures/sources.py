"""What both weight displays show."""

from collections.abc import Sequence
from dataclasses import dataclass

from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison


@dataclass(frozen=True)
class Sources:
    target: Comparison
    direct: dict[str, float]  # by study, heaviest first
    indirect: float


def sources(fit: Fit, targets: Sequence[Comparison]) -> list[Sources]:
    direct: dict[frozenset[str], list[tuple[str, float]]] = {}
    table = fit.contrasts()[["study", "comparator", "treatment", "direct_weight"]]
    for study, comparator, treatment, weight in table.to_numpy().tolist():
        if weight > 0:
            direct.setdefault(frozenset((comparator, treatment)), []).append((study, weight))
    return [
        Sources(pair, dict(sorted(direct.get(frozenset(pair), []), key=lambda s: -round(s[1], 12))), indirect)
        for pair, indirect in zip(targets, fit.estimates(targets).indirect_weight, strict=True)
    ]


def studies(found: Sequence[Sources]) -> list[str]:
    """Every study with a direct weight, the one with most weight in all first."""
    total: dict[str, float] = {}
    for one in found:
        for study, weight in one.direct.items():
            total[study] = total.get(study, 0.0) + weight
    return sorted(total, key=lambda study: -round(total[study], 9))
