"""Confidence in the comparisons of an analysis: against CINeMA, by hand, and under changes that must not matter."""

import numpy as np
import pandas as pd
import pytest
from networks import random_table
from support import outside

import cspnma_lib as csp
from cspnma_lib.diagnostics.confidence import DOMAINS
from cspnma_lib.display import reasons
from cspnma_lib.display.markdown import plain
from cspnma_lib.display.numbers import p_phrase
from cspnma_lib.report.analysis import confidence as module
from cspnma_lib.report.analysis.analysis import plan_of
from cspnma_lib.report.analysis.cautions import cautions
from cspnma_lib.report.analysis.confidence import assessments, marks
from cspnma_lib.report.analysis.modifiers import small_studies
from cspnma_lib.report.sections import certainty
from cspnma_lib.report.sections.confidence import confidence

SEARCHED = {"domain": "reporting_bias", "level": "no concerns", "reason": "Registries were searched"}
# Four trials of B against A with weights of 4/7 and three times 1/7, all with a difference of 2.
TRIALS = """study,treatment,comparator,effect,se,rob,indirectness
Big,B,A,2,0.5,high,low
Ash,B,A,2,1,low,low
Elm,B,A,2,1,moderate,low
Oak,B,A,2,1,low,
"""


@pytest.fixture
def analyse(saved):
    def made(table=TRIALS, **keys):
        text = table if isinstance(table, str) else table.to_csv(index=False)
        return csp.Analysis(saved(text), **{"measure": "MD", "important": 1} | keys)

    return made


def levels(analysis, targets="all", names=None):
    return {
        frozenset(map(names.get, pair) if names else pair): (*one.levels.values(), one.grade)
        for pair, one in assessments(plan_of(analysis), targets).items()
    }


def test_cinemas_published_judgements():
    analysis = csp.Analysis(outside("files/cinema-long.csv"), tau2="dl", important=1.2)
    published = pd.read_csv(outside("reference/cinema/elliott2007.csv"), index_col=0)
    found = {f"{pair.comparator}:{pair.treatment}": one for pair, one in assessments(plan_of(analysis)).items()}
    assert set(found) == set(published.index)
    differing = [
        (pair, column)
        for (pair, column), level in published.stack().items()
        if found[pair].levels[column.removesuffix("_average")] != level
    ]
    # CINeMA's contributions put this mean just above 1.5, and the exact path shares at 1.495.
    assert differing == [("ARB:CCB", "within_study_bias_average")]
    assert "mean rating 1.49, a borderline case" in found["ARB:CCB"].domains["within_study_bias"].reason


def test_a_pair_worked_by_hand(analyse):
    table = analyse().confidence()
    assert list(table) == ["comparator", "treatment", *DOMAINS, "confidence", "reasons"]
    row = table.iloc[0]
    assert pd.isna(row.reporting_bias)
    # The mean rating is (3·4 + 1 + 2 + 1) / 7. With Oak as 3, that of indirectness would be 9/7.
    assert list(row.drop(["reporting_bias", "reasons"])) == [
        *("A", "B", "some concerns", "no concerns", "no concerns", "no concerns", "major concerns", "very low")
    ]
    for part in (
        "28.6% low, 14.3% moderate and 57.1% high (mean rating 2.28)",
        "Big (high, 57.1%), Elm (moderate, 14.3%).",
        "85.7% low and 14.3% unrated",
        "interval, 1.26 to 2.74, lies wholly above 0",  # 2 ± 1.96 / √7
        "prediction interval (0.80 to 3.20)",  # 2 ± 3.182 / √7
        "no loop",
        "needs 10 studies with A, and the data have 4.",
        "at most very low (proposed by rule): 3 steps down from high, with reporting bias not assessed",
    ):
        assert part in row.reasons


def test_the_rating_rule_and_the_unrated(analyse):
    assert analyse(rating_rule="majority").confidence().within_study_bias[0] == "major concerns"
    row = analyse(rating_rule="highest").confidence().iloc[0]
    assert pd.isna(row.indirectness)
    assert "among the unrated: Oak (14.3%). Unrated studies could change the level" in row.reasons


def test_path_shares_are_the_default_and_an_explicit_share_wins(analyse):
    # One path of two steps: half each by path, and 1 to 9 by variance.
    chain = "study,treatment,comparator,effect,se,rob\nX,B,A,1,1,high\nY,C,B,1,3,low\n"
    assert analyse(chain).confidence("C vs A").within_study_bias[0] == "some concerns"
    assert analyse(chain, share="variance").confidence("C vs A").within_study_bias[0] == "no concerns"


