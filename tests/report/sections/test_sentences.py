"""What the sections say, on networks where the truth is plain."""

import re
from functools import partial

import pandas as pd
import pytest
from building import TRIALS
from networks import general_network, random_table
from sayings import about, of_means, said
from support import outside, reference

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.display.numbers import Scale, number, percent

NETWORK = [
    *("summary", "methods", "data_notes", "geometry", "transitivity", "estimates", "league", "ranking"),
    *("heterogeneity", "agreement", "sources", "sensitivity", "ratings", "funnel", "studies"),
]


def whole(analysis):
    text = said(*(getattr(sections, name)(analysis) for name in NETWORK))
    text += "".join(about(analysis.decompose(*target), analysis.better) for target in analysis.targets[:3])
    assert not re.search(r"\b(nan|NaN|inf|None)\b|is –|= –|\b1 (studies|paths|designs)", text)
    return text


@pytest.fixture
def analyse(tmp_path):
    return partial(of_means, tmp_path)


@pytest.mark.parametrize(
    "name",
    [
        *("baker2009-or", "dietaryfat-irr", "dogliotti2014-or", "gurusamy2011-rr", "hasselblad1998-or"),
        *("linde2015-or", "linde2015-rd", "linde2015-rr", "linde2016-or", "senn2013-md", "stowe2010-smd"),
    ],
)
def test_every_reference_network_gives_a_whole_report(name):
    path, measure = reference(f"netmeta/{name}") / "data.csv", name.split("-")[1]
    assert "League table" in whole(csp.Analysis(path, measure=measure, better="lower", model="random"))


