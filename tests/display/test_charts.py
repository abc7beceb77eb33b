"""Figures as Altair charts: titles, widths, composition, tooltips and what they show of themselves."""

import base64
import inspect
import struct

import altair as alt
import pytest
from figure_cases import case, every_figure
from figure_reading import Picture

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.display.drawing import showing
from cspnma_lib.display.drawing.painting import svg
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.report.sections.blocks import Section, numbered


def forest(**options):
    fit, *target = case("covid")
    return csp.plot.forest(fit.decompose(*target), "lower", **options)


@pytest.mark.parametrize("name", csp.plot.__all__)
def test_every_plot_function_takes_a_title_and_a_width(name):
    assert {"title", "width"} <= set(inspect.signature(getattr(csp.plot, name)).parameters)


@pytest.mark.parametrize("name", ["covid", "long 5", "long 45"])
def test_every_figure_is_laid_out_again_for_a_phone_and_has_tooltips(name):
    for kind, chart in every_figure(name).items():
        picture = Picture(chart.properties(width=360))
        assert picture.width == 360, kind
        assert not picture.faults(360, 9999), kind
        assert picture.tips, kind


def test_a_narrow_forest_loses_no_number_and_keeps_its_scale():
    wide, narrow = Picture(forest()), Picture(forest().properties(width=300))
    assert narrow.tips == wide.tips
    assert "SOLIDARITY: OR (95% CI) 1.02 (0.88 to 1.19); Weight 63.9%" in narrow.tips
    assert "1.02 (0.88 to 1.19)" in narrow.words
    lower, upper = next(shape for shape in narrow.shapes if shape.fill == "#111" and shape.stroke).span
    assert [narrow.value(x, "Odds ratio", log=True) for x in (lower, upper)] == pytest.approx([0.83, 1.09], abs=0.01)


def test_changing_the_width_keeps_other_changes_and_leaves_the_original():
    first = forest(title="Mine").properties(usermeta={"caption": "My caption."})
    second = first.properties(width=300, height=10)
    assert (second.title, second.usermeta, first.width) == ("Mine", {"caption": "My caption."}, 640)
    assert second.height == forest(width=300).height > first.height


@pytest.mark.parametrize("width", [100, "wide", float("nan")])
def test_an_impossible_width_is_refused(width):
    with pytest.raises(csp.SettingsError, match="from 280 to 4000"):
        forest(width=width)


def test_figures_compose_with_each_other_and_with_other_charts():
    own = alt.Chart(alt.InlineData([{"x": 1}])).mark_point().encode(x="x:Q")
    both = (forest(title="Left", width=300) | forest().properties(title="Right")) & own
    both.to_dict(validate=True)
    alt.vconcat(own, forest()).to_dict(validate=True)
    drawn = svg(spec(both))
    assert ">Left<" in drawn
    assert ">Right<" in drawn
    assert drawn.count(">All direct<") == 2
    assert "image/png" in both._repr_mimebundle_()[0]


def test_a_chart_shows_itself_offline_and_leaves_altair_alone():
    data, metadata = forest()._repr_mimebundle_()
    assert set(data) == {showing.CHART_TYPE, "image/png", "text/plain"}
    assert struct.unpack(">I", base64.b64decode(data["image/png"])[16:20]) == (3 * 640,)
    assert metadata == {"image/png": {"width": 640}}
    assert alt.renderers.active == "default"
    assert set(alt.Chart().mark_point()._repr_mimebundle_()) == {"text/html"}
    with alt.renderers.enable("json"):
        assert "application/json" in forest()._repr_mimebundle_()[0]


def test_inline_svg_has_a_title_for_each_tooltip_and_nothing_that_quarto_reads():
    fit = case("covid")[0]
    chart = csp.plot.sensitivity(fit, fit.estimates().head(2).assign(analysis="{{< env HOME >}} ```"))
    text = showing.inline(svg(spec(chart)), "A {{< b >}}")
    assert text.count("<title>") == 2
    assert not set("{`\n") & set(text)


@pytest.fixture
def shown(monkeypatch):
    """What a section displays in the kernel of a build."""
    found = []
    monkeypatch.setattr("IPython.display.display", lambda data, metadata, raw: found.append((data, metadata)))
    monkeypatch.setattr(showing, "in_build", lambda: True)
    monkeypatch.setenv("QUARTO_FIG_FORMAT", "png")  # as when Quarto starts the build
    return lambda section: section._ipython_display_() or found


def test_a_build_stores_specs_alone(shown):
    ((data, metadata),) = shown(sections.figure(forest(), "mine"))
    assert set(data) == {showing.CHART_TYPE, "text/plain"}
    assert (data[showing.CHART_TYPE]["width"], metadata["phone"]["width"]) == (640, 360)


def test_the_parts_of_a_figure_share_one_axis(shown):
    fit = case("linde")[0]
    pairs = fit.estimates().sort_values("estimate").iloc[[0, -1]]
    charts = [csp.plot.tension(fit, [pair]) for pair in zip(pairs.treatment, pairs.comparator, strict=True)]

    def ticks(found):
        picture = Picture(found)
        y = picture.find("Odds ratio").y - 14
        return [(text.text, text.x) for text in picture.texts if abs(text.y - y) < 1]

    assert ticks(spec(charts[0])) != ticks(spec(charts[1]))
    (first, first_more), (second, second_more) = shown(Section(numbered("both", *charts)))
    assert ticks(first[showing.CHART_TYPE]) == ticks(second[showing.CHART_TYPE]) != []
    assert [text for text, _ in ticks(first_more["phone"])] == [text for text, _ in ticks(second_more["phone"])]