def test_heterogeneity_comes_from_random_effects_whatever_the_model(analyse):
    # τ² = 4 − 0.01 and se = 1, so the interval is 3 ± 1.96 and the prediction interval 3 ± 3.182·√4.99.
    spread = "study,treatment,comparator,effect,se\nP,B,A,0,0.1\nQ,B,A,4,0.1\nR,B,A,4,0.1\nS,B,A,4,0.1\n"
    row = analyse(spread).confidence().iloc[0]
    assert row.heterogeneity == "major concerns"
    assert "(−4.11 to 10.11) reaches 0 and −1; the random-effects confidence interval (1.04 to 4.96)" in row.reasons
    assert "confidence interval, 2.90 to 3.10, lies wholly above 0" in row.reasons


@pytest.mark.parametrize(("trials", "assessed"), [(1, False), (2, False), (3, True)])
def test_heterogeneity_needs_a_prediction_interval(analyse, trials, assessed):
    table = analyse("\n".join(TRIALS.splitlines()[: 1 + trials]), model="random").confidence()
    assert table.heterogeneity.notna()[0] == assessed


def test_incoherence_is_local_where_it_can_be(analyse):
    rows = "P,B,A,3,0.5\nQ,C,A,0,0.1\nR,C,B,0,0.1\nS,D,A,1,1\n"
    table = analyse(f"study,treatment,comparator,effect,se\n{rows}").confidence(["B vs A", "D vs A"])
    assert list(table.incoherence) == ["major concerns"] * 2
    assert "direct interval is 2.02 to 3.98 and the indirect −0.28 to 0.28. They agree on one of" in table.reasons[0]
    assert "design-by-treatment test of the whole network gives p < 0.001" in table.reasons[1]


def test_a_check_within_one_trial_is_called_that(analyse):
    arms = "study,treatment,mean,se\nTrio,A,0,1\nTrio,B,1,1\nTrio,C,2,1\nDuo,A,0,1\nDuo,B,2,1\n"
    table = analyse(arms).confidence(["C vs A", "B vs A"])
    assert list(table.reasons.str.contains("both rest on Trio")) == [True, False]


def test_no_path_is_sought_and_no_level_invented_without_ratings(analyse, monkeypatch):
    monkeypatch.setattr(module, "study_shares", None)
    table = analyse(random_table(1)).confidence()
    assert len(table) == 15
    assert table[["within_study_bias", "reporting_bias", "indirectness"]].isna().all(axis=None)
    assert table.reasons.str.contains("the authors must rate the studies").all()


def rated_table(seed):
    table, rng = random_table(seed, studies=14), np.random.default_rng(seed)
    for column in ("rob", "indirectness"):
        table[column] = table.study.map({name: rng.choice(["low", "low", "moderate", "high"]) for name in table.study})
    return table


@pytest.mark.parametrize("seed", range(6))
def test_levels_depend_on_neither_direction_nor_unit(analyse, seed):
    table = rated_table(seed)
    keys = {"model": ("common", "random")[seed % 2], "rating_rule": ("average", "majority", "highest")[seed % 3]}
    analysis = analyse(table, important=0.5, **keys)
    expected = levels(analysis)
    assert len(set(expected.values())) > 2
    assert levels(analysis, [pair[::-1] for pair in assessments(plan_of(analysis))]) == expected
    for unit in (1000, -0.001):
        rescaled = table.assign(mean=table["mean"] * unit, se=table.se * abs(unit))
        assert levels(analyse(rescaled, important=0.5 * unit, **keys)) == expected


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("share", ["path", "variance"])
def test_levels_do_not_depend_on_names(analyse, seed, share):
    """Names do break ties between paths, so with path shares a mean rating very near a half can tip. None here is."""
    table = rated_table(seed)
    names = dict(
        zip(np.random.default_rng(seed).permutation(list("UVWXYZ")), sorted(set(table.treatment)), strict=True)
    )
    renamed = table.assign(treatment=table.treatment.map({old: new for new, old in names.items()}))
    keys = {"important": 0.5, "model": "random", "share": share}
    assert levels(analyse(renamed, **keys), names=names) == levels(analyse(table, **keys))


def test_the_small_study_test_stands_beside_reporting_bias_and_settles_nothing():
    keys = {"important": 1.25, "model": "random", "reference": "no_contact"}
    alone, judged = (csp.Analysis("hasselblad1998", judgements=entries, **keys) for entries in ([], [SEARCHED]))
    test = f"small-study effects in the 19 studies with no_contact gives {p_phrase(small_studies(plan_of(alone)).p[0])}"
    assert alone.confidence().reporting_bias.isna().all()
    assert test in alone.confidence().reasons[0] and test in judged.confidence().reasons[0]


def test_a_ratio_and_its_inverse_are_one_threshold():
    one, other = (csp.Analysis("hasselblad1998", model="random", important=value) for value in (2, 0.5))
    pd.testing.assert_frame_equal(one.confidence(), other.confidence())
    assert levels(one) != levels(csp.Analysis("hasselblad1998", model="random", important=1.05))


