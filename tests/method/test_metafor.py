"""Against metafor, and against netmeta for rare events."""

import json

import numpy as np
import pandas as pd
import pytest
from support import reference

import cspnma_lib as csp

REGRESSED = ["baker2009-or", "dogliotti2014-or", "linde2015-or", "senn2013-md"]


def load(name):
    folder = reference(f"metafor/{name}")
    model = json.loads((folder / "model.json").read_text())
    return folder, model, csp.fit(csp.read(folder / "data.csv", measure=model["measure"]), "random")


@pytest.mark.parametrize("name", [*REGRESSED, "gurusamy2011-or"])
def test_the_interval_for_tau2(name):
    _, model, fit = load(name)
    keys = ["tau2", "tau2_lower", "tau2_upper"]
    expected = pytest.approx([model[key] for key in keys], abs=1e-5)
    assert [fit.summary()[key] for key in keys] == expected
    assert csp.fit(fit.network).tau2_interval().tolist() == expected


@pytest.mark.parametrize("name", REGRESSED)
def test_slopes_and_adjusted_estimates(name):
    folder, model, fit = load(name)
    adjusted = pd.read_csv(folder / "adjusted.csv")
    for slopes, expected in pd.read_csv(folder / "regression.csv", keep_default_na=False).groupby("slopes"):
        regression = fit.regress("year", expected["at"].iloc[0], slopes, model["reference"])
        found = regression.slopes().set_index("treatment").loc[expected.treatment]
        columns = ["slope", "se", "at", "tau2", "studies"]
        np.testing.assert_allclose(found[columns], expected[columns], rtol=0, atol=1e-6)
        rows = adjusted[adjusted.slopes == slopes]
        found = regression.estimates(list(zip(rows.treatment, rows.comparator, strict=True)))
        np.testing.assert_allclose(found[["estimate", "se"]], rows[["estimate", "se"]], rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", REGRESSED[1:])
def test_separate_slopes_are_refused_where_metafor_has_none(name):
    _, model, fit = load(name)
    summary = fit.network.summary()
    with pytest.raises(csp.SettingsError, match='"year" cannot have a separate slope') as error:
        fit.regress("year", slopes="separate", reference=model["reference"])
    assert all(treatment in str(error.value) for treatment in summary.treatment[summary.studies == 1])


@pytest.mark.parametrize("name", ["baker2009-or", "dogliotti2014-or", "gurusamy2011-or"])
def test_rare_events(name):
    folder, model, fit = load(name)
    labels = ["method", "comparator", "treatment"]
    expected = pd.read_csv(folder / "rare_events.csv").set_index(labels).sort_index()
    found = fit.rare_events(model["reference"]).dropna().set_index(labels).sort_index()
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(found[["estimate", "se"]], expected, rtol=0, atol=1e-5)
