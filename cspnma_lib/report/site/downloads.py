"""The page that lists a report's files."""

from collections.abc import Iterable
from urllib.parse import quote

from cspnma_lib.display.markdown import Markup, bullets, heading, join, link
from cspnma_lib.report.analysis.outcomes import outcome_slug
from cspnma_lib.report.building.builder import Report
from cspnma_lib.report.files import Files

_FORMATS = {"html": "HTML, one file", "pdf": "PDF", "docx": "Word"}


def documents(files: Files, folder: str) -> list[Markup]:
    return [link(label, f"{folder}/report.{form}") for form, label in _FORMATS.items() if f"report.{form}" in files]


def commas(links: Iterable[str]) -> Markup:
    return Markup(", ".join(links))


def downloads(report: Report, folder: str) -> str:
    def named(*beginnings: str) -> Markup:
        names = [name for name in report.files if name.startswith(beginnings)]
        return commas(link(name.split("/")[-1], f"{folder}/{quote(name)}") for name in names)

    items = [join("The whole report: ", commas(documents(report.files, folder)))]
    if article := named("article/"):
        items.append(join("For the article: ", article))
    for name in [part.name for part in report.parts] or [""]:
        inner = f"{outcome_slug(name)}/" * bool(name)
        items.append(join(f"Results{f' for {name}' * bool(name)}: ", named(f"tables/{inner}")))
    items.append(join("Data, settings and manifest: ", named("data/", "analysis.yml", "manifest.json")))

    kinds: dict[str, list[Markup]] = {}
    for name in (name for name in report.files if name.startswith("figures/")):
        stem, _, kind = name.removeprefix("figures/").rpartition(".")
        if "/" not in stem:
            kinds.setdefault(stem, []).append(link(kind.upper(), f"{folder}/{name}"))
    return "\n\n".join(
        [
            heading("Report and results", "results"),
            bullets(items),
            heading("Notebooks", "notebooks"),
            join("Executed with their settings: ", named("notebooks/")),
            heading("Figures", "figures"),
            bullets([join(stem, ": ", commas(links)) for stem, links in kinds.items()]),
        ]
    )
