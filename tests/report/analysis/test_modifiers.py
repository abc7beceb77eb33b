"""The further statistics in an analysis: keys, files, sentences and figures."""

import re

import numpy as np
import pandas as pd
import pytest
from networks import random_table
from sayings import said
from support import ROOT, reference

import cspnma_lib as csp
from cspnma_lib import sections
from cspnma_lib.display.figures.regression import _looks
from cspnma_lib.report.analysis.analysis import plan_of
from cspnma_lib.report.analysis.modifiers import tables, warnings
from cspnma_lib.report.sections.modifiers import attention, further_methods, modifier_methods
from cspnma_lib.results.regression import regressed_of
from cspnma_lib.results.targets import Comparison

NAMES = ["balance", "regression", "subgroups", "ranking", "funnel", "rare_events"]


def analyse(folder, table, **keys):
    table.to_csv(folder / "d.csv", index=False)
    return csp.Analysis(folder / "d.csv", **keys)


def everything(analysis):
    text = said(*(getattr(sections, name)(analysis) for name in NAMES))
    text += " ".join([*map(" ".join, attention(analysis)), *modifier_methods(analysis), *further_methods(analysis)])
    assert not re.search(r"\b(nan|NaN|inf|None)\b|is –|= –|\b1 (studies|comparisons|targets)", text)
    return text


@pytest.fixture(scope="module")
def example():
    page = (ROOT / "docs/modifiers.md").read_text("utf-8")
    found = {"page": page.replace("−", "-")}
    exec(re.search(r"(?ms)^```python\n(.*?)^```", page)[1], found)
    return found


def test_the_planted_modifier_is_found_by_the_balance_and_removed_by_the_regression(example):
    before, balance, after = (example[name].iloc[0] for name in ("before", "balance", "after"))
    assert before.difference_p < 0.001 and before.upper < 0
    # A third of the weight passes through placebo, between trials that are 9 points apart.
    assert balance.treatment_mean - balance.comparator_mean == pytest.approx(3)
    assert balance.difference > 0.5 and balance.link == "Placebo"
    slope = example["regression"].slopes().slope[0]
    assert slope == pytest.approx(-0.5, abs=0.01)
    assert after.difference_p > 0.9 and abs(after.estimate) < 0.05
    assert example["parts"].adjustment.tolist() == pytest.approx([0] * 3 + [9 * slope] * 3)

    page = example["page"]
    for name, row in (("before", before), ("after", after)):
        assert f"| `{name}` | {row.estimate:.2f} | {row.direct_estimate:.2f} | {row.indirect_estimate:.2f} |" in page
    assert (
        f"{balance.treatment_mean:.1f} and A at {balance.comparator_mean:.1f}. That is {balance.difference:.2f}" in page
    )
    assert f"| {after.difference_p:.2f} |" in page and f"`adjustment` of {9 * slope:.2f}" in page


def test_the_report_tells_the_planted_modifiers_story(example, tmp_path):
    table = pd.DataFrame(example["arms"], columns=["study", "treatment", "mean", "se", "severity"])
    analysis = analyse(tmp_path, table, reference="Placebo", targets="B vs A", covariates="severity")
    text = everything(analysis)
    assert "severity averages 26 in the trials behind B, and 23 in those behind A (0.66 SD apart)" in text
    assert "disagree in 3 comparisons without the covariate, and in none with it" in text
    assert "the conclusion changes for B vs A" in text
    assert "not between patients" in text and "cancels between them" in text and "fewer than ten" in text
    assert "| B vs A | 0.000 | 1.508 | via Placebo (Trial 1, Trial 4): 0.503;" in text
    assert [lead for lead, _ in attention(analysis)] == ["The trials being compared are not alike.", "Meta-regression."]


def test_unlike_trials_are_a_point_only_in_a_target_whose_values_are_mostly_known(tmp_path):
    trials = [("A", 10), ("A", 11), ("A", 12), ("B", 30), ("B", 31), ("B", 32)]
    rows = [(f"S{i}", t, 0, 1, age) for i, (drug, age) in enumerate(trials) for t in ("P", drug)]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "age"])

    def point(table, targets):
        return dict(attention(analyse(tmp_path, table, reference="P", targets=targets))).get(
            "The trials being compared are not alike."
        )

    assert "age averages 31 in the trials behind B, and 11 in those behind A" in point(table, "B vs A")
    assert point(table, "reference") is None
    assert point(table.assign(age=table.age.where(table.age < 31)), "B vs A") is None


def test_an_extrapolation_is_a_warning():
    data = reference("metafor/baker2009-or") / "data.csv"
    (found,) = warnings(plan_of(csp.Analysis(data, covariates=[{"name": "year", "at": 20}])))
    assert found.startswith('Covariate "year": ') and "extrapolated" in found


