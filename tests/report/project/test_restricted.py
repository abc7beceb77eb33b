"""Data that may not be passed on stay off the site."""

import shutil
import subprocess
from dataclasses import replace

import pytest
import yaml
from building import TRIALS, cspnma, needs_quarto, short_templates, snapshot, words
from support import ROOT

from cspnma_lib.datasets import catalogue
from cspnma_lib.report.files import asset, digest, write
from cspnma_lib.report.project import restricted

BUILD = ("build", "--renderer", "embedded", "--to", "html")
# The bundled COVID-19 counts stand in for such data. One trial's name, and one arm's line in the file:
TRIAL, LINE = b"SOLIDARITY", b",85,151"


@pytest.fixture(scope="module", autouse=True)
def barred():
    found = {name: replace(one, may_be_shared=name != "covid") for name, one in catalogue.datasets().items()}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(restricted, "datasets", lambda: found)
        yield found["covid"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("restricted")
    one = b"\ntargets: [Remdesivir vs Standard care]"
    files = {"analyses/named.yml": b"data: covid" + one, "analyses/copied.yml": b"data: ../mine.csv" + one}
    files |= {"analyses/own.yml": b"data: ../covid.csv\ntargets: [Beta vs Alpha]", "covid.csv": TRIALS.encode()}
    write(folder, files | {"mine.csv": catalogue.dataset_file("covid")[1]})
    shutil.copy(ROOT / "tests/stored/release-1.0.0/project/_quarto.yml", folder)
    short_templates(folder)
    assert "site holds data that may not" in cspnma(*BUILD, "--publish-restricted", cwd=folder).stderr
    assert leaks(folder / "_site") and not (folder / restricted.QUARTO_LOCAL).exists()
    assert "leaves out reports/named," in cspnma(*BUILD, "own", cwd=folder).stderr
    return folder


def leaks(site):
    return [name for name, content in snapshot(site).items() if TRIAL in content or LINE in content]


def test_the_site_leaves_the_data_out_under_any_name(project):
    assert leaks(project / "_site") == leaks(project / "pages") == []
    assert {path.name for path in (project / "_site/reports").iterdir()} == {"own"}
    assert "named: its data may not be passed on." in words(project / "_site/index.html")
    assert LINE in (project / "reports/named/data/covid.csv").read_bytes()
    excluded = yaml.safe_load((project / restricted.QUARTO_LOCAL).read_bytes())["project"]["resources"]
    assert excluded == ["!reports/copied/**", "!reports/named/**"]


@needs_quarto
def test_so_does_plain_quarto(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy", ignore=shutil.ignore_patterns("_site"))
    subprocess.run([shutil.which("quarto"), "render"], cwd=copy, check=True, capture_output=True)
    assert (copy / "_site/reports/own/data/covid.csv").is_file()
    assert leaks(copy / "_site") == []


def test_the_papers_rerun_loses_only_the_file(barred):
    data = {"data/covid.csv": digest(catalogue.dataset_file("covid")[1]), "data/other.csv": digest(b"")}
    assert restricted.withheld({"kind": "paper", "data": data, "settings": {}}) == ["data/covid.csv"]


def test_a_report_is_known_when_its_dataset_is_no_longer_at_hand(barred, monkeypatch):
    monkeypatch.setattr(restricted, "at_hand", lambda name: False)
    record = {"kind": "analysis", "data": {"data/covid.csv": digest(b"")}}
    assert restricted.withheld(record | {"settings": {"source": barred.credit}}) == [restricted.WHOLE]
    assert restricted.withheld(record | {"settings": {}}) == []


def test_the_workflow_publishes_no_such_data_and_needs_no_node_20():
    steps = yaml.safe_load(asset("publish.yml"))["jobs"]["publish"]["steps"]
    assert not [step for step in steps if "--publish-restricted" in step.get("run", "")]
    # The first major version of each that runs on Node 24.
    first = {"checkout": 5, "setup-python": 6, "upload-pages-artifact": 5, "deploy-pages": 5}
    used = dict(step["uses"].removeprefix("actions/").split("@v") for step in steps if "uses" in step)
    assert used.keys() == first.keys()
    assert [name for name in first if int(used[name]) < first[name]] == []
