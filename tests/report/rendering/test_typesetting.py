"""The authors' Markdown, and tall tables, in each format."""

import re

import pandas as pd
import pypdf
import pytest
from building import RENDERERS, cspnma, words

INTRODUCTION = r"""---
title: Not the title
---

# Background

First[^1], saved in C:\Users\me, with $x^2$. See @tbl-own.

| a | b |
|---|---|
| 1 | 2 |

| c | d |
|---|---|
| 3 | 4 |

: Captioned

| e | f |
|---|---|
| 5 | 6 |

: Labelled {#tbl-own}

![Our flow][flow]

[flow]: <flow (1).svg>
[^1]: The first note.
"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="40"><rect width="200" height="40" fill="red"/></svg>'


@pytest.fixture(scope="module", params=RENDERERS)
def report(request, tmp_path_factory):
    """A ladder of treatments with long names, whose paths make a table taller than a page."""
    folder = tmp_path_factory.mktemp("typesetting")
    names = [f"Drug {i:02} at its highest licensed dose" for i in range(14)]
    pairs = [(i, j) for i in range(14) for j in (i + 1, i + 2) if j < 14]
    rows = [(f"Trial {i}-{j}", names[t], t / 9, 1 + (i * j + t) % 7 / 5) for i, j in pairs for t in (i, j)]
    pd.DataFrame(rows, columns=["study", "treatment", "mean", "se"]).to_csv(folder / "d.csv", index=False)
    (folder / "intro.md").write_text(INTRODUCTION)
    (folder / "flow (1).svg").write_text(SVG)
    (folder / "a.yml").write_text(
        f"data: d.csv\ntitle: The title\ntargets: [{names[13]} vs {names[0]}]\nformats: [html, pdf, docx]\n"
        'text:\n  introduction: intro.md\n  methods: "Second[^1].\\n\\n[^1]: The second note."\n'
    )
    cspnma("report", "a.yml", "--renderer", request.param, cwd=folder)
    return folder / "report"


@pytest.mark.parametrize("form", ["html", "pdf", "docx"])
def test_the_authors_markdown_keeps_the_numbering_right(report, form):
    text = words(report / f"report.{form}")
    assert "Not the title" not in text
    for expected in ("1.1 Background", "2 Summary", r"C:\Users\me", "See Table 2.", "Figure 1: Our flow"):
        assert expected in text
    assert "Table 1: Captioned" in text
    assert "Table 2: Labelled" in text
    assert "See Figure 2 and Table 3." in text
    assert "Figure 2: The network" in text
    assert "Table 3: For each treatment" in text
    if form != "docx":  # Word keeps its footnotes in another part
        assert "The first note." in text
        assert "The second note." in text


def test_a_tall_table_runs_over_pages(report):
    pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(report / "report.pdf").pages]
    first = next(i for i, text in enumerate(pages) if "The direct studies and indirect paths behind" in text)
    last = next(i for i, text in enumerate(pages) if re.search(r"Total 100\.0%", text))
    assert last > first
    assert "Kind Studies Route" in pages[last]