def test_judgements_win_over_the_rule_and_later_over_earlier(analyse):
    def judged(level, reason, **more):
        return {"domain": "Imprecision", "level": level, "reason": reason, **more}

    entries = [
        judged("no concerns", "Overruled", comparison="T2 vs T0"),
        judged("some concerns", "Few events"),
        judged("major concerns", "Stopped early", comparison="t0 vs T1"),
        {
            "comparison": {"treatment": "T3", "comparator": "T0"},
            "domain": "confidence",
            "level": "High",
            "reason": "Ours",
        },
    ]
    analysis = analyse(random_table(1), judgements=entries)
    table = analysis.confidence()
    assert list(table.imprecision) == ["major concerns", *["some concerns"] * 14]
    assert "Imprecision, major concerns (the authors’ judgement): Stopped early. The rule gives" in table.reasons[0]
    assert table.reasons[2].endswith("Confidence, high (the authors’ judgement): Ours.")
    assert table.confidence[2] == "high"

    assessed, legend = marks(plan_of(analysis))
    assert reasons.mark(assessed["T3", "T0"]) == reasons.mark(assessed["T0", "T3"]) == "H*"
    assert reasons.mark(assessed["T1", "T0"]) in ("≤L", "≤VL")
    assert "“at most”" in legend and "unless the authors set them (*)" in legend


def test_at_most_lasts_until_every_domain_is_assessed(analyse):
    open_, settled = analyse(), analyse(judgements=[SEARCHED])
    assert "at most very low" in plain(str(confidence(open_))).lower()
    assert list(certainty.attention(open_)) == [
        ("Confidence is only an upper bound.", "Not assessed: reporting bias for B vs A.")
    ]
    assert "at most" not in plain(str(confidence(settled))).lower()
    assert list(certainty.attention(settled)) == []


def test_without_important_nothing_is_assessed_and_nothing_fails(analyse):
    analysis = analyse(important=None, judgements=[SEARCHED])
    assert (str(confidence(analysis)), certainty.lead(analysis), certainty.methods(analysis)) == ("", [], [])
    assert marks(plan_of(analysis)) == ({}, "")
    assert [lead for lead, _ in cautions(analysis)] == ["The authors’ judgements are not used."]
    with pytest.raises(csp.SettingsError, match="Give it as important"):
        analysis.confidence()


def test_a_large_network_shows_its_targets_and_counts_every_pair(analyse):
    analysis = analyse(random_table(2, treatments=8, studies=20))
    text = str(confidence(analysis))
    assert text.count("\n| T") == 7
    assert "28 comparisons" in text


@pytest.mark.parametrize(
    ("keys", "line", "words"),
    [
        ("important: 0", 2, "important cannot be 0, because the odds ratio is always above 0"),
        ("important: -0.2", 2, "not its logarithm"),
        ("important: large", 2, "as one number"),
        ("measure: RD\nimportant: 5", 3, "0.05 for 50 per 1,000"),
        ("baseline: 20", 2, "proportion between 0 and 1"),
        ("baseline: 0", 2, "cannot be 0"),
        ("baseline: 1", 2, "cannot be 1"),
        ("measure: RD\nbaseline: -0.1", 3, "cannot be -0.1"),
        ("typical_sd: 0", 2, "above 0"),
        ("rating_rule: mean", 2, "'average', 'majority' or 'highest'"),
        ("judgements:\n- {domain: imprecision, level: no concerns}", 3, "has no reason"),
        ("judgements:\n- GOOD\n- {domain: imprecision, level: no concerns, reason: ' '}", 4, "has no reason"),
        ("judgements:\n- GOOD\n- {domain: bias, level: no concerns, reason: x}", 4, "within_study_bias"),
        ("judgements:\n- {domain: imprecision, level: low, reason: x}", 3, "no concerns, some concerns"),
        ("judgements:\n- {domain: confidence, level: no concerns, reason: x}", 3, "high, moderate, low, very low"),
        ("judgements:\n- {domain: confidence, level: low, reasons: x}", 3, 'Did you mean "reason"'),
        ("judgements:\n- low", 3, "Write it as {domain"),
        (
            "judgements:\n- GOOD\n- domain: confidence\n  level: low\n  reason: x\n  comparison: X vs Y",
            7,
            '"X" is not a',
        ),
    ],
)
def test_a_bad_key_is_refused_with_its_line(saved, keys, line, words):
    good = "{domain: reporting_bias, level: no concerns, reason: x}"
    path = saved(f"data: hasselblad1998\n{keys.replace('GOOD', good)}\n", name="analysis.yml")
    with pytest.raises(csp.SettingsError) as caught:
        csp.load_analysis(path)
    assert f"line {line}: " in str(caught.value)
    assert words in str(caught.value)
