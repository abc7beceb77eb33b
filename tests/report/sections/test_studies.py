"""The sections on the studies, for one outcome and for a review, and the order of their rows."""

import re

import pytest

import cspnma_lib as csp
from cspnma_lib.display.markdown import plain
from cspnma_lib.report.sections.across import across_outcomes
from cspnma_lib.report.sections.selection import flow_diagram
from cspnma_lib.report.sections.studies import included_studies, pairwise_methods, studies, transitivity

CURE = """study,treatment,events,n,year,risk of bias
One,Placebo,10,100,2001,low
One,Zinc,30,100,2001,low
Two,Placebo,40,100,2005,high
Two,Zinc,40,100,2005,high
Two,Aloe,20,50,2005,high
"""
PAIN = """study,treatment,mean,sd,n,year,risk of bias
one,Placebo,5,2,90,2001,moderate
one,Zinc,4,2,110,2001,moderate
Three,Zinc,5,2,20,2010,low
Three,Yarrow,3,2,20,2010,low
"""


def rows(section):
    lines = [line for line in str(section).splitlines() if line.startswith("| ") and "--" not in line]
    return [[plain(cell) for cell in line[2:-2].split(" | ")] for line in lines]


@pytest.fixture
def review(saved):
    def make(**keys):
        cure = {"name": "Cure", "data": str(saved(CURE, name="cure.csv")), "better": "higher"}
        pain = {"name": "Pain", "data": str(saved(PAIN, name="pain.csv"))}
        return csp.Analysis(outcomes=[cure, pain, *keys.pop("more", [])], reference="Placebo", **keys)

    return make


def test_a_trial_shows_its_own_interval_and_its_pair_pools_it(saved):
    analysis = csp.Analysis(saved(CURE), tau2="dl", reference="Placebo", order=["Zinc"])
    # By hand: log odds ratios 1.3499 and 0, variances 0.15873 and 0.08333, Q = 7.528, tau² = 0.7901.
    assert rows(studies(analysis))[:5] == [
        ["Comparison and study", "Treatment", "Comparator", "OR (95% CI)", "Weight", "τ²", "I²", "Risk of bias"],
        ["Zinc vs Placebo (2 studies)", "", "", "1.91 (0.51 to 7.16)", "", "0.79", "87%", ""],
        ["One", "30/100", "10/100", "3.86 (1.77 to 8.42)", "47.9%", "", "", "low"],
        ["Two", "40/100", "40/100", "1.00 (0.57 to 1.76)", "52.1%", "", "", "high"],
        ["Aloe vs Placebo", "", "", "", "", "", "", ""],
    ]
    assert "DerSimonian" in pairwise_methods(analysis)[0]


def test_a_pair_that_is_turned_round_turns_its_arms_and_its_pool(saved):
    table = rows(studies(csp.Analysis(saved(CURE), tau2="dl", reference="Zinc", order=["Placebo"])))
    assert table[1][:4] == ["Placebo vs Zinc (2 studies)", "", "", "0.52 (0.14 to 1.96)"]
    assert table[2][:4] == ["One", "10/100", "30/100", "0.26 (0.12 to 0.57)"]


def test_single_studies_are_not_called_meta_analyses(saved):
    analysis = csp.Analysis(saved(PAIN), model="random")
    assert rows(studies(analysis))[0] == [
        "Comparison and study",
        "Treatment",
        "Comparator",
        "MD (95% CI)",
        "Risk of bias",
    ]
    assert "meta" not in str(studies(analysis))
    assert pairwise_methods(analysis) == []


