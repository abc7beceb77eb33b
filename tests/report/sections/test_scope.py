"""Sentences say what they cover, on networks where a plainer sentence would be untrue."""

import re
from functools import partial

import pytest
from networks import random_table
from sayings import about, of_means, said
from support import reference

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.display.numbers import p_phrase, p_value
from cspnma_lib.display.wording import capitalised
from cspnma_lib.report.sections.attention import points


@pytest.fixture
def analyse(tmp_path):
    return partial(of_means, tmp_path)


def test_changes_are_counted_beyond_the_targets(analyse):
    # B vs A is 4 with a variance of 4/3 under a common effect. B's trials differ widely, and τ² is 16.
    spread = [{"P": 0, "B": mean} for mean in (28, 34, 40)]
    analysis = analyse(*[{"P": 0, "A": 30}] * 3, *spread)
    text = said(sections.sensitivity(analysis))
    assert "The conclusion stays the same for A vs P and B vs P." in text
    assert "Over all 3 comparisons, it changes for 1. Among the intervals, 1 of the 3 that excluded 0 now" in text
    assert "for 1 of the network’s 3 comparisons, though for no target" in said(sections.summary(analysis))


def test_changed_targets_are_not_counted_again_among_the_others(analyse):
    # All three intervals exclude 0 under a common effect, and none does under random effects.
    studies = [{"P": 0, name: mean + step} for name, mean in (("A", 4), ("B", 8)) for step in (-20, 0, 20)]
    text = said(sections.summary(analyse(*studies, targets="A vs P")))
    assert "changes the conclusion for A vs P (and for 2 more of the network’s 3 comparisons)" in text


def test_a_move_too_small_to_print_is_not_reported(analyse):
    studies = [{"P": 0, "A": mean} for mean in (0, 10, 20)]
    for step, reported in ((0.001, False), (3, True)):
        analysis = analyse(*studies, {"P": 0, "A": 10 + step}, sensitivity=[{"leave_out": ["S4"]}])
        assert ("The estimate moves" in said(sections.sensitivity(analysis))) == reported


def test_a_total_q_that_rejects_is_reported_though_neither_part_does(analyse):
    # Q is 3.8²/4 = 3.61 within designs and 4.2²/5 = 3.53 between them: each is below 3.84, and their sum above 5.99.
    analysis = analyse({"P": 0, "A": -1.9}, {"P": 0, "A": 1.9}, {"P": 0, "B": 0}, {"A": 0, "B": 4.2})
    assert "the two parts do exceed what chance explains (p = 0.028)" in said(sections.heterogeneity(analysis))


def test_the_antidepressants_under_random_effects():
    analysis = csp.Analysis(reference("csp/antidepressants") / "data.csv", correction="all", reference="placebo")
    found = [point.lead for point in points(analysis)]
    assert "Direct and indirect evidence may disagree" in found
    assert "Direct and indirect evidence disagree" not in found
    assert "17 of the 70 that excluded 1 now include it" in said(sections.sensitivity(analysis))


def test_disagreement_is_judged_under_random_effects_too(analyse):
    scattered = [{"P": 0, "A": -9}, {"P": 0, "A": 9}, {"P": 0, "B": -9}, {"P": 0, "B": 9}]
    analysis = analyse(*scattered, {"A": 0, "B": 8})
    assert "in the common-effect model, but not under random effects" in said(sections.summary(analysis))
    for text in (said(sections.agreement(analysis)), about(analysis.decompose("B", "A"))):
        assert "there is no evidence" in text.partition("Under random effects")[2]
    firm = said(sections.summary(analyse(*scattered, {"A": 0, "B": 200}, tau2=160, model="random")))
    assert "Direct and indirect evidence disagree for" in firm


def test_the_path_table_has_no_second_leave_one_out(analyse):
    text = about(analyse({"P": 0, "A": 1}, {"P": 0, "B": 0}, {"B": 0, "A": 4}).decompose("A", "P"))
    assert "| Kind | Studies | Route | Weight | MD | Contribution |\n" in text
    assert "| Direct | S1 | P → A | 66.7% | 1.00 | 0.667 |" in text


def test_both_parts_from_one_trial_check_nothing(analyse):
    analysis = analyse({"P": 0, "A": 1, "X": 2}, {"P": 0, "A": 2})
    parts = analysis.decompose("X", "P")
    assert parts.summary().difference_p > 0.05
    for text in (about(parts), said(sections.brief(parts))):
        assert "Both parts rest on the same trial, S1" in text
        assert "no evidence that" not in text
    assert "For X vs P and X vs A, both estimates rest on the same" in said(sections.agreement(analysis))
    linked = analyse({"P": 0, "A": 1, "X": 2}, {"P": 0, "A": 2}, {"X": 0, "A": 2})
    assert "same trial" not in about(linked.decompose("X", "P"))


def test_a_subset_that_matches_no_study_has_no_result(analyse):
    subsets = [{"leave_out": {"rob": "high"}}]
    analysis = analyse({"P": 0, "A": 0}, {"P": 0, "A": 9}, rated=True, sensitivity=subsets)
    section = sections.sensitivity(analysis)
    assert "high risk of bias. No study meets the condition, so nothing was left out" in said(section)
    assert said(section).count("high risk of bias") == 1
    assert "under 2 analyses" in str(vars(section))
    assert "refitted" not in said(sections.methods(analysis))
    assert len(analysis.sensitivity()) == 3


