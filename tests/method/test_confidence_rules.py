"""The rules of confidence and the formulas of absolute effects, on cases worked by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from cspnma_lib.diagnostics import confidence as rules
from cspnma_lib.diagnostics.confidence import DOMAINS, Interval
from cspnma_lib.results.absolute import absolute


def both_ways(*intervals):
    """The intervals, and those of the reversed comparison."""
    return [[Interval(*one) for one in intervals], [Interval(-upper, -lower) for lower, upper in intervals]]


@pytest.mark.parametrize(
    ("shares", "average", "majority", "highest"),
    [
        ((1, 0, 0, 0), 1, 1, 1),
        ((0, 1, 0, 0), 2, 2, 2),
        ((0, 0, 1, 0), 3, 3, 3),
        ((0.505, 0.495, 0, 0), 1, 1, 2),  # a mean of 1.495 is not rounded twice
        ((0.5, 0.5, 0, 0), 2, 1, 2),  # halves go up; ties go to the better
        ((0.5 + 1e-15, 0.5 - 1e-15, 0, 0), 2, 1, 2),
        ((0.5 - 1e-15, 0.5 + 1e-15, 0, 0), 2, 1, 2),
        ((0.499, 0.501, 0, 0), 2, 2, 2),
        ((0, 0.501, 0.499, 0), 2, 2, 3),
        ((0, 0.5, 0.5, 0), 3, 2, 3),  # 2.5 goes up, not to the even number
        ((0.5, 0, 0.5, 0), 2, 1, 3),
        ((0.3, 0.3, 0.4, 0), 2, 3, 3),
        ((1 - 1e-11, 0, 1e-11, 0), 1, 1, 3),
        ((0.8, 0, 0, 0.2), 1, 1, None),  # the mean is 1.0 or 1.4
        ((0.75, 0, 0, 0.25), None, 1, None),  # 1.0 or 1.5
        ((0.5, 0, 0, 0.5), None, 1, None),
        ((0.4, 0, 0, 0.6), None, None, None),
        ((0, 0.6, 0, 0.4), 2, 2, None),  # 1.6 or 2.4
        ((0, 0.5, 0, 0.5), None, None, None),  # 1.5 or 2.5
        ((0, 0, 0.9, 0.1), 3, 3, 3),
        ((0, 0, 0, 1), None, None, None),
    ],
)
def test_ratings(shares, average, majority, highest):
    found = [rules.from_ratings(shares, rule) for rule in ("average", "majority", "highest")]
    assert found == [average, majority, highest]


@pytest.mark.parametrize(
    ("interval", "delta", "level"),
    [
        ((-0.5, 0.9), 1, 1),
        ((-0.5, 1), 1, 2),  # a limit on the threshold is not inside it
        ((0.01, 5), 1, 1),
        ((0, 5), 1, 2),
        ((0, 0.5), 1, 1),
        ((-0.99, 5), 1, 2),
        ((-1, 5), 1, 3),
        ((-1, 1), 1, 3),
        ((-2, 3), 1, 3),
        ((2, 3), 1, 1),
        ((0.1, 0.2), 0, 1),
        ((-0.1, 0.2), 0, 3),
    ],
)
def test_imprecision(interval, delta, level):
    assert [rules.imprecision(*one, delta) for one in both_ways(interval)] == [level, level]


@pytest.mark.parametrize(
    ("interval", "prediction", "level"),
    [
        # Inside the thresholds, the lines are −1 and 1.
        ((0.1, 0.5), (-0.3, 0.9), 1),
        ((0.1, 0.5), (-0.4, 1), 2),
        ((0.1, 0.5), (-0.99, 1.59), 2),
        ((0.1, 0.5), (-1, 1.6), 3),
        ((-0.5, 0.5), (-2, 2), 3),
        # Otherwise they are 0 and −1.
        ((0.2, 1), (-0.1, 1.3), 2),
        ((1.5, 2.5), (0.01, 3.99), 1),
        ((1.5, 2.5), (0, 4), 2),
        ((1.5, 2.5), (-0.99, 4.99), 2),
        ((1.5, 2.5), (-1, 5), 3),
        ((0, 2), (-0.5, 2.5), 1),
        ((-0.5, 2), (-0.9, 2.4), 1),
        ((-0.5, 2), (-1, 2.5), 2),
        ((-1, 2), (-5, 6), 1),
        ((-2, 2), (-5, 5), 1),
    ],
)
def test_heterogeneity(interval, prediction, level):
    assert [rules.heterogeneity(*two, 1) for two in both_ways(interval, prediction)] == [level, level]


@pytest.mark.parametrize(
    ("p", "direct", "indirect", "level"),
    [
        (0.10, (2, 3), (-3, -2), 1),
        (0.0999, (2, 3), (-3, -2), 3),  # they agree only in staying out of the middle
        (0.01, (1.1, 2), (3, 4), 1),
        (0.01, (1, 2), (3, 4), 1),  # to touch an area is not to enter it
        (0.01, (0.99, 2), (3, 4), 2),
        (0.01, (-0.9, -0.1), (0.1, 1), 1),
        (0.01, (-0.9, -0.1), (0.1, 1.01), 2),
        (0.01, (-1, 0), (0.5, 2), 2),
        (0.01, (-1.01, 0), (0.5, 2), 3),
        (0.01, (-2, 0), (2, 3), 3),  # on none
        (0.01, (-2, 2), (-3, 9), 1),
    ],
)
def test_local_incoherence(p, direct, indirect, level):
    for two in (*both_ways(direct, indirect), *both_ways(indirect, direct)):
        assert rules.local_incoherence(p, *two, 1) == level


@pytest.mark.parametrize(("p", "level"), [(0.1001, 1), (0.10, 2), (0.0501, 2), (0.05, 3), (0.0, 3), (None, 3)])
def test_global_incoherence(p, level):
    assert rules.global_incoherence(p) == level


@pytest.mark.parametrize(
    ("levels", "grade"),
    [
        # Within-study bias, reporting bias, indirectness, imprecision, heterogeneity, incoherence; 0 is not assessed.
        ("111111", "high"),
        ("000101", "high"),
        *((f"{'1' * place}2".ljust(6, "1"), "moderate") for place in range(6)),
        *((f"{'1' * place}3".ljust(6, "1"), "low") for place in range(6)),
        ("111221", "moderate"),
        ("112112", "moderate"),
        ("111231", "low"),
        ("113112", "low"),
        ("221111", "low"),
        ("112211", "low"),
        ("111122", "low"),
        ("000301", "low"),
        ("321111", "very low"),
        ("222111", "very low"),
        ("333333", "very low"),
    ],
)
def test_overall(levels, grade):
    assert rules.overall({domain: int(level) or None for domain, level in zip(DOMAINS, levels, strict=True)}) == grade


def effects(measure, baseline, values, unit=1.0):
    values = np.log(values) if measure in ("OR", "RR", "IRR", "HR") else values
    table = pd.DataFrame([("A", "B", *values)], columns=["comparator", "treatment", "estimate", "lower", "upper"])
    return absolute(table, measure, baseline, unit).iloc[0]


@pytest.mark.parametrize(
    ("measure", "baseline", "values", "expected", "cut"),
    [
        # A risk of 0.2 is odds of 1 to 4, which become 1 to 8, 1 to 16 and 1 to 2.
        ("OR", 0.2, (0.5, 0.25, 2), (1 / 9, 1 / 17, 1 / 3), False),
        ("RR", 0.2, (0.5, 0.25, 2), (0.1, 0.05, 0.4), False),
        ("RR", 0.2, (4, 2, 8), (0.8, 0.4, 1), True),
        ("RR", 0.5, (3, 2.5, 4), (1, 1, 1), True),
        ("IRR", 0.2, (0.5, 0.25, 8), (0.1, 0.05, 1.6), False),
        ("IRR", 3, (2, 1, 4), (6, 3, 12), False),
        ("HR", 0.2, (0.5, 0.25, 2), (0.105572809, 0.054258391, 0.36), False),
        ("RD", 0.2, (-0.1, -0.15, 0.05), (0.1, 0.05, 0.25), False),
        ("RD", 0.2, (-0.1, -0.3, 0.9), (0.1, 0, 1), True),
        ("RD", 0.25, (0, -0.25, 0.75), (0.25, 0, 1), False),
        ("MD", 0.2, (-3, -5, 2), (-2.8, -4.8, 2.2), False),
    ],
)
def test_absolute_effects(measure, baseline, values, expected, cut):
    row = effects(measure, baseline, values)
    assert (row.baseline, row.cut) == (baseline, cut)
    assert row.with_treatment == pytest.approx(expected[0], abs=1e-9)
    assert [row.difference, row.lower, row.upper] == pytest.approx([x - baseline for x in expected], abs=1e-9)


def test_a_standardised_difference_is_multiplied_and_needs_no_baseline():
    row = effects("SMD", None, (-0.5, -0.75, 0.25), unit=8)
    assert (row.difference, row.lower, row.upper) == (-4, -6, 2)
    assert math.isnan(row.baseline) and math.isnan(row.with_treatment)
    assert effects("SMD", 20, (-0.5, -0.75, 0.25), unit=8).with_treatment == 16


@pytest.mark.parametrize("measure", ["OR", "RR", "HR"])
def test_a_vast_interval_gives_risks_from_0_to_1(measure):
    table = pd.DataFrame({"comparator": ["A"], "treatment": "B", "estimate": 0.0, "lower": -900.0, "upper": 900.0})
    row = absolute(table, measure, 0.2).iloc[0]
    assert [row.difference, row.lower, row.upper] == pytest.approx([0, -0.2, 0.8])
