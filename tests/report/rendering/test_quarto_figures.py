"""Figures under plain Quarto, with none of the report's filters."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from pypdf import PdfReader
from support import ROOT

from cspnma_lib.report.files import asset
from cspnma_lib.report.sections.plain_quarto import adapted

needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")

MANUSCRIPT = """---
format: {html: default, typst: default, docx: default, latex: default}
execute: {echo: false}
---
See @fig-both, @fig-graph and @fig-raw.

```{python}
#| label: fig-both
#| fig-cap: Two at once.
import cspnma_lib as csp
from cspnma_lib import sections

fit = csp.fit(csp.read("covid"))
parts = fit.decompose("Remdesivir", "Standard care")
csp.plot.forest(parts, width=320, title="On the left") | csp.plot.influence(parts, width=320)
```

```{python}
sections.figure(csp.plot.network(fit.network), "graph", "A graph of {{< env HOME >}}.")
```

```{python}
#| output: asis
sections.figure(csp.plot.paths(parts), "raw")
```

```{python}
sections.methods(csp.Analysis("covid"))
```
"""


def render(folder, *arguments):
    environment = os.environ | {"QUARTO_PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
    command = ["quarto", "render", *arguments, "--no-execute-daemon"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Unable to resolve" not in done.stderr


@needs_quarto
def test_a_manuscript_has_its_figures_in_every_format_of_one_run(tmp_path):
    (tmp_path / "own.qmd").write_text(MANUSCRIPT)
    render(tmp_path, "own.qmd")
    html, latex = ((tmp_path / f"own.{kind}").read_text("utf-8") for kind in ("html", "tex"))
    assert len(re.findall(r'<img |<svg role="img"', html)) == 3
    assert not re.search(r'src="https?:|<link[^>]*"https?:|:::', html)
    assert len(re.findall(r"\\includegraphics.*\.pdf}", latex)) == 3
    assert r"\label{fig-graph}" in latex
    printed = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "own.pdf").pages).split())
    for words in ("See Figure 1, Figure 2 and Figure 3", "On the left", "env HOME", "Total weight", "Wang et al. 2026"):
        assert words in printed
    with zipfile.ZipFile(tmp_path / "own.docx") as word:
        assert word.read("word/document.xml").count(b"<pic:pic") == 3


@needs_quarto
def test_a_template_renders_with_parameters(tmp_path):
    shutil.copy(ROOT / "templates" / "comparison.ipynb", tmp_path)
    target = ["-P", "treatment:Remdesivir", "-P", "comparator:Corticosteroids"]
    render(tmp_path, "comparison.ipynb", "--execute", "--to", "html", *target)
    html = (tmp_path / "comparison.html").read_text("utf-8")
    assert re.search(r'id="fig-forest".*?<svg.*?<figcaption.*?Remdesivir vs Corticosteroids', html, re.DOTALL)
    assert 'href="#fig-forest"' in html


def test_citations_are_adapted_unless_the_document_has_them(tmp_path, monkeypatch):
    text = r"A [@rucker2015; @wang2026], B [@lu2011], C [@mine] and \[@lu2011]."
    (tmp_path / "own.bib").write_text("@article{lu2011, year = {2011}}")
    run = {"document-path": str(tmp_path / "own.qmd"), "format": {"metadata": {"bibliography": "own.bib"}}}
    (tmp_path / "run.json").write_text(json.dumps(run))
    monkeypatch.setenv("QUARTO_EXECUTE_INFO", str(tmp_path / "run.json"))
    assert re.sub(r"\(https://doi.org/10[^)]+\)", "", adapted(text)) == (
        r"A ([Rücker and Schwarzer 2015]; Wang et al. 2026), B [@lu2011], C [@mine] and \[@lu2011]."
    )
    (tmp_path / "run.json").unlink()
    keys = re.findall(r"@\w+\{(.+),", asset("references.bib").decode())
    assert "@" not in adapted(" ".join(f"[@{key}]" for key in keys))


def test_a_link_to_a_chapter_of_the_report_becomes_its_words():
    assert adapted(r"See [Pain \[0\]](#sec-pain) and [this](#fig-a).") == r"See Pain \[0\] and [this](#fig-a)."
