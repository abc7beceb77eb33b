"""Under random effects, the rows of a forest plot show sampling error alone."""

import math
from itertools import pairwise

import numpy as np
import pytest
from figure_cases import case
from figure_reading import Picture
from networks import means, random_table

import cspnma_lib as csp
from cspnma_lib.results.fit import traced_of
from cspnma_lib.results.sampling import path_se, route_se


def test_a_trial_keeps_the_interval_that_it_published():
    arms = [("S1", "A", 0, 0.3), ("S1", "B", 1, 0.4), ("S2", "A", 0, 0.3), ("S2", "C", 2, 0.4)]
    arms += [("S3", "B", 0, 0.72), ("S3", "C", -3, 0.96)]
    picture = Picture(csp.plot.forest(csp.fit(means(*arms), tau2=2.0).decompose("B", "A")))

    def cell(estimate, variance):
        half = 1.959964 * math.sqrt(variance)
        return f"{estimate:.2f} ({estimate - half:.2f} to {estimate + half:.2f})".replace("-", "−")

    assert picture.row("S1")[1] == cell(1, 0.25)
    assert picture.row("via C")[1] == cell(5, 0.25 + 1.44)
    assert picture.row("All direct")[1:] == [cell(1, 0.25 + 2), f"{100 * 5.69 / (5.69 + 2.25):.1f}%"]
    assert picture.row("All indirect")[1] == cell(5, 0.25 + 1.44 + 4)
    assert "sampling error alone" in picture.caption


@pytest.mark.parametrize("seed", range(4))
def test_paths_and_routes_agree_with_a_sum_over_independent_arms(seed):
    table = random_table(seed, 5, 12)
    parts = csp.fit(csp.read(table), tau2=0.7).decompose("T3", "T0")
    paths, study, arm, se = parts.components(), *(table[c].to_numpy() for c in ("study", "treatment", "se"))

    def vector(path):
        steps = zip(path.studies, pairwise(path.route), strict=True)
        return sum((study == s) * (1.0 * (arm == b) - (arm == a)) for s, (a, b) in steps)

    for path in paths.itertuples():
        assert path_se(traced_of(parts), path.studies, path.route) == pytest.approx(np.linalg.norm(vector(path) * se))
    for route, group in paths.groupby("route"):
        pooled = sum(path.weight * vector(path) for path in group.itertuples()) / group.weight.sum()
        assert route_se(traced_of(parts), route) == pytest.approx(np.linalg.norm(pooled * se))


def test_a_compact_forest_names_a_few_and_still_totals_all():
    fit, *target = case("linde")
    picture = Picture(csp.plot.forest(fit.decompose(*target), "lower", rows=6))
    items = [tip for tip in picture.tips if not tip.startswith(("All ", "Network"))]
    assert len(items) == 8
    assert sum(float(tip.split("Weight ")[1][:-1]) for tip in items) == pytest.approx(100, abs=0.4)
    assert picture.height < 270
    with pytest.raises(csp.SettingsError, match="rows is -1"):
        csp.plot.forest(fit.decompose(*target), rows=-1)
