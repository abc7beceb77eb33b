"""What the outcomes of a review inherit, what they write, and how their mistakes are reported."""

import pandas as pd
import pytest
from building import snapshot
from reviews import SLUGS, review_project
from support import ROOT, outside, reference

import cspnma_lib as csp
from cspnma_lib.report.analysis.analysis import settings_of
from cspnma_lib.report.analysis.outcomes import outcome_labels, outcome_slug


def outcomes(folder, top="", entry=""):
    return list(csp.load_analysis(review_project(folder, top, entry)).outcomes.values())


def test_each_outcomes_files_are_those_of_analysing_it_alone(run, tmp_path):
    run("tables", review_project(tmp_path, "model: random\nimportant: 1.2\n"), "-o", "all")
    alone = "data: both.csv\nreference: Placebo\nmodel: random\nimportant: 1.2\n"
    own = ["columns: {events: resp}\nbetter: higher", "columns: {events: drop}\nmeasure: RR\nbetter: lower"]
    for slug, keys in zip(SLUGS, own, strict=True):
        (tmp_path / "one.yml").write_text(alone + keys)
        run("tables", "one.yml", "-o", slug)
        assert "confidence.csv" in snapshot(tmp_path / slug)
        assert snapshot(tmp_path / "all" / slug) == snapshot(tmp_path / slug)


def test_tables_drop_a_renamed_outcome_and_keep_the_users_folder(run, tmp_path):
    path = review_project(tmp_path)
    run("tables", path)
    run("tables", "trials.csv", "-o", "tables/mine")
    path.write_text(path.read_text("utf-8").replace("Response", "Cure"), "utf-8")
    run("tables", path)
    folders = {name.partition("/")[0] for name in snapshot(tmp_path / "tables") if name.endswith("estimates.csv")}
    assert folders == {"cure", SLUGS[1], "mine"}


def test_an_entry_inherits_overrides_and_empties(tmp_path):
    top = "correction: all\nlevel: 0.9\ncolumns: {n: n}\nimportant: 1.2\n"
    first, second = outcomes(tmp_path, top, "    correction: zero-cells\n    important:\n    reference: Alpha\n")
    assert [one.network.correction for one in (first, second)] == ["all", "zero-cells"]
    assert [(one.fit.level, one.reference) for one in (first, second)] == [(0.9, "Placebo"), (0.9, "Alpha")]
    assert settings_of(second).columns == {"n": "n", "events": "drop"}
    assert [settings_of(one).share for one in (first, second)] == ["path", "variance"]


def test_an_option_wins_over_every_entry(run, tmp_path):
    run("tables", review_project(tmp_path), "--measure", "RD")
    assert [pd.read_json(tmp_path / f"tables/{slug}/model.json", typ="series").measure for slug in SLUGS] == ["RD"] * 2


def test_inherited_lists_apply_as_far_as_they_can(tmp_path):
    top = """targets: [Gamma vs Placebo, Alpha vs Beta]
order: [Gamma, Beta]
sensitivity:
  - leave_out: [Three, One]
  - leave_out: [Three]
  - leave_out: {year: [2009, 2012]}
important: 1.2
judgements:
  - {comparison: Gamma vs Placebo, domain: confidence, level: low, reason: One trial}
"""
    first, second = outcomes(tmp_path, top)
    assert (len(first.targets), second.targets) == (2, [("Alpha", "Beta")])
    assert list(second.sensitivity().analysis)[2:] == ["Without One", "Without studies with year 2012"]
    assert len(first.sensitivity().analysis.unique()) == 5
    assert settings_of(second).judgements == [] and len(settings_of(first).judgements) == 1


