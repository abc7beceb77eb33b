"""The figures of a review: its flow diagram, and its outcomes side by side."""

from dataclasses import replace

import pytest
from figure_cases import long_name, renamed
from figure_reading import Picture
from networks import means, random_network, random_table

import cspnma_lib as csp
from cspnma_lib.display.drawing.style import DIRECT, INK
from cspnma_lib.display.figures import outcomes as figures
from cspnma_lib.display.figures.selection import flow_diagram
from cspnma_lib.display.figures.side_by_side import Frame
from cspnma_lib.display.figures.trade_off import trade_off
from cspnma_lib.results.across import against, treatments_of


def star(comparator="P", **effects):
    """Each treatment against the comparator, with a standard error of 0.5."""
    arms = ((t, arm, mean, 0.125**0.5) for t, effect in effects.items() for arm, mean in ((comparator, 0), (t, effect)))
    return csp.fit(means(*arms))


FITS = {"Gain": star(A=3, B=1.2, C=-2), "Pain": star(A=1.5, B=-3), "Size": star(A=-2, B=0.5, C=2)}
BETTER = {"Gain": "higher", "Pain": "lower"}


def test_the_grid_says_better_or_worse_only_where_that_is_known():
    picture = Picture(figures.outcome_grid(FITS, "P", BETTER))
    rows = {name: [t.text for t in picture.texts if -7 < t.y - picture.find(name).y < -4] for name in "ABC"}
    assert rows == {
        "A": ["3.00 better", "1.50 worse", "−2.00 lower"],
        "B": ["1.20 better", "−3.00 better", "0.50"],
        "C": ["−2.00 worse", "2.00 higher"],
    }
    assert "no data" in picture.row("C")
    assert [picture.find(text).bold for text in ("3.00 better", "1.20 better")] == [True, False]
    assert "For Size it is not stated which values are better" in picture.caption


def test_forests_put_each_estimate_on_its_own_outcomes_axis():
    picture = Picture(figures.outcome_forests({name: FITS[name] for name in BETTER}, "P", BETTER, order="name"))
    assert picture.row("B")[1:] == ["1.20 (0.22 to 2.18)", "−3.00 (−3.98 to −2.02)"]
    lowest = max(text.y for text in picture.texts)
    ticks = [(text.x, float(text.text.replace("−", "-"))) for text in picture.texts if text.y == lowest]
    turn = next(i for i in range(1, len(ticks)) if ticks[i][1] < ticks[i - 1][1])
    for marker, ((x0, a), *_, (x1, b)), effect in zip(
        picture.beside("B", INK), (ticks[:turn], ticks[turn:]), (1.2, -3), strict=True
    ):
        assert a + (marker.centre[0] - x0) / (x1 - x0) * (b - a) == pytest.approx(effect, abs=0.05)


def test_an_outcome_without_the_reference_keeps_its_own_and_says_so():
    fits = {"Gain": FITS["Gain"], "Cost": star("A", B=2, C=1)}
    picture = Picture(figures.outcome_grid(fits, "P"))
    assert {"MD vs P", "MD vs A"} <= set(picture.words)
    assert "comparator" in picture.row("A")
    with pytest.raises(csp.SettingsError, match="share no comparison"):
        trade_off(fits, "P")
    with pytest.raises(csp.SettingsError, match='"Q" is not a treatment'):
        figures.outcome_grid(fits, "Q")


def test_the_scatter_puts_what_is_better_on_both_in_that_corner():
    two = {name: FITS[name] for name in BETTER}
    picture = Picture(trade_off(two, "P", BETTER))
    a, b = (shape.centre for shape in picture.shapes if shape.fill == DIRECT)
    assert [picture.value(x, "Gain") for x, _ in (a, b)] == pytest.approx([3, 1.2], abs=0.03)
    good, bad = picture.find("Better on"), picture.find("Worse")
    assert (good.x > a[0], good.y > b[1] > a[1] > bad.y, bad.x < b[0]) == (True, True, True)
    assert "one of the two: C." in picture.caption
    assert "on both" not in " ".join(Picture(trade_off(two, "P", {"Gain": "higher"})).words)