def test_a_column_that_differs_between_arms_is_said_to_be_averaged(tmp_path):
    trials = [("A", 10), ("A", 20), ("B", 10), ("B", 20), ("B", 20)]
    rows = [(f"S{i}", t, i * (t == b), 1, x * (t == b), x) for i, (b, x) in enumerate(trials) for t in ("P", b)]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "dose", "age"])
    both = ["dose", "age"]
    analysis = analyse(tmp_path, table, reference="P", covariates=both, subgroups=both, characteristics=both)
    note = "The arms of 5 studies differ in dose, and their mean was used, control arms included."
    assert [said(section(analysis)).count(note) for section in (sections.regression, sections.subgroups)] == [1, 1]
    assert "The arms of some studies differ in dose." in said(sections.balance(analysis))
    told = [text.split(":")[0] for text in warnings(plan_of(analysis)) if "The arms of" in text]
    assert told == ['Covariate "dose"', 'Subgroups by "dose"']


def test_words_and_codes_can_stand_for_no_value(tmp_path):
    trials = [(2000, 0), (2001, 2), (2003, 6), ("Unpublished", 50), ("unpublished", -9), (9999, 70)]
    rows = [(f"S{i}", t, y * (t == "A"), 1, x) for i, (x, y) in enumerate(trials) for t in "PA"]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "year"])
    with pytest.raises(csp.SettingsError, match=r'write \{"name": "year", "missing": \["[Uu]npublished"'):
        analyse(tmp_path, table, covariates="year")
    analysis = analyse(tmp_path, table, reference="P", covariates={"name": "year", "missing": ["unpublished", "9999"]})
    slope = tables(plan_of(analysis))["regression.csv"].iloc[0]
    assert (slope.slope, slope.studies) == pytest.approx((2, 3))
    assert "leaves out 3 studies with no value for year: S3, S4 and S5" in everything(analysis)
    assert "uses 3 of the 6 studies, so even its unadjusted estimates can differ" in everything(analysis)
    assert "leaves out 3 studies with no value." in dict(attention(analysis))["Meta-regression."]
    assert analysis.fit.regress("year", missing="unpublished").slopes().studies[0] == 4
    with pytest.raises(csp.SettingsError, match="no value but those named as missing"):
        analysis.fit.regress("year", missing=[str(x) for x, _ in trials])


def test_a_treatment_looks_the_same_in_every_bubble_plot():
    trials = [("A", 1), ("A", None), ("A", None), ("B", 2), ("B", 3)]
    rows = [(f"S{i}", t, i * (t == drug), 1, i, x) for i, (drug, x) in enumerate(trials) for t in ("P", drug)]
    fit = csp.fit(csp.read(pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "age", "weight"])))
    pairs = [Comparison("A", "P"), Comparison("B", "P")]
    first, second = (_looks(regressed_of(fit.regress(name, reference="P")), pairs) for name in ("age", "weight"))
    assert first == second and [label for label, *_ in first[1]] == ["A vs P", "B vs P"]


def test_the_result_files_have_their_columns():
    data = reference("metafor/baker2009-or") / "data.csv"
    plain = tables(plan_of(csp.Analysis(data)))
    assert list(plain) == ["balance.csv", "small_studies.csv"]
    keys = {"covariates": [{"name": "Year", "at": "2003", "slopes": "Separate"}], "subgroups": "year"}
    found = tables(plan_of(csp.Analysis(data, better="lower", rare_events=True, **keys)))
    interval, pair = "estimate se lower upper", "comparator treatment"
    assert {name: " ".join(table.columns) for name, table in found.items() if name != "adjusted.csv"} == {
        "balance.csv": f"characteristic level {pair} comparator_mean treatment_mean difference known",
        "regression.csv": "covariate slopes treatment slope se lower upper p at tau2 studies",
        "adjusted_components.csv": f"covariate {pair} kind studies route weight estimate se contribution "
        "estimate_without adjustment",
        "subgroups.csv": f"characteristic level {pair} {interval} studies tau2 p_difference",
        "ranks.csv": "treatment rank probability",
        "small_studies.csv": "model comparator predictor slope se lower upper p tau2 studies",
        "rare_events.csv": f"method {pair} {interval}",
    }
    assert " ".join(found["adjusted.csv"].columns).startswith(f"covariate {pair} {interval} direct_weight")
    assert (len(found["adjusted.csv"]), len(found["balance.csv"]), found["regression.csv"]["at"][0]) == (28, 7, 2003)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("covariates:\n  - year\n  - yaer", r'line 4.*"yaer". Did you mean "year"'),
        ("covariates:\n  - year\n  - {name: YEAR, at: 2000}", r"line 4.*named twice"),
        ("covariates: [{name: year, slope: shared}]", 'Did you mean "slopes"'),
        ("covariates: [{name: year, slopes: common}]", r'line 2.*"common". Choose from shared, separate'),
        ("subgroups: [setting]", r'line 2.*"setting"'),
        ("measure: RR\nrare_events: true", r"line 3.*the measure is the risk ratio"),
    ],
)
def test_a_mistake_in_a_key_is_placed(tmp_path, lines, message):
    (tmp_path / "a.yml").write_text(f"data: {reference('metafor/baker2009-or') / 'data.csv'}\n{lines}\n", "utf-8")
    with pytest.raises(csp.SettingsError, match=message):
        csp.load_analysis(tmp_path / "a.yml")