@pytest.mark.parametrize(
    ("top", "entry", "words"),
    [
        ("", "    modle: random\n", ['line 11: Outcome "Dropout, any', 'Did you mean "model"']),
        ("", "    title: Mine\n", ["line 11", '"title" is not a known key']),
        ("", "    level: much\n", ["line 11", "Dropout", "level cannot be"]),
        ("", "    reference: Gamma\n", ["line 11", "Dropout", '"Gamma" is not a treatment']),
        ("", "    where: {rob: none}\n", ["line 11", "Dropout", "none"]),
        ("", "    important: -1\n", ["line 11", "Dropout", "important cannot be"]),
        ("", "  - name: RESPONSE!\n    columns: {events: resp}\n", ["line 11", '"Response"', "tables/response"]),
        ("", "  - columns: {events: resp}\n", ["line 11: Outcome 3", '"name" is missing']),
        ("", "  - name: '?'\n", ["line 11", "cannot name a folder"]),
        ("", "  - name: Pain\n    data: gone.csv\n", ['line 11: Outcome "Pain"', "gone.csv"]),
        ("", "    targets: [Gamma vs Placebo]\n", ["line 11", "Dropout", "Gamma"]),
        ("targets: [Gamma vs Placebo]\n", "", ["line 3", "Dropout", "inherits `targets`"]),
        ("sensitivity:\n  - leave_out: [One, Thre]\n", "", ["line 3", "every outcome", '"Thre"']),
        ("order: [Alpha, Bta]\n", "", ["line 3", "every outcome", "Bta"]),
    ],
)
def test_a_mistake_names_the_outcome_and_the_line(tmp_path, top, entry, words):
    with pytest.raises(csp.CspnmaError) as caught:
        outcomes(tmp_path, top, entry)
    assert [word for word in words if word not in str(caught.value)] == [], caught.value


def test_the_problems_of_all_outcomes_come_together_and_nothing_is_written(run, tmp_path):
    path = review_project(tmp_path)
    run("tables", path)
    text = path.read_text("utf-8").replace("reference: Placebo", "reference: Gamma").replace("resp}", "rsp}")
    path.write_text(text, "utf-8")
    before = snapshot(tmp_path)
    message = run("tables", path, status=2).stderr
    assert 'Outcome "Response"' in message and 'line 2: Outcome "Dropout' in message
    assert snapshot(tmp_path) == before


def test_check_shows_each_outcome(run, tmp_path):
    first, second = run("check", review_project(tmp_path)).stdout.split("== Dropout")
    assert first.startswith("== Response ==") and "4 studies, 4 treatments" in first
    assert "3 studies, 3 treatments" in second


def test_a_review_has_no_results_of_its_own(tmp_path):
    review = csp.load_analysis(review_project(tmp_path))
    with pytest.raises(csp.SettingsError, match=r"outcomes\['Response'\]"):
        review.decompose()
    assert review.outcomes["Response"].outcomes == {}


def test_slugs_and_labels():
    names = ["Réponse à 6 mois", " HbA1c (%) ", "a_b", "../x", "死亡"]
    assert list(map(outcome_slug, names)) == ["réponse-à-6-mois", "hba1c", "a-b", "x", "死亡"]
    assert list(outcome_labels(["Methods", "死亡", "痛み"]).values()) == ["methods-2", "outcome", "outcome-2"]


def test_the_linde_review_agrees_with_netmeta():
    review = csp.load_analysis(ROOT / "analyses" / "linde2015.yml")
    assert len(review.outcomes) == 5
    theirs = pd.read_csv(reference("netmeta/linde2015-or") / "estimates.csv")
    ours = csp.fit(review.outcomes["Response"].network).estimates()
    assert ours.estimate.tolist() == pytest.approx(theirs.common_estimate.tolist(), abs=1e-7)


def test_the_antidepressant_review_has_the_trials_of_tables_prepared_by_other_means(monkeypatch):
    monkeypatch.setenv("CSPNMA_DATA_DIR", str(outside("data")))
    each = csp.load_analysis(ROOT / "analyses" / "antidepressant-review.yml").outcomes.values()
    assert [len(one.network.studies) for one in each] == [473, 448, 463, 425]
    assert [one.fit.tau2 for one in each] == pytest.approx([0.0361, 0.0250, 0.0329, 0.0988], abs=5e-5)
    assert [one.fit.text("fluoxetine vs placebo")[:4] for one in each] == ["1.51", "1.43", "0.88", "1.66"]
