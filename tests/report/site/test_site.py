"""The site in a real browser: from disk, and from a sub-path on loopback."""

import os
import re
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from building import cspnma, edit, needs_quarto, snapshot, words
from playwright.sync_api import expect, sync_playwright
from reviews import SLUGS, review_project

from cspnma_lib.report.output.verify import verify

SETTINGS = """data: covid
reference: Standard care
targets: [Remdesivir vs Standard care]
formats: [html, pdf, docx]
"""
REVIEW = """model: random
important: 1.2
targets: [Alpha vs Placebo]
judgements: [{domain: indirectness, level: no concerns, reason: The right patients}]
formats: html
text: {introduction: "See @fig-response-network.", discussion: Our last word.}
"""


def build(folder, renderer):
    review_project(folder, REVIEW, "    text: {league: 'Compare @fig-network and @sec-methods.'}\n")
    (folder / "analyses" / "covid.yml").write_text(SETTINGS)
    cspnma("build", "--renderer", renderer, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    return build(tmp_path_factory.mktemp("embedded"), "embedded")


@pytest.fixture(scope="module")
def quarto(tmp_path_factory):
    return build(tmp_path_factory.mktemp("quarto"), "quarto")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    program = os.environ.get("CSPNMA_TEST_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not program:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("needs Chromium on PATH, or its path in CSPNMA_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(
    scope="module",
    params=[
        "embedded disk",
        "embedded server",
        pytest.param("quarto disk", marks=needs_quarto),
        pytest.param("quarto server", marks=needs_quarto),
    ],
)
def site(request, browser):
    """The site's folder, and its address."""
    renderer, place = request.param.split()
    folder = request.getfixturevalue(renderer) / "_site"
    if place == "disk":
        yield folder, f"{folder.as_uri()}/"
        return
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder.parent.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}/{folder.parent.name}/_site/"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A page that fails its test on any console error, failed request or request outside the site."""
    page, faults = browser.new_page(), []

    def guard(route):
        if route.request.url.startswith(site[1]):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    page.route("**/*", guard)
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda response: faults.append(response.url) if response.status >= 400 else None)
    yield page
    page.close()
    assert faults == []


def html_pages(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.html"))


def test_every_page_is_sound(page, site):
    folder, address = site
    assert len(html_pages(folder)) == 14
    for name in html_pages(folder):
        page.goto(address + name)
        assert page.evaluate("[...document.images].filter(i => !i.naturalWidth || !i.alt).length") == 0
        for link in set(page.evaluate("[...document.links].map(a => a.href)")):
            if link.startswith("https://doi.org/"):
                continue
            assert link.startswith(address)
            target, fragment = urldefrag(link.removeprefix(address))
            content = (folder / unquote(target)).read_bytes()
            assert not fragment or f'id="{fragment}"'.encode() in content, link


@pytest.mark.parametrize("site", ["embedded disk", pytest.param("quarto disk", marks=needs_quarto)], indirect=True)
def test_every_kind_of_page_is_accessible(page, site):
    """The review's second outcome and its supplement repeat the markup of the others, and axe is slow."""
    for name in html_pages(site[0]):
        if SLUGS[1] not in name and name != "reports/review/report.html":
            page.goto(site[1] + name)
            # axe's own preloading of style sheets is refused on a page opened from disk.
            found = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]}).response["violations"]
            assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == [], name


def test_no_page_is_wider_than_a_phone(page, site):
    page.set_viewport_size({"width": 360, "height": 700})
    for name in html_pages(site[0]):
        page.goto(site[1] + name)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, name


def test_search_by_keyboard(page, site):
    page.goto(site[1] + "pages/covid/downloads.html")
    for _ in range(3):
        page.keyboard.press("Tab")
    page.keyboard.type("remdesivir influence")
    expect(page.locator("#search-results a").first).to_contain_text("Influence of single studies")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.wait_for_url("**/pages/covid/remdesivir-vs-standard-care.html#sec-*influence")
    page.fill("#search-input", "<img src=x> nowhere")
    expect(page.locator("#search-results")).to_have_text("No results")