def test_methods_say_where_tau2_could_not_be_estimated(analyse):
    trials = [{"P": 0, "A": 0}, {"P": 0, "A": 9}, {"P": 0, "B": 1}]
    for studies in (trials[1:], trials):
        text = said(sections.methods(analyse(*studies, model="random", sensitivity=[{"leave_out": ["S1"]}])))
        assert "τ² estimated again" not in text
        assert "could not be estimated" in text
    subsets = [{"leave_out": ["S1"]}, {"leave_out": ["S1", "S2"]}]
    text = said(sections.methods(analyse(*trials, {"P": 0, "A": 3}, model="random", sensitivity=subsets)))
    assert "singly with τ² estimated again" in text
    assert "estimated again where enough studies remained" in text


@pytest.mark.parametrize("trials", [2, 3])
def test_a_prediction_interval_needs_two_degrees_of_freedom(analyse, trials):
    analysis = analyse(*({"P": 0, "A": 9 * i} for i in range(trials)), model="random")
    assert analysis.fit.estimates().prediction_lower.notna().all()
    for text in (about(analysis.decompose()), said(sections.summary(analysis)), said(sections.methods(analysis))):
        assert ("prediction interval" in text.lower()) == (trials == 3)


def test_a_tau2_from_few_studies_is_flagged(analyse):
    for trials, flagged in ((5, True), (6, False)):
        text = said(sections.summary(analyse(*[{"P": 0, "A": 9}] * trials, model="random")))
        assert ("τ² rests on 4 degrees of freedom" in text) == ("poorly estimated" in text) == flagged


@pytest.mark.parametrize(("clear", "flagged"), [(0, False), (2, True), (3, False)])
def test_findings_that_chance_could_give_are_flagged(analyse, clear, flagged):
    text = said(sections.summary(analyse(*({"P": 0, f"T{i}": 9 * (i < clear)} for i in range(20)))))
    assert ("chance alone would give 1.0 such intervals" in text) == flagged


def test_an_estimate_that_moves_is_named_though_its_conclusion_stays(analyse):
    text = said(sections.sensitivity(analyse({"P": 0, "A": 9}, {"P": 0, "A": 91}, sensitivity=[{"leave_out": ["S2"]}])))
    assert "stays the same for A vs P. The estimate moves for A vs P, from 50.00 to 9.00 (95% CI 6.23 to 11.77)" in text


def test_two_trials_get_no_display_that_says_nothing(analyse):
    analysis = analyse({"P": 0, "A": 1}, {"P": 0, "B": 2})
    own = (sections.heterogeneity, sections.agreement, sections.sources, sections.sensitivity, sections.ratings)
    text = said(*(section(analysis) for section in own)) + about(analysis.decompose("A", "P"))
    assert "@fig-" not in text
    assert "@tbl-" not in text
    assert "All of the evidence is direct and comes from S1" in text
    assert "one path, A → P → B, through S1 and S2" in about(analysis.decompose("B", "A"))


def test_many_pairs_get_two_matrices_and_forests_of_few(tmp_path):
    random_table(1, treatments=9, studies=40).to_csv(tmp_path / "d.csv", index=False)
    analysis = csp.Analysis(tmp_path / "d.csv", targets="T1 vs T0", model="random")
    text = said(sections.sources(analysis), sections.agreement(analysis))
    assert re.findall(r"@fig-[a-z0-9-]+", text) == ["@fig-direct-weights", "@fig-disagreement", "@fig-tension"]
    table = analysis.fit.estimates()
    drawn = ((table.difference_p < 0.05) | (table.index == 0)).sum()
    assert 1 < drawn < 10
    assert f"(diamonds) estimates for {drawn} comparisons" in text


def test_a_brief_chapter_names_the_largest_sources(analyse):
    text = said(sections.brief(analyse({"P": 0, "A": 5}, {"P": 0, "B": 0}, {"B": 0, "A": 5}).decompose(), "higher"))
    assert "5.00 (95% CI 2.74 to 7.26) in the common-effect model. The interval lies above 0, which favours A" in text
    assert "rests on S1 (66.7%), S2 (16.7%) and S3 (16.7%)" in text
    assert "@fig-forest" in text
    assert "##" not in text


def test_a_review_gives_its_methods_once(analyse):
    outcomes = [
        {"name": "Response", "better": "higher"},
        {"name": "Remission", "better": "higher", "level": 0.9},
        {"name": "Dropout", "better": "lower", "model": "common"},
    ]
    review = analyse({"P": 0, "A": 0}, {"P": 0, "A": 9}, model="random", outcomes=outcomes)
    text = said(sections.methods(review))
    assert text.count("Tests are at the 5% level.") == text.count("contrast-space projection") == 1
    assert "at the 95% level and use the normal distribution (for Response and Dropout)." in text
    assert "Higher values were taken as better (for Response and Remission)." in text
    assert "Lower values were taken as better (for Dropout)." in text
    [own] = [line for line in text.splitlines() if line.startswith("For Dropout: A common-effect model was fitted")]
    assert own.endswith("The random-effects model was fitted as a sensitivity analysis.")


def test_journal_precision():
    values = [0.0004, 0.0456, 0.04996, 0.0999, 0.7788, 1.0, float("nan")]
    assert [p_value(p) for p in values] == ["<0.001", "0.046", "0.04996", "0.0999", "0.78", ">0.99", "–"]
    assert [p_phrase(p) for p in (0, 0.05, 1)] == ["p < 0.001", "p = 0.050", "p > 0.99"]


def test_a_heading_keeps_a_name_whose_case_matters():
    names = ["placebo vs x", "rTMS vs x", "α-blocker", "n-3 oil", "self-help"]
    assert [capitalised(name) for name in names] == ["Placebo vs x", *names[1:4], "Self-help"]
