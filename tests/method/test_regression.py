"""Meta-regression against one dense fit of effects and slopes together."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from networks import general_network, trials, with_ages, with_column
from scipy.optimize import minimize_scalar
from textbook import DenseRegression

import cspnma_lib as csp


@pytest.mark.parametrize("slopes", ["shared", "separate"])
@pytest.mark.parametrize("seed", range(4))
def test_every_part_has_the_value_and_standard_error_of_the_dense_fit(seed, slopes):
    network, x = with_ages(seed, slopes)
    regression = csp.fit(network, tau2=0.07).regress("age", 44, slopes, "T2")
    dense = DenseRegression(network, x, 44, "T2", slopes, 0.07)
    expected = [dense.value(row) for row in dense.to_slopes]
    np.testing.assert_allclose(regression.slopes()[["slope", "se"]], expected, atol=1e-10, rtol=0)

    components = regression.components().groupby(["comparator", "treatment"])
    for row in regression.estimates().itertuples():
        a, b = row.comparator, row.treatment
        assert (row.estimate, row.se) == pytest.approx(dense.value(dense.effect(a, b)), abs=1e-10)
        if 0 < row.direct_weight < 1:
            direct = dense.adjusted(dense.direct(a, b) / row.direct_weight)
            indirect = dense.adjusted((dense.row(a, b) - dense.direct(a, b)) / row.indirect_weight)
            assert (row.direct_estimate, row.direct_se) == pytest.approx(dense.value(direct), abs=1e-9)
            assert (row.indirect_estimate, row.indirect_se) == pytest.approx(dense.value(indirect), abs=1e-9)
            assert (row.difference, row.difference_se) == pytest.approx(dense.value(direct - indirect), abs=1e-9)
            assert row.direct_indirect_covariance == pytest.approx(direct @ dense.v @ indirect, abs=1e-9)
        parts = components.get_group((a, b))
        assert parts.weight.min() > 0
        assert parts.weight @ parts.estimate == pytest.approx(row.estimate, abs=1e-10)
        assert parts.contribution.sum() == pytest.approx(row.estimate, abs=1e-10)
        for part in parts.itertuples():
            path = dense.path(part.studies, part.route)
            assert (part.estimate, part.se) == pytest.approx(dense.value(dense.adjusted(path)), abs=1e-10)
            assert part.estimate + part.adjustment == pytest.approx(path @ dense.y, abs=1e-10)


def test_a_reversed_target_is_the_mirror_image():
    regression = csp.fit(with_ages(1)[0]).regress("age", 30)
    there, back = regression.components("T3 vs T0"), regression.components("T0 vs T3")
    assert there.adjustment.abs().max() > 0.01
    np.testing.assert_allclose(
        there[["estimate", "adjustment", "se"]] * [-1, -1, 1], back[["estimate", "adjustment", "se"]]
    )


def test_flow_in_cycles_still_adds_up():
    remainders = 0
    for seed in range(4):
        network = with_column(general_network(seed), "x", {f"S{i}": float(i**2) for i in range(5)})
        regression = csp.fit(network).regress("x", 1)
        parts = regression.components()
        remainders += (parts.kind == "remainder").sum()
        totals = parts.groupby(["comparator", "treatment"]).contribution.sum()
        np.testing.assert_allclose(totals, regression.estimates().estimate, atol=1e-10)
    assert remainders


@pytest.mark.parametrize("slopes", ["shared", "separate"])
def test_the_residual_tau2_follows_the_estimator(slopes):
    network, x = with_ages(2, slopes)

    def dense(tau2):
        return DenseRegression(network, x, 50, "T0", slopes, tau2, full=False)

    def found(**model):
        return csp.fit(network, **model).regress("age", None, slopes, "T0").slopes().tau2[0]

    peak = minimize_scalar(lambda tau2: dense(tau2).deviance(), bounds=(0, 3), options={"xatol": 1e-9}).x
    assert min(peak, dense(0).moments()) > 0.01
    assert found(tau2="reml") == pytest.approx(peak, abs=1e-6)
    assert found(tau2="dl") == pytest.approx(dense(0).moments(), abs=1e-10)
    assert (found(), found(tau2=0.3)) == (0, 0.3)


@pytest.mark.parametrize("slopes", ["shared", "separate"])
@pytest.mark.parametrize(("shift", "unit"), [(1e6, 1), (0, 1e-9), (-3e9, -1e7)])
def test_a_covariates_origin_and_unit_change_only_its_slope(shift, unit, slopes):
    network, x = with_ages(3, slopes)
    moved = with_column(network, "age", {study: shift + unit * value for study, value in x.items()})
    one, other = (csp.fit(n, "random").regress("age", slopes=slopes) for n in (network, moved))
    np.testing.assert_allclose(other.slopes().slope * unit, one.slopes().slope, rtol=1e-8)
    np.testing.assert_allclose(other.slopes()[["p", "tau2"]], one.slopes()[["p", "tau2"]], atol=1e-9)
    pd.testing.assert_frame_equal(one.estimates(), other.estimates(), rtol=0, atol=1e-9)
    pd.testing.assert_frame_equal(one.components("reference"), other.components("reference"), rtol=0, atol=1e-9)


def test_studies_without_the_covariate_are_named_and_left_out_of_both_sides():
    network, x = with_ages(0)
    fit = csp.fit(network, "random")
    regression = fit.regress(" AGE")
    assert "1 study with no value for age: S7." in regression.notes[0]
    assert regression.slopes()["at"][0] == pytest.approx(np.mean(list(x.values())))
    columns = ["estimate", "se", "tau2"]
    np.testing.assert_allclose(regression.unadjusted()[columns], fit.leave_out(["S7"])[columns])


def test_two_levels_count_as_zero_and_one():
    fit = trials(("A", "B", 1, "no"), ("A", "B", 1, "No"), ("A", "B", 3, "yes"), ("A", "B", 3, "yes"))
    assert fit.regress("x").slopes().slope[0] == pytest.approx(2)
    found = [fit.regress("x", at).estimates().estimate[0] for at in ("no", "YES", None, "0.25")]
    assert found == pytest.approx([1, 3, 2, 1.5])


def test_a_shared_slope_cancels_between_other_treatments():
    regressions = [csp.fit(with_ages(0)[0]).regress("age", at, reference="T0") for at in (20, 80)]
    pairs = list(combinations(["T1", "T2", "T3", "T4"], 2))
    np.testing.assert_allclose(*(regression.estimates(pairs)[["estimate", "se"]] for regression in regressions))


@pytest.mark.parametrize("slopes", ["shared", "separate"])
def test_what_the_remaining_studies_do_not_link_is_missing(slopes):
    fit = trials(("A", "B", 1, 0.0), ("A", "B", 2, 1.0), ("B", "C", 1, None), ("C", "D", 1, 0.0), ("C", "D", 2, 5.0))
    regression = fit.regress("x", 3, slopes, "A")
    table = regression.estimates("reference").set_index("treatment")
    assert regression.slopes().slope.tolist() == pytest.approx([1])
    assert regression.estimates("B vs A").estimate[0] == pytest.approx(4)
    assert table.loc["C"].iloc[2:].isna().all()
    assert regression.components("D vs A").empty
    notes = " ".join(regression.notes)
    assert (
        "do not link C and D to A" in notes and "outside the studies of A and B," in notes and "only 4 studies" in notes
    )


def test_a_slope_that_only_a_loop_informs_leaves_no_test_and_no_tau2():
    regression = trials(("A", "B", 1, 0.0), ("A", "C", 3, 1.0), ("B", "C", 0, 0.0)).regress("x", reference="A")
    assert regression.slopes().slope[0] == pytest.approx(2)
    assert np.isnan(regression.slopes().tau2[0])
    assert regression.estimates().difference_p.isna().all()
    assert (regression.estimates().difference == 0).all()


@pytest.mark.parametrize(
    ("values", "keys", "message"),
    [
        ([1.0, 1.0, 1.0, None, 1.0], {}, '"x" is "1" in every study'),
        (["a", "b", "c", "a", "b"], {}, 'holds the texts "a", "b" and "c". Compare them as subgroups'),
        (["1", "2", "3", "40-50", "5"], {}, r'needs numbers, but holds "40-50" \(S3\)'),
        ([1.0, 1.0, 2.0, 2.0, 9.0], {}, '"x" is confounded with the treatments.* B and C against A'),
        ([1.0, 3.0, 2.0, 2.0, 9.0], {"slopes": "separate"}, "separate slope for C and D:"),
        ([None, None, None, 1.0, 2.0], {"reference": "B"}, "given by no study of B"),
        ([1.0, 3.0, 2.0, 2.0, 9.0], {"at": "old"}, 'cannot be set at "old". Give a number'),
        ([1.0, 3.0, 2.0, 2.0, 9.0], {"at": "nan"}, "cannot be set at"),
        (["a", "b", "a", "b", "a"], {"at": 2}, 'Give "a", "b", or the share'),
        ([1.0, 3.0, 2.0, 2.0, 9.0], {"slopes": "own"}, "Choose from shared, separate"),
        ([None] * 5, {}, 'No analysed study has a value for the characteristic "x"'),
    ],
)
def test_a_covariate_that_cannot_be_used_says_why(values, keys, message):
    fit = trials(*((a, b, 1, x) for (a, b), x in zip(["AB", "AB", "AC", "AC", "CD"], values, strict=True)))
    with pytest.raises(csp.SettingsError, match=message):
        fit.regress("x", **{"reference": "A"} | keys)


def test_the_control_arms_own_risk_is_refused():
    rows = [
        (i, t, r + 3 * (t == "B"), 70, round(100 * r / 70)) for i, r in enumerate([9, 20, 31, 14, 40]) for t in "AB"
    ]
    fit = csp.fit(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "events", "n", "severity"])))
    with pytest.raises(csp.SettingsError, match="is the observed risk under A"):
        fit.regress("severity")
