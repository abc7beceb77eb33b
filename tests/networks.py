"""Small networks for tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

import cspnma_lib as csp


def running_example():
    """The paper's three studies of A, B and C."""
    return csp.from_contrasts(
        [
            csp.Contrasts("1", [("A", "B"), ("A", "C")], [1, 2], [[2, 1], [1, 2]]),
            csp.Contrasts("2", [("A", "B")], [2], [[2]]),
            csp.Contrasts("3", [("A", "C")], [1], [[2]]),
        ],
        measure="MD",
    )


def random_table(seed, treatments=6, studies=12, most_arms=4, tied=False):
    """Connected arm-level means. With `tied`, variances take two values, so that paths tie."""
    rng = np.random.default_rng(seed)
    rows = []
    for study in range(max(studies, treatments - 1)):
        arms = {study + 1, rng.integers(study + 1)} if study < treatments - 1 else set()
        size = rng.integers(2, min(most_arms, treatments) + 1)
        while len(arms) < size:
            arms.add(rng.integers(treatments))
        for arm in sorted(arms):
            se = rng.choice([0.5, 1.0]) if tied else np.exp(rng.normal(-1, 0.7))
            rows.append((f"S{study}", f"T{arm}", rng.normal(arm / 5, np.hypot(se, 0.4)), se))
    return pd.DataFrame(rows, columns=["study", "treatment", "mean", "se"])


def random_network(seed, **shape):
    return csp.read(random_table(seed, **shape))


def general_network(seed):
    """Multi-arm studies whose covariance is valid, but not that of independent arms."""
    rng = np.random.default_rng(seed)
    studies = []
    for study in range(5):
        base, *others = rng.permutation(list("ABCDE"))[: 5 if study == 0 else rng.integers(2, 5)].tolist()
        root = rng.normal(size=(len(others), len(others) + 1))
        pairs = [(base, other) for other in others]
        studies.append(csp.Contrasts(f"S{study}", pairs, rng.normal(size=len(others)), root @ root.T))
    return csp.from_contrasts(studies, measure="MD")


def means(*rows):
    """A network from (study, treatment, mean, se) rows."""
    return csp.read(pd.DataFrame(rows, columns=["study", "treatment", "mean", "se"]))


def with_column(network, name, values):
    """The network with a characteristic, given by study name."""
    studies = (
        replace(s, characteristics={**s.characteristics, name: values[s.name]}) if s.name in values else s
        for s in network.studies
    )
    return replace(
        network, studies=tuple(studies), characteristics=tuple(dict.fromkeys([*network.characteristics, name]))
    )


def with_ages(seed, slopes="shared"):
    """A random network, large enough for these slopes, and the age that every study but S7 gives."""
    network = random_network(seed, treatments=5, studies=24 if slopes == "separate" else 11)
    rng = np.random.default_rng(seed)
    x = {study.name: rng.normal(50, 10) for study in network.studies if study.name != "S7"}
    return with_column(network, "age", x), x


def trials(*rows):
    """A fit of (first, second, effect, x) rows."""
    arms = [(f"S{i}", t, y, 0.2) for i, (a, b, effect, _) in enumerate(rows) for t, y in ((a, 0), (b, effect))]
    return csp.fit(
        with_column(means(*arms), "x", {f"S{i}": r[3] for i, r in enumerate(rows) if r[3] is not None}), "random"
    )
