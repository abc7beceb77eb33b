"""Every figure of every hard case fits its page, with no text on other text."""

import itertools

import pytest
from figure_cases import CASES, case, every_figure, long_name, sensitivity_table
from figure_reading import Picture

import cspnma_lib as csp
from cspnma_lib.display.drawing import text
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.results.targets import resolve


@pytest.mark.parametrize("name", CASES)
def test_nothing_overlaps_or_leaves_the_page(name):
    faults = {kind: Picture(chart).faults() for kind, chart in every_figure(name).items()}
    assert not {kind: found for kind, found in faults.items() if found}


@pytest.mark.parametrize(
    ("place", "words", "options", "bottom", "fault"),
    [
        ((60, 28), "Second", {}, 100, "overlap"),
        ((60, 50), "Second", {"upright": True}, 100, "overlap"),
        ((610, 60), "Second line", {}, 100, "outside"),
        ((60, 102), "Second", {}, 100, "outside"),
        ((60, 60), "Second", {"size": 9}, 100, "too small"),
        ((60, 60), "nan", {}, 100, "not a value"),
        ((60, 60), "Second", {}, 830, "too large"),
        ((60, 33), "Second", {}, 100, None),
    ],
)
def test_the_check_finds_each_fault(place, words, options, bottom, fault):
    canvas = Canvas()
    canvas.text((20, 20), "The first label")
    canvas.text(place, words, **options)
    found = Picture(canvas.chart(bottom, "", [])).faults()
    assert [line.split(":")[0] for line in found] == ([fault] if fault else [])


def test_the_check_notices_a_wrong_table_of_widths(monkeypatch):
    true_width = text._ems
    monkeypatch.setattr(text, "_ems", lambda words, bold: 0.7 * true_width(words, bold))
    text.wrap.cache_clear()
    try:
        assert Picture(csp.plot.network(case("long 22")[0].network)).faults()
    finally:
        text.wrap.cache_clear()


@pytest.mark.parametrize("label", [long_name("T1"), "W" * 60, "阿司匹林" * 15, "a-b/c " * 10])
def test_wrapping_loses_nothing(label):
    lines = text.wrap(label, 90, 10)
    assert "".join(lines).replace(" ", "") == label.replace(" ", "")
    assert max(text.width(line, 10) for line in lines) <= 90


FIGURES = {
    "tension": lambda fit, page: csp.plot.tension(fit, page, "lower"),
    "mosaic": csp.plot.mosaic,
    "weights": csp.plot.weights,
    "ratings": lambda fit, page: csp.plot.ratings(fit, targets=page),
    "sensitivity": lambda fit, page: csp.plot.sensitivity(fit, sensitivity_table(fit, page), "lower"),
    "estimates": lambda fit, page: csp.plot.estimates(fit, None, "lower", csp.fit(fit.network, "random"), page),
}


@pytest.mark.parametrize("kind", FIGURES)
@pytest.mark.parametrize(("name", "count"), [("linde", 130), ("long 22", 50)])
def test_pages_keep_the_order_fit_and_are_evenly_filled(kind, name, count):
    fit = case(name)[0]
    targets = resolve(fit.network, "all")[:count]
    pages = paginate(kind, fit, targets, analyses=[f"Analysis {i}" for i in range(3)])
    assert list(itertools.chain(*pages)) == targets
    assert len(pages) > 1
    assert min(map(len, pages)) >= 0.6 * max(map(len, pages))
    heights = [FIGURES[kind](fit, page).height for page in pages]
    assert 500 < max(heights) <= 820


def test_a_short_list_stays_on_one_page():
    fit = case("covid")[0]
    targets = resolve(fit.network, "all")
    assert paginate("tension", fit, targets) == [targets]
    assert paginate("tension", fit, []) == []


def test_long_labels_of_analyses_take_more_pages():
    fit = case("covid")[0]
    targets = resolve(fit.network, "all")
    assert len(paginate("sensitivity", fit, targets, ["Main", "Random"])) == 1
    assert len(paginate("sensitivity", fit, targets, ["Main", "Without " + "Smith 2001, " * 30])) > 1


def test_the_figures_of_one_comparison_share_a_page():
    fit, treatment, comparator = case("linde")
    parts = fit.decompose(treatment, comparator)
    assert csp.plot.shares(parts).height < 290
    assert csp.plot.influence(parts, "lower").height < 290
    assert csp.plot.paths(parts).height < 420
