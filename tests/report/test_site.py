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
from building import cspnma, needs_quarto, snapshot, words
from playwright.sync_api import expect, sync_playwright

SETTINGS = """data: covid
better: lower
reference: Standard care
targets: [Remdesivir vs Standard care]
formats: [html, pdf, docx]
"""


def build(folder, renderer):
    (folder / "analyses").mkdir()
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


def test_every_page_is_sound_and_accessible(page, site):
    folder, address = site
    assert len(html_pages(folder)) == 6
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
        # axe's own preloading of style sheets is refused on a page opened from disk.
        found = Axe().run(page, options={"preload": False}).response["violations"]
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
            assert page.locator("#explorer-flow text").first.text_content() == start
            assert page.locator("#explorer-flow path title").first.text_content().endswith("%")
            page.press("#swap", "Enter")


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
