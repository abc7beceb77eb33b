"""The checklist and the list of abbreviations follow from what the document holds."""

import pytest
from sayings import said

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.document.abbreviations import abbreviations
from cspnma_lib.report.document.compose import anchors
from cspnma_lib.report.document.prisma import check_items, checklist


def row(item, labels, answers=None, outcomes=None):
    """An item's status and place."""
    table = said(checklist(labels.split(), answers or {}, outcomes))
    return next(line for line in table.splitlines() if line.startswith(f"| {item} |"))[:-2].split(" | ")[2:]


def test_the_results_of_each_study_are_answered_by_their_effects(tmp_path):
    (tmp_path / "d.csv").write_text("study,treatment,events,n\nS,P,20,100\nS,Q,40,100\n")
    section = sections.studies(csp.Analysis(tmp_path / "d.csv"))
    assert "2.67 (1.42 to 5.02)" in said(section)
    assert row("20", " ".join(anchors(str(section)))) == ["Answered", "@tbl-studies"]
    assert row("20", "sec-studies") == ["For the authors", "–"]


def test_the_authors_text_counts():
    assert row("3", "sec-summary")[0] == row("25", "sec-introduction")[0] == "For the authors"
    assert row("3", "sec-introduction") == ["Authors’ text", "@sec-introduction"]
    assert row("25", "sec-discussion") == ["Authors’ text", "@sec-discussion"]


def test_a_flow_diagram_completes_the_selection():
    assert row("17", "sec-network")[0] == "In part"
    assert row("17", "sec-network fig-flow") == ["Answered", "@sec-network, @fig-flow"]


def test_a_section_that_only_says_that_nothing_ran_answers_nothing():
    labels = "sec-methods sec-heterogeneity sec-sensitivity sec-funnel sec-bias"
    assert {row(item, labels)[0] for item in ("12", "15", "19", "22", "23", "2020-15")} == {"For the authors"}


def test_a_review_names_the_outcomes_that_an_item_misses():
    outcomes = {"Response": "response", "Drop-out": "drop-out"}
    both = row("21", "fig-response-estimates fig-drop-out-estimates", outcomes=outcomes)
    assert both == ["Answered", "@fig-response-estimates, and likewise in later outcomes"]
    one = row("21", "fig-drop-out-estimates", outcomes=outcomes)
    assert one == ["In part", "@fig-drop-out-estimates. Not covered: Response."]


def test_items_of_prisma_2020_are_marked_and_can_be_answered():
    before, after = said(checklist([], {})).split("Added from PRISMA 2020")
    assert "| 2020-" not in before
    assert after.count("| 2020-") == 5
    check_items({"2020-22": "Page 4"})
    assert row("2020-22", "", {"2020-22": "Page 4"}) == ["By the authors", "Page 4"]
    with pytest.raises(SettingsError, match='"2020-23" is not an item'):
        check_items({"2020-23": "Page 4"})


def test_abbreviations_are_those_in_use():
    text = "The odds ratio (OR) had a 95% confidence interval (CI) on 2 df. Source: Smith RD, Jones MD."
    expected = "CI, confidence interval; df, degrees of freedom; OR, odds ratio."
    assert said(abbreviations(text)).endswith(f"\n\n{expected}")
    assert abbreviations("A pdf.") == ""


@pytest.mark.parametrize(
    ("judged", "bias", "certainty"),
    [
        ({}, "For the authors", "In part"),
        ({"domain": "reporting_bias", "level": "no concerns"}, "Answered", "In part"),
        ({"domain": "reporting_bias", "level": "no concerns", "comparison": "Q vs P"}, "For the authors", "In part"),
        ({"domain": "confidence", "level": "low"}, "For the authors", "Answered"),
    ],
)
def test_the_authors_judgements_complete_their_items(tmp_path, judged, bias, certainty):
    (tmp_path / "d.csv").write_text("study,treatment,events,n\nS,P,20,100\nS,Q,40,100\nS,R,30,100\n")
    judgements = [judged | {"reason": "Searched"}] if judged else []
    section = sections.confidence(csp.Analysis(tmp_path / "d.csv", important=1.25, judgements=judgements))
    labels = " ".join(["sec-methods", *anchors(str(section))])
    assert {row(item, labels)[0] for item in ("15", "22", "2020-14", "2020-21")} == {bias}
    assert row("2020-22", labels)[0] == certainty


def test_the_synthesis_of_a_review_is_that_of_every_outcome():
    labels, outcomes = "tbl-league tbl-a-league tbl-b-league", {"A": "a", "B": "b"}
    assert row("21", labels, outcomes=outcomes) == ["Answered", "@tbl-a-league, and likewise in later outcomes"]


def test_a_trial_without_events_is_among_the_results_of_the_studies(tmp_path):
    rows = ["S,P,20,100", "S,Q,40,100", "Zero,P,0,30", "Zero,Q,0,31", "Nil,P,0,8", "Nil,R,0,9"]
    (tmp_path / "d.csv").write_text("\n".join(["study,treatment,events,n", *rows]))
    text = said(sections.studies(csp.Analysis(tmp_path / "d.csv", reference="P")))
    assert "| Zero | 0/31 | 0/30 | not estimable |" in text
    assert "| Nil | 0/9 | 0/8 | not estimable |" in text
