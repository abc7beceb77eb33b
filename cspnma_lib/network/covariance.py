"""Covariance matrices of contrasts. Every test here is free of the outcome's units."""

import numpy as np

from cspnma_lib.network.network import Floats


def is_valid(reduced: Floats) -> bool:
    """Whether a symmetric covariance of independent contrasts is safely positive definite."""
    variances = np.diag(reduced)
    if not np.isfinite(reduced).all() or (variances <= 0).any():
        return False
    scale = np.sqrt(variances)
    return bool(np.linalg.eigvalsh(reduced / np.outer(scale, scale))[0] > 1e-10)


def with_baseline(effects: Floats, reduced: Floats) -> tuple[Floats, Floats]:
    """Contrasts against a baseline as arm values, with the baseline first and exactly zero."""
    covariance = np.zeros((len(effects) + 1, len(effects) + 1))
    covariance[1:, 1:] = reduced
    return np.concatenate([[0.0], effects]), covariance


def correlated(variances: Floats, correlation: float) -> Floats:
    reduced = correlation * np.outer(np.sqrt(variances), np.sqrt(variances))
    np.fill_diagonal(reduced, variances)
    return reduced


def reordered(values: Floats, covariance: Floats, order: list[int]) -> tuple[Floats, Floats]:
    return values[order], covariance[order][:, order]


def combined(values: Floats, covariance: Floats, groups: list[int]) -> tuple[Floats, Floats]:
    """One arm for each group from 0, by generalised least squares."""
    if len(set(groups)) == len(groups):
        return reordered(values, covariance, np.argsort(groups).tolist())
    contrasts = np.eye(len(groups))[1:] - np.eye(len(groups))[0]
    reduced = contrasts @ covariance @ contrasts.T
    # Standardised, so that the units cannot matter.
    scale = np.sqrt(np.diag(reduced))
    design = contrasts @ np.eye(max(groups) + 1)[groups][:, 1:] / scale[:, None]
    weighted = np.linalg.solve(reduced / np.outer(scale, scale), design).T
    pooled = np.linalg.pinv(weighted @ design, hermitian=True)
    return with_baseline(pooled @ weighted @ (contrasts @ values / scale), pooled)


def has_negative_weight(covariance: Floats) -> bool:
    """Whether some pair of a study's arms counts negatively in a fit, which independent arms never do."""
    size = len(covariance)
    if size < 3:
        return False
    contrasts = np.eye(size)[1:] - np.eye(size)[0]
    precision = contrasts.T @ np.linalg.solve(contrasts @ covariance @ contrasts.T, contrasts)
    return bool(np.triu(precision, 1).max() > 1e-9 * precision.max())
