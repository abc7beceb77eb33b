"""Long notes, long numbers and long lists are cut down to what a reader needs."""

import re

import pandas as pd
import pytest
from networks import random_table
from sayings import of_means, said

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.display.tables.studies import measurement


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *((2005, "2005"), (26.8, "26.8"), (15.98, "15.98"), (123.45, "123.45"), (0.0125, "0.0125"), (0, "0")),
        *((28.09427, "28.1"), (40.225, "40.2"), (-1 / 3, "−0.333"), (2005 + 1 / 3, "2005.3"), (0.1 + 0.2, "0.3")),
    ],
)
def test_a_characteristic_is_rounded_only_where_it_was_computed(value, text):
    assert measurement(value) == text


def test_tables_of_studies_give_averages_at_a_journals_precision(tmp_path):
    rows = ["S1,P,1,10,20", "S1,A,2,20,31", "S2,P,3,10,15.98", "S2,A,4,10,15.98", "S3,P,2,10,40.1", "S3,A,5,10,40.35"]
    (tmp_path / "d.csv").write_text("\n".join(["study,treatment,events,n,age", *rows]))
    analysis = csp.Analysis(tmp_path / "d.csv")
    assert "27.3 (16.0 to 40.2)" in said(sections.transitivity(analysis))
    assert re.findall(r"([\d.]+) \|$", said(sections.included_studies(analysis)), re.MULTILINE) == [
        "27.3",
        "15.98",
        "40.2",
    ]


@pytest.mark.parametrize(("lone", "small"), [(1, False), (90, True)])
def test_long_notes_are_in_small_type_and_lose_nothing(tmp_path, lone, small):
    analysis = of_means(tmp_path, {"P": 0, "A": 1}, {"P": 1, "A": 3}, *({"P": i} for i in range(lone)))
    text = said(sections.data_notes(analysis))
    assert ("small-print" in text) == small
    assert f'"S{lone + 2}"' in text


def test_targets_that_agree_are_left_to_the_matrix_when_they_are_many(tmp_path):
    random_table(1, treatments=9, studies=40).to_csv(tmp_path / "d.csv", index=False)
    analysis = csp.Analysis(tmp_path / "d.csv", targets="all", model="random")
    text = said(sections.agreement(analysis))
    (only,) = analysis.fit.estimates().query("difference_p < 0.05").itertuples()
    assert "After Holm’s adjustment there is no evidence of any difference." in text
    assert "The estimates for the pair with p < 0.05 are shown in @fig-tension." in text
    assert f"(diamonds) estimates for {only.treatment} vs {only.comparator}:" in text


def test_a_review_gives_each_theme_for_attention_once(tmp_path):
    studies = [("P", 0, "A", 0), ("P", 0.1, "A", 0.3), ("P", 0, "B", 0.2), ("A", 0, "B", 12), ("B", 0, "C", 1)]
    rows = [(f"S{i}", *arm, 1) for i, study in enumerate(studies) for arm in (study[:2], study[2:])]
    pd.DataFrame(rows, columns=["study", "treatment", "mean", "se"]).to_csv(tmp_path / "d.csv", index=False)
    review = csp.Analysis(tmp_path / "d.csv", reference="P", outcomes=[{"name": "Pain"}, {"name": "Sleep"}])
    own = said(sections.summary(review.outcomes["Pain"]))
    assert all(lead in own for lead in ("Heterogeneity or inconsistency.", "Inconsistency.", "evidence disagree"))
    text = said(sections.review_summary(review))
    assert text.lower().count("inconsistency") == 1
    assert "- Some estimates rest on indirect evidence alone: every outcome." in text
    assert "- Some results depend on a single study: every outcome." in text


def test_a_studys_means_and_deviations_have_the_same_decimals(tmp_path):
    (tmp_path / "d.csv").write_text("study,treatment,mean,sd,n\nS,P,19,6.5,109\nS,Q,13.3,7,108\n")
    assert "| 13.3 (7.0), 108 | 19.0 (6.5), 109 |" in said(sections.studies(csp.Analysis(tmp_path / "d.csv")))


@pytest.mark.parametrize(("studies", "others"), [(7, []), (8, ["2 other direct studies"])])
def test_a_short_forest_never_hides_a_single_study(tmp_path, studies, others):
    parts = of_means(tmp_path, *({"P": 0, "A": i} for i in range(studies))).decompose("A", "P")
    drawn = csp.plot.forest(parts, rows=6).to_json()
    assert sorted(set(re.findall(r"\d other direct stud\w+", drawn))) == others
    assert ("S7" in drawn) == (not others)


def test_a_short_forest_explains_its_paths_and_tells_them_apart_when_names_are_long(tmp_path):
    x, y = "X" * 60, "Y" * 60
    parts = of_means(tmp_path, {"P": 0, x: 1}, {"P": 0, x: 2}, {x: 0, y: 1}, {y: 0, "A": 1}).decompose("A", "P")
    drawn = csp.plot.forest(parts, rows=6).to_json()
    assert all(f"via 2 treatments ({first}, S3, S4)" in drawn for first in ("S1", "S2"))
    assert "A path leads from P through other treatments" in drawn and "The dashed line is" in drawn
