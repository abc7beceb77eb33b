"""A network from contrasts with any covariance matrix."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cspnma_lib.errors import SettingsError, choice
from cspnma_lib.network import covariance
from cspnma_lib.network.labels import natural_key
from cspnma_lib.network.measures import MEASURES
from cspnma_lib.network.network import Floats, Network, Study
from cspnma_lib.reading.files.cells import text
from cspnma_lib.reading.findings import Findings, StudyFault, quoted
from cspnma_lib.reading.spelling import common_spellings
from cspnma_lib.reading.studies.assembly import assemble
from cspnma_lib.reading.studies.records import check_arm_count, check_treatment_count

# Relative to the standard errors. It lets through arithmetic in floating point, and no real disagreement.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Contrasts:
    """One study's effects, each the treatment minus the comparator of its pair, on the analysis scale.

    The pairs, as (comparator, treatment), must link all arms. Any more than are needed for that must
    agree with the others, which makes `covariance` singular.
    """

    study: str
    pairs: Sequence[tuple[str, str]]
    effects: ArrayLike
    covariance: ArrayLike


def from_contrasts(studies: Iterable[Contrasts], *, measure: str) -> Network:
    """A checked network from each study's contrasts, in the reduced or the full representation."""
    measure = choice("measure", measure, MEASURES, any_case=True)
    given = list(studies) if isinstance(studies, Iterable) else [studies]
    if not all(isinstance(study, Contrasts) for study in given):
        raise SettingsError("from_contrasts takes a list of Contrasts(study, pairs, effects, covariance).")
    findings = Findings()
    labels = [text(str(study.study)) for study in given]
    for label, count in Counter(labels).items():
        if not label:
            findings.problem("A study has no label. Give each study its own.")
        elif count > 1:
            findings.problem(f"Study {quoted(label)} is given {count} times. Put a trial's contrasts in one Contrasts.")
    pairs = [_pairs(study) for study in given]
    spelling = common_spellings((t for own in pairs for pair in own for t in pair), "Treatment", findings)
    check_treatment_count(len(set(spelling.values())))
    built = []
    for label, study, own in zip(labels, given, pairs, strict=True):
        own = [(spelling[a], spelling[b]) for a, b in own]
        treatments = tuple(sorted({t for pair in own for t in pair}, key=natural_key))
        check_arm_count(label, len(treatments))
        try:
            values, matrix = _arms(study, own, treatments)
        except StudyFault as fault:
            findings.problem(f"Study {quoted(label)} {fault}")
            values, matrix = np.empty(0), np.empty((0, 0))
        if treatments:
            built.append(Study(label, treatments, values, matrix))
    name = f"{'log ' if MEASURES[measure].ratio else ''}{MEASURES[measure].name}"
    findings.methods.append(f"The data gave each study's {name}s with their covariance matrix.")
    return assemble(built, measure, findings)


def _pairs(study: Contrasts) -> list[tuple[str, str]]:
    """Empty unless every pair is two labels."""
    try:
        given = list(study.pairs)
        pairs = [(text(str(a)), text(str(b))) for a, b in given]
    except (TypeError, ValueError):
        return []
    return pairs if all(map(all, pairs)) and not any(isinstance(pair, str) for pair in given) else []


def _arrays(study: Contrasts, count: int) -> tuple[Floats, Floats]:
    try:
        effects = np.atleast_1d(np.array(study.effects, dtype=float))
        matrix = np.atleast_2d(np.array(study.covariance, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise StudyFault("has effects or a covariance matrix that are not arrays of numbers.") from None
    if effects.shape != (count,) or matrix.shape != (count, count):
        raise StudyFault(
            f"needs one effect for each pair and a {count} × {count} covariance matrix, but their shapes are "
            f"{effects.shape} and {matrix.shape}."
        )
    if not (np.abs(effects) < 1e100).all() or not (np.abs(matrix) < 1e100).all():
        raise StudyFault("has an effect or a covariance that is missing, infinite or too large. Give finite numbers.")
    if (np.diag(matrix) < 1e-100).any():
        raise StudyFault(
            "has a variance that is zero, negative or too small, on the diagonal of its covariance matrix."
        )
    return effects, matrix


def _arms(study: Contrasts, pairs: list[tuple[str, str]], treatments: tuple[str, ...]) -> tuple[Floats, Floats]:
    if not pairs:
        raise StudyFault('needs its pairs as a list of (comparator, treatment), such as [("A", "B")].')
    if same := next((a for a, b in pairs if a == b), None):
        raise StudyFault(f"compares {quoted(same)} with itself. Give the arms different names.")
    effects, matrix = _arrays(study, len(pairs))
    se = np.sqrt(np.diag(matrix))
    allowed = _TOLERANCE * np.outer(se, se)
    if (np.abs(matrix - matrix.T) > allowed).any():
        raise StudyFault("has a covariance matrix that is not symmetric. Check its entries.")
    matrix = (matrix + matrix.T) / 2
    design = np.array([[(t == b) - (t == a) for t in treatments[1:]] for a, b in pairs], dtype=float)
    # Its entries are 0 and ±1, so this rank is the graph's and does not depend on the data.
    if np.linalg.matrix_rank(design) < len(treatments) - 1:
        raise StudyFault("has pairs that do not link all its arms. Add a pair that does, or split it into two studies.")
    solver = np.linalg.solve(design.T @ design, design.T)
    values, reduced = solver @ effects, solver @ matrix @ solver.T
    if (np.abs(design @ values - effects) > _TOLERANCE * se + 1e-13 * np.abs(effects).max()).any():
        raise StudyFault(
            "has effects that do not add up around its arms. Each is the treatment minus the comparator: "
            "check their signs, or give only the contrasts against one arm."
        )
    if (np.abs(design @ reduced @ design.T - matrix) > allowed).any():
        raise StudyFault(
            "has a covariance matrix that does not fit its pairs: a contrast that is the sum of others "
            "must have the variance and covariances of that sum. Check the signs, or give only the "
            "contrasts against one arm."
        )
    reduced = (reduced + reduced.T) / 2
    if not covariance.is_valid(reduced):
        raise StudyFault(
            "has a covariance matrix that is not positive definite: some contrast of its arms would have a "
            "variance of zero or less. Check its entries."
        )
    return covariance.with_baseline(values, reduced)