@pytest.mark.parametrize(("better", "look"), [("lower", "better"), ("higher", "worse")])
def test_small_studies_with_larger_effects_deserve_attention(tmp_path, better, look):
    sizes = 20 * np.arange(1, 13)
    rows = [(n, t, -8 * n**-0.5 * (t == "Drug"), 1, n) for n in sizes for t in ("Control", "Drug")]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "sd", "n"])
    analysis = analyse(tmp_path, table, better=better, reference="Control")
    assert (
        f"smaller studies make the other treatment look {look} against Control"
        in dict(attention(analysis))["Small-study effects."]
    )
    assert "the slope of the mean difference is −8.0 " in everything(analysis)
    assert "From 100 participants an arm to 25, that is a change of −0.80 (" in everything(analysis)
    assert not list(attention(analyse(tmp_path, table.assign(mean=0.0))))


def test_the_small_study_slope_of_a_ratio_is_illustrated_by_a_ratio(tmp_path):
    # The log odds ratio is 8/√n, so from 100 to 25 an arm the odds ratio grows by exp(0.8) = 2.23.
    risks = [(n, {"P": 0.5, "A": 1 / (1 + np.exp(-8 / n**0.5))}) for n in 500 * np.arange(1, 13)]
    rows = [(n, t, round(n * risk), n) for n, arms in risks for t, risk in arms.items()]
    analysis = analyse(tmp_path, pd.DataFrame(rows, columns=["study", "treatment", "events", "n"]), reference="P")
    factor = re.search(r"that multiplies the odds ratio by ([\d.]+) \(", said(sections.funnel(analysis)))[1]
    assert float(factor) == pytest.approx(2.23, abs=0.06)


def test_zero_cells_call_for_the_rare_event_methods_which_say_what_they_keep_and_lose():
    data = reference("metafor/gurusamy2011-or") / "data.csv"
    assert re.search(r"In 8 of the 14 studies.*recommended", dict(attention(csp.Analysis(data)))["Rare events."])
    text = everything(csp.Analysis(data, rare_events=True))
    assert "also uses Himmelreich 1992, Pugliese 2007 and Williamson 1999" in text
    assert "no estimate for Antithrombin III and Solvent detergent plasma" in text
    assert "recommended" not in text


def test_a_subgroup_that_falls_apart_says_what_it_cannot_estimate(tmp_path):
    trials = [("P", "A", 0, "in"), ("P", "A", 5, "out"), ("P", "B", 1, "in"), ("B", "C", 1, "out"), ("P", "C", 2, None)]
    rows = [(f"S{i}", t, y * (t == b), 0.3, x) for i, (a, b, y, x) in enumerate(trials) for t in (a, b)]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "setting"])
    text = everything(analyse(tmp_path, table, subgroups="setting", reference="P"))
    assert "“out” has 2 studies. It cannot estimate B vs P and C vs P." in text
    assert "leaves out 1 study with no value: S4." in text
    assert "the subgroups differ for A vs P (p < 0.001)" in text


@pytest.mark.parametrize("seed", range(12))
def test_any_small_network_gives_whole_sections_or_a_plain_refusal(tmp_path, seed):
    table, rng = random_table(seed, treatments=2 + seed % 4, studies=1 + 2 * seed), np.random.default_rng(seed)
    for name, values in (("dose", [1.0, 2.5, 40.0, None]), ("setting", ["in", "out", "out", None])):
        table[name] = table.study.map({study: rng.choice(values) for study in table.study.unique()})
    keys = {"model": ["common", "random"][seed % 2], "better": "lower", "targets": ["reference", "all"][seed % 3 == 0]}
    assert "P-scores" in everything(analyse(tmp_path, table, **keys))
    try:
        asked = analyse(tmp_path, table, covariates=["dose", "setting"], subgroups="setting", **keys)
    except csp.SettingsError as error:
        assert seed < 4 and re.search('"(dose|setting)"', str(error))
    else:
        assert "Meta-regression" in everything(asked) and len(tables(plan_of(asked))["adjusted.csv"])
