"""Results as they are printed."""

import pandas as pd
import pytest

import cspnma_lib as csp


@pytest.fixture
def fit():
    # The odds ratio is (20/80) / (40/60) = 0.375, and the variance of its logarithm 1/20 + 1/80 + 1/40 + 1/60.
    rows = [("S", "P", 40, 100), ("S", "<b>", 20, 100), ("T", "P", 40, 100), ("T", "C", 40, 100)]
    return csp.fit(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "events", "n"])))


def test_one_estimate_as_text(fit):
    assert fit.text("P vs <b>") == fit.text("P", "<b>") == "2.67 (95% CI 1.42 to 5.02)"
    with pytest.raises(csp.SettingsError, match="several comparisons"):
        fit.text("all")


def test_a_table_for_a_manuscript(fit):
    assert fit.table("P vs <b>", split=True).iloc[0].to_dict() == {
        "Comparison": "P vs <b>",
        "OR (95% CI)": "2.67 (1.42 to 5.02)",
        "Direct weight": "100.0%",
        "Direct OR (95% CI)": "2.67 (1.42 to 5.02)",
        "Indirect OR (95% CI)": "–",
    }


def test_jupyter_shows_ratios(fit):
    for html in (fit._repr_html_(), fit.decompose("P", "<b>")._repr_html_()):
        assert "<td>2.67" in html
        assert "0.98" not in html
        assert "<b>" not in html
