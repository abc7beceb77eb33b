"""The figures of balance, regressions, subgroups, ranks and rare events."""

import numpy as np
import pandas as pd
import pytest
from figure_reading import Picture
from networks import means, random_table, trials

import cspnma_lib as csp
from cspnma_lib import plot
from cspnma_lib.display.drawing.style import ALERT, DIRECT


@pytest.mark.parametrize(("treatments", "width"), [(3, 640), (3, 360), (45, 640)])
def test_long_names_neither_overlap_nor_leave_the_page(treatments, width):
    table, rng = random_table(0, treatments=treatments, studies=12 + 2 * treatments), np.random.default_rng(0)
    long, number = " in a formulation whose name runs on to some sixty letters", table.study.str[1:].astype(int)
    table = pd.DataFrame({"study": table.study, "treatment": table.treatment + long, "n": 90, "age" + long: number})
    table = table.assign(events=rng.binomial(90, 0.1, len(table)), setting=(number % 2).astype(str) + long)
    fit = csp.fit(csp.read(table))
    few, regression = [(t, fit.network.treatments[0]) for t in fit.network.treatments[1:3]], fit.regress("age" + long)
    rare = fit.rare_events()
    charts = [
        plot.balance(fit, width=width),
        plot.bubbles(regression, width=width),
        plot.bubbles(fit.regress("setting"), width=width),
        plot.adjusted(regression, few, "lower", width=width),
        plot.subgroups(fit, fit.subgroups("setting", few), width=width),
        plot.rare_events(fit, rare[rare.treatment == rare.treatment[0]], width=width),
        plot.rankogram(fit, "lower", width=width),
        plot.funnel(fit, width=width),
    ]
    assert [Picture(chart).faults(width, 820 if width == 640 else 9999) for chart in charts] == [[]] * len(charts)


def test_the_balance_puts_each_target_at_its_difference():
    fit = trials(("P", "A", 1, 1990.0), ("P", "A", 1, 1990.0), ("P", "B", 1, 2010.0), ("P", "B", 1, 2010.0))
    picture = Picture(plot.balance(fit, ["B vs A", "B vs P"]))
    found = [picture.value(s.centre[0], "First named treatment") for s in picture.shapes if s.fill in (ALERT, DIRECT)]
    assert found == pytest.approx([3**0.5, 0], abs=0.02)
    assert {"2010", "1990", "1.73"} <= set(picture.words)


@pytest.mark.parametrize(("reference", "rises"), [("A", True), ("B", False)])
def test_bubbles_are_measured_from_the_reference(reference, rises):
    fit = trials(("A", "B", 1, 10.0), ("A", "B", 2, 20.0), ("A", "B", 3, 30.0))
    picture = Picture(plot.bubbles(fit.regress("x", reference=reference)))
    (x, y) = np.transpose(sorted(tuple(s.centre) for s in [s for s in picture.shapes if s.fill == DIRECT][:3]))
    assert [picture.value(one, "x") for one in x] == pytest.approx([10, 20, 30], abs=0.1)
    assert (y[2] < y[1] < y[0]) == rises


def test_a_rankogram_reads_out_each_probability():
    picture = Picture(plot.rankogram(csp.fit(means(("S", "A", 0, 0.6), ("S", "B", 1, 0.8))), "higher"))
    tips = {tip.split(": ")[0]: float(tip.split(": ")[1][:-1]) for tip in picture.tips if ", rank " in tip}
    assert tips == pytest.approx({"B, rank 1": 84.1, "B, rank 2": 15.9, "A, rank 1": 15.9, "A, rank 2": 84.1}, abs=0.3)
