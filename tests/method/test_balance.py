"""Balance against the dense coefficients, and subgroups by hand."""

from math import erfc

import numpy as np
import pytest
from networks import random_network, trials, with_ages, with_column
from textbook import Dense

import cspnma_lib as csp


@pytest.mark.parametrize("seed", range(4))
def test_balance_is_the_mean_under_the_dense_coefficients_and_gives_the_bias(seed):
    network, x = with_ages(seed)
    x["S7"], rng = 61.0, np.random.default_rng(seed)
    network = with_column(network, "age", x)
    dense, sd = Dense(network.studies, network.treatments, 0.1), np.std(list(x.values()), ddof=1)
    for row in csp.fit(network, tau2=0.1).balance(links=True).itertuples():
        supplies = dense.balances(row.comparator, row.treatment)
        sums = {t: -sum(own.get(t, 0) * x[study] for study, own in supplies.items()) for t in network.treatments}
        assert (row.comparator_mean, row.treatment_mean) == pytest.approx(
            (-sums[row.comparator], sums[row.treatment]), abs=1e-10
        )
        assert row.difference * sd == pytest.approx(row.treatment_mean - row.comparator_mean, abs=1e-8)
        links = {t: value for t, value in sums.items() if t not in (row.comparator, row.treatment)}
        assert abs(row.link_difference * sd) == pytest.approx(max(map(abs, links.values())), abs=1e-8)
        assert row.link_difference * sd == pytest.approx(links.get(row.link, 0), abs=1e-8)

        # Data that hold nothing but a modifier's effect give the bias itself as their estimate.
        gamma = dict(zip(network.treatments, rng.normal(size=5), strict=True))
        y = np.array([(gamma[v] - gamma[u]) * (x[study] - 45) for study, u, v in dense.rows])
        bias = gamma[row.treatment] * (row.treatment_mean - 45) - gamma[row.comparator] * (row.comparator_mean - 45)
        bias += sum(gamma[t] * value for t, value in links.items())
        assert dense.row(row.comparator, row.treatment) @ y == pytest.approx(bias, abs=1e-9)


def test_balance_by_hand_with_a_missing_value_and_a_category():
    fit = trials(("P", "A", 1, 1990.0), ("P", "A", 1, None), ("P", "B", 1, 2006.0), ("P", "B", 1, 2010.0))
    kinds = {"S0": "in", "S1": "out", "S2": "out", "S3": "Out"}
    table = csp.fit(with_column(fit.network, "setting", kinds)).balance(["B vs A", "B vs P"]).set_index("level")
    columns = ["comparator_mean", "treatment_mean", "difference", "known"]
    np.testing.assert_allclose(table.loc["", columns], [[1990, 2008, 18 / 112**0.5, 0.5], [2008, 2008, 0, 1]])
    np.testing.assert_allclose(table.loc["in", columns], [[0.5, 0, -1, 1], [0, 0, 0, 1]])
    assert set(table.index) == {"", "in", "out"}


def test_balance_where_nothing_is_known_or_nothing_varies():
    fit = trials(("P", "A", 1, None), ("P", "B", 1, 0.3), ("P", "B", 1, 0.1 + 0.2))
    row = fit.balance("B vs A").iloc[0]
    assert (row.treatment_mean, row.known) == (0.3, 0) and np.isnan([row.comparator_mean, row.difference]).all()
    assert fit.balance().difference.isna().all()
    assert csp.fit(random_network(0)).balance().empty


def test_subgroups_are_fits_of_their_own_compared_by_cochrans_q():
    rows = [("A", "B", y, "in") for y in (0, 1, 2)] + [("A", "B", 4, "out"), ("C", "D", 1, "out"), ("B", "C", 1, None)]
    table = trials(*rows).subgroups("x", ["B vs A", "D vs C", "C vs A"]).set_index(["treatment", "level"])
    # Three effects with variance 1 in all, of which 0.08 is sampling error.
    columns = ["estimate", "se", "studies", "tau2"]
    np.testing.assert_allclose(table.loc["B"][columns], [[1, 3**-0.5, 3, 0.92], [4, 0.08**0.5, 2, np.nan]])
    assert table.loc["B"].p_difference.tolist() == pytest.approx([erfc(3 / (2 * (1 / 3 + 0.08)) ** 0.5)] * 2)
    assert table.loc["D"].estimate.isna().tolist() == [True, False]
    assert table.loc["C"].estimate.isna().all() and table.loc[["C", "D"]].p_difference.isna().all()


def test_subgroups_need_a_few_levels():
    with pytest.raises(csp.SettingsError, match="no subgroups to compare"):
        trials(("A", "B", 1, "in"), ("A", "B", 2, "In")).subgroups("x")
    with pytest.raises(csp.SettingsError, match=r"has 21 values.*as a covariate"):
        trials(*(("A", "B", 1, float(i)) for i in range(21))).subgroups("x")
    with pytest.raises(csp.SettingsError, match=r"6 values, 5 of them in one study only.*under covariates"):
        trials(*(("A", "B", 1, float(age)) for age in (40, 41, 45, 52, 60, 63, 63))).subgroups("x")
    assert len(trials(*(("A", "B", 1, float(code)) for code in (1, 2, 3))).subgroups("x")) == 3
