"""Ranks, the interval for tau², the test for small-study effects, and rare events."""

import json

import numpy as np
import pandas as pd
import pytest
from networks import means, random_network, running_example
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import chi2, multivariate_normal
from textbook import Dense, DenseRegression, restricted_deviance

import cspnma_lib as csp


def test_rank_probabilities_use_the_whole_covariance():
    network = random_network(5, treatments=3, studies=4)
    dense = Dense(network.studies, network.treatments, 0.5)
    found = csp.fit(network, tau2=0.5).ranks("lower").pivot(index="treatment", columns="rank", values="probability")
    for treatment in network.treatments:
        rows = np.array([dense.row(other, treatment) for other in network.treatments if other != treatment])
        for rank, sign in ((1, 1), (3, -1)):
            exact = multivariate_normal(sign * rows @ dense.y, rows @ dense.v @ rows.T).cdf([0, 0])
            assert found.loc[treatment, rank] == pytest.approx(exact, abs=0.005)
    np.testing.assert_allclose([found.sum(axis=0), found.sum(axis=1)], 1)


@pytest.mark.parametrize(("treatments", "better"), [(2, "lower"), (9, "higher"), (40, "lower")])
def test_sucra_is_the_p_score(treatments, better):
    fit = csp.fit(random_network(1, treatments=treatments, studies=2 * treatments), "random")
    summary, scores = fit.rank_summary(better), fit.ranking(better)
    assert summary.treatment.tolist() == scores.treatment.tolist()
    np.testing.assert_allclose(summary.sucra, scores.p_score, atol=0.004)


def test_ranks_are_the_same_whatever_the_last_digits_and_the_unit():
    """Four treatments that tie in everything, so that rounding error would decide any arbitrary choice."""

    def ranks(noise, unit):
        rng = np.random.default_rng(1)
        rows = [(s, t, 0.0, unit * (1 + noise * rng.normal())) for s in "12" for t in "ABCD"]
        return csp.fit(means(*rows)).ranks("lower")

    first = ranks(0, 1)
    np.testing.assert_allclose(first.probability, 0.25, atol=0.005)
    for noise, unit in ((1e-13, 1), (-1e-13, 1), (0, 1e4)):
        pd.testing.assert_frame_equal(ranks(noise, unit), first, check_exact=True)


def test_the_median_rank_and_its_interval():
    fit = csp.fit(means(("1", "A", 0, 1), ("1", "B", 1, 1), ("1", "C", 50, 1)))
    assert fit.rank_summary("higher")[["treatment", "median", "lower", "upper"]].to_numpy().tolist() == [
        ["C", 1, 1, 1],
        ["B", 2, 2, 3],
        ["A", 3, 2, 3],
    ]


@pytest.mark.parametrize(("seed", "studies", "level"), [(0, 30, 0.95), (1, 30, 0.8), (2, 5, 0.99)])
def test_the_limits_for_tau2_are_where_the_dense_likelihood_falls_far_enough(seed, studies, level):
    network = random_network(seed, studies=studies)
    tau2, lower, upper = csp.fit(network, level=level).tau2_interval()
    drops = [restricted_deviance(network, limit) - restricted_deviance(network, tau2) for limit in (lower, upper)]
    assert lower <= tau2 < upper
    assert drops[1] == pytest.approx(chi2.ppf(level, 1))
    assert drops[0] == pytest.approx(drops[1]) if lower else drops[0] < drops[1]


def test_the_summary_has_limits_only_for_an_estimate_by_reml():
    tree = means(("1", "A", 0, 1), ("1", "B", 1, 1))
    for fit in (csp.fit(running_example()), csp.fit(running_example(), tau2="dl"), csp.fit(tree, "random")):
        summary = json.loads(json.dumps(fit.summary(), allow_nan=False))
        assert summary["tau2_lower"] is None and summary["tau2_upper"] is None
    assert csp.fit(tree).tau2_interval().isna().all()


def counts(*rows):
    return csp.read(pd.DataFrame(rows, columns=["study", "treatment", "events", "n"]))


def test_the_small_study_test_regresses_on_size_or_else_on_variance():
    rng = np.random.default_rng(0)
    sizes = {(f"S{i}", t): int(rng.integers(20, 400)) for i in range(12) for t in ("PA", "PB", "PAB")[i % 3]}
    sized = counts(*((s, t, rng.binomial(n, 0.4), n) for (s, t), n in sizes.items()))
    by_size = {s.name: np.mean(s.participants) ** -0.5 for s in sized.studies}
    plain = random_network(3, treatments=3, studies=20)
    by_variance = (csp.fit(plain).contrasts().set_index("study").se ** 2).groupby("study").mean().pow(0.5).to_dict()
    for network, x, base, name in ((sized, by_size, "P", "size"), (plain, by_variance, "T1", "variance")):
        found, dense = (
            csp.fit(network, tau2=0.02).small_study_test(base),
            DenseRegression(network, x, 0, base, "shared", 0.02),
        )
        assert (found.slope, found.se) == pytest.approx(dense.value(dense.to_slopes[0]))
        assert found.predictor == name