def test_the_explorer_shows_the_numbers_of_the_result_files(page, site):
    page.goto(site[1] + "pages/covid/explorer.html")
    expect(page.locator("#explorer h2")).to_have_text("Remdesivir vs Standard care")
    for row in pd.read_csv(site[0] / "reports/covid/tables/estimates.csv").itertuples():
        page.select_option("#treatment", label=row.treatment)
        page.select_option("#comparator", label=row.comparator)
        for sign in (1, -1):
            parts = {
                "network": (1, row.estimate, row.se),
                "direct": (row.direct_weight, row.direct_estimate, row.direct_se),
                "indirect": (row.indirect_weight, row.indirect_estimate, row.indirect_se),
            }
            for name, (weight, estimate, se) in parts.items():
                _, share, interval, _ = page.locator(f"#explorer-{name} td").all_inner_texts()
                assert share == f"{weight:.1%}"
                expected = np.exp(sign * estimate + np.array([0, -1.959964, 1.959964]) * se) if weight else []
                assert [float(n) for n in re.findall(r"[\d.]+", interval)] == pytest.approx(expected, abs=0.005)
            shares = page.locator("#explorer-forest tbody tr:not(.total) td:nth-child(2)").all_inner_texts()
            assert sum(float(share.strip("<%")) for share in shares) == pytest.approx(100, abs=0.3)
            start = row.comparator if sign == 1 else row.treatment
            steps = [text.split("\t")[:2] for text in page.locator("#explorer-flow tbody tr").all_inner_texts()]
            leaving = [float(share.strip("<%")) for step, share in steps if step.startswith(f"{start} →")]
            assert sum(leaving) == pytest.approx(100, abs=0.3)
            page.press("#swap", "Enter")


def test_the_explorer_switches_between_outcomes(page, site):
    page.goto(site[1] + "pages/review/explorer.html")
    page.select_option("#treatment", label="Beta")
    for place in (1, 0, 1):
        page.select_option("#outcome", index=place)
        expect(page.locator("#explorer h2")).to_have_text(re.compile(f"^{SLUGS[place][:7]}.*: Beta vs Placebo", re.I))
        folder = site[0] / "reports/review/tables" / SLUGS[place]
        pair = "comparator == 'Beta' and treatment == 'Placebo'"
        [row], [rated] = (
            pd.read_csv(folder / f"{n}.csv").query(pair).itertuples() for n in ("estimates", "confidence")
        )
        expect(page.locator("#explorer-estimate")).to_contain_text(f"{np.exp(-row.estimate):.2f} (")
        expect(page.locator("#explorer-confidence")).to_contain_text(f"{rated.confidence} (proposed")
        assert "Two" in page.locator("#explorer-domains tbody tr").first.inner_text()
        expect(page.locator("#explorer-domains")).to_contain_text("No concerns (the authors’ judgement)")
    page.select_option("#outcome", index=0)
    page.select_option("#treatment", label="Gamma")
    page.select_option("#outcome", index=1)
    expect(page.locator("#explorer-notice")).to_contain_text("no results for Gamma")


@pytest.mark.parametrize("width", [390, 1280])
def test_figures_have_tooltips_and_can_be_read(page, site, width):
    page.set_viewport_size({"width": width, "height": 800})
    smallest = """svg => Math.min(...[...svg.querySelectorAll("text")].filter(text => text.textContent).map(
        text => parseFloat(getComputedStyle(text).fontSize) * svg.getScreenCTM().a))"""
    for name in ("response", "response-alpha-vs-placebo"):
        page.goto(f"{site[1]}pages/review/{name}.html")
        figures = page.locator("svg.figure").all()
        assert len(figures) > 1 and page.locator("main img").count() == 0
        assert min(figure.evaluate(smallest) for figure in figures) >= 9
        assert all(figure.locator("[data-tip]").count() for figure in figures)
    figures[0].locator('[data-tip^="One"]').hover()
    # 40 of 100 against 30 of 100, with the trial's own interval.
    expect(page.locator("#tooltip")).to_contain_text("1.56 (0.87 to 2.79)")


