"""What the forest plots draw, read off their own axes and compared with independent values."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from figure_cases import case, sensitivity_table
from figure_reading import Picture
from networks import means, running_example
from support import reference

import cspnma_lib as csp
from cspnma_lib.display.drawing.style import ALERT, DIRECT, INDIRECT, INK

Z = 1.959964
MD = "Mean difference"


def ends(picture, shape, title=MD, log=False):
    return [picture.value(x, title, log) for x in shape.span]


def percents(picture):
    cells = [t for t in picture.texts if re.fullmatch(r"−?[\d.]+%", t.text) and not t.bold]
    return [float(t.text[:-1].replace("−", "-")) for t in cells]


@pytest.mark.parametrize(("treatment", "comparator", "sign"), [("C", "B", 1), ("B", "C", -1)])
def test_forest_draws_the_running_example(treatment, comparator, sign):
    picture = Picture(csp.plot.forest(csp.fit(running_example()).decompose(treatment, comparator)))
    for label, fill, estimate, variance, weight in [
        ("All direct", DIRECT, 1, 2, "66.7%"),
        ("All indirect", INDIRECT, -1, 4, "33.3%"),
        ("Network", INK, 1 / 3, 4 / 3, "100.0%"),
    ]:
        (diamond,) = picture.beside(label, fill)
        half = Z * math.sqrt(variance)
        assert ends(picture, diamond) == pytest.approx([sign * estimate - half, sign * estimate + half], abs=0.02)
        assert picture.row(label)[-1] == weight
    (guide,) = (shape for shape in picture.shapes if shape.dashed)
    assert picture.value(guide.centre[0], MD) == pytest.approx(sign / 3, abs=0.02)


def test_ratios_lie_on_a_log_axis_and_areas_follow_weights():
    fit, *target = case("covid")
    picture = Picture(csp.plot.forest(fit.decompose(*target)))
    row = pd.read_csv(reference("csp/covid/common") / "estimates.csv").set_index(["comparator", "treatment"])
    estimate, se = row.loc["A", "E"][["estimate", "se"]]
    (diamond,) = picture.beside("Network", INK)
    limits = np.exp([estimate - Z * se, estimate + Z * se])
    assert ends(picture, diamond, "Odds ratio", log=True) == pytest.approx(limits, rel=0.003)
    (large,), (small,) = picture.beside("SOLIDARITY", DIRECT), picture.beside("ACTT-1", DIRECT)
    (circle,) = picture.beside("via Lopinavir", INDIRECT)
    assert (small.width / large.width) ** 2 == pytest.approx(0.1405 / 0.6392, rel=0.01)
    assert math.pi / 4 * (circle.width / large.width) ** 2 == pytest.approx(0.1253 / 0.6392, rel=0.01)


@pytest.mark.parametrize(("better", "winner"), [("lower", "Low"), ("higher", "High")])
@pytest.mark.parametrize("target", [("Low", "High"), ("High", "Low")])
def test_the_estimate_lies_on_the_side_of_the_better_treatment(better, winner, target):
    fit = csp.fit(means(("S1", "Low", 0, 1), ("S1", "High", 9, 1), ("S2", "Low", 1, 1), ("S2", "High", 9, 1)))
    parts, plot = fit.decompose(*target), csp.plot
    for chart, label in [
        (plot.forest(parts, better), "Network"),
        (plot.influence(parts, better), "None"),
        (plot.tension(fit, [target], better), "Network"),
        (plot.estimates(fit, target[1], better), target[0]),
        (plot.sensitivity(fit, sensitivity_table(fit, [target]), better), "Main"),
    ]:
        picture = Picture(chart)
        (mark,) = picture.beside(label, INK)
        side = picture.value(picture.find(f"Favours {winner}").x, MD)
        assert side * picture.value(mark.centre[0], MD) > 0


def test_no_side_is_favoured_unless_better_is_known():
    parts = csp.fit(running_example()).decompose("C", "B")
    assert not [word for word in Picture(csp.plot.forest(parts)).words if "Favours" in word]
    with pytest.raises(csp.SettingsError, match="lower"):
        csp.plot.forest(parts, "low")


@pytest.mark.parametrize("name", ["covid", "linde", "two treatments", "cycles", "long 22"])
def test_the_rows_of_a_forest_total_100_percent(name):
    fit, *target = case(name)
    picture = Picture(csp.plot.forest(fit.decompose(*target)))
    weights = percents(picture)
    assert sum(weights) == pytest.approx(100, abs=0.05 * math.sqrt(len(weights)) * 2)


def test_routes_give_way_to_direct_studies():
    fit, *target = case("antidepressants")
    picture = Picture(csp.plot.forest(fit.decompose(*target)))
    direct = [s.name for s in fit.network.studies if set(target) <= set(s.treatments)]
    above = [t for t in picture.texts if t.text.endswith("%") and t.y < picture.find("All direct").y - 1]
    assert len(above) == len(direct) == 46
    assert "other routes" in " ".join(picture.words)
    assert "other direct" not in " ".join(picture.words)


def test_a_very_wide_interval_ends_in_arrows():
    rows = [(f"S{i}", t, 0, se) for i, se in enumerate([1, 1, 1, 1, 90]) for t in "AB"]
    picture = Picture(csp.plot.forest(csp.fit(means(*rows)).decompose("B", "A")))
    assert len(picture.beside("S4", INK)) == 2
    assert not picture.beside("S0", INK)
    assert "arrow" in picture.caption


def test_tension_prints_the_test_and_marks_a_missing_side():
    picture = Picture(csp.plot.tension(csp.fit(running_example()), "C vs B"))
    assert picture.row("C vs B")[1:] == [f"{math.erfc(2 / math.sqrt(6) / math.sqrt(2)):.2f}", ">0.99"]
    star = Picture(csp.plot.tension(case("star")[0], ["C vs B", "B vs A"]))
    assert star.row("no direct evidence") == ["Direct", "no direct evidence", "–", "0.0%"]
    assert star.row("no indirect evidence")[0] == "Indirect"
    assert star.row("C vs B")[1:] == ["–", "–"]
    assert "Holm" not in star.caption


def test_influence_marks_the_decisive_study_and_the_indispensable_one():
    network = means(
        *[("Big", "A", 0, 0.2), ("Big", "B", 3, 0.2), ("Small", "A", 0, 1), ("Small", "B", 1, 1)],
        *[("Link", "B", 0, 0.1), ("Link", "C", 0.5, 0.1)],
    )
    picture = Picture(csp.plot.influence(csp.fit(network).decompose("C", "A")))
    assert picture.row("Link") == ["Link", "not estimable", "–"]
    assert [word for word in picture.words if "†" in word] == ["Big †"]
    (marker,) = picture.beside("Big", ALERT)
    assert picture.value(marker.centre[0], MD) == pytest.approx(1.5, abs=0.02)
    assert "one study changes the conclusion that the interval lies" in picture.caption


def test_prediction_intervals_are_those_of_netmeta_and_say_whose_they_are():
    folder = reference("netmeta/senn2013-md")
    network = csp.read(folder / "data.csv")
    common, random = csp.fit(network), csp.fit(network, tau2="dl")
    assert "PI" not in csp.plot.estimates(common).usermeta["caption"]
    picture = Picture(csp.plot.estimates(common, "placebo", prediction=random))
    assert "(random" in " ".join(picture.words)
    assert "come from the random-effects model" in picture.caption
    row = pd.read_csv(folder / "estimates.csv").set_index(["comparator", "treatment"]).loc["placebo", "rosiglitazone"]
    y = picture.find("rosiglitazone").y
    (bar,) = (s for s in picture.shapes if s.thickness == 5 and abs(s.centre[1] - y) < 1)
    assert ends(picture, bar) == pytest.approx([row.prediction_lower, row.prediction_upper], abs=0.01)


def test_sensitivity_groups_by_comparison():
    fit = csp.fit(running_example())
    picture = Picture(csp.plot.sensitivity(fit, sensitivity_table(fit, ["C vs B", "B vs A"])))
    labels = [text.text[:6] for text in picture.texts if text.x < 20]
    assert labels == [
        "Analys",
        "C vs B",
        "Main a",
        "Random",
        "Withou",
        "B vs A",
        "Main a",
        "Random",
        "Withou",
    ]
    assert picture.row("Main")[1] == "0.33 (−1.93 to 2.60)"
    assert picture.row("Without")[1:] == ["not estimable", "–"]
    with pytest.raises(csp.SettingsError, match="analysis"):
        csp.plot.sensitivity(fit, fit.estimates())
