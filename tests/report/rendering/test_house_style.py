"""Page options, citations and the layout of tables, from Markdown to each format, without notebooks."""

import io
import json
import re
import subprocess
import xml.etree.ElementTree as ET
import zipfile

import pypdf
import pytest
from building import RENDERERS, TRIALS, needs_quarto, words

from cspnma_lib import Analysis
from cspnma_lib.display.markdown import TONES, Table, join, lines, plain, strong, sup, tint
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.analysis.analysis import settings_of
from cspnma_lib.report.document import authors
from cspnma_lib.report.document.house_style import HouseStyle, house_style
from cspnma_lib.report.document.supplement import Document, supplement
from cspnma_lib.report.files import write
from cspnma_lib.report.rendering.images import from_svg
from cspnma_lib.report.rendering.render import choose, render_report, word_file
from cspnma_lib.report.rendering.word import reference_document
from cspnma_lib.report.settings.document import DocumentKeys, caption_names

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
BIB = """@article{example2020, author = {Example, Ann Beth and Sample, Carl}, title = {A trial of things},
  journal = {Journal of Things}, year = 2020, volume = 3, number = 2, pages = {121--128}, abstract = {Private}}
@book{higgins2012, author = {{The Handbook Group}}, title = {Another book}, year = 2012, publisher = {A Press}}
@article{electric, title = {Electrical networks}, year = 2012, doi = {10.1002/JRSM.1058}}
"""
RIS = "TY  - JOUR\r\nID  - example2020\r\nAU  - Example, Ann\r\nTI  - A trial of things\r\nPY  - 2020\r\nER  - \r\n"
JSON = '[{"id": "example2020", "type": "book", "title": "A trial of things"}]'
CSL = """<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
<info><title>T</title><id>t</id><updated>2020-01-01T00:00:00+00:00</updated></info>
<citation><layout prefix="(ref " suffix=")" delimiter="/"><text variable="citation-number"/></layout></citation>
<bibliography><layout><text variable="title" prefix="Work: " suffix="."/></layout></bibliography></style>"""
SMALL = Table(
    "Findings",
    ["Outcome", lines("Effect", "(95% CI)")],
    [["A group"], ["<b> & c", tint(join("Low", sup("a, b")), "poor")]],
    "lr",
    notes=[join(sup("a"), " A note.")],
)
LEAGUE = Table(
    "The league. " + "A long caption. " * 15,
    [],
    [[tint(lines(strong(f"{i}.{j:02}"), "0.85 to", "11.23"), "good") for j in range(22)] for i in range(22)],
    "c" * 22,
    notes=["Below the league."],
    turned=True,
    points=5.5,
)
FILLER = "Words that fill a line or two of the page, and then go on for long enough to need a second line of it. " * 3


def picture(height):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="600" height="{height}"><rect width="9" height="9"/></svg>'
    return {f"figures/p.{kind}": content for kind, content in from_svg(svg.encode()).items()}


def figure(label):
    return f'![Picture {label}.](figures/p){{#fig-{label} width=600 fig-alt="Described"}}'


def source(body, style=None, height=100):
    document = Document("The title", "", [], body=body, provenance="", style=style or HouseStyle())
    return supplement(document) | picture(height)


def rendered(folder, files, form, renderer="embedded"):
    (path := folder / f"report.{form}").write_bytes(render_report(choose(renderer, pytest.fail), files, form))
    return path


def pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def part(document, name="document"):
    with zipfile.ZipFile(io.BytesIO(document)) as archive:
        return ET.fromstring(archive.read(f"word/{name}.xml"))


def gathered(folder, **keys):
    (folder / "t.csv").write_text(TRIALS)
    analysis = Analysis(folder / "t.csv", **keys)
    return authors.gather(analysis, folder, house_style(settings_of(analysis), folder))


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    """The source of a supplement in a journal's style."""
    folder = tmp_path_factory.mktemp("journal")
    write(folder, {"own.bib": BIB.encode(), "own.csl": CSL.encode()})
    keys = {"page_size": "Letter", "line_numbers": "true", "numbering": "Figure S1", "csl": "own.csl"}
    text = gathered(
        folder, bibliography="own.bib", text={"methods": "Ours [@example2020; @higgins2012; @electric]."}, **keys
    )
    body = "## Methods {#sec-methods}\n\nTheirs [@rucker2012; @higgins2012]. See @fig-a, @tbl-small and @tbl-league."
    blocks = [authors.insert(body, text.by_key), figure("a"), SMALL.markdown("small"), LEAGUE.markdown("league")]
    return source("\n\n".join(blocks), text.style)


