"""Pairwise meta-analyses, against metafor and textbook formulas."""

import numpy as np
import pandas as pd
import pytest
from networks import general_network, means, random_network
from scipy.optimize import minimize_scalar
from support import reference

import cspnma_lib as csp
from cspnma_lib.results.fit import fitted_of
from cspnma_lib.results.pairwise import pairwise


def pooled(network, *model, **keys):
    return pairwise(fitted_of(csp.fit(network, *model, **keys)))


@pytest.mark.parametrize("name", ["baker2009-or", "dogliotti2014-or", "gurusamy2011-or", "linde2015-or", "senn2013-md"])
def test_both_models_match_metafor(name):
    folder = reference(f"metafor/{name}")
    network, expected = csp.read(folder / "data.csv"), pd.read_csv(folder / "pairwise.csv")
    common, dl = pooled(network), pooled(network, tau2="dl")
    labels = ["comparator", "treatment", "studies"]
    assert common[labels].values.tolist() == dl[labels].values.tolist() == expected[labels].values.tolist()
    for found, column in (
        (common.estimate, "common_estimate"),
        (common.se, "common_se"),
        (dl.estimate, "dl_estimate"),
        (dl.se, "dl_se"),
        (dl.tau2, "dl_tau2"),
    ):
        np.testing.assert_allclose(found, expected[column], atol=1e-7, rtol=0)
    i2 = (1 - (expected.studies - 1) / expected.q).clip(lower=0)
    np.testing.assert_allclose([common.i2, dl.i2], [i2, i2], atol=1e-7, rtol=0)


def deviance(tau2, y, v):
    w = 1 / (v + tau2)
    return -np.log(w).sum() + np.log(w.sum()) + (w * (y - w @ y / w.sum()) ** 2).sum()


@pytest.mark.parametrize("seed", range(3))
def test_reml_maximises_each_pairs_own_likelihood(seed):
    network = random_network(seed, treatments=3, studies=12)
    contrasts = csp.fit(network).contrasts()
    for row in pooled(network, "random").itertuples():
        own = contrasts[(contrasts.comparator == row.comparator) & (contrasts.treatment == row.treatment)]
        data = own.estimate.to_numpy(), own.se.to_numpy() ** 2
        best = minimize_scalar(deviance, args=data, bounds=(0, 5), method="bounded", options={"xatol": 1e-9}).x
        assert row.tau2 == pytest.approx(best, abs=1e-6)
        assert row.se == pytest.approx((1 / (own.se**2 + best)).sum() ** -0.5, abs=1e-5)


def test_a_given_tau2_holds_for_every_pair_and_one_trial_has_none_of_its_own():
    network = means(("1", "A", 0, 1), ("1", "B", 3, 1))
    given, estimated = pooled(network, tau2=2, level=0.9).iloc[0], pooled(network, "random").iloc[0]
    assert (given.se, given.tau2, given.upper) == pytest.approx((2, 2, 3 + 2 * 1.6448536))
    assert estimated.se == pytest.approx(2**0.5)
    assert estimated[["tau2", "i2", "participants"]].isna().all()


def test_columns_and_participants():
    rows = [("1", "A", 1, 10), ("1", "B", 2, 20), ("1", "C", 3, 40), ("2", "A", 5, 100), ("2", "B", 9, 200)]
    table = pooled(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "events", "n"])))
    assert ",".join(table) == "comparator,treatment,studies,participants,estimate,se,lower,upper,tau2,i2"
    assert table.iloc[:, :4].values.tolist() == [["A", "B", 2, 330], ["A", "C", 1, 50], ["B", "C", 1, 60]]


def test_correlated_arms_keep_the_variance_of_their_contrast():
    network = general_network(0)
    contrasts = csp.fit(network).contrasts()
    expected = (contrasts.se**-2).groupby([contrasts.comparator, contrasts.treatment]).sum() ** -0.5
    np.testing.assert_allclose(pooled(network).se, expected)
