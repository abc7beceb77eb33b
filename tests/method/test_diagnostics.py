import numpy as np
import pandas as pd
import pytest
from networks import means, random_network, running_example
from numpy.testing import assert_allclose
from support import reference
from textbook import Dense

import cspnma_lib as csp
from cspnma_lib.diagnostics.inference import holm
from cspnma_lib.network.network import connected_parts


def cut_network():
    """Bridge is the only link to D and E, and also informs B vs A. Leaf is the only study of F."""
    return means(
        *(("One", "A", 0, 1), ("One", "B", 1, 0.5), ("Two", "B", 0, 1), ("Two", "C", 2, 0.7)),
        *(("Three", "A", 0, 0.4), ("Three", "C", 1, 1), ("Far", "D", 1, 1), ("Far", "E", 3, 0.6)),
        *(("Bridge", "A", 0, 1), ("Bridge", "B", 3, 0.3), ("Bridge", "D", 1, 1), ("Bridge", "E", 0, 0.8)),
        *(("Leaf", "C", 0, 1), ("Leaf", "F", 4, 1)),
    )


NETWORKS = {
    "covid": lambda: csp.read("covid", correction="all"),
    "hasselblad": lambda: csp.read("hasselblad1998"),
    "senn": lambda: csp.read("senn2013"),
    "cut": cut_network,
}


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("tau2", [None, 0.1])
def test_leave_one_out_equals_a_refit(name, tau2):
    network = NETWORKS[name]()
    fit = csp.fit(network, tau2=tau2)
    table = fit.leave_one_out()
    for study, rows in table.groupby("study"):
        kept = [s for s in network.studies if s.name != study]
        refit, parts = Dense(kept, network.treatments, fit.tau2), connected_parts(kept)
        expected = [
            refit.estimate(a, b) if any(a in part and b in part for part in parts) else (np.nan, np.nan)
            for a, b in zip(rows.comparator, rows.treatment, strict=True)
        ]
        assert_allclose(rows[["estimate_without", "se_without"]], expected, rtol=0, atol=1e-9)
        assert_allclose(fit.leave_out([study])[["estimate", "se"]], expected, rtol=0, atol=1e-9)
    assert table.estimate_without.isna().any() == (name in ("senn", "cut"))
    assert_allclose(fit.studies().estimate_without, table.estimate_without)


def test_a_subset_estimates_tau2_again():
    data = pd.read_csv(reference("netmeta/hasselblad1998-or") / "data.csv")
    expected = csp.fit(csp.read(data[~data.study.isin([1, 5])]), "random")
    found = csp.fit(csp.read(data), "random").leave_out(["1", "5"])
    assert_allclose(found[["estimate", "se"]], expected.estimates()[["estimate", "se"]], atol=1e-9)
    assert_allclose(found.tau2, expected.tau2)
    assert set(found.studies) == {22}


def test_leaving_out_every_study_leaves_nothing_estimable():
    assert csp.fit(running_example(), "random").leave_out(["1", "2", "3"]).estimate.isna().all()


@pytest.mark.parametrize("name", NETWORKS)
def test_q_by_design_equals_a_refit_with_the_design_detached(name):
    network = NETWORKS[name]()
    slow = Dense(network.studies, network.treatments)
    table = csp.fit(network).q_by_design()
    assert table.q_within.sum() == pytest.approx(slow.q()[1], abs=1e-8)
    for row in table.itertuples():
        x = np.hstack([slow.x, slow.own_effects(row.design)])
        assert row.df_detached == np.linalg.matrix_rank(x) - np.linalg.matrix_rank(slow.x)
        if row.df_detached:
            assert row.q_detached == pytest.approx(slow.residual_q(slow.x) - slow.residual_q(x), abs=1e-8)
        else:
            assert np.isnan(row.q_detached)