@pytest.fixture(scope="module", params=RENDERERS)
def reports(request, journal, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rendered")
    return {form: rendered(folder, journal, form, request.param) for form in ("html", "pdf", "docx")}


@pytest.mark.parametrize("form", ["html", "pdf", "docx"])
def test_numbering_and_citations_follow_the_journal(reports, form):
    text = words(reports[form])
    for expected in ("See Figure S1, Table S1 and Table S2.", "Figure S1: Picture a.", "Table S1: Findings", "<b> & c"):
        assert expected in text
    assert "Described" not in text
    # The authors' higgins2012 is another work than the report's, and their `electric` is its rucker2012.
    assert "Theirs (ref 1/2)" in text
    assert "Ours (ref 3/4/1)" in text
    assert re.findall(r"Work: (\w+)", text) == ["Network", "Consistency", "A", "Another"]


def test_the_pdf_is_on_letter_with_line_numbers_and_a_league_on_one_page(reports):
    sizes = [(page.mediabox.width, page.mediabox.height) for page in pypdf.PdfReader(reports["pdf"]).pages]
    assert sizes == [(612, 792), (792, 612), (612, 792)]
    first, league, _ = pages(reports["pdf"])
    assert re.search(r"1 ?2 ?3 ?(4 ?)?1 of 3$", first)
    assert all(text in league for text in ("The title", "Table S2", "0.00", "21.21", "Below the league."))


def test_every_section_of_the_word_file_has_the_pages_asked_for(reports):
    content = reports["docx"].read_bytes()
    sections = list(part(content).iter(f"{W}sectPr"))
    assert [s.find(f"{W}pgSz").get(f"{W}w") for s in sections] == ["12240", "15840", "12240"]
    links = {link.get("Id"): link.get("Target") for link in part_links(content)}
    for section in sections:
        assert section.find(f"{W}lnNumType") is not None
        [header] = [links[v] for v in section.find(f"{W}headerReference").attrib.values() if v in links]
        assert "".join(part(content, header.removesuffix(".xml")).itertext()) == "The title"
    assert [shade.get(f"{W}fill") for shade in part(content).iter(f"{W}shd")][:2] == ["f9c896", "dff2d8"]


def part_links(document):
    with zipfile.ZipFile(io.BytesIO(document)) as archive:
        return ET.fromstring(archive.read("word/_rels/document.xml.rels"))


def test_html_has_tints_groups_and_breaks(reports):
    html = reports["html"].read_text("utf-8")
    assert re.search(rf"<td[^>]*{TONES['poor']}[^>]*>Low<sup>", html)
    assert re.search(r'<td[^>]*colspan="2"[^>]*><strong>A group', html)
    assert re.search(r"Effect<br ?/?>", html)


@needs_quarto
def test_the_shipped_source_renders_with_plain_quarto(journal, tmp_path):
    write(tmp_path, journal)
    subprocess.run(["quarto", "render", "report.qmd", "--to", "docx"], cwd=tmp_path, check=True, capture_output=True)
    assert "Figure S1: Picture a." in words(tmp_path / "report.docx")


def test_references_are_numbered_in_the_vancouver_manner(tmp_path):
    (tmp_path / "own.bib").write_text(BIB)
    text = gathered(tmp_path, bibliography="own.bib")
    found = words(rendered(tmp_path, source("A [@lu2011; @example2020; @krahn2013]. B [@lu2011].", text.style), "html"))
    assert "A [1–3]. B [1]." in found
    assert "2. Example AB, Sample C. A trial of things. Journal of Things. 2020;3(2):121–8." in found


@pytest.mark.parametrize(("name", "content"), [("a.bib", BIB), ("a.RIS", "\ufeff" + RIS), ("a.json", JSON)])
def test_the_carried_files_give_the_same_report_again(tmp_path, name, content):
    write(tmp_path, {name: content.encode(), "own.csl": CSL.encode()})
    first = gathered(tmp_path, bibliography=name, csl="own.csl", text={"methods": "[@example2020; @higgins2012]"})
    assert json.loads(first.style.files["assets/bibliography.json"])[0]["title"] == "A trial of things"
    assert b"Private" not in first.style.files["assets/bibliography.json"]
    write(tmp_path / "report", first.style.files)
    again = gathered(tmp_path / "report", text=first.by_key, **first.style.stored())
    assert (again.by_key, again.style.files) == (first.by_key, first.style.files)


@pytest.mark.parametrize(
    ("keys", "content", "message"),
    [
        ({"bibliography": "gone.bib"}, "", 'bibliography: there is no file "gone.bib"'),
        ({"bibliography": "f.bib"}, "@article{a, title = {open", r"f\.bib cannot be read"),
        ({"bibliography": "f.bib"}, "Only words.", r"f\.bib holds no reference"),
        ({"bibliography": "f.json"}, "{", r"f\.json cannot be read"),
        ({"bibliography": "f.enl"}, "x", r"f\.enl is not BibTeX"),
        ({"csl": "https://example.org/a.csl"}, "", "nothing from the network"),
        ({"csl": "f.csl"}, "<html></html>", r"f\.csl is not a citation style"),
        ({"csl": "f.csl"}, CSL.replace("<id>", '<link rel="independent-parent" href="P"/><id>'), "Download P "),
        ({"reference_doc": "f.docx"}, "words", r"f\.docx is not a Word document"),
        ({"bibliography": "f.bib", "text": {"methods": "[@example202]"}}, BIB, '@example202 is not.*"example2020"'),
        ({"text": {"methods": "[@example2020]"}}, "", "@example2020 is not.*`bibliography`"),
        ({"numbering": "S"}, "", 'numbering cannot be "S"'),
        ({"page_size": "a5"}, "", "Choose from a4, letter"),
    ],
)
def test_a_fault_names_its_file_or_key(tmp_path, keys, content, message):
    write(tmp_path, {name: content.encode() for name in keys.values() if str(name).startswith("f.")})
    with pytest.raises(SettingsError, match=message):
        gathered(tmp_path, **keys)


@pytest.mark.parametrize(
    ("example", "names"),
    [
        ("eFigure 1", ["eFigure ", "eTable "]),
        ("Table A.1", ["Figure A.", "Table A."]),
        ("Supplementary Fig. 1", ["Supplementary Fig. ", "Supplementary Table "]),
    ],
)
def test_tables_follow_the_figures_numbering(example, names):
    assert list(caption_names(DocumentKeys(numbering=example).numbering).values()) == names


def test_a_reference_document_keeps_its_own_styles_and_pages():
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(reference_document("Theirs", "letter"))) as old,
        zipfile.ZipFile(buffer, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"Times New Roman", b"Arial")
                .replace(b"Table Note", b"Other")
                .replace(b'Normal"><', b'Standard"><'),
            )
    merged = reference_document("Ours", line_numbers=True, own=buffer.getvalue())
    names = [name.get(f"{W}val") for name in part(merged, "styles").iter(f"{W}name")]
    assert (names.count("Table Note"), names.count("Title")) == (1, 1)
    assert part(merged, "styles").find(f".//{W}rFonts").get(f"{W}ascii") == "Arial"
    assert part(merged, "styles")[-1].find(f"{W}basedOn").get(f"{W}val") == "Standard"
    assert "".join(part(merged, "header99").itertext()) == "Theirs"
    assert part(merged).find(f".//{W}pgSz").get(f"{W}w") == "12240"
    assert part(merged).find(f".//{W}lnNumType") is not None


