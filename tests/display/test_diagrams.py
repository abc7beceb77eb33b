"""What the bars, maps and diagrams draw, against the paper's weights and values worked by hand."""

import math
from collections import Counter

import numpy as np
import pytest
from figure_cases import case, rated, two_arm
from figure_reading import Picture
from networks import means, running_example

import cspnma_lib as csp
from cspnma_lib.display.drawing.style import DIRECT, INDIRECT, WHITE
from cspnma_lib.display.figures.bands import RATINGS

COVID = "Remdesivir vs Standard care"


def pairwise(*ses):
    """Studies of B vs A, whose weights are their inverse variances. Study i finds a difference of i."""
    rows = [(f"S{i}", t, i * (t == "B"), se / math.sqrt(2)) for i, se in enumerate(ses) for t in "AB"]
    return csp.fit(rated(means(*rows)))


def test_paths_run_from_the_comparator_through_their_studies():
    fit, *target = case("covid")
    picture = Picture(csp.plot.paths(fit.decompose(*target)))
    weights = [word for word in picture.words if word.endswith("%")]
    assert weights == ["63.9%", "14.1%", "12.5%", "8.8%", "0.4%", "0.2%", "100.0%"]
    y = picture.find("0.4%").y
    studies = [t.text for t in picture.texts if 0 < y - t.y < 14]
    assert studies == ["CoDEX", "RECOVERY", "SOLIDARITY"]
    stops = [shape.centre[0] for shape in picture.beside("0.4%", WHITE)]
    assert stops == pytest.approx([picture.find("Cortico").x, picture.find("Hydroxy").x], abs=0.2)
    assert picture.find("Standard care").x < min(stops) < max(stops) < picture.find("Remdesivir").x
    lines = [s for s in picture.shapes if not s.fill and s.thickness > 3]
    assert lines[1].thickness / lines[0].thickness == pytest.approx(0.1405 / 0.6392, rel=0.02)
    assert all(line.points[0, 0] < line.points[-1, 0] for line in lines)


def test_flow_through_a_ring_divides_as_resistance_does():
    # Nine steps one way round and one step the other, all of variance 2.
    ring = [(f"S{i}", "ABCDEFGHIJ"[(i + arm) % 10], 0, 1) for i in range(10) for arm in (0, 1)]
    picture = Picture(csp.plot.paths(csp.fit(means(*ring)).decompose("J", "A")))
    assert Counter(word for word in picture.words if "%" in word) == {"10.0%": 9, "Direct 90.0%": 1}
    (direct,) = (s for s in picture.shapes if s.stroke == DIRECT)
    assert picture.find("A").x < direct.points[0, 0] < direct.points[1, 0] < picture.find("J").x


def test_a_treatment_between_pooled_ones_keeps_its_arrows():
    fit, *target = case("200")
    picture = Picture(csp.plot.paths(fit.decompose(*target)))
    nodes = [s.centre for s in picture.shapes if s.fill == WHITE and s.stroke]
    tails = [s.points[0] for s in picture.shapes if s.stroke == INDIRECT]
    assert len(nodes) == 8
    assert all(min(math.dist(node, tail) for tail in tails) < 10 for node in nodes)


def test_shares_are_inverse_variance_weights_with_two_treatments():
    picture = Picture(csp.plot.shares(pairwise(1, 2).decompose("B", "A")))
    assert picture.row("S0") == ["S0", "80.0%", "80.0%"]
    assert picture.beside("S0", DIRECT)[0].width / picture.beside("S1", DIRECT)[0].width == pytest.approx(4, 0.01)
    many = Picture(csp.plot.shares(pairwise(*[1] * 40).decompose("B", "A")))
    assert many.row("30 other studies")[1:] == ["75.0%", "75.0%"]
    assert "broken" in many.caption


def test_the_two_shares_have_their_own_columns():
    # Study 1 holds the direct 2/3; the path through A has two steps, in studies 2 and 3.
    picture = Picture(csp.plot.shares(csp.fit(running_example()).decompose("C", "B")))
    assert picture.row("2")[1:] == ["16.7%", "16.7%"]
    fit, *target = case("covid")
    path_share = 0.6392 + (0.1253 + 0.0882) / 2 + (0.0044 + 0.0024) / 3
    row = Picture(csp.plot.shares(fit.decompose(*target))).row("SOLIDARITY")
    assert row[1] != row[2] == f"{path_share:.1%}"


def test_the_mosaic_divides_its_band_at_the_direct_weight():
    picture = Picture(csp.plot.mosaic(case("covid")[0], COVID))
    for fill, expected in ((DIRECT, [0, 77.97]), (INDIRECT, [77.97, 100])):
        (band,) = picture.beside(COVID, fill)
        assert [picture.value(x, "Weight in") for x in band.span] == pytest.approx(expected, abs=0.1)


