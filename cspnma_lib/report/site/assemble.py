"""Rendering the site, and listing what goes where."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from cspnma_lib.report.building.workshop import Workshop
from cspnma_lib.report.files import Files, as_json, asset, contents, fingerprint, under
from cspnma_lib.report.output import manifest
from cspnma_lib.report.rendering.render import render_pages
from cspnma_lib.report.site.pages import frame

_RECORD = ".cspnma-files.json"


def with_record(files: Files) -> Files:
    return files | {_RECORD: as_json(sorted(files))}


def recorded(folder: Path) -> set[str]:
    """The files of a folder that an earlier build listed as its own."""
    with suppress(OSError, ValueError, TypeError):
        return contents(folder) & {_RECORD, *json.loads((folder / _RECORD).read_bytes())}
    return set()


def left_by_quarto(folder: Path, site: Files) -> set[str]:
    """`quarto render` keeps no record. Its files have the site's names, or belong to a report and its pages."""
    found = contents(folder)
    names = [path.parent.name for path in folder.glob(f"reports/*/{manifest.NAME}")]
    reports = {f"reports/{name}/{file}" for name in names for file in manifest.owned(folder / "reports" / name)}
    pages = {
        file
        for file in found
        for name in names
        if file.startswith(f"pages/{name}/") and file.endswith((".html", ".js"))
    }
    return found & {*site, *reports, *pages}


def assemble(
    shop: Workshop,
    title: str,
    chapters: Mapping[str, Files],
    reports: Mapping[str, Files],
    absent: Sequence[str],
    look: Files | None = None,
) -> tuple[Files, Files]:
    """The site's sources, relative to the project, and the site itself."""
    shared = frame(title, chapters, absent) | (look or {})
    sources = dict(shared)
    for name, files in chapters.items():
        sources |= under(f"pages/{name}", {path: content for path, content in files.items() if path != "entry.json"})

    support = {name: content for name, content in shared.items() if not name.endswith((".js", ".qmd"))}
    support["_quarto.yml"] = asset("_quarto.yml")
    pages = [name for name in sources if name.endswith(".qmd")]
    groups = [[page] for page in pages]
    if shop.renderer.name == "quarto":
        # Quarto is slow to start, so it takes a folder at a time.
        folders = dict.fromkeys(page.rpartition("/")[0] for page in pages)
        groups = [[page for page in pages if page.rpartition("/")[0] == folder] for folder in folders]
    tasks = []
    for group in groups:
        own = f"{group[0].rpartition('/')[0]}/assets/"
        files = support | {name: content for name, content in sources.items() if name in group or name.startswith(own)}
        inputs = [shop.renderer.version, fingerprint(files)]
        tasks.append(partial(shop.cache.get, "render", inputs, partial(render_pages, shop.renderer, files, group)))

    site = {name: content for name, content in sources.items() if name.endswith((".js", ".css"))}
    for rendered in shop.together("Site: rendering", tasks):
        site |= rendered
    for name, files in reports.items():
        site |= under(f"reports/{name}", files)
    return sources, site | {".nojekyll": b""}