def test_tables_alone_make_a_word_file_without_blank_pages():
    document = part(word_file(f"{SMALL.markdown('a')}\n\n{LEAGUE.markdown('b')}"))
    assert [size.get(f"{W}orient") for size in document.iter(f"{W}pgSz")] == [None, "landscape"]
    assert [len(table.findall(f"{W}tr")) for table in document.iter(f"{W}tbl")] == [3, 22]
    assert "".join(text.text for text in document.iter(f"{W}t")).startswith("Table\xa01: Findings")


def test_layout_leaves_no_trace_in_the_words():
    assert plain(SMALL.markdown("a")) == "Outcome Effect (95% CI) A group <b> & c Low a, b : Findings a A note."


def test_text_flows_around_a_figure_and_chapters_keep_to_their_pages(tmp_path):
    blocks = ["## First {#sec-a}", *[FILLER] * 8, figure("tall"), "Straight after.", *[FILLER] * 4]
    blocks += ["## Response {#sec-response .outcome}", "### Inner {#sec-inner}", *[FILLER] * 8]
    blocks += ["### B vs A {#sec-b .brief}", "Its sentence.", figure("brief"), "### C vs A {#sec-c .brief}", "Last."]
    found = pages(rendered(tmp_path, source("\n\n".join(blocks), height=600), "pdf"))

    def page(text):
        return next(number for number, content in enumerate(found, 1) if text in content)

    assert [page(text) for text in ("Straight after.", "Picture tall.", "2.1 Inner Words")] == [1, 2, 3]
    assert page("Its sentence.") == page("Picture brief.") == 4
    contents = re.sub(r"[. ]+", " ", found[0])
    assert re.search(r"Response 3 2 1 Inner 3 2 2 The comparisons, one by one 4 3 References 5", contents)


def test_a_reference_to_nothing_is_an_error(tmp_path):
    with pytest.raises(SettingsError, match="@fig-b"):
        rendered(tmp_path, source(f"{figure('a')}\n\n[@fig-a; @fig-b]"), "html")


def test_a_section_that_is_left_out_returns_for_the_authors_text():
    found = authors.insert("## N {#sec-network}\n\n## S {#sec-studies}", {"funnel": "Ours."})
    assert plain(found) == "N Small-study effects Ours. S"