def test_a_negative_weight_is_printed_and_explained():
    fit, *target = case("cycles")
    for chart in (csp.plot.mosaic(fit, [target]), csp.plot.weights(fit, [target])):
        picture = Picture(chart)
        assert picture.row(" vs ".join(target))[-1].startswith("−")
        assert "negative" in picture.caption


def test_ratings_add_up_the_studies_of_each_level():
    picture = Picture(csp.plot.ratings(pairwise(1, 2, 0.5, 1)))  # weights 4, 1, 16 and 4 of 25
    assert picture.row("B vs A")[1:] == ["16.0%", "4.0%", "64.0%", "16.0%"]
    (band,) = picture.beside("B vs A", RATINGS["High"])
    assert [picture.value(x, "Variance share") for x in band.span] == pytest.approx([20, 84], abs=0.1)


def test_the_heat_map_puts_each_weight_under_its_study():
    picture = Picture(csp.plot.weights(case("covid")[0], COVID, "heatmap"))
    for heading, weight in (("SOLIDARITY", "63.9%"), ("ACTT-1", "14.1%"), ("All indirect", "22.0%")):
        assert picture.find(heading).x == picture.find(weight).x


def test_many_studies_are_ranked_and_the_rest_added_up():
    picture = Picture(csp.plot.weights(pairwise(*[1] * 15, 0.5, 1)))  # one weight of 4, and 16 of 1
    assert picture.row("B vs A")[1:] == ["20.0%", "5.0%", "5.0%", "5.0%", "65.0%", "17", "S15"]


def test_bars_are_as_tall_as_their_weights():
    fit = case("covid")[0]
    assert csp.plot.weights(fit).description.startswith("Three-dimensional")
    picture = Picture(csp.plot.weights(fit, COVID, "bars"))
    heights = [s.points[0, 1] - s.points[3, 1] for s in picture.shapes if s.fill in (DIRECT, INDIRECT)]
    assert np.array(heights) / sum(heights) == pytest.approx([0.2203, 0.6392, 0.1405], abs=0.003)
    assert picture.words[-3:] == ["22", "64", "14"]
    with pytest.raises(csp.SettingsError, match="heatmap"):
        csp.plot.weights(case("linde")[0], style="bars")


def test_the_network_graph_counts_studies_where_participants_are_unknown():
    picture = Picture(csp.plot.network(two_arm("AB", "AB", "AB", "AC")))
    areas = np.array([s.width**2 for s in picture.shapes if s.fill == DIRECT])
    assert areas / areas[2] == pytest.approx([4, 3, 1], rel=0.01)
    thick, thin = (s.thickness for s in picture.shapes[:2])
    assert thick / thin == pytest.approx(3)
    assert "number of studies" in picture.caption
    covid = Picture(csp.plot.network(case("covid")[0].network))
    assert "number of participants" in covid.caption
    assert "Hydroxychloroquine (2,543)" in " ".join(covid.words)


@pytest.mark.parametrize(("reference", "sign"), [("A", 1), ("B", -1)])
def test_the_funnel_centres_each_study_with_precise_ones_on_top(reference, sign):
    picture = Picture(csp.plot.funnel(pairwise(1, 2), reference))  # estimates 0 and 1, pooled 0.2
    precise, vague, _key = (s.centre for s in picture.shapes if s.fill == DIRECT)
    centred = [picture.value(x, "Mean difference minus") for x, _ in (precise, vague)]
    assert centred == pytest.approx([-0.2 * sign, 0.8 * sign], abs=0.01)
    ticks = {t.text: t.y for t in picture.texts if t.anchor == "end"}
    assert [precise[1], vague[1]] == pytest.approx([ticks["1"], ticks["2"]], abs=0.2)


def test_an_empty_funnel_says_why():
    assert "No comparison with A has two studies" in csp.plot.funnel(pairwise(1)).usermeta["caption"]


@pytest.mark.parametrize(("better", "best"), [("higher", "B"), ("lower", "A")])
def test_ranking_follows_the_direction(better, best):
    picture = Picture(csp.plot.ranking(csp.fit(means(("S", "A", 0, 0.6), ("S", "B", 1, 0.8))), better))
    assert picture.words[2:4] == [best, "0.84"]  # one standard error ahead
    (bar,) = picture.beside(best, DIRECT)
    assert bar.width / picture.beside("AB".replace(best, ""), DIRECT)[0].width == pytest.approx(0.8413 / 0.1587, 0.01)
