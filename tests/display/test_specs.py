"""Specs are valid, small and reproducible, and treat labels as data."""

import json
import re

import altair as alt
import numpy as np
import pandas as pd
import vl_convert
from figure_cases import ODD, case, every_figure
from figure_reading import Picture
from networks import random_table

import cspnma_lib as csp
from cspnma_lib.display.drawing.specs import spec


def test_every_figure_is_valid_described_and_small():
    for kind, chart in every_figure("covid").items():
        chart.to_dict(validate=True)
        found = spec(chart)
        assert "$schema" not in found
        assert found["description"].endswith("."), kind
        assert found["usermeta"]["caption"].endswith("."), kind
        tips = found["datasets"].pop(found["layer"].pop()["data"]["name"])
        assert len(json.dumps(found, indent=1, allow_nan=False)) < 12_000, kind
        assert len(tips) < 5_000, kind


def test_vega_lite_5_draws_the_same():
    fit, *target = case("covid")
    found = spec(csp.plot.forest(fit.decompose(*target), "lower"))
    old, new = (vl_convert.vegalite_to_svg(found, vl_version=version) for version in ("5.20", "6.1"))
    assert old == new


def test_labels_arrive_whole_and_only_as_data():
    figures = every_figure("odd")
    assert set(ODD) <= set(Picture(figures["ranking"]).words)
    for chart in figures.values():
        code = {key: value for key, value in spec(chart).items() if key in ("layer", "config", "transform")}
        assert not [label for label in ODD if label != "datum.x" and label in str(code)]


def test_control_characters_leave_the_svg_well_formed():
    table = random_table(0, 3, 3).replace({"T1": "one"})
    fit = csp.fit(csp.read(table))
    rows = fit.estimates().assign(analysis="line\nbreak\x0b\x01here")
    assert "line break here" in Picture(csp.plot.sensitivity(fit, rows)).words


def test_rounding_noise_changes_no_spec():
    def specs(noise):
        table = random_table(4, 9, 30, tied=True)
        wobble = 1 + noise * np.random.default_rng(0).normal(size=len(table))
        fit = csp.fit(csp.read(table.assign(se=table.se * wobble)))
        parts, plot = fit.decompose("T3", "T0"), csp.plot
        charts = [f(parts) for f in (plot.forest, plot.paths, plot.shares, plot.influence)]
        return [spec(chart) for chart in (*charts, plot.weights(fit), plot.tension(fit), plot.funnel(fit))]

    assert specs(0) == specs(1e-15)
    assert specs(0) != specs(1e-2)


def own_chart(noise=0.0):
    table = pd.DataFrame({"x": [0.1 + noise, np.nan, np.inf] * 2000, "label": "param_7"})
    return alt.Chart(table).mark_point().encode(x="x:Q").interactive()


def test_a_users_chart_gets_inline_data_and_stable_names():
    first, second = spec(own_chart()), spec(own_chart(1e-15))
    assert json.dumps(first, allow_nan=False) == json.dumps(second)
    assert first["datasets"][first["data"]["name"]][:3] == [{"x": x, "label": "param_7"} for x in (0.1, None, None)]
    assert first["params"][0]["name"] == "param_2"


def test_renamed_selections_still_match_their_uses():
    pick = alt.selection_point(fields=["x"])
    base = alt.Chart(pd.DataFrame({"x": [1, 2]})).mark_point().encode(x="x:Q")
    found = spec(base.add_params(pick) | base.transform_filter(pick))
    (parameter,) = found["params"]
    assert found["hconcat"][1]["transform"][0]["filter"]["param"] == parameter["name"]
    assert parameter["views"] == [found["hconcat"][0]["name"]]
    assert not re.search("[0-9a-f]{12}", json.dumps(found))
