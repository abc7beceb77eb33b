"""No key of a project's `_quarto.yml` is ignored in silence."""

import shutil
import subprocess

import pytest
from building import cspnma, needs_quarto, small_project

from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import asset, write
from cspnma_lib.report.rendering.render import choose, render_pages
from cspnma_lib.report.site.look import read_look
from cspnma_lib.report.site.pages import frame

CONFIG = """
website:
  navbar:
    left:
      - {text: Costs in $, href: "https://example.org/?a=1&b=2"}
      - {text: Overview, href: pages/a/index.qmd}
      - about.qmd
  page-footer:
    left: Funded by *nobody*, $5 or $6
format:
  html:
    css: own.css
    mainfont: Source Serif 4
"""


def look(folder, config):
    notes = []
    write(folder, {"_quarto.yml": config.encode(), "own.css": b"h1 { color: teal; }"})
    return read_look(folder, notes.append), notes


def test_the_project_that_init_writes_changes_nothing(tmp_path):
    files, notes = look(tmp_path, asset("_quarto.yml").decode())
    assert (files, notes) == ({f"pages/assets/{name}": asset(name) for name in ("style.css", "page.template")}, [])


def test_styles_links_and_a_footer_reach_the_site(tmp_path):
    files, notes = look(tmp_path, CONFIG)
    assert files["pages/assets/style.css"].endswith(b'"Source Serif 4", sans-serif; }\n\nh1 { color: teal; }')
    html = render_pages(choose("embedded", pytest.fail), frame("Site", {}, []) | files, ["index.qmd"])["index.html"]
    assert b'<a href="https://example.org/?a=1&amp;b=2">Costs in $</a> <a href="./pages/a/index.html">Overview' in html
    assert b"<footer><div><p>Funded by <em>nobody</em>, $5 or $6" in html
    assert ['"about.qmd"' in note for note in notes] == [True]


@pytest.mark.parametrize(
    ("config", "ignored", "instead"),
    [
        ("format: {html: {theme: cosmo}}", "theme", "css"),
        ("format: {typst: {papersize: us-letter}}", "papersize", "page_size"),
        ("format: {docx: {reference-doc: a.docx}}", "reference-doc", "reference_doc"),
        ("mainfont: Arial", "mainfont", "reference_doc"),
        ("csl: a.csl", "csl", "csl"),
        ("crossref: {fig-prefix: Fig}", "crossref", "numbering"),
        ("website: {sidebar: {}}", "sidebar", "navbar"),
    ],
)
def test_a_key_without_effect_names_the_one_that_has(tmp_path, config, ignored, instead):
    [note] = look(tmp_path, config)[1]
    assert f"`{ignored}`" in note.partition("_quarto.yml")[0]
    assert f"`{instead}`" in note.partition("_quarto.yml")[2]


def test_a_missing_style_sheet_is_named(tmp_path):
    with pytest.raises(SettingsError, match=r'no file "gone\.css"'):
        look(tmp_path, "css: gone.css")


@needs_quarto
def test_plain_quarto_keeps_the_file_that_turns_jekyll_off(tmp_path):
    cspnma("build", "--renderer", "embedded", cwd=small_project(tmp_path, "targets: [Alpha vs Placebo]\nformats: html"))
    shutil.rmtree(tmp_path / "_site")
    subprocess.run(["quarto", "render"], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "_site/.nojekyll").is_file()
