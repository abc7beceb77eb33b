"""CPU time of confidence in all 231 comparisons of the antidepressant network, beside that of their components.

The studies get ratings at random here, because without any the paths would not be sought.
"""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import best_of

import cspnma_lib as csp
from cspnma_lib.datasets.catalogue import dataset_csv

REPEATS = 5


def cost(path, work):
    """An analysis keeps its results, so each run gets one of its own, made before the clock starts."""
    return best_of(1, work, csp.Analysis(path, model="random", important=1.25))


def main():
    table, rng = pd.read_csv(io.BytesIO(dataset_csv("antidepressants"))), np.random.default_rng(1)
    for column in ("rob", "indirectness"):
        ratings = {study: rng.choice(["low", "moderate", "high"]) for study in table.study.unique()}
        table[column] = table.study.map(ratings)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rated.csv"
        table.to_csv(path, index=False)
        jobs = (lambda analysis: analysis.fit.components(), lambda analysis: analysis.confidence())
        components, confidence = np.min([[cost(path, job) for job in jobs] for _ in range(REPEATS)], axis=0)
    print(
        f"Confidence in 231 comparisons: {confidence:.2f} s; their components: {components:.2f} s; "
        f"{confidence / components:.2f} times as long"
    )


if __name__ == "__main__":
    main()
