"""The example manuscript, which takes everything from an analysis file."""

import os
import re
import subprocess
import sys
import zipfile

import pypdf
import pytest
from building import needs_quarto, small_project, words

from cspnma_lib import load_analysis
from cspnma_lib.report.document.compose import anchors
from cspnma_lib.report.files import asset, write
from cspnma_lib.report.project.manuscript import manuscript

OUTCOMES = "outcomes:\n  - name: 'Pain \"$now\"'\n  - name: Risk\n    measure: RR\n"


@pytest.mark.parametrize(("settings", "displays"), [("", 3), (OUTCOMES, 6)])
def test_its_code_runs_and_makes_what_its_text_cites(tmp_path, monkeypatch, settings, displays):
    small_project(tmp_path, settings)
    write(tmp_path, manuscript("analyses/small.yml", list(load_analysis(tmp_path / "analyses/small.yml").outcomes)))
    monkeypatch.chdir(tmp_path / "manuscript")
    text, namespace, made = (tmp_path / "manuscript/manuscript.qmd").read_text("utf-8"), {}, set()
    for cell, inline in re.findall(r"(?s)```\{python\}\n(.*?)```|`\{python\} (.*?)`", text):
        if inline:
            assert str(eval(inline, namespace))
        elif cell.startswith("sections.figure"):
            eval(cell, namespace)
            made.add("fig-" + cell.split('"')[1])
        elif cell.startswith("sections."):
            made |= anchors(str(eval(cell, namespace)))
        else:
            exec(cell, namespace)
    assert len(made) == displays
    assert namespace["as_typed"]("$x$").data == r"\$x\$"
    assert text.count("The network estimates for Risk.") == bool(settings)
    assert made == set(re.findall(r"@((?:fig|tbl)-[\w-]+)", text))


@needs_quarto
def test_quarto_renders_it_to_each_format_in_a_project(tmp_path):
    write(small_project(tmp_path), manuscript("analyses/small.yml") | {"_quarto.yml": asset("_quarto.yml")})
    command = ["quarto", "render", "manuscript/manuscript.qmd", "--no-execute-daemon"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"QUARTO_PYTHON": sys.executable}, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    estimate = load_analysis(tmp_path / "analyses/small.yml").fit.text("Alpha vs Placebo")
    html, pdf, docx = (tmp_path / f"manuscript/manuscript.{form}" for form in ("html", "pdf", "docx"))
    for path in (html, pdf, docx):
        text = words(path)
        assert f"is {estimate}. Table 1 has every target, and Figure 2 shows" in text
        assert all(expected in text for expected in ("(Figure 1)", "Figure 1:", "Figure 2:", "Table 1:", "Wang C"))
    assert len(re.findall(r'<svg role="img"|<img ', html.read_text("utf-8"))) == 2
    assert not re.search(r'<(script|link|img)[^>]* (src|href)="(https?:)?//', html.read_text("utf-8"))
    assert "All direct" in " ".join(page.extract_text() for page in pypdf.PdfReader(pdf).pages)
    assert sum(name.startswith("word/media/") for name in zipfile.ZipFile(docx).namelist()) >= 2
