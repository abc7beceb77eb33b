"""Absolute effects in words, statements, and the summaries of findings."""

import math

import pytest

import cspnma_lib as csp
from cspnma_lib.display.markdown import plain
from cspnma_lib.display.statements import in_sentence
from cspnma_lib.report.analysis.analysis import plan_of
from cspnma_lib.report.analysis.cautions import cautions
from cspnma_lib.report.analysis.findings import summary_table, tables, tables_across
from cspnma_lib.report.sections import certainty
from cspnma_lib.report.sections.confidence import summary_of_findings

RATIOS = ("OR", "RR", "IRR", "HR")
# The risks of A's arms are 0.1, 0.2 and 0.6: their median is not their mean, nor the pooled risk.
COUNTS = """study,treatment,events,n
P,A,10,100\nP,B,5,100
Q,A,40,200\nQ,B,20,200
R,A,30,50\nR,C,45,50
"""
TOO_LARGE = "no absolute difference, as the effect is too large for the assumed risk"
LIMIT_CUT = "with a limit cut where the risk reaches none or all"


def graded(level):
    return [{"domain": "confidence", "level": level, "reason": "For the test"}]


@pytest.fixture
def one_trial(saved):
    """B against A, with an effect as a reader sees it."""

    def made(measure, effect, se=0.01, **keys):
        value = math.log(effect) if measure in RATIOS else effect
        path = saved(f"study,treatment,comparator,effect,se\nS,B,A,{value!r},{se}\n")
        usual = {"important": 1.25 if measure in RATIOS else 0.05, "outcome": "Relapse", "judgements": graded("high")}
        return csp.Analysis(path, measure=measure, reference="A", **usual | keys)

    return made


@pytest.mark.parametrize("better", ["lower", "higher", None])
@pytest.mark.parametrize(
    ("measure", "effect", "keys", "difference", "needed"),
    [
        ("OR", 0.5, {"baseline": 0.2}, "89 fewer per 1,000", 12),
        ("OR", 2, {"baseline": 0.2}, "133 more per 1,000", 8),
        ("RR", 0.5, {"baseline": 0.2}, "100 fewer per 1,000", 10),
        ("RR", 2, {"baseline": 0.2}, "200 more per 1,000", 5),
        ("HR", 0.5, {"baseline": 0.2}, "94 fewer events per 1,000", 11),
        ("HR", 2, {"baseline": 0.2}, "160 more events per 1,000", 7),
        ("RD", -0.1, {"baseline": 0.2}, "100 fewer per 1,000", 10),
        ("RD", 0.3, {}, "300 more per 1,000", 4),
        ("IRR", 0.5, {"baseline": 0.2}, "100 fewer events per 1,000 units of person-time", None),
        ("IRR", 2, {"baseline": 3}, "3,000 more events per 1,000 units of person-time", None),
        ("MD", -2, {"baseline": 10}, "2.000 lower", None),
        ("MD", 2, {"baseline": -10}, "2.000 higher", None),
        ("SMD", -0.5, {"typical_sd": 8}, "4.000 lower", None),
        ("SMD", 0.5, {"typical_sd": 80, "baseline": 100}, "40.00 higher", None),
    ],
)
def test_every_measure_direction_and_better(one_trial, better, measure, effect, keys, difference, needed):
    row = one_trial(measure, effect, better=better, **keys).summary_of_findings().iloc[0]
    up = "more" in difference or "higher" in difference
    good = {("lower", False): True, ("lower", True): False, ("higher", False): False, ("higher", True): True}
    worth, name = {True: (" (a benefit)", "NNTB"), False: (" (a harm)", "NNTH"), None: ("", "NNT")}[
        good.get((better, up))
    ]
    assert row.difference.startswith(f"{difference} (")
    assert row.difference.count(difference.split()[1]) == 3
    what = "the hazard for relapse" if measure == "HR" else "relapse"
    assert row.statement == f"B {'increases' if up else 'reduces'} {what} compared with A{worth}"
    assert row.needed_to_treat.startswith(f"{name} {needed} (") if needed else row.needed_to_treat is None


@pytest.mark.parametrize(
    ("grade", "effect", "words"),
    [
        ("high", 0.99, "B results in little or no difference in relapse"),
        ("high", 1, "B increases relapse"),
        ("high", -1, "B reduces relapse"),
        ("moderate", -2, "B probably reduces relapse"),
        ("moderate", -0.99, "B probably results in little or no difference in relapse"),
        ("moderate", 2, "B probably increases relapse"),
        ("low", -2, "B may reduce relapse"),
        ("low", 0, "B may result in little or no difference in relapse"),
        ("low", 2, "B may increase relapse"),
        ("very low", 2, "The evidence is very uncertain about the effect of B on relapse"),
        ("very low", 0, "The evidence is very uncertain about the effect of B on relapse"),
    ],
)
def test_statements(one_trial, grade, effect, words):
    analysis = one_trial("MD", effect, se=0.001, important=1, judgements=graded(grade))
    assert analysis.summary_of_findings().statement[0] == f"{words} compared with A"


