"""The site's .qmd pages. They lie in `pages/`, and refer to the figures and downloads in `reports/`."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from cspnma_lib.display.markdown import Markup, bullets, escape, heading, join, link, plain
from cspnma_lib.report.building.builder import Report
from cspnma_lib.report.document.compose import page, relocate, sections
from cspnma_lib.report.document.supplement import ASSETS, front_matter, html_format, titles
from cspnma_lib.report.files import Files, as_json, asset
from cspnma_lib.report.site.explorer import script

GENERATED = "cspnma build writes this page; edits are lost"
_FORMATS = {"html": "HTML, one file", "pdf": "PDF", "docx": "Word"}
_EXPLORER = """Choose any two treatments to see where their estimate comes from.

```{=html}
<noscript><p>The explorer needs JavaScript. The same numbers are among the downloads.</p></noscript>
<div id="explorer"></div>
```"""


def _page(
    head: dict[str, Any], body: str, site: dict[str, Any], numbered: bool = True, scripts: Sequence[str] = ()
) -> bytes:
    assets = f"{site['root']}/pages/assets".removeprefix("./")
    site = site | {"scripts": [f"{assets}/site.js", *scripts]}
    formats = {"html": html_format(assets, toc=len(sections(body)) > 1 and numbered)}
    return page(
        {"generated": GENERATED} | head | front_matter(assets, numbered) | {"site": site, "format": formats},
        body,
    )


def _documents(files: Files, folder: str) -> list[Markup]:
    return [link(label, f"{folder}/report.{form}") for form, label in _FORMATS.items() if f"report.{form}" in files]


def _commas(links: Sequence[str]) -> Markup:
    return Markup(", ".join(links))


def _downloads(report: Report, folder: str) -> str:
    def named(*beginnings: str) -> Markup:
        names = [name for name in report.files if name.startswith(beginnings)]
        return _commas([link(name.split("/")[-1], f"{folder}/{name}") for name in names])

    figures = [
        name.removesuffix(".pdf") for name in report.files if name.startswith("figures/") and name.endswith(".pdf")
    ]
    items = [
        join("The whole report: ", _commas(_documents(report.files, folder))),
        join("Results: ", named("tables/")),
        join("Data, settings and manifest: ", named("data/", "analysis.yml", "manifest.json")),
    ]
    singly = [
        join(
            name.split("/")[-1],
            ": ",
            _commas([link(k.upper(), f"{folder}/{name}.{k}") for k in ("svg", "pdf", "png")]),
        )
        for name in figures
    ]
    notebooks = join("Executed with their settings: ", named("notebooks/"))
    blocks = [
        heading("Report and results", "results"),
        bullets(items),
        heading("Notebooks", "notebooks"),
        notebooks,
    ]
    return "\n\n".join([*blocks, heading("Figures", "figures"), bullets(singly)])


def chapter(name: str, report: Report, explorer: bytes | None, site_name: str) -> Files:
    """One report's pages, and in `entry.json` what the landing page and the search need of them."""
    document, folder = report.document, f"../../reports/{name}"
    shortcuts = join("Download the whole report: ", _commas(_documents(report.files, folder)), ".")
    bodies = {"index": ("Overview", "\n\n".join([shortcuts, document.body, document.ending()]))}
    if explorer is not None:
        bodies["explorer"] = ("Explorer", _EXPLORER)
    bodies |= {target.name: (target.title, target.markdown) for target in document.targets}
    bodies["downloads"] = ("Downloads", _downloads(report, folder))

    files, index = {}, []
    for key, (title, body) in bodies.items():
        links = [{"text": escape(text), "href": f"{k}.html", "current": k == key} for k, (text, _) in bodies.items()]
        site = {"root": "../..", "name": escape(site_name), "links": links}
        head = titles(document)
        if key != "index":
            head, site = {"title": escape(title)}, site | {"context": head["title"]}
        scripts = ["explorer-data.js", "../assets/explorer.js"] if key == "explorer" else []
        files[f"{key}.qmd"] = _page(head, relocate(body, folder), site, key not in ("explorer", "downloads"), scripts)
        for anchor, section, text in sections(body):
            where = " › ".join(filter(None, [document.title, title * (key != "index"), plain(section)]))
            address = f"pages/{name}/{key}.html" + (f"#sec-{anchor}" if anchor else "")
            index.append([where, address, plain(text.partition("\n")[2] if section else text.split("\n")[0])])
    if explorer is not None:
        files["explorer-data.js"] = explorer

    opening = next((text.split("\n\n") for anchor, _, text in sections(document.body) if anchor == "summary"), [])
    lead = [block for block in opening[1:3] if "@" not in block and not block.startswith("#")]
    links_ = [link("Overview", f"pages/{name}/index.html")]
    links_ += [link(bodies[key][0], f"pages/{name}/{key}.html") for key in ("explorer", "downloads") if key in bodies]
    card = [
        f"## {link(document.title, f'pages/{name}/index.html')} {{#report-{name}}}",
        *(lead or [escape(document.subtitle)]),
        " · ".join([*links_, *_documents(report.files, f"reports/{name}")]),
    ]
    entry = {"title": document.title, "card": "\n\n".join(card), "index": index}
    return files | {"entry.json": as_json(entry)}


def frame(site_name: str, chapters: Mapping[str, Files], absent: Sequence[str]) -> Files:
    """The landing page, and what all pages share. `absent` says which reports are missing, and why."""
    entries = {name: json.loads(files["entry.json"]) for name, files in chapters.items()}
    blocks = ["Each report shows where its estimates come from, down to single studies and indirect paths."]
    blocks += [entry["card"] for entry in entries.values()]
    if absent:
        blocks += [heading("Not built", "absent"), bullets(absent)]
    links = [{"text": escape(entry["title"]), "href": f"pages/{name}/index.html"} for name, entry in entries.items()]
    site = {"root": ".", "name": escape(site_name), "links": links}
    files = {
        f"pages/assets/{name}": asset(name) for name in (*ASSETS, "site.js", "explorer.js") if name != "report.typ"
    }
    files["pages/assets/search-index.js"] = script("searchIndex", [row for e in entries.values() for row in e["index"]])
    return files | {"index.qmd": _page({"title": escape(site_name)}, "\n\n".join(blocks), site, numbered=False)}
