"""Sparse counts. Recorded values are those of netmeta 3.6-2 with meta 8.4-0; the others are worked by hand."""

import numpy as np
import pandas as pd
import pytest

import cspnma_lib as csp


def table(*studies):
    """Each study as in "A3/50 B6/50"."""
    rows = [(i, arm[0], *map(int, arm[1:].split("/"))) for i, arms in enumerate(studies) for arm in arms.split()]
    return pd.DataFrame(rows, columns=["study", "treatment", "events", "n"])


def rare(method, *studies):
    found = csp.fit(csp.read(table(*studies))).rare_events("A")
    return found[found.method == method][["estimate", "se"]].to_numpy()


def test_a_design_that_loses_an_arm_is_not_merged_with_the_smaller_design():
    studies = "A3/50 B6/50 C0/50", "A2/80 B1/40 C0/30", "A9/60 B2/60", "A1/30 B2/35", "A2/40 C4/40"
    recorded = [[-0.241816772555, 0.434824663149], [0.747214401830, 0.896712644748]]
    np.testing.assert_allclose(rare("mantel-haenszel", *studies), recorded, atol=1e-10)


def test_mantel_haenszel_pools_an_arm_that_has_no_events_in_one_study_and_only_events_in_another():
    found = rare("mantel-haenszel", "A20/21 B12/12", "A1/39 B0/39")
    assert found[0, 0] == pytest.approx(np.log((12 * 1 / 33) / (1 * 39 / 78)))


def test_mantel_haenszel_estimates_the_part_that_stays_linked_to_the_reference():
    found = rare("mantel-haenszel", "A3/50 B6/50", "B0/80 C2/40", "C9/60 D2/60")
    np.testing.assert_allclose(found[0], [np.log(6 * 47 / 44 / 3), (1 / 3 + 1 / 47 + 1 / 6 + 1 / 44) ** 0.5])
    assert np.isnan(found[1:]).all()


def test_the_penalised_fit_with_empty_and_full_arms():
    found = rare("penalised", "A3/50 B0/50 C2/40", "A20/20 B5/30 C10/20", "A2/30 B3/30", "A3/30 C1/30")
    np.testing.assert_allclose(found, [[-2.539209379, 0.566558564], [-1.219400003, 0.523347418]], atol=1e-7)


def test_the_parts_of_a_subgroup_share_its_tau2():
    arms = [("A", "B", 0), ("A", "B", 4), ("C", "D", 1), ("C", "D", 1), ("B", "C", 0)]
    rows = [(i, t, y * (t == b), 0.5**0.5, "xxxxy"[i]) for i, (a, b, y) in enumerate(arms) for t in (a, b)]
    fit = csp.fit(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "setting"])), tau2="dl")
    found = fit.subgroups("setting", ["B vs A", "D vs C"]).query("level == 'x'")
    # Every variance is 1, and Q is 8 on 2 df, so tau² is (8 − 2) / 2. On their own the parts would have 7 and 0.
    np.testing.assert_allclose(found[["estimate", "se", "tau2"]], [[2, 2**0.5, 3], [1, 2**0.5, 3]])
