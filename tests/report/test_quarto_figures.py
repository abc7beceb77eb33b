"""Figures under plain Quarto, with none of the report's filters."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from pypdf import PdfReader
from support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")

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
"""


def render(folder, *arguments):
    environment = os.environ | {"QUARTO_PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
    command = ["quarto", "render", *arguments, "--no-execute-daemon"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Unable to resolve" not in done.stderr


def test_a_manuscript_has_its_figures_in_every_format_of_one_run(tmp_path):
    (tmp_path / "own.qmd").write_text(MANUSCRIPT)
    render(tmp_path, "own.qmd")
    html, latex = ((tmp_path / f"own.{kind}").read_text("utf-8") for kind in ("html", "tex"))
    assert len(re.findall(r'<img |<svg role="img"', html)) == 3
    assert not re.search(r'(src|href)="https?:|:::', html)
    assert len(re.findall(r"\\includegraphics.*\.pdf}", latex)) == 3
    assert r"\label{fig-graph}" in latex
    printed = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "own.pdf").pages).split())
    for words in ("See Figure 1, Figure 2 and Figure 3", "On the left", "env HOME", "Total weight"):
        assert words in printed
    with zipfile.ZipFile(tmp_path / "own.docx") as word:
        assert word.read("word/document.xml").count(b"<pic:pic") == 3


def test_a_template_renders_with_parameters(tmp_path):
    shutil.copy(ROOT / "templates" / "comparison.ipynb", tmp_path)
    target = ["-P", "treatment:Remdesivir", "-P", "comparator:Corticosteroids"]
    render(tmp_path, "comparison.ipynb", "--execute", "--to", "html", *target)
    html = (tmp_path / "comparison.html").read_text("utf-8")
    assert re.search(r'id="fig-forest".*?<svg.*?<figcaption.*?Remdesivir vs Corticosteroids', html, re.DOTALL)
    assert 'href="#fig-forest"' in html
