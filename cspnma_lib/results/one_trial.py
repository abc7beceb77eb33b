"""Comparisons whose direct and indirect evidence cannot check each other."""

from collections.abc import Sequence

from cspnma_lib.network.network import connected_parts
from cspnma_lib.results.fit import Fit
from cspnma_lib.results.targets import Comparison


def one_trial(fit: Fit, pairs: Sequence[Comparison]) -> list[str | None]:
    """For each pair, the multi-arm trial that all its direct and all its indirect evidence passes through, if any."""
    sole = fit.contrasts().query("direct_weight > 0").drop_duplicates(["treatment", "comparator"], keep=False)
    multi_arm = {study.name for study in fit.network.studies if len(study.treatments) > 2}
    trial = {frozenset((row.treatment, row.comparator)): row.study for row in sole.itertuples()}
    found: list[str | None] = []
    for pair, indirect in zip(pairs, fit.estimates(pairs).indirect_weight, strict=True):
        study = trial.get(frozenset(pair))
        if indirect and study in multi_arm:
            rest = connected_parts(other for other in fit.network.studies if other.name != study)
            found.append(None if any(set(pair) <= set(part) for part in rest) else study)
        else:
            found.append(None)
    return found
