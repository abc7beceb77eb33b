"""`tables`, `check`, `init` and `datasets`, and what bad input gets."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from building import TRIALS, snapshot
from numpy.testing import assert_allclose
from support import ROOT, reference

import cspnma_lib as csp


def test_tables_match_the_authors_code(run, tmp_path):
    folder = reference("csp/covid")
    tau2 = json.loads((folder / "random/model.json").read_text())["tau2"]
    run("tables", folder / "data.csv", "--correction", "all", "--tau2", tau2, "--all-targets", "-o", "out")
    for name in ("estimates", "components", "q"):
        theirs = pd.read_csv(folder / f"random/{name}.csv")
        ours = pd.read_csv(tmp_path / f"out/{name}.csv")[theirs.columns]
        pd.testing.assert_frame_equal(ours, theirs, rtol=0, atol=1e-8, check_dtype=False)
    assert json.loads((tmp_path / "out/model.json").read_text())["model"] == "random"


def test_result_files_keep_their_columns(run, tmp_path):
    run("tables", "trials.csv", "--better", "lower", "--target", "alpha vs Beta", "--level", "90", "-o", "out")
    headers = {path.name: path.read_text().split("\n")[0] for path in (tmp_path / "out").glob("*.csv")}
    assert headers["estimates.csv"].startswith(
        "comparator,treatment,estimate,se,lower,upper,direct_weight,direct_estimate,direct_se,indirect_weight,"
        "indirect_estimate,indirect_se,difference,difference_se,difference_p,prediction_lower,prediction_upper"
    )
    assert headers["components.csv"].startswith("comparator,treatment,kind,studies,route,weight,estimate,se,contrib")
    assert headers["studies.csv"].endswith("study,direct_weight,variance_share,path_share,estimate_without,se_without")
    assert headers["ranking.csv"] == "treatment,p_score"
    estimates = pd.read_csv(tmp_path / "out/estimates.csv")
    assert_allclose(estimates.upper - estimates.estimate, 1.6448536 * estimates.se, rtol=1e-7)
    assert set(pd.read_csv(tmp_path / "out/components.csv").treatment) == {"Alpha"}


def test_tables_drop_their_stale_files_and_keep_the_users(run, tmp_path):
    (tmp_path / "studies.csv").write_text(TRIALS)
    run("tables", "trials.csv", "--better", "lower", "-o", ".")
    assert (tmp_path / "studies.kept.csv").read_text() == TRIALS
    run("tables", "trials.csv", "--measure", "RD", "-o", ".")
    assert not (tmp_path / "ranking.csv").exists()
    assert [path.name for path in tmp_path.glob("*kept*")] == ["studies.kept.csv"]
    assert json.loads((tmp_path / "model.json").read_text())["measure"] == "RD"


BAD_FILES = {
    "no-column.csv": "study,treatment,events\n1,A,1\n1,B,2\n",
    "above.csv": "study,treatment,events,n\n1,A,11,10\n1,B,2,10\n",
    "apart.csv": "study,treatment,events,n\n1,A,1,10\n1,B,2,10\n2,C,1,10\n2,D,2,10\n",
    "key.yml": "data: trials.csv\nmodle: random\n",
    "value.yml": "data: trials.csv\n\nbetter: best\n",
    "twice.yml": "data: trials.csv\nmodel: random\nmodel: common\n",
    "syntax.yml": "data: trials.csv\ntitle: A: b\n",
    "no-data.yml": "title: A\n",
    "empty.yml": "",
    "study.yml": "data: trials.csv\nsensitivity:\n  - leave_out: Thre\n",
    "column.yml": "data: trials.csv\nsensitivity:\n  - leave_out: {yaer: 2001}\n",
    "rating.yml": "data: trials.csv\nsensitivity:\n  - leave_out: {rob: awful}\n",
    "inner.yml": "data: trials.csv\nsensitivity:\n  - leaveout: One\n",
    "prisma.yml": "data: trials.csv\nprisma: {28: x}\n",
    "word.yml": "data: trials.csv\ntext: {methods: methods.docx}\n",
    "text.yml": "data: trials.csv\ntext: {methods: gone.md}\n",
    "image.yml": "data: trials.csv\ntext: {methods: '![a](https://example.org/a.png)'}\n",
    "targets.yml": "data: trials.csv\ntargets: []\n",
}


@pytest.mark.parametrize("command", ["report", "tables"])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["trails.csv"], ['"trails.csv"', 'Did you mean "trials.csv"']),
        (["no-column.csv"], ["--column"]),
        (["above.csv"], ["ow 2", "11"]),
        (["apart.csv"], ["disconnected", "--subnetwork"]),
        (["trials.csv", "--reference", "Plcebo"], ['Did you mean "Placebo"']),
        (["trials.csv", "--target", "Alfa vs Placebo"], ['Did you mean "Alpha"']),
        (["trials.csv", "--target", "Alpha vs Beta", "--all-targets"], ["either"]),
        (["trials.csv", "--tau2", "-1"], ["variance"]),
        (["trials.csv", "--tau2", "nan"], ["tau2"]),
        (["trials.csv", "--tau2", "ml"], ["reml"]),
        (["trials.csv", "--tau2", "1", "--model", "common"], ["has no tau"]),
        (["trials.csv", "--column", "events"], ["events=Deaths"]),
        (["trials.csv", "--level", "7"], ["0.95"]),
        (["key.yml"], ["key.yml, line 2", 'Did you mean "model"']),
        (["value.yml"], ["value.yml, line 3", "'lower' or 'higher'"]),
        (["twice.yml"], ["line 3", "twice"]),
        (["syntax.yml"], ["line 2", "quotes"]),
        (["no-data.yml"], ['"data" is missing']),
        (["empty.yml"], ["no settings"]),
        (["absent.yml"], ["absent.yml cannot be read"]),
        (["study.yml"], ["study.yml", 'Did you mean "Three"']),
        (["column.yml"], ['Did you mean "year"']),
        (["rating.yml"], ["not a rating"]),
        (["inner.yml"], ['Did you mean "leave_out"']),
        (["prisma.yml"], ['"28" is not an item']),
        (["word.yml"], ["not Markdown"]),
        (["text.yml"], ["gone.md cannot be read"]),
        (["image.yml"], ["nothing from the network"]),
        (["targets.yml"], ["No target"]),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(run, tmp_path, command, arguments, words):
    for name, text in BAD_FILES.items():
        (tmp_path / name).write_text(text)
    run("tables", "trials.csv", "-o", "out")
    before = snapshot(tmp_path)
    message = run(command, *arguments, "-o", "out", status=2).stderr
    assert [word for word in words if word not in message] == [], message
    assert snapshot(tmp_path) == before


def test_other_mistakes(run):
    assert "is a file" in run("tables", "trials.csv", "-o", "trials.csv/x", status=2).stderr
    assert "cspnma init" in run("build", status=2).stderr
    assert "--data" in run("init", "trials.csv", status=2).stderr
    assert "0.95" in run("tables", "trials.csv", "--level", "0.05", status=2).stderr
    assert "manifest.json" in run("verify", ".", status=2).stderr
    assert 'Did you mean "covid"' in run("datasets", "fetch", "covd", status=2).stderr


def test_an_input_never_becomes_part_of_the_output(run, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/a.csv").write_text(TRIALS)
    (tmp_path / "studies.csv").write_text(TRIALS)
    (tmp_path / "analysis.yml").write_text("data: .\\trials.csv")
    before = snapshot(tmp_path)
    for command, source in (("report", "data/a.csv"), ("report", "analysis.yml"), ("tables", "studies.csv")):
        assert "would take the place of" in run(command, source, "-o", ".", status=2).stderr
    assert snapshot(tmp_path) == before


def test_check_and_datasets(run, tmp_path):
    assert "4 studies" in run("check", "trials.csv").stdout
    (tmp_path / "bad.csv").write_text(BAD_FILES["above.csv"])
    assert "11" in run("check", "bad.csv", status=2).stdout
    (tmp_path / "a.yml").write_text("data: trials.csv\nreference: Nope")
    assert "Nope" in run("check", "a.yml", status=2).stderr
    assert "covid (bundled)" in run("datasets").stdout


def test_labels_in_an_analysis_file_stay_as_typed(tmp_path):
    (tmp_path / "d.csv").write_text("study,treatment,events,n\n1.10,001,1,10\n1.10,NO,2,10\n2,NO,3,9\n2,001,1,9\n")
    text = "data: d.csv\nreference: NO\ntargets: [{treatment: 001, comparator: NO}]\nsensitivity: [leave_out: 1.10]\n"
    (tmp_path / "a.yml").write_text(text, "utf-8-sig")
    analysis = csp.load_analysis(tmp_path / "a.yml")
    assert analysis.targets == [("001", "NO")]
    assert list(analysis.sensitivity().analysis) == ["Main analysis", "Random-effects model", "Without 1.10"]


@pytest.mark.parametrize("name", ["hasselblad1998", "linde2016", "senn2013"])
def test_the_bundled_analyses_load(name):
    assert csp.load_analysis(ROOT / "analyses" / f"{name}.yml").better in ("lower", "higher")


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (
            "from cspnma_lib.cli.commands import app; app(['--help'], standalone_mode=False)",
            {"pandas", "altair", "numpy"},
        ),
        ("import cspnma_lib as c; c.fit(c.read('covid')).studies()", {"altair", "IPython", "nbformat", "papermill"}),
    ],
)
def test_what_is_not_needed_is_not_imported(code, unwanted):
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], capture_output=True, check=True
    )
    loaded = set(done.stdout.decode().split())
    assert "cspnma_lib" in loaded
    assert not unwanted & loaded


def test_the_terminal_shows_the_reading_and_keys_that_look_mistaken(run, tmp_path):
    keys = "important: 25\ncovariates: [{name: year, at: 20}]\nflow: {identified: 3, records_excluded: 0, included: 3}"
    (tmp_path / "a.yml").write_text(f"data: trials.csv\n{keys}")
    lines = run("tables", "a.yml").stderr.splitlines()
    assert lines[0].startswith("Read: ") and "rows 2 to 10" in lines[0]
    warnings = " ".join(line for line in lines if line.startswith("Warning"))
    assert "25" in warnings and 'Covariate "year"' in warnings and "4 studies" in warnings