@pytest.mark.parametrize(
    "sizes",
    [
        [("A", 50 + i) for i in range(9)],
        [("A", 50)] * 12,
        [("A", 50)] * 6 + [("B", 90)] * 6,
        [(f"T{i}", 50 + i) for i in range(12)],
    ],
)
def test_there_is_no_small_study_test_with_few_studies_or_nothing_to_regress_on(sizes):
    network = counts(*((i, t, 10 + i, n) for i, (other, n) in enumerate(sizes) for t in ("P", other)))
    found = csp.fit(network, "random").small_study_test("P")
    assert np.isnan(found.p) and found.studies == len(sizes)


def test_one_trial_gives_the_crude_odds_ratio_and_that_with_half_added():
    table = csp.fit(counts(("1", "A", 1, 50), ("1", "B", 4, 40), ("1", "C", 0, 30))).rare_events("A")
    expected = [np.log(4 * 49 / 36), np.nan, np.log(4.5 * 49.5 / 36.5 / 1.5), np.log(0.5 * 49.5 / 30.5 / 1.5)]
    np.testing.assert_allclose(table.estimate, expected, atol=1e-10)
    assert table.se[0] == pytest.approx((1 + 1 / 49 + 1 / 4 + 1 / 36) ** 0.5)


@pytest.mark.parametrize("seed", range(4))
def test_the_penalised_fit_is_the_peak_of_the_dense_penalised_likelihood(seed):
    rng = np.random.default_rng(seed)
    arms = [(s, t, int(rng.integers(5, 3000))) for s in range(7) for t in ("AB", "AC", "ABC")[s % 3]]
    rows = [(s, t, 1 + rng.binomial(n, 0.002) if s == 2 else rng.binomial(n, 0.0005), n) for s, t, n in arms]
    x = np.array([[s == i for i in range(7)] + [t == "B", t == "C"] for s, t, _, _ in rows], float)
    r, n = np.array([row[2:] for row in rows]).T

    def information(beta):
        return x.T @ (x * (n * expit(x @ beta) * expit(-x @ beta))[:, None])

    def loss(beta):
        return n @ np.logaddexp(0, x @ beta) - r @ x @ beta - np.linalg.slogdet(information(beta))[1] / 2

    peak = minimize(loss, np.r_[np.full(7, -6.0), 0, 0], jac="3-point", options={"gtol": 1e-7}).x
    found = csp.fit(counts(*rows)).rare_events("A").query("method == 'penalised'")
    np.testing.assert_allclose(found.estimate, peak[7:], atol=1e-5)
    np.testing.assert_allclose(found.se, np.linalg.inv(information(peak)).diagonal()[7:] ** 0.5, atol=1e-5)


def test_mantel_haenszel_may_have_nothing_to_pool():
    table = csp.fit(counts(("1", "A", 0, 50), ("1", "B", 4, 40), ("2", "A", 0, 9), ("2", "B", 9, 9))).rare_events()
    assert table.estimate.isna().tolist() == [True, False]


def test_rare_events_need_odds_ratios_from_counts():
    with pytest.raises(csp.SettingsError, match="but the measure is the mean difference"):
        csp.fit(running_example()).rare_events()
    effects = csp.from_contrasts([csp.Contrasts("1", [("A", "B")], [2], [[2]])], measure="OR")
    with pytest.raises(csp.SettingsError, match="need the events and participants"):
        csp.fit(effects).rare_events()


def test_the_penalised_fit_converges_on_huge_trials_that_contradict_each_other():
    rows = [("1", "A", 0, 10**6), ("1", "B", 10**6, 10**6), ("2", "B", 0, 10**6), ("2", "C", 10**6, 10**6)]
    rows += [("3", "A", 9, 9), ("3", "C", 0, 7), ("4", "C", 0, 10**5), ("4", "D", 10**5, 10**5)]
    found = csp.fit(counts(*rows)).rare_events("A").query("method == 'penalised'").estimate.to_numpy()
    # Only the last trial has D, so it is fitted exactly, with a half added to each cell.
    assert found[2] - found[1] == pytest.approx(2 * np.log(2 * 10**5 + 1), abs=1e-6)
