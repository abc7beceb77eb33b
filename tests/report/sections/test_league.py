"""The league table, read back from what Pandoc and Typst make of it."""

import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdf
import pytest
from networks import random_table

import cspnma_lib as csp
from cspnma_lib.display.markdown import plain
from cspnma_lib.display.tables.league_layout import layout
from cspnma_lib.report.document.supplement import Document, supplement
from cspnma_lib.report.output.result_files import result_files
from cspnma_lib.report.rendering.render import choose, convert, render_report
from cspnma_lib.report.sections.across import across_outcomes
from cspnma_lib.report.sections.league import league

NUMBER = r"−?\d+(?:\.\d+)?"


def counts(seed, treatments, name=str):
    table = random_table(seed, treatments, 2 * treatments, 3)
    events = np.round(400 / (1 + np.exp(1 - table["mean"] / 4)))
    return pd.DataFrame({"study": table.study, "treatment": table.treatment.map(name), "events": events, "n": 400})


def rendered(section):
    """Each table's cells, as text."""
    markdown = "\n\n".join(block for block in str(section).split("\n\n") if block.startswith("|"))
    html = ElementTree.fromstring(f"<all>{convert(markdown.replace('<br>', ''), '--to=html', '--wrap=none')}</all>")
    return [[["".join(cell.itertext()) for cell in row] for row in body] for body in html.iter("tbody")]


def expected(analysis, file):
    """What a result file says of each treatment against each other one, on the scale of the page."""
    found, shown = {}, np.exp if analysis.network.measure == "OR" else np.array
    for row in pd.read_csv(io.BytesIO(result_files(analysis)[file])).itertuples():
        found[row.treatment, row.comparator] = shown([row.estimate, row.lower, row.upper])
        found[row.comparator, row.treatment] = shown([-row.estimate, -row.upper, -row.lower])
    return found


def numbers(cell):
    return [float(text.replace("−", "-")) for text in re.findall(NUMBER, cell)]


def check(cell, values):
    assert numbers(cell) == pytest.approx([] if values is None else values, abs=0.00501)


def check_triangles(cells, below, above):
    names = [row[i] for i, row in enumerate(cells)]
    for (i, upper), (j, lower) in combinations(enumerate(names), 2):
        check(cells[j][i], below.get((upper, lower)))
        check(cells[i][j], above.get((upper, lower)))
    return names


@pytest.mark.parametrize("order", [None, "name", ["T3", "T1"]])
def test_both_triangles_run_down_the_diagonal(saved, order):
    analysis = csp.Analysis(
        saved(counts(1, 6).to_csv()), model="random", better="higher", order=order, targets="T1 vs T0"
    )
    network, direct = expected(analysis, "estimates.csv"), expected(analysis, "pairwise.csv")
    assert 0 < len(direct) < len(network)
    (cells,) = rendered(section := league(analysis))
    names = check_triangles(cells, network, direct)
    if order is None:
        assert all(network[pair][0] > 1 for pair in combinations(names, 2))
    else:
        assert names == (sorted(names) if order == "name" else ["T3", "T1", "T0", "T2", "T4", "T5"])
    top, bottom, said = re.search(r"cell below (T\d) and level with (T\d) .*: (.*)\. \{#", str(section)).groups()
    check(said, network[top, bottom])
    assert "values above 1 favour the upper treatment" in str(section)


def pages_of(section):
    table = str(section)[str(section).index('<div class="table-layout') :]
    files = supplement(Document("Title", "", [], table, ""))
    pdf = pypdf.PdfReader(io.BytesIO(render_report(choose("embedded", print), files, "pdf")))
    return [text for page in pdf.pages if len(re.findall(NUMBER, text := page.extract_text())) > 30]


def test_two_outcomes_of_22_treatments_share_one_page(saved):
    harm = random_table(5, 21, 60).assign(mean=lambda table: -table["mean"])
    outcomes = [
        {"name": "Response", "data": str(saved(counts(2, 22).to_csv(), name="a.csv")), "better": "higher"},
        {"name": "Weight", "data": str(saved(harm.to_csv(), name="b.csv")), "better": "lower"},
    ]
    review = csp.Analysis(outcomes=outcomes, reference="T0", targets="T1 vs T0")
    section = across_outcomes(review)
    (cells,) = rendered(section)
    names = check_triangles(cells, *(expected(one, "estimates.csv") for one in review.outcomes.values()))
    assert len(names) == 22
    assert float(re.search(r'data-points="([\d.]+)"', str(section))[1]) >= 5.5
    (page,) = pages_of(section)
    assert all(words in " ".join(page.split()) for words in ("Lower left: network estimates for Response", "Empty: "))


def test_45_long_names_take_few_pages_that_hold_every_cell_once(saved):
    table = counts(3, 45, lambda name: f"{name} extended-release hydrochloride with weekly monitoring".ljust(60, "s"))
    analysis = csp.Analysis(saved(table.to_csv()), targets=[table.treatment.unique()[:2].tolist()])
    network, direct, section = expected(analysis, "estimates.csv"), expected(analysis, "pairwise.csv"), league(analysis)
    key = dict(re.findall(r"\[(\d+)\] (T\d+ [a-z -]{50,})[;.]", str(section).replace("\\", "")))
    parts, seen = rendered(section), []
    for head, *rows in parts:
        for row in rows:
            for label, cell in zip(head[1:], row[1:], strict=True):
                i, j = (int(re.match(r"\[(\d+)", text)[1]) for text in (row[0], label))
                if i != j:
                    check(cell, (network if i > j else direct).get((key[str(min(i, j))], key[str(max(i, j))])))
                seen += [(i, j)] * (i > j)
    assert len(seen) == len(set(seen)) == 45 * 44 / 2
    assert len(parts) <= 4
    assert str(section).count("A numbered name is given in full") == len(parts)
    assert "Colour" not in str(section)


def test_confidence_is_marked_in_words_and_in_its_own_triangle(saved):
    judgement = {"comparison": "T2 vs T0", "domain": "confidence", "level": "very low", "reason": "Few events"}
    analysis = csp.Analysis(saved(counts(1, 3).to_csv()), important=1.25, order="name", judgements=[judgement])
    (cells,) = rendered(section := league(analysis))
    assert [(i, j) for i in range(3) for j in range(3) if "VL*" in cells[i][j]] == [(2, 0)]
    assert not re.search("[HML]", cells[0][1] + cells[0][2] + cells[1][2])
    assert "VL (very low)" in str(section)
    assert "Colour shows the confidence, not benefit or harm." in str(section)


def test_two_treatments_need_no_league_table(saved):
    assert str(league(csp.Analysis(saved(counts(1, 2).to_csv())))) == ""


def test_a_limit_with_two_more_digits_does_not_take_a_third_line():
    def forms(upper):
        return ("0.77", f"(0.59 to {upper})"), ("0.77", f"0.59–{upper}"), ("0.77", "(0.59,", f"{upper})")

    names = [f"T{i}" for i in range(22)]
    cells = {(i, j): forms("1.31") for i in range(22) for j in range(22) if i != j} | {(0, 1): forms("0.9998")}
    assert layout(names, cells, 600).lines(cells[0, 1]) == ("0.77", "0.59–0.9998")


def test_the_note_on_bold_type_names_the_value_that_is_excluded(saved):
    assert "Bold: the interval excludes 1." in plain(str(league(csp.Analysis(saved(counts(2, 4).to_csv())))))