@pytest.mark.parametrize(
    ("effect", "se", "rest"),
    [
        (0.81, 0.05, ", although its interval includes an important reduction"),  # 0.73 to 0.89
        (1.2, 0.05, ", although its interval includes an important increase"),  # 1.09 to 1.32
        (1, 0.2, ", although its interval includes important effects in both directions"),  # 0.68 to 1.48
        (0.9, 0.05, ""),  # 0.82 to 0.99
    ],
)
def test_little_difference_does_not_hide_an_important_effect(one_trial, effect, se, rest):
    row = one_trial("RR", effect, se).summary_of_findings().iloc[0]
    assert row.statement == f"B results in little or no difference in relapse compared with A{rest}"


def test_a_hazard_ratio_counts_events_whatever_the_outcome_is_called(one_trial):
    analysis = one_trial("HR", 0.5, outcome="Overall survival", better="lower", baseline=0.36)  # 1 − √0.64 = 0.2
    assert certainty.lead(analysis)[0].startswith(
        "B reduces the hazard for “Overall survival” compared with A (a benefit): HR 0.50 (95% CI 0.49 to 0.51); "
        "160 fewer events per 1,000 ("
    )
    assert summary_table(plan_of(analysis)).header[2:4] == (
        "Events per 1,000",
        "Difference in events per 1,000 (95% CI)",
    )
    assert "160 fewer events per 1,000" in plain(tables_across({"OS": plan_of(analysis)})[0].rows[1][1])


@pytest.mark.parametrize(
    ("measure", "effect", "keys", "lead", "words"),
    [
        ("HR", 0.5, {"outcome": "Overall survival", "better": "higher"}, "Check which direction", "lower is usually"),
        ("HR", 0.5, {"outcome": "PFS", "better": "higher"}, "Check which direction", "lower is usually"),
        ("HR", 0.5, {"outcome": "Overall survival", "better": "lower"}, None, ""),
        ("HR", 2, {"outcome": "Time to recovery", "better": "higher"}, None, ""),
        ("OR", 0.5, {"outcome": "Acceptability", "better": "lower"}, "Check the outcome’s name", "what was counted"),
        ("OR", 2, {"outcome": "Survival", "better": "higher"}, None, ""),
        ("OR", 0.5, {"outcome": "Kidney dysfunction", "better": "lower"}, None, ""),
        ("OR", 2, {"important": 25}, "The smallest important", "increase of 25%, give 1.25"),
        ("OR", 2, {"important": 0.1}, "The smallest important", "increase of 10%, give 1.1"),
        ("OR", 2, {"important": 2}, None, ""),
        ("MD", 2, {"important": 25}, None, ""),
        ("MD", 2, {"typical_sd": 8}, "The typical standard deviation is not used", "only standardised"),
        ("SMD", 2, {"baseline": 8}, "The baseline is not used", "(typical_sd)"),
        ("MD", 2, {"important": None}, "The authors’ judgements are not used", "(important)"),
        ("MD", 2, {"important": None, "judgements": [], "rating_rule": "highest"}, "The rule for", "(important)"),
        ("RD", -0.1, {"baseline": 0.03}, "An effect is too large", "outside 0 to 1 for B"),
    ],
)
def test_doubtful_and_unused_keys_are_pointed_out(one_trial, measure, effect, keys, lead, words):
    found = cautions(one_trial(measure, effect, **keys))
    assert [(head.startswith(lead), words in text) for head, text in found] == [(True, True)] * bool(lead)


@pytest.mark.parametrize(
    ("measure", "effect", "better", "words"),
    [
        ("OR", 0.5, "lower", "the results favoured B over A"),
        ("OR", 0.5, "higher", "the results were worse with B than with A"),
        ("OR", 2, "higher", "the results favoured B over A"),
        ("OR", 2, None, "events were more frequent with B than with A"),
        ("MD", -2, None, "values were lower with B than with A"),
        ("OR", 1, "lower", "there was no evidence that B differed from A"),
    ],
)
def test_a_finding_without_a_verdict_is_true_of_any_name(one_trial, measure, effect, better, words):
    analysis = one_trial(measure, effect, outcome="Acceptability", better=better, judgements=[])
    assert certainty.lead(analysis)[0].startswith(f"For acceptability, {words}: ")


