"""Cost and memory on synthetic networks of 200 treatments."""

import time

import numpy as np
import pandas as pd
from measuring import best_of, peak_memory

import cspnma_lib as csp


def synthetic(trials, treatments=200):
    """A connected network in which a few treatments are studied often, and one trial in six has more arms."""
    rng = np.random.default_rng(trials)
    popularity = 1 / np.arange(1, treatments + 1) ** 0.8
    effects, rows = rng.normal(0, 0.3, treatments), []
    for trial in range(trials):
        size = rng.choice([2, 3, 4], p=[5 / 6, 1 / 8, 1 / 24])
        arms = rng.choice(treatments, size, replace=False, p=popularity / popularity.sum())
        if trial < treatments - 1:
            arms = [trial + 1, rng.integers(trial + 1)]
        for arm in arms:
            n = rng.integers(30, 400)
            rows.append((f"S{trial}", f"T{arm}", rng.binomial(n, 1 / (1 + np.exp(0.7 - effects[arm]))), n))
    return pd.DataFrame(rows, columns=["study", "treatment", "events", "n"])


def splits(network):
    fit = csp.fit(network)
    fit.q()
    fit.estimates()
    return fit


def main():
    small, large = synthetic(500), synthetic(5000)
    start = time.process_time()
    paths = splits(csp.read(large)).components("T150 vs T100")
    seconds = time.process_time() - start
    print(f"5,000 trials: reading, fit, Q, 19,900 splits and {len(paths):,} paths of one target: {seconds:.2f} s")
    print(f"Peak memory: {peak_memory():.0f} MB")
    few, many = (best_of(5, splits, csp.read(table)) for table in (small, large))
    print(f"Fit, Q and splits: {few:.3f} s for 500 trials and {many:.3f} s for 5,000, {many / few:.1f} times as much")


if __name__ == "__main__":
    main()
