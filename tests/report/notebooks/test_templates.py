import os
import shutil
import subprocess
import sys

import nbformat
import papermill
import pytest
from building import TRIALS, edit
from support import ROOT


def nbval(root, *names):
    """nbval on the templates under `root`, with the library and datasets that are there too."""
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", "-p", "no:cacheprovider"]
    paths = [f"templates/{name}.ipynb" for name in names]
    environment = os.environ | {"PYTHONPATH": str(root)}
    return subprocess.run([*command, *paths], cwd=root, env=environment, capture_output=True, text=True, check=False)


def test_stored_outputs_hold():
    done = nbval(ROOT, "network", "comparison", "brief", "review", "paper")
    assert done.returncode == 0, done.stdout
    assert " passed" in done.stdout


def test_nbval_fails_when_one_count_changes(tmp_path):
    for folder in ("cspnma_lib", "datasets", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    edit(tmp_path / "datasets" / "covid.csv", ",85,151", ",86,151")
    done = nbval(tmp_path, "network", "comparison")
    assert done.returncode == 1
    assert "FAILED templates/network.ipynb" in done.stdout
    assert "FAILED templates/comparison.ipynb" in done.stdout
    assert "Cell outputs differ" in done.stdout
    assert "Cell execution caused an exception" not in done.stdout


def test_a_template_runs_under_plain_papermill(tmp_path):
    (tmp_path / "trials.csv").write_text(TRIALS)
    parameters = {"data": str(tmp_path / "trials.csv"), "treatment": "Beta", "comparator": "Alpha", "measure": "RR"}
    notebook = papermill.execute_notebook(
        ROOT / "templates" / "comparison.ipynb", tmp_path / "out.ipynb", parameters, progress_bar=False
    )
    assert "The risk ratio of Beta vs Alpha is" in str(notebook.cells)


@pytest.mark.parametrize("name", ["network", "comparison", "brief", "review", "paper"])
def test_templates_are_valid_and_small(name):
    path = ROOT / "templates" / f"{name}.ipynb"
    nbformat.validate(nbformat.read(path, 4))
    assert path.stat().st_size < 150_000
