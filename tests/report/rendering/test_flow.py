"""Where displays and notes go on the pages, from Markdown straight to a renderer."""

import io
import random
import re
import zipfile

import pypdf
import pytest
import typst
import yaml

from cspnma_lib.display.markdown import bullets, small_print
from cspnma_lib.report.files import asset
from cspnma_lib.report.rendering.render import FILTERS, choose, render_report, word_file

NOTE = "These were lumped: " + "dose, " * 60 + "lastdose."


def pages(*blocks, height=400):
    """The text of each page. `picture.pdf` is so many points high."""
    head = {
        "title": "Title",
        "number-sections": True,
        "filters": [{"path": name} for name in FILTERS],
        "format": {"typst": {"template": "report.typ", "shift-heading-level-by": -1}},
    }
    picture = typst.compile(f"#set page(width: 460pt, height: {height}pt)".encode())
    files = {name: asset(name) for name in (*FILTERS, "report.typ")} | {"picture.pdf": picture}
    files["report.qmd"] = "\n\n".join([f"---\n{yaml.safe_dump(head)}---", *blocks]).encode()
    made = render_report(choose("embedded", print), files, "pdf")
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(made)).pages]


def section(name, label=""):
    return f"## Topic {name} {{#sec-{label or name}}}\n\nText {name}.\n\n![Caption {name}.](picture.pdf){{#fig-{name}}}"


def page_of(text, found):
    return next(i for i, page in enumerate(found) if text in page)


@pytest.mark.parametrize(("height", "most"), [(600, 9), (400, 8), (150, 4)])
def test_displays_stay_near_their_text_without_adding_pages(height, most):
    found = pages(*map(section, "abcdefgh"), height=height)
    assert max(page_of(f"Caption {name}.", found) - page_of(f"Text {name}.", found) for name in "abcdefgh") <= 2
    assert len(found) <= most


def mixed(seed):
    """Sections with pictures of many heights, between paragraphs of many lengths."""
    rng = random.Random(seed)
    for i in range(40):
        yield f"## Topic {i}\n\n" * (rng.random() < 0.6) + "Some words. " * rng.randrange(5, 90)
        yield f"![Caption.](picture.pdf){{#fig-n{i} width={rng.randrange(120, 620)}}}"


@pytest.mark.parametrize("seed", range(3))
def test_figures_keep_their_order(seed):
    numbers = re.findall(r"Figure (\d+):", " ".join(pages(*mixed(seed), height=520)))
    assert list(map(int, numbers)) == list(range(1, 41))


def test_no_display_lands_inside_the_methods():
    text = " ".join(pages(section("a"), "## Methods {#sec-methods}", "How it was done.", height=650))
    assert text.index("Caption a.") < text.index("How it was done.")


def test_a_long_note_is_printed_once():
    notes = [small_print(bullets([NOTE, "Short: kept.", NOTE.replace("lastdose", f"own{i}")])) for i in (1, 2)]
    (text,) = pages("## One {#sec-one}", notes[0], "## Two {#sec-two}", notes[1])
    assert [text.count(words) for words in ("lastdose", "Short: kept.", "own1", "own2")] == [1, 2, 1, 1]
    assert "These were lumped: the same as in Section 1." in text


def test_small_print_has_its_style_in_word():
    made = zipfile.ZipFile(io.BytesIO(word_file(small_print("Read.", bullets(["One.", "Two."])))))
    assert made.read("word/document.xml").count(b'w:val="SmallPrint"') == 3