@pytest.mark.parametrize("seed", range(5))
def test_two_arm_networks_give_the_usual_back_calculation(seed):
    fit = csp.fit(random_network(seed, most_arms=2), "random")
    rows = fit.estimates().dropna(subset="difference")
    assert len(rows)
    for row in rows.itertuples():
        own = fit.contrasts().query("comparator == @row.comparator and treatment == @row.treatment")
        w = (own.se**-2).sum()
        direct = (own.estimate / own.se**2).sum() / w
        variance = 1 / (row.se**-2 - w)
        indirect = (row.estimate / row.se**2 - direct * w) * variance
        assert_allclose([row.difference, row.difference_se**2], [direct - indirect, 1 / w + variance])


def test_holm_by_hand():
    assert_allclose(holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6])), [0.09, np.nan, 0.04, 0.09, 0.6])


def test_shares_influence_and_ratings_by_hand():
    rows = [("1", t, y, "L") for t, y in zip("ABC", (0, 1, 2), strict=True)]
    rows += [("2", "A", 0, "H"), ("2", "B", 2, "H"), ("3", "A", 0, None), ("3", "C", 1, None)]
    fit = csp.fit(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "mean", "rob"]).assign(se=1)))
    parts = fit.decompose("C", "B")
    assert_allclose(parts.studies().path_share, [2 / 3, 1 / 6, 1 / 6])
    assert_allclose(parts.studies().variance_share, [2 / 3, 1 / 6, 1 / 6])
    assert_allclose(parts.influence().estimate_without, [-1, 1])
    for share in ("variance", "path"):
        found = fit.ratings(share=share, targets="C vs B")
        assert_allclose(found[["low", "moderate", "high", "unrated"]], [[2 / 3, 0, 1 / 6, 1 / 6]])


def test_the_only_component_has_no_estimate_without_it():
    assert csp.fit(cut_network()).decompose("F", "C").influence().estimate_without.isna().all()


def test_funnel_points_by_hand():
    network = means(
        *(("1", "A", 1, 1), ("1", "P", 0, 1), ("2", "A", 6, 2), ("2", "P", 0, 2)),
        *(
            ("3", "B", 0, 1),
            ("3", "P", 0, 1),
            ("4", "A", 0, 1),
            ("4", "B", 1, 1),
            ("5", "A", 0, 1),
            ("5", "B", 3, 1),
        ),
    )
    fit = csp.fit(network, tau2=5)
    points = fit.funnel("P")
    assert list(points.study) == ["1", "2"]
    assert_allclose(points[["centred", "se"]], [[-1, 2**0.5], [4, 8**0.5]])
    assert_allclose(fit.funnel(order=["B", "A"]).centred, [1, -1])


def test_random_effects_without_replication_say_so():
    fit = csp.fit(means(("1", "A", 0, 1), ("1", "B", 1, 1)), "random")
    assert fit.tau2 == 0
    assert "cannot be estimated" in fit.notes[-1]
    assert fit.summary()["i2"] is None
    assert fit.estimates().prediction_lower.isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: csp.fit(n, "randm"), "Choose from common, random"),
        (lambda n: csp.fit(n, tau2=-1), "variance"),
        (lambda n: csp.fit(n, tau2=float("nan")), "variance"),
        (lambda n: csp.fit(n, "common", tau2=1), "has no tau"),
        (lambda n: csp.fit(n, level=95), "0.95"),
        (lambda n: csp.fit(n).decompose("A", "a"), "with itself"),
        (lambda n: csp.fit(n).components("Z vs A"), '"Z" is not a treatment'),
        (lambda n: csp.fit(n).components("B:A"), "B vs A"),
        (lambda n: csp.fit(n).ranking("best"), "lower"),
        (lambda n: csp.fit(n).leave_out(["9"]), "not a study"),
    ],
)
def test_bad_arguments_name_the_remedy(call, message):
    with pytest.raises(csp.SettingsError, match=message):
        call(running_example())


def test_a_label_may_hold_vs():
    fit = csp.fit(means(*(("1", label, i, 1) for i, label in enumerate(["x", "x vs y", "y vs z", "z"]))))
    assert fit.estimates("x vs y vs x").estimate[0] == pytest.approx(1)
    with pytest.raises(csp.SettingsError, match="several ways"):
        fit.estimates("x vs y vs z")