def test_a_review_lists_each_study_once_and_keeps_ratings_that_differ_apart(review):
    section = included_studies(review())
    assert rows(section)[:8] == [
        ["Study", "Treatments", "Participants", "Year", "Cure", "Pain"],
        ["One", "Placebo; Zinc", "210", "2001", "Yes", "Yes"],
        ["Three", "Yarrow; Zinc", "40", "2010", "", "Yes"],
        ["Two", "Aloe; Placebo; Zinc", "250", "2005", "Yes", ""],
        ["Study", "Risk of bias (Cure)", "Risk of bias (Pain)"],
        ["One", "Low", "Moderate"],
        ["Three", "–", "Low"],
        ["Two", "High", "–"],
    ]
    assert "3 studies, matched across outcomes by name: 2 for Cure and 2 for Pain. Of these, 1 is" in plain(
        str(section)
    )


def test_transitivity_covers_the_studies_of_every_outcome(review):
    table = {row[0]: (row[1], row[-1]) for row in rows(transitivity(review()))}
    assert table["Zinc vs Placebo"] == ("2", "2003 (2001 to 2005)")
    assert table["Zinc vs Yarrow"] == ("1", "2010")


def test_bias_is_shown_by_domain(saved):
    text = "study,treatment,events,n,RoB randomisation,RoB missing data,risk of bias\n"
    text += "One,A,1,9,low,high,high\nOne,B,2,9,low,high,high\nTwo,A,3,9,low,,low\nTwo,B,2,9,low,,low\n"
    header, *table = rows(included_studies(csp.Analysis(saved(text))))
    assert (len(header), header[-1]) == (4, "Overall risk of bias")
    assert table[:3] == [["One", "Low", "High", "High"], ["Two", "Low", "–", "Low"], ["Rated low", "2", "0", "1"]]


def test_bare_data_need_no_table_of_studies(saved):
    assert str(included_studies(csp.Analysis(saved("study,treatment,events,n\n1,A,1,9\n1,B,2,9\n")))) == ""


@pytest.mark.parametrize(
    ("included", "words"), [(2, "Warning"), (3, "All are analysed here for at least one"), (5, "Of these, 3 are")]
)
def test_the_included_studies_are_set_against_those_analysed(review, included, words):
    flow = {"identified": 50, "assessed": included, "included": included}
    assert words in str(flow_diagram(review(flow=flow)))


def test_a_list_may_name_a_treatment_that_one_outcome_lacks_but_not_one_that_all_do(review, saved):
    table = rows(across_outcomes(review(order=["yarrow", "Aloe"])))[1:]
    assert [row[i] for i, row in enumerate(table)] == ["Yarrow", "Aloe", "Placebo", "Zinc"]
    with pytest.raises(csp.SettingsError, match='Did you mean "Zinc"'):
        review(order=["Aloe", "Zink"])
    with pytest.raises(csp.SettingsError, match=r"line 4: order names \"zinc\" twice"):
        csp.load_analysis(saved(f"data: {saved(CURE).name}\norder:\n- Zinc\n- zinc\n", name="a.yml"))


def test_a_treatment_that_outcomes_spell_differently_is_one_treatment(review, saved):
    more = [{"name": "Rash", "data": str(saved(CURE.lower())), "better": "lower"}]
    whole = review(more=more, order="name")
    table = rows(across_outcomes(whole))[1:]
    assert [row[i] for i, row in enumerate(table)] == ["Aloe", "Placebo", "Zinc"]
    assert table[1][2] == table[2][1] != ""
    assert "fig-trade-off" in str(across_outcomes(whole))
    assert rows(included_studies(whole))[1][:3] == ["One", "Placebo; Zinc", "210"]


def test_the_two_outcomes_are_those_named_or_the_first_that_pull_apart(review, saved):
    more = [{"name": "Rash", "data": str(saved(CURE)), "better": "lower"}]

    def chosen(**keys):
        return re.search(r"each other: (\w+ and \w+)", plain(str(across_outcomes(review(more=more, **keys)))))[1]

    assert chosen() == "Cure and Rash"
    assert chosen(two_outcomes=["rash", "Pain"]) == "Rash and Pain"
    with pytest.raises(csp.SettingsError, match='Did you mean "Pain"'):
        chosen(two_outcomes=["Cure", "Pian"])
