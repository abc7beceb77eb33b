"""What must hold on any network, checked on seeded random ones against the paper's dense formulas."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from networks import general_network, means, random_network, random_table
from numpy.testing import assert_allclose
from textbook import Dense, restricted_deviance

import cspnma_lib as csp

SEEDS = range(12)


def close(ours, theirs, tolerance=1e-9):
    assert_allclose(np.asarray(ours, float), np.asarray(theirs, float), rtol=tolerance, atol=tolerance)


def same_results(one, other):
    for table in ("estimates", "components", "q", "studies"):
        pd.testing.assert_frame_equal(getattr(one, table)(), getattr(other, table)(), rtol=1e-8, atol=1e-9)


@pytest.fixture(params=[(make, seed) for make in (random_network, general_network) for seed in SEEDS])
def fit(request):
    make, seed = request.param
    return csp.fit(make(seed), tau2=0.2 if seed % 2 else None)


def dense(fit, **options):
    return Dense(fit.network.studies, fit.network.treatments, fit.tau2, **options)


def test_weights_and_contributions_add_up(fit):
    for row in fit.estimates().itertuples():
        parts = fit.decompose(row.treatment, row.comparator)
        for table in (parts.components(), parts.routes()):
            close([table.weight.sum(), table.contribution.sum()], [1, row.estimate])
            close(table.weight[table.kind == "direct"].sum(), row.direct_weight)
        close(parts.studies()[["variance_share", "path_share"]].sum(), [1, 1])
        flow = parts.flow()
        close(
            flow.weight[flow.source == row.comparator].sum() - flow.weight[flow.sink == row.comparator].sum(),
            1,
        )


def test_the_split_equals_the_dense_formulas(fit):
    slow = dense(fit)
    for row in fit.estimates().itertuples():
        a, b = row.comparator, row.treatment
        close([row.estimate, row.se], slow.estimate(a, b))
        direct = slow.direct(a, b)
        weight = direct.sum()
        close(row.direct_weight, weight)
        if weight > 1e-9 and abs(1 - weight) > 1e-9:
            sides = np.array([direct / weight, (slow.row(a, b) - direct) / (1 - weight)])
            v = sides @ slow.v @ sides.T
            close([row.direct_estimate, row.indirect_estimate], sides @ slow.y, 1e-7)
            close([row.direct_se**2, row.indirect_se**2], v.diagonal(), 1e-7)
            close(row.direct_indirect_covariance, v[0, 1], 1e-7)
            close(row.difference_se**2, v[0, 0] + v[1, 1] - 2 * v[0, 1], 1e-7)
        else:
            assert np.isnan(row.difference_p)


def test_q_and_projection_equal_the_dense_formulas(fit):
    total, within = dense(fit).q()
    close(fit.q().q, [total, within, total - within], 1e-8)
    assert fit.q().df[0] == fit.q().df[1] + fit.q().df[2]
    for representation in ("full", "reduced"):
        slow = dense(fit, full=representation == "full")
        p = fit.projection(representation)
        assert list(p.columns) == slow.rows
        close(p, [slow.row(a, b) for a, b in p.index])
        own = [[row[1:] == pair for row in slow.rows] for pair in p.index]
        close(fit.structural_split(representation).direct_contribution, (p.to_numpy() * own) @ slow.y)


def test_component_covariance_and_shares_equal_the_dense_formulas(fit):
    slow = dense(fit)
    a, b = fit.network.treatments[1], fit.network.treatments[-1]
    parts = fit.decompose(b, a)
    table = parts.components().query("kind != 'remainder'")
    vectors = np.array([slow.path(row.studies, row.route) for row in table.itertuples()])
    close(table.estimate, vectors @ slow.y)
    close(parts.covariance().iloc[: len(table), : len(table)], vectors @ slow.v @ vectors.T)
    close(table.se**2, (vectors @ slow.v @ vectors.T).diagonal())
    for route in parts.routes().query("kind != 'remainder'").itertuples():
        mixed = (table.weight * [r == route.route for r in table.route]).to_numpy() @ vectors / route.weight
        close([route.estimate, route.se**2], [mixed @ slow.y, mixed @ slow.v @ mixed])
    for study in parts.studies().itertuples():
        own = slow.row(a, b) * [row[0] == study.study for row in slow.rows]
        close(study.variance_share, own @ slow.v @ own / slow.estimate(a, b)[1] ** 2)


@pytest.mark.parametrize("seed", range(30))
def test_paths_follow_the_stated_rule_where_ties_abound(seed):
    fit = csp.fit(random_network(seed, treatments=7, studies=14, most_arms=2 + seed % 4, tied=seed % 5 > 0))
    slow = dense(fit)
    for a, b in combinations(fit.network.treatments, 2):
        ours = fit.decompose(b, a).components().query("kind != 'direct' and weight > 1e-9")
        theirs = [path for path in slow.paths(a, b) if path[2] > 1e-9]
        assert list(zip(ours.studies, ours.route, strict=True)) == [path[:2] for path in theirs]
        close(ours.weight, [path[2] for path in theirs])


def test_flow_in_cycles_is_a_remainder_with_a_note():
    fit = csp.fit(general_network(0))
    remainder = fit.components().query("kind == 'remainder'").iloc[0]
    assert np.isnan(remainder.estimate)
    assert "flows in cycles" in fit.decompose(remainder.treatment, remainder.comparator).notes[-1]


def test_the_reverse_target_is_the_mirror_image():
    fit = csp.fit(random_network(3, tied=True))
    forward, back = fit.components("T4 vs T1"), fit.components("T1 vs T4")
    assert [route[::-1] for route in back.route] == list(forward.route)
    assert [studies[::-1] for studies in back.studies] == list(forward.studies)
    close(back[["weight", "estimate", "se"]], forward[["weight", "estimate", "se"]] * [1, -1, 1])
    one, other = fit.estimates(["T4 vs T1", "T1 vs T4"]).itertuples()
    close([one.lower, one.indirect_estimate], [-other.upper, -other.indirect_estimate])


@pytest.mark.parametrize("seed", range(6))
def test_row_order_baseline_and_representation_change_nothing(seed):
    table = random_table(seed, tied=seed % 2)
    expected = csp.fit(csp.read(table), "random")
    shuffled = table.sample(frac=1, random_state=seed)
    same_results(csp.fit(csp.read(shuffled), "random"), expected)
    for full in (False, True):
        studies = []
        for name, arms in shuffled.groupby("study", sort=False):
            eye, labels = np.eye(len(arms)), list(arms.treatment)
            pairs = [pair for pair in combinations(range(len(arms)), 2) if full or pair[0] == 0]
            c = np.array([eye[j] - eye[i] for i, j in pairs])
            named = [(labels[i], labels[j]) for i, j in pairs]
            studies.append(csp.Contrasts(name, named, c @ arms["mean"], c @ np.diag(arms.se**2) @ c.T))
        same_results(csp.fit(csp.from_contrasts(studies, measure="MD"), "random"), expected)


@pytest.mark.parametrize("factor", [1e-7, 1e7])
@pytest.mark.parametrize("tau2", [None, "reml", "dl"])
def test_units_change_no_weight_and_no_q(factor, tau2):
    table = random_table(5, studies=20)
    one = csp.fit(csp.read(table), tau2=tau2)
    other = csp.fit(csp.read(table.assign(mean=table["mean"] * factor, se=table.se * factor)), tau2=tau2)
    assert list(one.components().studies) == list(other.components().studies)
    close(other.components().weight, one.components().weight)
    close(other.q().q, one.q().q)
    close(other.tau2 / factor**2, one.tau2)
    close(other.estimates().difference_p, one.estimates().difference_p)


@pytest.mark.parametrize("seed", range(5))
def test_two_treatments_give_an_inverse_variance_meta_analysis(seed):
    table = random_table(seed, treatments=2, studies=8)
    y = table["mean"][1::2].to_numpy() - table["mean"][::2].to_numpy()
    w = 1 / (table.se[1::2].to_numpy() ** 2 + table.se[::2].to_numpy() ** 2)
    pooled = w @ y / w.sum()
    q = w @ (y - pooled) ** 2
    network = csp.read(table)
    fit = csp.fit(network)
    close(fit.estimates()[["estimate", "se", "direct_weight"]], [[pooled, w.sum() ** -0.5, 1]])
    close(fit.studies()[["direct_weight", "variance_share", "path_share"]].T, [w / w.sum()] * 3)
    close(fit.q().q, [q, q, 0])
    assert np.isnan(fit.q().p[2])
    close(csp.fit(network, tau2="dl").tau2, max(0, (q - 7) / (w.sum() - w @ w / w.sum())))


@pytest.mark.parametrize("seed", SEEDS)
def test_reml_finds_the_highest_peak(seed):
    network = random_network(seed, treatments=4, studies=6)
    tau2 = csp.fit(network, "random").tau2
    rivals = [0, tau2 * 0.9999, tau2 * 1.0001, *np.geomspace(1e-4, 30, 60)]
    assert restricted_deviance(network, tau2) <= min(restricted_deviance(network, t) for t in rivals) + 1e-11


def test_reml_passes_a_lower_peak_at_zero():
    effects = [(0, 0.05), (0, 0.05), (8, 1), (-8, 1)]
    network = means(*((f"S{i}", t, y * (t == "B"), se) for i, (y, se) in enumerate(effects) for t in "AB"))
    assert restricted_deviance(network, 0) < restricted_deviance(network, 1e-4)
    tau2 = csp.fit(network, "random").tau2
    assert restricted_deviance(network, tau2) < restricted_deviance(network, 0) - 1


def test_a_tiny_indirect_weight_keeps_its_estimate():
    network = means(
        *(("Direct", "A", 0, 1e-3), ("Direct", "B", 1, 1e-3)),
        *(("Left", "A", 0, 3), ("Left", "C", 2, 4), ("Right", "C", 0, 3), ("Right", "B", 5, 4)),
    )
    row = csp.fit(network).estimates("B vs A").iloc[0]
    assert row.indirect_weight == pytest.approx(2e-6 / 50, rel=1e-6)
    close([row.indirect_estimate, row.indirect_se], [7, 50**0.5], 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_rounding_invents_no_indirect_evidence_in_a_tree(seed):
    rng = np.random.default_rng(seed)
    rows = []
    for new in range(1, 12):
        old, se = rng.integers(new), 10 ** rng.uniform(-2, 2)
        rows += [(f"S{new}", f"T{arm}", rng.normal(), se) for arm in (old, new)]
    fit = csp.fit(means(*rows))
    estimates = fit.estimates()
    assert set(estimates.direct_weight) == {0, 1}
    assert estimates.difference.isna().all()
    assert len(fit.components().query("weight > 1e-6")) == len(estimates)
    assert "remainder" not in set(fit.components().kind)
