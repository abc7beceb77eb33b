"""Many targets at once give the paths of one target at a time, tie for tie."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from networks import general_network, random_table
from textbook import Dense

import cspnma_lib as csp
from cspnma_lib.decomposition import lockstep, tracing
from cspnma_lib.decomposition.edges import Edges
from cspnma_lib.decomposition.paths import widest_paths


def tied_network(seed, treatments=9, studies=22):
    """Arms of few sizes, so that most paths are tied with others."""
    rng, rows = np.random.default_rng(seed), []
    for study in range(studies):
        linking = [study + 1, rng.integers(study + 1)] if study < treatments - 1 else []
        for arm in linking or rng.choice(treatments, rng.choice([2, 2, 3, 4]), replace=False):
            rows.append((f"S{study}", f"T{arm}", rng.normal(), 1.0, rng.choice([20, 20, 40])))
    return csp.read(pd.DataFrame(rows, columns=["study", "treatment", "mean", "sd", "n"]))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("room", [4_000_000, 600])
def test_all_targets_together_are_each_target_alone(seed, room, monkeypatch):
    monkeypatch.setattr(tracing, "_lockstep_pays", lambda targets, size: targets > 1)
    monkeypatch.setattr(tracing, "_ROOM", room)
    fit = csp.fit(tied_network(seed))
    pairs = [pair[:: (-1) ** i] for i, pair in enumerate(combinations(fit.network.treatments, 2))]
    alone = pd.concat([fit.decompose(*pair).components() for pair in pairs], ignore_index=True)
    pd.testing.assert_frame_equal(fit.components(pairs), alone, check_exact=True)


def test_together_they_follow_the_rule_as_it_is_stated():
    network = tied_network(7)
    fit, dense = csp.fit(network), Dense(network.studies, network.treatments)
    assert tracing._lockstep_pays(len(fit.estimates()), len(network.treatments))
    for (a, b), found in (
        fit.components().query("kind == 'indirect' and weight > 1e-9").groupby(["comparator", "treatment"])
    ):
        expected = [path for path in dense.paths(a, b) if path[2] > 1e-9]
        assert list(zip(found.studies, found.route, strict=True)) == [path[:2] for path in expected]
        assert found.weight.tolist() == pytest.approx([path[2] for path in expected], abs=1e-11)


def nearly_tied_network(seed):
    """Weights that differ by about the tolerance, so that a level of ties holds several widths."""
    table = random_table(seed, treatments=8, studies=25, tied=True)
    return csp.read(table.assign(se=table.se * (1 + np.random.default_rng(seed).integers(-3, 4, len(table)) * 1e-11)))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("network", [nearly_tied_network, general_network])
def test_near_ties_and_cycles_are_met_alike_together_and_alone(network, seed, monkeypatch):
    fit = csp.fit(network(seed))
    pairs = [pair[:: (-1) ** i] for i, pair in enumerate(combinations(fit.network.treatments, 2))]
    alone = pd.concat([fit.decompose(*pair).components() for pair in pairs], ignore_index=True)
    monkeypatch.setattr(tracing, "_lockstep_pays", lambda targets, size: targets > 1)
    monkeypatch.setattr(lockstep, "_ROUNDS", 1)
    pd.testing.assert_frame_equal(fit.components(pairs), alone, check_exact=True)


def test_a_tie_is_measured_from_the_treatments_own_width():
    # Edge 2 is tied with edge 0, the widest. Edge 1 is tied with edge 2 alone, and comes before it.
    weight, zeros = 0.3 - np.array([0, 1.4e-12, 0.6e-12]), np.zeros(3, int)
    edges = Edges(np.arange(3), zeros, np.array([1, 2, 2]), weight, zeros, zeros, zeros > 0)
    (together,) = lockstep.widest_paths_of([edges], 3, np.array([0]), np.array([2]))
    assert together.steps.tolist() == widest_paths(edges, 3, 0, 2).steps.tolist() == [1, 2]
