"""Whatever a label looks like, it is printed as it was typed."""

import csv
import json
import re
import xml.etree.ElementTree as ET

import pandas as pd
import pytest
import yaml
from building import RENDERERS, cspnma, snapshot, words

from cspnma_lib.report.rendering.fonts import unprintable

TREATMENTS = ["<b>", "{{< env HOME >}}", "../x", "=SUM(A1)", "001", "x vs y"]
STUDIES = [
    *("A:B", "5-FU + LV", "$x$", "@fig-1", "NA", "β-blocker", "- item", "+ plus", "/ term: a", "1. one", "(a) b"),
    *(
        "#let x",
        "a // b",
        "a -- b --- c",
        "wait...",
        "-1",
        "*s* _u_",
        "`code`",
        "a|b",
        "back\\slash",
        "[l](u)",
        "&amp;",
    ),
    *('say "hi"', "it's", "~1~ ^2^", "{#tbl-x}", "::: note", "</script>", "a-?b", "/* c */", "`{python} 1`", ":smile:"),
]
TITLE = "T <i>x</i> {{< env HOME >}} $y$ @a #b </title> -- \\ *z*"


@pytest.fixture(scope="module", params=RENDERERS)
def project(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("labels") / "a {b} é"
    (folder / "analyses").mkdir(parents=True)
    rows = [
        (study, TREATMENTS[(i + step * (1 + i // 6 % 2)) % 6], 10 + (7 * i + 5 * step) % 13, 50, "<u>v</u>")
        for i, study in enumerate(STUDIES)
        for step in (0, 1)
    ]
    pd.DataFrame(rows, columns=["study", "treatment", "events", "n", "$c$"]).to_csv(folder / "d.csv", index=False)
    settings = {
        "data": "../d.csv",
        "title": TITLE,
        "authors": ["<i>A</i> {{< env HOME >}}"],
        "outcome": "**o** {{< env HOME >}}",
        "better": "lower",
        "reference": "001",
        "targets": [{"treatment": "{{< env HOME >}}", "comparator": "<b>"}, "../x vs =SUM(A1)"],
        "sensitivity": [{"name": "<s> @n", "leave_out": ["@fig-1", "</script>"]}],
        "formats": ["html", "pdf", "docx"],
    }
    (folder / "analyses" / "a.yml").write_text(yaml.safe_dump(settings))
    (folder / "_quarto.yml").write_text(yaml.safe_dump({"website": {"title": "<em>site</em> {{< env HOME >}}"}}))
    cspnma("build", "--renderer", request.param, cwd=folder, env={"HOME": str(folder.parent / "homefolder")})
    return folder


@pytest.mark.parametrize(
    "name", ["reports/a/report.html", "reports/a/report.pdf", "reports/a/report.docx", "_site/pages/a/index.html"]
)
def test_labels_appear_as_typed(project, name):
    text = words(project / name)
    assert "homefolder" not in text
    squeezed = text.replace(" ", "")
    expected = [*TREATMENTS, TITLE, "<i>A</i> {{< env HOME >}}", "**o**", "<s> @n", "<u>v</u>", "$c$"]
    assert [label for label in expected if label.replace(" ", "") not in squeezed] == []
    table = squeezed[squeezed.index("Thestudiesanalysed") :]
    arms = "|".join(re.escape(t.replace(" ", "")) for t in TREATMENTS)
    assert [s for s in STUDIES if not re.search(rf"{re.escape(s.replace(' ', ''))}({arms})[,;]", table)] == []


def test_no_label_becomes_an_element(project):
    pages = [*(project / "_site").rglob("*.html")]
    assert len(pages) == 7
    for path in pages:
        html = re.sub(r'="[^"]*"', "", path.read_text("utf-8"))
        assert not re.search(r"<(b|i|u|s)>|<em>site|<math|homefolder", html), path
        assert html.count("</title>") == 1
        assert html.count("<script") == html.count("</script>")
    for path in (project / "_site" / "pages").rglob("*-*.js"):
        assert "<" not in path.read_text("utf-8")


def test_figures_and_file_names_are_safe(project):
    assert all(re.fullmatch(r"[\w./-]+", name, re.ASCII) and ".." not in name for name in snapshot(project / "_site"))
    texts = [node.text for node in ET.parse(project / "reports/a/figures/ranking.svg").iter() if node.text]
    assert set(TREATMENTS) <= set(texts)


def test_result_files_hold_no_formula(project):
    for path in (project / "reports/a/tables").glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text("utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=+@]|-(?![\d.e-]+$)", cell)]
    studies = pd.read_csv(project / "reports/a/tables/studies.csv", dtype=str, keep_default_na=False)
    assert set(studies.study) == {f"'{s}" if s[0] in "=+-@" else s for s in STUDIES}
    components = pd.read_csv(project / "reports/a/tables/components.csv")
    assert json.loads(components.route[0])[0] == "<b>"
    cspnma("verify", "reports/a", cwd=project)


def test_a_character_without_a_font_is_found():
    assert unprintable("β-blocker τ² → é") == ""
    assert unprintable("a \U0001342f \U00018b00") != ""
