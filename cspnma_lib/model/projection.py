"""The paper's projection matrix P (section 2.1.3), built only when it is asked for."""

from itertools import combinations

import numpy as np

from cspnma_lib.model.evidence import Ints
from cspnma_lib.model.gls import Solution
from cspnma_lib.network.network import Floats


def observed_map(solution: Solution, full: bool, baseline: int | None) -> tuple[Ints, Floats, Floats]:
    """The observed contrasts, and the matrix that turns them into treatment effects.

    Returns rows of (study, comparator, treatment), the contrasts y, and a treatments × contrasts matrix
    whose row differences are the rows of P. A reduced study is measured from `baseline` if it has that
    arm, and from its first arm if not.
    """
    labels, contrasts, columns = [], [], []
    for study, (block, row) in sorted(solution.evidence.place.items()):
        arms = block.arms[row].tolist()
        base = arms.index(baseline) if baseline in arms else 0
        positions = range(len(arms))
        pairs = list(combinations(positions, 2)) if full else [(base, j) for j in positions if j != base]
        identity = np.eye(len(arms))
        matrix = np.array([identity[j] - identity[i] for i, j in pairs])
        # The pseudo-inverse of the contrast matrix, up to a constant that the precision matrix removes.
        to_arms = matrix.T / len(arms) if full else np.delete(identity, base, axis=1)
        columns.append(solution.covariance[:, arms] @ block.precision[row] @ to_arms)
        contrasts.append(matrix @ block.values[row])
        labels += [(study, arms[i], arms[j]) for i, j in pairs]
    return np.array(labels), np.concatenate(contrasts), np.hstack(columns)
