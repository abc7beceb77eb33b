"""The manual's examples run, and its lists are complete."""

import io
import re
import shlex

import pandas as pd
import pytest
import typer
from building import cspnma, words
from support import ROOT

import cspnma_lib as csp
from cspnma_lib.cli.commands import app
from cspnma_lib.report.building.job import prepare
from cspnma_lib.report.settings.settings import Settings
from cspnma_lib.report.settings.yaml_file import read_settings


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page(name))


def test_the_tutorial(tmp_path):
    folder = tmp_path
    for language, text in blocks("docs/tutorial.md"):
        if language == "csv":
            pd.read_csv(io.StringIO(text)).to_excel(folder / "trials.xlsx", index=False)
        if language == "yaml":
            assert len(csp.load_analysis(folder / "analyses/trials.yml").outcomes) == 2
            (folder / "analyses/trials.yml").write_text(text, "utf-8")
        for program, *arguments in map(shlex.split, text.splitlines() if language == "sh" else []):
            if program == "cd":
                folder /= arguments[0]
            elif program == "cspnma":
                cspnma(*arguments, cwd=folder)
    assert "Drug A vs Placebo" in words(folder / "reports/trials/report.pdf")
    assert "Summary of findings" in words(folder / "reports/trials/article/tables.docx")
    assert "Without studies with high risk of bias" in words(folder / "reports/trials/report.docx")
    assert "Two drugs to prevent relapse" in words(folder / "_site/index.html")


@pytest.mark.parametrize("name", ["README.md", "docs/python.md", "docs/figures.md"])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    exec("".join(text for language, text in blocks(name) if language == "python"), namespace)
    assert len(namespace["fit"].estimates()) in (10, 36)


def test_the_example_analysis_file(tmp_path):
    (tmp_path / "a.yml").write_text(dict(blocks("docs/reference.md"))["yaml"], "utf-8")
    job = prepare(read_settings(tmp_path / "a.yml"), tmp_path / "a.yml")
    assert job.analysis.sensitivity().studies.tolist() == [24, 24, 24, 24, 22, 22]
    assert list(job.text.by_target) == [("self_help", "no_contact")]


def test_the_example_review(tmp_path):
    (tmp_path / "a.yml").write_text(dict(blocks("docs/reviews.md"))["yaml"], "utf-8")
    assert [one.network.measure for one in csp.load_analysis(tmp_path / "a.yml").outcomes.values()] == ["OR", "RR"]


def test_every_key_option_and_method_is_documented():
    commands = typer.main.get_command(app).commands.values()
    options = {name for command in commands for parameter in command.params for name in parameter.opts if "-" in name}
    assert [
        name
        for name in [*Settings.model_fields, *options]
        if not re.search(f"[` ]{name}[` ]", page("docs/reference.md"))
    ] == []
    methods = [
        name
        for kind in (csp.Fit, csp.Decomposition, csp.Analysis)
        for name, value in vars(kind).items()
        if callable(value)
    ]
    assert [name for name in methods if name[0] != "_" and f"`{name}(" not in page("docs/python.md")] == []


def test_ci_runs_the_readmes_test_command():
    [command] = [text for language, text in blocks("README.md") if "pytest" in text]
    assert command in page(".ci/run")


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")(?!https:)([^)#"]+)', path.read_text("utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
