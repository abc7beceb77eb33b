"""The site's .qmd pages. They lie in `pages/`, and refer to the figures and downloads in `reports/`."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cspnma_lib.display.markdown import bullets, escape, heading, join, link, plain, strong
from cspnma_lib.report.building.builder import Report
from cspnma_lib.report.document.compose import page, relocate, sections
from cspnma_lib.report.document.house_style import HouseStyle
from cspnma_lib.report.document.outline import targets_heading
from cspnma_lib.report.document.supplement import ASSETS, REFERENCES, front_matter, html_format, titles
from cspnma_lib.report.files import Files, as_json, asset
from cspnma_lib.report.site.downloads import commas, documents, downloads
from cspnma_lib.report.site.links import Page, across
from cspnma_lib.report.site.scripts import figures_script, script

GENERATED = "cspnma build writes this page; edits are lost"
_EXPLORER = """Choose any two treatments to see where their estimate comes from.

```{=html}
<noscript><p>The explorer needs JavaScript. The same numbers are among the downloads.</p></noscript>
<div id="explorer"></div>
```"""


def _page(
    head: dict[str, Any],
    body: str,
    site: dict[str, Any],
    numbered: bool = True,
    scripts: Sequence[str] = (),
    style: HouseStyle | None = None,
) -> bytes:
    assets = f"{site['root']}/pages/assets".removeprefix("./")
    site = site | {"scripts": [f"{assets}/site.js", *scripts]}
    formats = {"html": html_format(assets, toc=len(sections(body)) > 1 and numbered)}
    return page(
        {"generated": GENERATED} | head | front_matter(assets, numbered, style) | {"site": site, "format": formats},
        body,
    )


def _pages(report: Report, folder: str) -> dict[str, Page]:
    """By name, in the order of the navigation. A review's outcomes have a page each."""
    document, parts = report.document, report.parts
    shortcuts = join("Download the whole report: ", commas(documents(report.files, folder)), ".")
    body = report.shared or (parts[0].body if parts else document.body)
    pages = {"index": Page("Overview", "\n\n".join([shortcuts, body, document.ending()]))}
    if parts:
        pages["explorer"] = Page("Explorer", _EXPLORER)
    for part in parts:
        caveat = f"{strong(part.caveat)}\n\n" * bool(part.caveat)
        if part.label:
            chapters = bullets([link(one.title, f"{one.label}.html") for one in part.chapters])
            listed = f"{targets_heading(part)}\n\n{chapters}"
            cited = f"\n\n{REFERENCES}" * ("[@" in part.body)
            body = f"{caveat * (caveat.strip() not in part.body)}{part.body}\n\n{listed}{cited}"
            pages[part.label] = Page(part.name, body)
        pages |= {one.label: Page(one.title, caveat + one.full, part.label, part.name) for one in part.chapters}
    return across(pages | {"downloads": Page("Downloads", downloads(report, folder))})


def _links(pages: Mapping[str, Page], current: str) -> list[dict[str, Any]]:
    """Only the outcome at hand shows its targets."""
    shown = ("", current, pages[current].outcome)
    return [
        {"text": escape(one.title), "href": f"{name}.html", "current": name == current, "inner": bool(one.outcome)}
        for name, one in pages.items()
        if one.outcome in shown
    ]


def _card(name: str, report: Report, pages: Mapping[str, Page]) -> str:
    """What the landing page says of a report."""
    document = report.document
    opening = next((text.split("\n\n") for label, _, text in sections(pages["index"].body) if label == "summary"), [])
    lead = [block for block in opening[1:2] if not re.search(r"(?<!\\)(@|\]\(|^[#|:])", block)]
    caveats = dict.fromkeys(strong(part.caveat) for part in report.parts if part.caveat)
    links = [
        link(pages[key].title, f"pages/{name}/{key}.html") for key in ("index", "explorer", "downloads") if key in pages
    ]
    return "\n\n".join(
        [
            f"## {link(document.title, f'pages/{name}/index.html')} {{#report-{name}}}",
            *(lead or [escape(document.subtitle)]),
            *caveats,
            " · ".join([*links, *documents(report.files, f"reports/{name}")]),
        ]
    )


def report_pages(name: str, report: Report, narrow: Files, site_name: str) -> Files:
    """One report's pages, and in `entry.json` what the landing page and the search need of them."""
    document, folder = report.document, f"../../reports/{name}"
    pages, files, index = _pages(report, folder), {}, []
    # Each page counts from 1, so "Figure S1" would pass for the supplement's.
    style = replace(document.style, numbering=None)
    for key, (title, body, _, context) in pages.items():
        site: dict[str, Any] = {"root": "../..", "name": escape(site_name), "links": _links(pages, key)}
        head = titles(document)
        if key != "index":
            site["context"] = " › ".join(filter(None, [head["title"], escape(context)]))
            head = {"title": escape(title)}
        scripts = ["explorer-data.js", "../assets/explorer.js"] if key == "explorer" else []
        if figures := figures_script(body, report.files, narrow):
            files[f"{key}.figures.js"] = figures
            scripts += [f"{key}.figures.js", "../assets/figures.js"]
        files[f"{key}.qmd"] = _page(
            head, relocate(body, folder), site, key not in ("explorer", "downloads"), scripts, style
        )
        for anchor, section, text in sections(body):
            where = " › ".join(filter(None, [document.title, context, title * (key != "index"), plain(section)]))
            address = f"pages/{name}/{key}.html" + (f"#sec-{anchor}" if anchor else "")
            index.append([where, address, plain(text.partition("\n")[2] if section else text.split("\n")[0])])
    # Whole reviews come first, and what calls for caution comes last.
    place = [not report.parts, not report.shared, any(part.caveat for part in report.parts)]
    entry = {"title": document.title, "card": _card(name, report, pages), "index": index, "place": place}
    files |= {path: content for path, content in document.style.files.items() if not path.endswith(".docx")}
    return files | {"entry.json": as_json(entry)}


def frame(site_name: str, chapters: Mapping[str, Files], absent: Sequence[str]) -> Files:
    """The landing page, and what all pages share. `absent` says which reports are missing, and why."""
    entries = {name: json.loads(files["entry.json"]) for name, files in chapters.items()}
    entries = dict(sorted(entries.items(), key=lambda item: item[1]["place"]))
    blocks = ["Each report shows where its estimates come from, down to single studies and indirect paths."]
    blocks += [entry["card"] for entry in entries.values()]
    if absent:
        blocks += [heading("Not on this site", "absent"), bullets(absent)]
    links = [{"text": escape(entry["title"]), "href": f"pages/{name}/index.html"} for name, entry in entries.items()]
    site = {"root": ".", "name": escape(site_name), "links": links}
    scripts = ("site.js", "explorer.js", "figures.js")
    files = {f"pages/assets/{name}": asset(name) for name in (*ASSETS, *scripts) if name != "report.typ"}
    files["pages/assets/search-index.js"] = script("searchIndex", [row for e in entries.values() for row in e["index"]])
    return files | {"index.qmd": _page({"title": escape(site_name)}, "\n\n".join(blocks), site, numbered=False)}
