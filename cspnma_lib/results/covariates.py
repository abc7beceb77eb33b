"""A study characteristic as the covariate of a regression, or the reason why it cannot be one."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from scipy.special import logit

from cspnma_lib.errors import SettingsError, choice
from cspnma_lib.model.evidence import Evidence
from cspnma_lib.model.regression import Covariate, confounded
from cspnma_lib.network.labels import identity
from cspnma_lib.network.network import Floats
from cspnma_lib.prose import listing
from cspnma_lib.results.characteristics import Characteristic, characteristic
from cspnma_lib.results.fitted import Fitted
from cspnma_lib.results.targets import reference_treatment

SLOPES = ("shared", "separate")


@dataclass(frozen=True, eq=False)
class Design:
    """A regression that can be estimated."""

    column: Characteristic
    slopes: str
    reference: str
    at: float
    evidence: Evidence  # the studies that give the covariate
    covariate: Covariate


def _is_number(value: object) -> bool:
    try:
        return not isinstance(value, bool) and isinstance(value, str | Real) and bool(np.isfinite(float(value)))
    except (ValueError, OverflowError):
        return False


def _without(column: Characteristic, missing: str | Sequence[str]) -> Characteristic:
    """With the words or codes that stand for no value taken out, and as numbers if only those are left."""

    def key(value: float | str) -> float | str:
        return float(value) if _is_number(value) else identity(str(value))

    if not (absent := {key(word) for word in ([missing] if isinstance(missing, str | Real) else missing)}):
        return column
    values = [None if value is None or key(value) in absent else value for value in column.values]
    if not (left := [value for value in values if value is not None]):
        raise SettingsError(f'The covariate "{column.name}" has no value but those named as missing. Leave it out.')
    if all(map(_is_number, left)):
        values = [None if value is None else float(value) for value in values]
    return replace(column, values=tuple(values))


def _check_values(fitted: Fitted, column: Characteristic) -> None:
    start = f'The covariate "{column.name}"'
    if not column.numeric and len(column.levels) > 2:
        pairs = zip(fitted.network.studies, column.values, strict=True)
        texts = [(study.name, value) for study, value in pairs if value is not None and not _is_number(value)]
        first = {value: name for name, value in reversed(texts)}
        if len(texts) < column.known.sum() / 2 or len(first) < len(column.levels) / 2:
            words = list(dict.fromkeys(value for _, value in texts))
            cells = listing((f'"{word}" ({first[word]})' for word in words), 5)
            entry = json.dumps({"name": column.name, "missing": words[:5]}, ensure_ascii=False)
            raise SettingsError(
                f"{start} needs numbers, but holds {cells}. Mend or empty those cells. If the words stand for no "
                f"value, write {entry} under covariates, which leaves those studies out of this regression."
            )
        levels = listing((f'"{level}"' for level in column.levels), 5)
        raise SettingsError(
            f"{start} needs numbers or two levels, but holds the texts {levels}. Compare them as subgroups instead."
        )
    if not column.sd:
        raise SettingsError(
            f'{start} is "{next(iter(column.levels))}" in every study that gives it, so it has no slope for any '
            "treatment. Leave it out."
        )
    if not 1e-50 < column.sd < 1e50:
        raise SettingsError(f"{start} has values too {'small' if column.sd < 1 else 'large'} to use. Change its unit.")


def _check_not_risk(fitted: Fitted, column: Characteristic, reference: str) -> None:
    """The reference arm's chance error would stand on both sides of the regression, and make a slope by itself."""
    pairs = [
        (x, arm["events"] / arm["n"])
        for study, x in zip(fitted.network.studies, column.numbers, strict=True)
        if study.arms and reference in study.treatments and np.isfinite(x)
        if {"events", "n"} <= (arm := study.arms[study.treatments.index(reference)]).keys()
    ]
    x, risk = np.reshape(pairs, (-1, 2)).T
    if len(x) > 3 and np.ptp(risk) > 0:
        slack = min(0.0051, np.ptp(risk) / 10)
        inner = (risk > 0) & (risk < 1)
        as_odds = inner.sum() > 3 and np.abs(x[inner] - logit(risk[inner])).max() < 0.0051
        if as_odds or min(np.abs(x - risk).max(), np.abs(x / 100 - risk).max()) < slack:
            raise SettingsError(
                f'The covariate "{column.name}" is the observed risk under {reference}. That risk is part of each '
                "effect, so chance alone would give it a slope. Use a characteristic measured before treatment."
            )


def _at(column: Characteristic, at: float | str | None) -> float:
    if at is None:
        return float(np.nanmean(column.numbers))
    levels = [] if column.numeric else list(column.levels)
    if (wanted := identity(str(at))) in (keys := [identity(level) for level in levels]):
        return float(keys.index(wanted))
    if _is_number(at) and (column.numeric or 0 <= float(at) <= 1):
        return float(at)
    remedy = f'"{levels[0]}", "{levels[1]}", or the share of the second from 0 to 1' if levels else "a number"
    raise SettingsError(f'The covariate "{column.name}" cannot be set at "{at}". Give {remedy}.')


def _basis(evidence: Evidence, reference: int, slopes: str) -> Floats:
    if slopes == "shared":
        return (np.arange(evidence.size) != reference).astype(float)[:, None]
    # Slopes are relative, so a part that does not hold the reference measures them from its first treatment.
    held = np.unique(evidence.parts, return_index=True)[1]
    held[evidence.parts[reference]] = reference
    return np.delete(np.eye(evidence.size), held, axis=1)


def design_of(fitted: Fitted, column: Characteristic, at: float | str | None, slopes: str, reference: str) -> Design:
    _check_values(fitted, column)
    evidence = fitted.evidence.without(np.flatnonzero(~column.known).tolist())
    base, labels = fitted.number[reference], np.array(fitted.network.treatments, object)
    start = f'The covariate "{column.name}"'
    compared = np.flatnonzero(evidence.information(np.ones(len(column.known)))[base])
    if not len(compared):
        raise SettingsError(
            f"{start} is given by no study of {reference}, against which slopes are measured. "
            "Fill it in, or choose another reference."
        )
    centre, where = float(np.nanmean(column.numbers)), _at(column, at)
    covariate = Covariate(np.nan_to_num(column.numbers - centre), _basis(evidence, base, slopes), where - centre)
    if len(faulty := confounded(evidence, covariate)):
        if slopes == "shared":
            raise SettingsError(
                f"{start} is confounded with the treatments: its effect cannot be told from those of "
                f"{listing(labels[compared[compared != base]], 30)} against {reference}. A slope needs studies that "
                "inform one comparison with the reference at different values. Leave it out."
            )
        raise SettingsError(
            f"{start} cannot have a separate slope for {listing(labels[covariate.basis.argmax(axis=0)[faulty]], 30)}: "
            f"each needs studies that link it to {reference} at different values. Use slopes: shared."
        )
    return Design(column, slopes, reference, where, evidence, covariate)


def design(
    fitted: Fitted, name: str, at: float | str | None, slopes: str, reference: str | None, missing: str | Sequence[str]
) -> Design:
    column = _without(characteristic(fitted.network, name), missing)
    base = reference_treatment(fitted.network, reference)
    if column.numeric:
        _check_not_risk(fitted, column, base)
    return design_of(fitted, column, at, choice("slopes", slopes, SLOPES), base)
