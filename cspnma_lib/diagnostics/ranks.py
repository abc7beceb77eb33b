"""The distribution of each treatment's rank, from draws that are the same on every machine."""

from hashlib import shake_128

import numpy as np
from scipy.special import ndtri

from cspnma_lib.model.evidence import rotate
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats

_BATCH = 5000


def draws(size: int) -> int:
    return 100_000 if size <= 30 else 20_000


def _normals(batch: int, columns: int) -> Floats:
    """Standard normal values from a hash, since NumPy does not promise to keep its random streams."""
    bits = np.frombuffer(shake_128(b"cspnma ranks %d" % batch).digest(8 * _BATCH * columns), "<u8") >> np.uint64(12)
    return ndtri((bits + 0.5) / 2.0**52).reshape(_BATCH, columns)


def rank_probabilities(solution: Solution) -> Floats:
    """Treatments × ranks, with the lowest effect first. Every draw is used with its mirror image."""
    size = solution.evidence.size
    (axes,), (variances,) = rotate(solution.covariance[None])
    # The symmetric root is unique, so neither tied eigenvalues nor the treatment held at zero can change a draw.
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    counts = np.zeros(size**2, np.int64)
    for batch in range(draws(size) // (2 * _BATCH)):
        errors = _normals(batch, size) @ root
        for values in (solution.effects + errors, solution.effects - errors):
            counts += np.bincount((values.argsort(axis=1) * size + np.arange(size)).ravel(), minlength=size**2)
    return counts.reshape(size, size) / draws(size)
