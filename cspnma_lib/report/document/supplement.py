"""One document from the parts of a report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cspnma_lib import __version__
from cspnma_lib.display.markdown import Markup, escape, heading, join
from cspnma_lib.prose import listing
from cspnma_lib.report.document.compose import page
from cspnma_lib.report.document.house_style import CARRIED, HouseStyle
from cspnma_lib.report.files import Files, asset, digest
from cspnma_lib.report.rendering.render import FILTERS
from cspnma_lib.report.rendering.word import reference_document
from cspnma_lib.report.settings.document import caption_names

ASSETS = ("page.template", "style.css", "report.typ", *FILTERS, "references.bib", "vancouver.csl")
REFERENCES = f"{heading('References', 'references')}\n\n::: {{#refs}}\n:::"


@dataclass(frozen=True)
class Document:
    """A report's text, from which both the supplement and the site's pages are made."""

    title: str
    subtitle: str
    authors: Sequence[str]
    body: str
    provenance: str
    checklist: str = ""
    style: HouseStyle = field(default_factory=HouseStyle)

    def ending(self) -> str:
        return "\n\n".join([self.provenance, REFERENCES, self.checklist])


def provenance(data: Files) -> str:
    files = [f"`{name}` (SHA-256 beginning `{digest(content)[:16]}`)" for name, content in data.items()]
    text = join(
        f"This document was made by cspnma {__version__} from ",
        Markup(listing(files)),
        ". The folder that holds it also has the data, the settings, the executed notebooks, the results at full "
        "precision, each figure as a file of its own, and a manifest. Given that folder, the command ",
        Markup("`cspnma verify`"),
        " computes the results again and reports any difference.",
    )
    return f"{heading('Reproducing this report', 'provenance')}\n\n{text}"


def front_matter(assets: str, numbered: bool = True, style: HouseStyle | None = None) -> dict[str, Any]:
    """What both renderers read. The embedded one is given the keys under `format` as options."""
    style = style or HouseStyle()
    own = style.stored()
    # A name may end in a space, which metadata would lose.
    names = {kind: escape(name + "#") for kind, name in caption_names(style.numbering or "Figure 1").items()}
    return {
        "lang": "en-GB",
        "engine": "markdown",
        "assets": assets,
        "bibliography": [f"{assets}/references.bib", *filter(None, [own["bibliography"]])],
        "csl": own["csl"] or f"{assets}/vancouver.csl",
        "link-citations": True,
        "citeproc": True,
        "number-sections": numbered,
        "cspnma": {"paper": style.page_size or "a4", "line-numbers": bool(style.line_numbers), "numbering": names},
        "filters": [{"at": "pre-ast", "path": f"{assets}/{name}"} for name in FILTERS],
    }


def html_format(assets: str, toc: bool = True) -> dict[str, Any]:
    # Quarto's own scripts are modules, which browsers refuse to load from disk; the template has none of them.
    return {
        "template": f"{assets}/page.template",
        "theme": "none",
        "minimal": True,
        "toc": toc,
        "toc-depth": 2,
        "section-divs": True,
        "html-math-method": "mathml",
        "default-image-extension": "svg",
    }


def titles(document: Document) -> dict[str, str]:
    found = {"title": document.title, "subtitle": document.subtitle, "byline": ", ".join(document.authors)}
    return {key: escape(text) for key, text in found.items() if text}


def _running_head(document: Document) -> str:
    title = "".join(c for c in " ".join(document.title.split()) if c.isprintable())
    return title if len(title) <= 80 else title[:80].rsplit(" ", 1)[0] + "…"


def supplement(document: Document) -> Files:
    """`report.qmd` and the assets that it needs."""
    formats = {
        "html": html_format("assets") | {"embed-resources": True},
        # Figures go in as PDF, which carries their font.
        "typst": {
            "template": "assets/report.typ",
            "default-image-extension": "pdf",
            "shift-heading-level-by": -1,
        },
        "docx": {
            "reference-doc": "assets/reference.docx",
            "default-image-extension": "png",
            "shift-heading-level-by": -1,
        },
    }
    style, head = document.style, _running_head(document)
    metadata = titles(document) | {"running-head": escape(head)} | front_matter("assets", style=style)
    text = page(metadata | {"format": formats}, "\n\n".join([document.body, document.ending()]))
    word = reference_document(head, style.page_size, style.line_numbers, style.files.get(CARRIED["reference_doc"]))
    assets = {f"assets/{name}": asset(name) for name in ASSETS} | {"assets/reference.docx": word}
    return {"report.qmd": text} | assets | style.files
