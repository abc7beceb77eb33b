"""The manuscript's files, made from a report's Markdown."""

import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from cspnma_lib.display.markdown import Table, cite, join, lines, strong, sup, tint
from cspnma_lib.report.output.article import figure_files, table_files

LABELS = ["=SUM(A1)", "+1", "@fig-1", "<b>", "<r>x</r>", "a|b\\", "**x**", "2^3^", "$x$", "{{< env HOME >}}", "001"]
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
OUTCOMES = {"Pain": "pain", "Pain network": "pain-network"}


def figure(label):
    return f'![Of {label}.](figures/{label}){{#fig-{label} width=640 fig-alt="Chart"}}'


@pytest.fixture(scope="module")
def body():
    studies = Table("Results.", ["Study", "Size"], [[tint(label, "grey"), "1,204"] for label in LABELS], "lr")
    cell = lines(join(strong("1.20"), sup("a")), "0.9–1.5")
    league = Table(join("League", cite("key")), [], [["A", ""], [cell, "B"]], "cc", ["=1+1", "Two"], True, 6)
    tables = dict.fromkeys(["pain-confidence", "pain-studies", "pain-q"], studies)
    tables |= {"league": league, "pain-network-league-part2": league}
    figures = ["flow", "pain-network", "pain-network-network", "pain-estimates-part2", "pain-b-vs-a-forest"]
    return "\n\n".join(["Text.", *(one.markdown(name) for name, one in tables.items()), *map(figure, figures)])


@pytest.fixture(scope="module")
def made(body):
    return table_files(body, OUTCOMES)


def test_figures_are_copied_under_plain_names(body):
    files = {
        f"figures/{line.split('#fig-')[1].split()[0]}.svg": line.encode()
        for line in body.splitlines()
        if "#fig" in line
    }
    assert figure_files(body, files, OUTCOMES) == {
        "flow-diagram.svg": files["figures/flow.svg"],
        "pain-network-graph.svg": files["figures/pain-network.svg"],
        "pain-forest-2.svg": files["figures/pain-estimates-part2.svg"],
        "pain-network-network-graph.svg": files["figures/pain-network-network.svg"],
    }


def test_in_excel_labels_stay_text_and_counts_are_numbers(made):
    book = openpyxl.load_workbook(io.BytesIO(made["tables.xlsx"]))
    assert book.sheetnames == ["1 League", "2 Confidence pain", "3 League 2 pain-network", "4 Pairwise pain"]
    caption, header, *rows = book["4 Pairwise pain"].iter_rows()
    assert (caption[0].value, [cell.value for cell in header]) == ("Table 4. Pain. Results.", ["Study", "Size"])
    assert [(label.value, label.data_type, size.value) for label, size in rows] == [(x, "s", 1204) for x in LABELS]
    assert rows[0][0].fill.fgColor.rgb == "FFE6E6E6"
    assert [cell.value for cell in book["1 League"]["A"]] == [
        "Table 1. League",
        "A",
        "1.20a\n0.9–1.5",
        None,
        "=1+1",
        "Two",
    ]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(made["tables.xlsx"])).read("xl/worksheets/sheet1.xml")


def test_in_word_they_are_tables_with_labels_as_typed(made):
    root = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(made["tables.docx"])).read("word/document.xml"))

    def text(node):
        return "".join(piece.text for piece in node.iter(WORD + "t")).replace("\u2060", "")

    _, studies, _ = root.iter(WORD + "tbl")
    assert [text(row.find(WORD + "tc")) for row in studies.iter(WORD + "tr")] == ["Study", *LABELS]
    assert "flow-diagram. Of flow." in text(root)


def test_the_same_report_gives_the_same_bytes(body, made, monkeypatch):
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert table_files(body, OUTCOMES) == made


def test_a_report_without_such_tables_gives_no_files():
    assert table_files("Text.", {"": ""}) == {}