def test_twelve_outcomes_of_45_long_names_are_cut_into_pages_that_hold_every_cell_once():
    fit = csp.fit(renamed(random_table(2, 45, 90), long_name))
    outcomes = against({f"Outcome {i} at the end of follow-up": fit for i in range(12)}, None, None)
    treatments = treatments_of(outcomes, None)
    for form, draw in ((figures.FORESTS, figures.forests_in), (figures.grid_form(outcomes, {}), figures.grid_in)):
        pages = Frame(outcomes, treatments, form).pages()
        cells = [(one.name, t) for page in pages for one in page.outcomes for t in page.treatments]
        assert len(cells) == len(set(cells)) == 12 * 44
        extra = [{}] * (draw is figures.grid_in)
        assert Picture(draw(pages[0].outcomes, pages[0].treatments, *extra)).faults() == []
    other = replace(fit, level=0.9)
    picture = Picture(trade_off({"Gain": fit, "Loss": other}))
    assert picture.faults() == []
    assert {str(i) for i in range(1, 45)} <= set(picture.words)
    assert "95% confidence intervals for Gain; 90% confidence intervals for Loss" in picture.caption


FLOW = {
    "identified": {"MEDLINE": 1200, "medRxiv": 900},
    "duplicates": 400,
    "records_excluded": 1500,
    "reports_excluded": {"Participants were not recruited in primary care": 80, "<b>": 44},
    "other": {"websites": 4, "excluded": 1},
    "included": 79,
    "previous": 3,
}


@pytest.mark.parametrize("width", [360, 640])
def test_nothing_overlaps(width):
    fits = {f"Outcome {i}": csp.fit(random_network(i, treatments=9)) for i in range(5)}
    better = dict.fromkeys(fits, "lower")
    for chart in (
        flow_diagram(FLOW, width=width),
        figures.outcome_forests(fits, better=better, width=width),
        figures.outcome_grid(fits, better=better, width=width),
        trade_off(dict(list(fits.items())[:2]), better=dict(list(better.items())[:2]), width=width),
    ):
        assert Picture(chart).faults(width=width, height=820 if width == 640 else 9999) == []


def test_the_flow_diagram_prints_every_count():
    words = " ".join(" ".join(Picture(flow_diagram(FLOW)).words).split())
    for box in (
        "Records identified (n = 2,100) MEDLINE (n = 1,200) medRxiv (n = 900)",
        "Records screened (n = 1,700)",
        "Reports assessed for eligibility (n = 200) Reports excluded (n = 124)",
        "<b> (n = 44)",
        "New studies included (n = 79)",
        "Total studies included in the review (n = 82)",
    ):
        assert box in words
    assert "sought" not in words


def test_the_forest_is_sorted_by_effect_and_counts_each_treatment():
    fit = csp.fit(csp.read("covid"))

    def labels(**keys):
        picture = Picture(csp.plot.estimates(fit, "Standard care", **keys))
        return [text.text for text in picture.texts if text.text in fit.network.treatments and text.y > 35], picture

    table = fit.estimates("reference").sort_values("estimate")
    names, picture = labels(better="lower")
    assert names == list(table.treatment) == labels(better="higher")[0][::-1]
    assert labels(order="name")[0] == sorted(names)
    arms = [arm["n"] for s in fit.network.studies for t, arm in zip(s.treatments, s.arms, strict=True) if t == names[0]]
    assert f"{len(arms)} ({sum(arms):,.0f})" in picture.row(names[0])


@pytest.mark.parametrize(("studies", "shown"), [(2, False), (3, True)])
def test_prediction_intervals_need_two_degrees_of_freedom(studies, shown):
    fit = csp.fit(random_network(0, treatments=2, studies=studies), "random")
    assert ("95% PI" in Picture(csp.plot.estimates(fit)).words) == shown