def test_there_is_no_statement_while_a_domain_is_not_assessed(one_trial):
    analysis = one_trial("RR", 0.5, baseline=0.2, judgements=[])
    assert analysis.summary_of_findings().statement[0] is None
    assert "Statement" not in summary_table(plan_of(analysis)).header
    assert "statement" not in " ".join(summary_table(plan_of(analysis)).notes)
    finding, caveats = certainty.lead(analysis)
    assert finding == (
        "For relapse, events were less frequent with B than with A: RR 0.50 (95% CI 0.49 to 0.51); "
        "100 fewer per 1,000 (102 fewer to 98 fewer); confidence at most low."
    )
    assert "within-study bias, reporting bias, indirectness or heterogeneity is not assessed" in caveats


@pytest.mark.parametrize(
    ("effect", "se", "baseline", "difference", "needed"),
    [
        (-0.1, 0.025, 0.2, "100 fewer per 1,000 (149 fewer to 51 fewer)", "NNT 10 (7 to 20)"),
        (0.01, 0.025, 0.2, "10 more per 1,000 (39 fewer to 59 more)", None),
        (0.0003, 0.0001, 0.2, "0.3 more per 1,000 (0.1 more to 0.5 more)", "NNT 3,334 (2,017 to 9,616)"),
        (0.0013, 0.001, 0.002, "1.3 more per 1,000 (0.7 fewer to 3.3 more)", None),
        (-1e-7, 0.01, 0.2, "0 fewer per 1,000 (20 fewer to 20 more)", None),
        (-0.1, 0.01, 0, TOO_LARGE, None),
        (-0.1, 0.01, 0.03, TOO_LARGE, None),
        (0.1, 0.01, 0.95, TOO_LARGE, None),
        (-0.1, 0.025, 0.125, f"100 fewer per 1,000 (125 fewer to 51 fewer), {LIMIT_CUT}", "NNT 10 (8 to 20)"),
        (-0.1, 0.025, 0.1, f"100 fewer per 1,000 (100 fewer to 51 fewer), {LIMIT_CUT}", "NNT 10 (10 to 20)"),
    ],
)
def test_limits_small_risks_and_numbers_needed(one_trial, effect, se, baseline, difference, needed):
    row = one_trial("RD", effect, se, baseline=baseline).summary_of_findings().iloc[0]
    assert (row.difference, row.needed_to_treat) == (difference, needed)


def test_a_risk_that_is_cut_has_a_footnote(one_trial):
    beyond, cut, whole = (plain(str(summary_of_findings(one_trial("RR", 3, 0.1, baseline=p)))) for p in (0.5, 0.3, 0.2))
    assert "1,000†" in beyond and "Not given†" in beyond and "NNT" not in beyond
    assert "600 more †" in cut and "to 700 more)" in cut and "was cut there" in cut
    assert "†" not in whole


def test_counts_start_from_the_median_risk_and_need_no_important(saved):
    analysis = csp.Analysis(saved(COUNTS), measure="RR", better="lower")
    assert list(tables(plan_of(analysis))) == ["absolute.csv"]
    table = analysis.absolute()
    assert list(table) == ["comparator", "treatment", "baseline", "with_treatment", "difference", "lower", "upper"]
    assert table.iloc[:, :5].to_numpy().tolist() == [
        ["A", "B", 0.2, pytest.approx(0.1), pytest.approx(-0.1)],
        ["A", "C", 0.2, pytest.approx(0.3), pytest.approx(0.1)],
    ]
    shown = summary_table(plan_of(analysis))
    assert [plain(cell) for cell in shown.rows[1]][::2][:2] == ["B 2 studies 300 participants", "100.0% 2 studies"]
    assert [(plain(row[0])[0], row[3], row[-1]) for row in shown.rows] == [
        *(("A", "200", "2"), ("B", "100", "1"), ("C", "300", "3"))
    ]
    assert "a risk of 200 per 1,000 with A (the median of its 3 arms with counts)" in shown.notes[0]
    assert "Confidence" not in shown.header


def test_rates_start_from_the_median_rate(saved):
    table = csp.Analysis(saved(COUNTS.replace("events,n", "events,time")), measure="IRR").absolute()
    assert list(table.with_treatment) == pytest.approx([0.1, 0.3])
    with pytest.raises(csp.SettingsError, match="person-time, above 0"):
        csp.Analysis(saved(COUNTS.replace("events,n", "events,time")), measure="IRR", baseline=0)