def test_the_front_page_leads_with_the_review_and_covid_numbers_carry_the_trials_own(page, site):
    front = words(site[0] / "index.html")
    assert front.index("This review compares") < front.index("421 of 1,561")
    for name in ("index", "explorer", "remdesivir-vs-standard-care"):
        page.goto(f"{site[1]}pages/covid/{name}.html")
        expect(page.locator("main")).to_contain_text("421 of 1,561")


def test_a_review_is_one_document(embedded):
    text = words(embedded / "reports/review/report.html")
    for kind in ("Figure", "Table"):
        numbers = [int(number) for number in re.findall(rf"{kind} (\d+):", text)]
        assert len(numbers) > 5 and numbers == list(range(1, len(numbers) + 1))
    source = (embedded / "reports/review/report.qmd").read_text("utf-8")
    assert [len(re.findall(f"(?m)^#+ {title}", source)) for title in ("Methods", "PRISMA", "League")] == [1, 1, 2]
    assert f"Compare @fig-{SLUGS[1]}-network and @sec-methods" in source
    assert source.index(f"#sec-{SLUGS[1]}-alpha-vs-placebo") < source.index("Our last word")
    assert "alpha-vs-placebo-paths" not in source
    assert "See the figure under “Response: The network”." in words(embedded / "_site/pages/review/index.html")


def test_verify_checks_every_outcome(embedded, tmp_path):
    folder = shutil.copytree(embedded / "reports/review", tmp_path / "moved")
    assert verify(folder)[0] == []
    edit(folder / "data/both.csv", "One,Alpha,40,9", "One,Alpha,40,8")
    assert {problem.split("/")[1] for problem in verify(folder)[0][1:]} == {SLUGS[1]}


def test_a_change_to_one_outcome_reruns_no_notebook_of_another(embedded, tmp_path):
    copy = shutil.copytree(embedded, tmp_path / "copy")
    edit(copy / "analyses/review.yml", "measure: RR", "measure: OR")
    # Its network, its target in brief and in full, and the review.
    assert "Notebooks run: 4." in cspnma("build", "--renderer", "embedded", cwd=copy).stderr
    before = snapshot(copy / "reports")
    edit(copy / "analyses/review.yml", "league:", "legue:")
    assert "legue" in cspnma("build", "--renderer", "embedded", cwd=copy, status=2).stderr
    assert snapshot(copy / "reports") == before


def content(path):
    """The words and numbers of a document, in order. The renderers differ only in spacing and punctuation."""
    return re.findall(r"\w+(?:\.\d+)*", words(path))


@needs_quarto
def test_both_renderers_give_the_same_sections_figures_and_numbers(embedded, quarto):
    ours, theirs = snapshot(embedded / "_site"), snapshot(quarto / "_site")
    assert ours.keys() == theirs.keys()
    for name in ours:
        if name.endswith((".html", "report.pdf", ".docx")):
            assert content(embedded / "_site" / name) == content(quarto / "_site" / name), name
        elif not name.endswith("manifest.json"):
            assert ours[name] == theirs[name], name


@needs_quarto
def test_plain_quarto_render_makes_the_same_site(embedded, tmp_path):
    copy = shutil.copytree(embedded, tmp_path / "copy", ignore=shutil.ignore_patterns("_site"))
    subprocess.run([shutil.which("quarto"), "render"], cwd=copy, check=True, capture_output=True)
    ours, theirs = snapshot(embedded / "_site"), snapshot(copy / "_site")
    assert [name for name in ours if name not in theirs and not name.startswith(".")] == []
    for name in html_pages(embedded / "_site"):
        assert content(embedded / "_site" / name) == content(copy / "_site" / name), name
    cspnma("verify", "_site", cwd=copy)
    cspnma("build", "--renderer", "embedded", cwd=copy)
    assert not list(copy.rglob("*.kept*"))