@pytest.mark.parametrize("seed", range(10))
def test_random_small_networks_give_a_whole_report(tmp_path, seed):
    random_table(seed, treatments=2 + seed % 4, studies=1 + seed // 2).to_csv(tmp_path / "d.csv", index=False)
    assert "Methods" in whole(csp.Analysis(tmp_path / "d.csv", model=["common", "random"][seed % 3 % 2]))


def test_a_remainder_is_explained():
    fit = csp.fit(general_network(0))
    row = fit.components().query("kind == 'remainder'").iloc[0]
    text = about(fit.decompose(row.treatment, row.comparator))
    assert "flows in cycles" in text
    assert "| Remainder |" in text


def test_one_study_says_what_cannot_be_tested(analyse):
    text = whole(analyse({"P": 0, "A": 5}, model="random"))
    assert "The mean difference was 5.00 (95% CI 2.23 to 7.77) for A vs P." in text
    assert "Nothing can be cross-checked." in text
    assert "Neither can be assessed, because no comparison is informed twice." in text
    assert "comes from S1, without which there is no estimate" in text


def test_a_star_has_no_loops(analyse):
    star = [{"P": 0, "A": 1}, {"P": 0, "A": 2}, {"P": 0, "B": 1}, {"P": 0, "B": 0}]
    text = whole(analyse(*star, targets=["B vs A"]))
    assert "No direct evidence informs B vs A." in text
    assert "Inconsistency between designs cannot be tested" in text
    assert "on direct evidence alone for 2 pairs and on indirect evidence alone for 1 pair" in text
    assert "no evidence of heterogeneity within designs (Q = 0.5 on 2 df, p = 0.78)" in text


@pytest.mark.parametrize(("better", "favoured"), [("lower", "P"), ("higher", "A")])
def test_the_direction_of_benefit(analyse, better, favoured):
    analysis = analyse({"P": 0, "A": 5}, better=better)
    assert f"lies above 0, which favours {favoured}." in about(analysis.decompose("A", "P"), better)
    assert f"lies below 0, which favours {favoured}." in about(analysis.decompose("P", "A"), better)


def test_ignored_heterogeneity_and_a_decisive_study_are_flagged(analyse):
    studies = [{"P": 0, "A": 0}, {"P": 0, "A": 0}, {"P": 0, "A": 9}]
    text = said(sections.summary(analyse(*studies)))
    assert "I² = 92.6%" in text
    assert "The common-effect model ignores such variation" in text
    assert "Removing one study changes the conclusion for A vs P (without S3: MD 0.00, 95% CI −1.96 to 1.96)." in text
    assert "“Random-effects model” changes the conclusion for A vs P." in text
    assert "ignores" not in said(sections.summary(analyse(*studies, model="random")))


def test_agreeing_studies_raise_no_point(analyse):
    assert "raised no point" in said(sections.summary(analyse(*[{"P": i / 10, "A": 9 - i / 10} for i in range(3)])))


def test_an_inconsistent_loop_is_flagged(analyse):
    analysis = analyse({"P": 0, "A": 0}, {"P": 0, "B": 0}, {"A": 0, "B": 12})
    assert "Direct and indirect evidence disagree for A vs P, B vs P and B vs A" in said(sections.summary(analysis))
    assert "minus the indirect one is 12.00 (95% CI 7.20 to 16.80)" in about(analysis.decompose("B", "A"))


def test_a_subset_that_disconnects_reports_what_is_left(analyse):
    analysis = analyse({"P": 0, "A": 1}, {"P": 0, "A": 3}, {"A": 0, "B": 1}, sensitivity=[{"leave_out": ["S1", "S3"]}])
    last = analysis.sensitivity().tail(2)
    assert last.estimate.tolist() == pytest.approx([3, float("nan")], nan_ok=True)
    assert "do not connect the treatments of B vs P" in said(sections.sensitivity(analysis))


def test_subsets_by_column_and_characteristics(tmp_path):
    (tmp_path / "d.csv").write_text(TRIALS)
    subsets = [{"leave_out": {"rob": ["H", "some concerns"]}}, {"leave_out": {"Year": 2012}}]
    analysis = csp.Analysis(tmp_path / "d.csv", reference="Placebo", sensitivity=subsets)
    text = whole(analysis)
    assert "It leaves out 2 studies: Three and Two." in text
    assert "It leaves out 1 study: Four." in text
    assert "| Beta vs Alpha | 2 | moderate (1); high (1) | 2006.5 (2004 to 2009) |" in text
    assert "| Beta vs Placebo | 2 | low (1); high (1) | 2008 (2004 to 2012) |" in text


def test_ratings_from_another_tools_file():
    path = outside("files/metainsight-continuous-long.csv")
    high = pd.read_csv(path).query("rob == 3").Study.nunique()
    text = whole(csp.Analysis(path, sensitivity=[{"leave_out": {"rob": 3}}]))
    assert f"Of 45 studies, {high} are rated high for risk of bias" in text
    assert f"It leaves out {high} studies" in text


def test_rounding_never_hides_a_side_or_a_small_weight():
    assert Scale("OR", 2, 0.95).limits(0.002, 0.5) == "1.002 to 1.65"
    assert Scale("MD", 2, 0.95).limits(-1, -0.001) == "−1.00 to −0.001"
    assert [percent(v) for v in (0, 1e-4, 0.9999, 1, float("nan"))] == ["0.0%", "<0.1%", ">99.9%", "100.0%", "–"]
    assert number(-0.001) == "0.00"


def test_a_study_that_matters_through_tau2_is_found(analyse):
    analysis = analyse(*[{"P": 0, "A": 2}] * 4, {"P": 0, "A": -12}, model="random")
    text = about(analysis.decompose("A", "P"))
    assert "Whichever study is removed, the interval at that τ² still includes 0." in text
    assert "again without S5, it is 0 and the mean difference is 2.00 (95% CI 0.61 to 3.39), a different" in text
    point = "for A vs P (without S5: MD 2.00, 95% CI 0.61 to 3.39, with τ² estimated again)"
    assert point in said(sections.summary(analysis))


def test_inconsistency_is_not_explained_away_as_heterogeneity(analyse):
    loop = [{"P": 0, "A": 0}, {"P": 0, "B": 0}, {"A": 0, "B": 12}]
    assert "assumes no heterogeneity" not in whole(analyse(*loop, *loop))
    assert "cannot be told apart" in whole(analyse(*loop))
    assert "assumes no heterogeneity" in whole(analyse(*loop, {"P": 0, "A": -9}))


def test_one_design_cannot_be_inconsistent(tmp_path):
    rows = "study,treatment,mean,se\n1,P,0,1\n1,A,0,1\n1,B,20,3\n2,P,0,1\n2,A,0,3\n2,B,0,1\n"
    (tmp_path / "d.csv").write_text(rows)
    analysis = csp.Analysis(tmp_path / "d.csv")
    assert analysis.fit.estimates().difference_p_holm.min() < 0.05
    assert "Consistency cannot be checked." in said(sections.summary(analysis))
    assert "disagree" not in said(sections.summary(analysis))
    assert "reflects heterogeneity among studies of one design" in said(sections.agreement(analysis))


def test_a_reversed_conclusion_is_marked_in_the_figure(analyse):
    text = about(analyse({"P": 0, "A": 5}, {"P": 0, "A": -20}).decompose("A", "P"))
    assert "Without S2, the conclusion changes: the interval then lies above 0." in text
    assert "Leaving out one study changes the conclusion that the interval lies below 0 (triangles" in text


def test_variances_that_no_arms_give_are_never_called_all_direct(tmp_path):
    rows = "study,treat1,treat2,TE,seTE\nm,B,A,0.3,0.27\nm,C,A,0.1,0.41\nm,C,B,-0.2,0.64\ns,C,A,0.9,0.06\n"
    (tmp_path / "d.csv").write_text(rows)
    text = whole(csp.Analysis(tmp_path / "d.csv", measure="MD", targets=["B vs A", "C vs B"]))
    assert 'The variances in "m" are valid, but independent arms could not give them' in text
    assert not re.search("[Nn]o (in)?direct evidence|All of the weight is direct", text)


def test_an_estimate_is_printed_within_its_limits():
    assert Scale("HR", 2, 0.95).interval(0.003, 0.002, 0.004) == "1.003 (1.002 to 1.004)"