def test_a_median_risk_of_zero_gives_no_absolute_effects(saved):
    analysis = csp.Analysis(saved(COUNTS.replace("A,10,", "A,0,").replace("A,40,", "A,0,")))
    assert tables(plan_of(analysis)) == {}
    with pytest.raises(csp.SettingsError, match=r"\(baseline\), because the median of its 3 arms with counts is 0"):
        analysis.absolute()


def test_trials_without_events_count_towards_the_baseline(saved):
    analysis = csp.Analysis(saved(COUNTS + "Z,A,0,50\nZ,B,0,50\nY,B,0,9\nY,C,0,9\n"), measure="RR", reference="A")
    assert list(analysis.absolute().baseline) == pytest.approx([0.15, 0.15])  # of 0, 0.1, 0.2 and 0.6
    covered = "the median of its 4 arms with counts, including 1 in a trial that is otherwise left out"
    assert covered in summary_table(plan_of(analysis)).notes[0]


def test_a_risk_difference_stands_without_a_median_of_zero(saved):
    rows = "".join(f"{name},A,0,100\n{name},B,0,100\n" for name in "YZ")
    analysis = csp.Analysis(saved(f"study,treatment,events,n\n{rows}P,A,500,5000\nP,B,250,5000\n"), measure="RD")
    row = analysis.absolute().iloc[0]
    # Inverse variances: 1 / 0.0000275 for the trial with −0.05, and 101³ / 100.5 for each corrected one with 0.
    assert row.difference == pytest.approx(-0.05 * 36364 / (36364 + 2 * 10252), abs=1e-5) and math.isnan(row.baseline)
    ((lead, text),) = cautions(analysis)
    assert lead == "No risk with A is assumed." and "(baseline)" in text


def test_a_comma_in_an_unquoted_reason_is_explained(saved):
    entry = "{domain: confidence, level: low, reason: Few trials, all small}"
    path = saved(f"data: {saved(COUNTS).name}\njudgements:\n - {entry}\n", name="a.yml")
    with pytest.raises(csp.SettingsError, match=r'line 3: .* before "all small"\. Put quotes around the whole reason'):
        csp.load_analysis(path)


@pytest.mark.parametrize(("measure", "need"), [("OR", "baseline"), ("HR", "baseline"), ("SMD", "typical_sd")])
def test_what_absolute_effects_lack_is_named(one_trial, measure, need):
    assert f"({need})" in plain(str(summary_of_findings(one_trial(measure, 2))))
    assert str(summary_of_findings(one_trial(measure, 2, important=None))) == ""


def test_each_footnote_belongs_to_its_rows(saved):
    entries = [{"comparison": "C vs A", "domain": "indirectness", "level": "some concerns", "reason": "In <b>rats"}]
    shown = summary_table(plan_of(csp.Analysis(saved(COUNTS), important=1.25, judgements=entries, order="name")))
    notes = dict(plain(note).split(" ", 1) for note in shown.notes[2:])
    b, c = ([notes[letter] for letter in plain(row[-1]).split()[-1].split(",")] for row in shown.rows[1:])
    assert [text.split(":")[0] for text in b] == ["Indirectness, not assessed"]
    assert c == ["Indirectness, some concerns (the authors’ judgement): In <b>rats."]
    assert "Incoherence, major concerns" in notes["a"] and plain(shown.header[-1]) == "Confidence a"


def test_a_review_sets_its_outcomes_side_by_side(saved):
    fewer = saved(COUNTS.split("R,A")[0], name="fewer.csv")
    outcomes = [
        {"name": "Relapse", "better": "lower", "important": 1.25, "judgements": graded("moderate")},
        {"name": "Hamilton response", "data": str(fewer), "baseline": 0.5, "better": "higher"},
    ]
    review = csp.Analysis(saved(COUNTS), measure="RR", reference="A", outcomes=outcomes)
    (shown,) = tables_across({name: plan_of(one) for name, one in review.outcomes.items()})
    a, b, c = ([plain(cell) for cell in row] for row in shown.rows)
    assert "100 fewer per 1,000" in b[1] and b[1].endswith("Moderate *")
    assert "250 fewer per 1,000" in b[2] and b[2].endswith("fewer)")
    assert (c[2], a) == ("–", ["A", "Reference 200 per 1,000", "Reference 500 per 1,000"])
    assert "Confidence is not assessed for “Hamilton response”." in shown.notes[-1]
    assert list(review.summary_of_findings().outcome) == ["Relapse", "Relapse", "Hamilton response"]
    text = plain(certainty.review_lead(review.outcomes)[0])
    assert "B probably reduces relapse compared with A (a benefit): RR 0.50" in text
    assert "C probably increases relapse compared with A (a harm): RR 1.50" in text

    many = {f"Outcome {i}": plan_of(review.outcomes["Relapse"]) for i in range(7)}
    assert [len(part.header) - 1 for part in tables_across(many)] == [3, 4]


