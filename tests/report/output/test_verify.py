import hashlib
import json
import shutil

import pandas as pd
import pytest
from building import TRIALS, cspnma, edit
from support import ROOT

import cspnma_lib as csp
from cspnma_lib.report.output.result_files import result_files
from cspnma_lib.report.output.verify import verify


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    (folder / "my trials.csv").write_text(TRIALS)
    cspnma("report", "my trials.csv", "--tau2", "dl", "--better", "lower", "--renderer", "embedded", cwd=folder)
    (folder / "my trials.csv").unlink()
    return folder / "report"


@pytest.fixture
def moved(built, tmp_path):
    return shutil.copytree(built, tmp_path / "moved")


def reseal(folder):
    """Cover the change up in the manifest, so that only computing again can find it."""
    manifest = json.loads((folder / "manifest.json").read_text())
    for key in ("files", "data"):
        manifest[key] = {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in manifest[key]}
    (folder / "manifest.json").write_text(json.dumps(manifest))


def test_a_moved_report_passes_and_a_changed_one_fails(moved):
    assert "verified" in cspnma("verify", ".", cwd=moved).stdout
    edit(moved / "report.html", "odds ratio", "risk ratio")
    (moved / "report.pdf").unlink()
    found = cspnma("verify", ".", cwd=moved, status=1).stdout
    assert "report.html has changed" in found
    assert "report.pdf is missing" in found


def test_a_changed_count_is_found(moved):
    edit(moved / "data/my-trials.csv", "One,Alpha,20", "One,Alpha,21")
    assert "data/my-trials.csv has changed" in verify(moved)[0][0]
    reseal(moved)
    assert any(problem.startswith("tables/estimates.csv: estimate for Alpha, Beta is") for problem in verify(moved)[0])


@pytest.mark.parametrize(
    ("name", "column"), [("estimates", "se"), ("components", "weight"), ("studies", "path_share"), ("q", "q")]
)
@pytest.mark.parametrize(("factor", "problems"), [(1 + 1e-5, 1), (1 + 1e-12, 0)])
def test_a_changed_result_is_found_unless_it_is_rounding(moved, name, column, factor, problems):
    path = moved / f"tables/{name}.csv"
    table = pd.read_csv(path)
    table.loc[0, column] *= factor
    table.to_csv(path, index=False)
    reseal(moved)
    assert [column in problem for problem in verify(moved)[0]] == [True] * problems


def test_lost_rows_and_changed_models_and_settings_are_found(moved):
    path = moved / "tables/components.csv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    edit(moved / "tables/model.json", '"studies": 4', '"studies": 5')
    reseal(moved)
    row, model = verify(moved)[0]
    assert "is missing" in row
    assert "studies is 5" in model
    edit(moved / "analysis.yml", "better: lower", "better: higher")
    reseal(moved)
    assert "settings" in verify(moved)[0][0]


def test_nothing_in_the_folder_is_run_and_nothing_outside_it_is_read(moved):
    trap = "open('ran', 'w')"
    for name in ("pandas.py", "sitecustomize.py", "conftest.py"):
        (moved / name).write_text(trap)
    edit(moved / "notebooks/network.ipynb", "import cspnma_lib as csp", trap)
    reseal(moved)
    cspnma("verify", ".", cwd=moved)
    assert not list(moved.rglob("ran"))

    (moved.parent / "outside.csv").write_text(TRIALS)
    for name in ("analysis.yml", "manifest.json"):
        (moved / name).write_text((moved / name).read_text().replace("data/my-trials.csv", "../outside.csv"))
    assert "../outside.csv is not in the folder" in verify(moved)[0][-1]


def test_a_report_stored_by_version_1_still_verifies():
    """A report less its rendered files. Never regenerate it: it stands for what users have kept."""
    assert verify(ROOT / "tests" / "stored" / "format-1")[0] == []


def test_an_older_report_that_lacks_a_trial_with_only_events_is_told_why(tmp_path):
    """Version 1.0.0 left the trial out, so its results are those of the data without it."""
    folder = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "old")
    for name in ("analysis.yml", "manifest.json"):
        (folder / name).write_text((folder / name).read_text().replace("OR", "RR"))
    for name, content in result_files(csp.load_analysis(folder / "analysis.yml")).items():
        (folder / "tables" / name).write_bytes(content)
    reseal(folder)
    assert verify(folder)[0] == []
    with (folder / "data/trials.csv").open("a") as file:
        file.write("Five,Placebo,20,20,low,2015\nFive,Alpha,20,20,low,2015\n")
    reseal(folder)
    *differences, reason = verify(folder)[0]
    assert differences and "every participant had the event" in reason and "Five" in reason
