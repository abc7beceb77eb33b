"""The checks of a network as a whole."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cspnma_lib.errors import about
from cspnma_lib.network.covariance import has_negative_weight
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.network import Network, Study, connected_parts
from cspnma_lib.prose import listing
from cspnma_lib.reading.findings import Findings, flag_value, names, quoted
from cspnma_lib.reading.spelling import warn_of_slips

# Double precision keeps about 16 digits, and solving the network loses as many as its variances span.
_VARIANCE_SPAN = 1e12
# Estimating tau² takes third powers of variances.
_VARIANCES = (1e-60, 1e60)
_STANDARD_ERRORS = 1e9


def assemble(
    studies: Sequence[Study],
    measure: str,
    findings: Findings,
    correction: str = "zero-cells",
    subnetwork: str | None = None,
) -> Network:
    """Raises with every problem that `findings` holds. Studies without values stand for refused ones."""
    if not studies and not findings.problem_count:
        reasons = "".join(f" {note}" for note in findings.notes if "left out" in note)
        findings.problem(f"No study has usable data on two treatments, so there is nothing to compare.{reasons}")
    if not studies:
        findings.stop_at_problems()
    slips = len(findings.warnings)
    warn_of_slips(studies, findings)
    parts = connected_parts(studies)
    if subnetwork is not None:
        with about("subnetwork"):
            studies = _part(studies, parts, Network(tuple(studies), measure).treatment(subnetwork), findings)
    elif len(parts) > 1:
        _disconnected(parts, findings.warnings[slips:], findings)
    _check_magnitudes([study for study in studies if len(study.values)], findings)
    findings.stop_at_problems()
    if odd := [study.name for study in studies if not study.arms and has_negative_weight(study.covariance)]:
        findings.warn(
            f"The variances in {names(sorted(odd, key=natural_key), 10)} are valid, but independent arms could not "
            "give them, so a standard error may be mistyped. They were analysed as given, which can make some "
            "weights negative."
        )
    return Network(
        tuple(sorted(studies, key=lambda study: natural_key(study.name))),
        measure,
        correction,
        notes=tuple(dict.fromkeys(findings.notes)),
        warnings=tuple(dict.fromkeys(findings.warnings)),
        methods=tuple(dict.fromkeys(findings.methods)),
        uninformative=tuple(sorted(findings.uninformative_studies, key=lambda study: natural_key(study.name))),
    )


def _part(studies: Sequence[Study], parts: list[tuple[str, ...]], treatment: str, findings: Findings) -> list[Study]:
    part = set(next(part for part in parts if treatment in part))
    if len(parts) > 1:
        others = sorted((t for other in parts for t in other if t not in part), key=natural_key)
        dropped = sorted((study.name for study in studies if study.treatments[0] not in part), key=natural_key)
        findings.notes.append(
            f"The network is disconnected, and only the part that holds {quoted(treatment)} was analysed. "
            f"This leaves out the treatments {names(others)}, studied in {names(dropped)}."
        )
    return [study for study in studies if study.treatments[0] in part]


def _disconnected(parts: list[tuple[str, ...]], slips: list[str], findings: Findings) -> None:
    lines = "".join(f"\n    Part {i}: {listing(part, 30)}" for i, part in enumerate(parts[:30], start=1))
    hints = [*slips, *(note for note in findings.notes if "left out" in note)]
    if sum(not findings.uninformative.isdisjoint(part) for part in parts) > 1:
        hints.append("--correction all keeps the uninformative studies, which may link the parts.")
    findings.problem(
        f"The network is disconnected: no study links its {len(parts)} parts, so they cannot be compared. "
        "Check the spelling of the treatments, or analyse one part, as with --subnetwork "
        f"{flag_value(parts[0][0])}." + lines + "".join(f"\n    {hint}" for hint in hints)
    )


def _check_magnitudes(studies: Sequence[Study], findings: Findings) -> None:
    if not studies:
        return
    labels = np.array([study.name for study in studies], dtype=object)
    by_size = defaultdict(list)
    for i, study in enumerate(studies):
        by_size[len(study.treatments)].append(i)
    smallest, largest, level, spread = np.empty((4, len(studies)))
    with np.errstate(all="ignore"):
        for size, members in by_size.items():
            matrices = np.array([studies[i].covariance for i in members])
            values = np.array([studies[i].values for i in members])
            a, b = np.triu_indices(size, 1)
            variances = matrices[:, a, a] + matrices[:, b, b] - 2 * matrices[:, a, b]
            smallest[members], largest[members] = variances.min(axis=1), variances.max(axis=1)
            level[members], spread[members] = np.abs(values).max(axis=1), np.ptp(values, axis=1)
        extreme = ~((smallest >= _VARIANCES[0]) & (largest <= _VARIANCES[1]))
        lost = ~(level <= _STANDARD_ERRORS * np.sqrt(smallest))
    if extreme.any():
        findings.problem(
            f"The standard errors of {names(labels[extreme], 10)} are too large or "
            "too small to compute with. Check the numbers, or give the outcome in other units."
        )
        return
    precise = quoted(labels[smallest.argmin()])
    if largest.max() > _VARIANCE_SPAN * smallest.min():
        findings.problem(
            f"Standard errors range from {smallest.min() ** 0.5:.3g} in study {precise} to "
            f"{largest.max() ** 0.5:.3g} in study {quoted(labels[largest.argmax()])}, which is too wide for "
            "an accurate fit. Check both for a slip or for different units."
        )
    elif (lost := lost | (spread > _STANDARD_ERRORS * np.sqrt(smallest.min()))).any():
        findings.problem(
            f"The results of {names(labels[lost], 10)} exceed a billion standard "
            "errors, which is too many for an accurate fit. Check them for a slip or for different units."
        )