def test_many_findings_are_grouped_by_what_can_be_said(saved):
    effects = dict(zip("BCDEFGH", (2, 3, 4, -2, 0.1, 0.2, 5), strict=True))
    rows = "".join(f"S{name},{name},A,{effect},0.5\n" for name, effect in effects.items())
    entries = [*graded("low"), {**graded("high")[0], "comparison": "H vs A"}]
    keys = {"measure": "MD", "important": 1, "better": "higher", "outcome": "Pain", "order": "name"}
    path = saved(f"study,treatment,comparator,effect,se\n{rows}")
    found = [plain(line) for line in certainty.lead(csp.Analysis(path, judgements=entries, **keys))[0].splitlines()]
    assert [line.split(":")[0] for line in found] == [
        "- H increases pain compared with A (a benefit)",
        "- Each of B, C and D may increase pain compared with A (a benefit)",
        "- E may reduce pain compared with A (a harm)",
        "- Each of F and G may result in little or no difference in pain compared with A, although its interval "
        "includes an important increase",
    ]
    assert found[1].endswith("estimates (MD) range from 2.00 to 4.00; low confidence.")
    unsettled = plain(certainty.lead(csp.Analysis(path, **keys))[0])
    assert (
        "For pain, the results favoured B, C, D and H over A: point estimates (MD) range from 2.00 to 5.00."
        in unsettled
    )
    assert "For pain, the results were worse with E than with A" in unsettled
    assert "For pain, there was no evidence that F or G differed from A" in unsettled
    assert "Confidence is at most low for B, C, D and H, and at most very low for F and G." in unsettled
    assert "increase" not in unsettled


def test_a_name_is_made_to_fit_a_sentence_by_its_form_alone():
    assert list(map(in_sentence, ["Exacerbations", "Drop-out.", None])) == ["exacerbations", "drop-out", "the outcome"]
    for name in ("Hamilton score", "All-cause mortality", "Dropout, any", "dropout, any"):
        assert in_sentence(name) == f"“{name}”"
    kept = ["PASI", "HbA1c", "Hb", "T-score", "Covid-19", "pain", "all-cause mortality"]
    assert list(map(in_sentence, kept)) == kept


@pytest.mark.parametrize(
    ("effects", "expected"),
    [
        ([3] * 7, "the results favoured all 7 treatments over A"),
        ([3] * 6 + [0], "the results favoured 6 treatments (all but H) over A"),
        ([3] * 5 + [0] * 3, "the results favoured 5 treatments (B, C, D, E and F) over A"),
        ([0] * 7, "there was no evidence that any of the 7 treatments differed from A"),
    ],
)
def test_many_treatments_are_led_by_their_number(saved, effects, expected):
    rows = "".join(f"S{name},{name},A,{effect},0.5\n" for name, effect in zip("BCDEFGHI", effects, strict=False))
    path = saved(f"study,treatment,comparator,effect,se\n{rows}")
    keys = {"measure": "MD", "better": "higher", "order": "name", "reference": "A"}
    review = csp.Analysis(path, outcomes=[{"name": "Sleep"}], **keys)
    text = plain(certainty.review_lead(review.outcomes)[0])
    assert f"{expected[0].upper()}{expected[1:]}: point estimates (MD) range from" in text
    assert text.lower().count("sleep") == 1


def test_a_range_of_estimates_cannot_pass_for_an_interval(saved):
    def said_of(errors):
        rows = "".join(f"S{name},{name},A,2,{se}\n" for name, se in zip("BCDEFGH", errors, strict=False))
        keys = {"measure": "MD", "important": 1, "better": "higher", "order": "name", "reference": "A"}
        path = saved(f"study,treatment,comparator,effect,se\n{rows}")
        review = csp.Analysis(path, outcomes=[{"name": "Sleep"}], judgements=graded("low"), **keys)
        return plain(certainty.review_lead(review.outcomes)[0])

    assert "C may increase sleep compared with A (a benefit): MD 2.00 (95% CI −1.92 to 5.92)" in said_of([0.5, 2])
    clear, unclear = said_of([0.5] * 4 + [2] * 3).split("Each of ")[1:]
    assert clear.startswith("B, C, D and E may") and "includes" not in clear
    assert unclear.startswith("F, G and H may") and "each interval includes 0" in unclear
