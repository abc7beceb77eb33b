"""The authors' own Markdown, from the `text` key of an analysis file."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from cspnma_lib.display.markdown import heading
from cspnma_lib.errors import SettingsError, about, suggest
from cspnma_lib.report.analysis.analysis import Analysis, settings_of
from cspnma_lib.report.document.compose import sections
from cspnma_lib.report.document.house_style import HouseStyle
from cspnma_lib.report.files import Files, digest, slug
from cspnma_lib.report.rendering.images import from_svg
from cspnma_lib.report.rendering.render import convert
from cspnma_lib.report.settings.yaml_file import read_text
from cspnma_lib.results.targets import Comparison, resolve

# Sections that exist only when the authors write them.
_OPENING, _CLOSING = "introduction", "discussion"
# Sections on a network, in order. One that has nothing to show still stands if the authors write in it.
_OPTIONAL = {
    "data": "Notes on the data",
    "transitivity": "Transitivity",
    "league": "League table",
    "ranking": "Ranking",
    "heterogeneity": "Heterogeneity and inconsistency",
    "agreement": "Direct against indirect evidence",
    "sources": "Where the estimates come from",
    "sensitivity": "Sensitivity analyses",
    "bias": "Risk of bias and indirectness",
    "funnel": "Small-study effects",
    "studies": "The studies",
}
_TARGET = re.compile(r"\s(vs\.?|versus)\s", re.IGNORECASE)
_LABEL = re.compile(r"(fig|tbl|sec)-")
_OTHER_FILE = re.compile(r"[^\n]+\.(docx?|odt|rtf|pdf|html?|tex)", re.IGNORECASE)
# Backslashes stay text, since no format here is made through TeX.
_READ = "--from=markdown-raw_tex-auto_identifiers"
_WRITE = "--to=markdown-simple_tables-multiline_tables"


@dataclass(frozen=True)
class AuthorText:
    by_key: dict[str, str]
    by_target: dict[Comparison, str]
    images: Files
    style: HouseStyle


def _nodes(tree: Any, kind: str) -> Iterator[Any]:
    """The contents of each element of one kind in Pandoc's tree."""
    if isinstance(tree, dict) and tree.get("t") == kind:
        yield tree["c"]
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _nodes(child, kind)


def _carry(address: str, home: Path, key: str, images: Files) -> str:
    """Add an image to the report's files, and return its address there."""
    path = home / unquote(address)
    path = path if path.suffix else path.with_name(f"{path.name}.svg")
    if path.suffix.lower() not in (".png", ".jpg", ".jpeg", ".svg") or not path.is_file():
        raise SettingsError(
            f'text: the image "{address}" under "{key}" is not a PNG, JPEG or SVG file in {home}. '
            "Put a copy there; a report loads nothing from the network."
        )
    content = path.read_bytes()
    mark = f"-{digest(content)[:8]}"
    name = f"figures/{slug(path.stem.removesuffix(mark), 'image')}{mark}"
    if path.suffix.lower() != ".svg":
        images[name + path.suffix.lower()] = content
        return name + path.suffix.lower()
    try:
        images |= {f"{name}.{kind}": picture for kind, picture in from_svg(content).items()}
    except (RuntimeError, ValueError) as error:
        raise SettingsError(f"text: {path} cannot be drawn ({error}). Save it as PNG.") from None
    return name


def _adapt(text: str, home: Path, key: str, found: AuthorText) -> str:
    """The text made fit to stand among others: no front matter, headings below its own, footnotes apart."""
    tree = json.loads(convert(text, _READ, "--to=json")) | {"meta": {}}
    headings = list(_nodes(tree, "Header"))
    shift = (2 if _TARGET.search(key) else 3) - min((level for level, *_ in headings), default=0)
    for one in headings:
        one[0] = min(5, one[0] + shift)
    for *_, target in _nodes(tree, "Image"):
        target[0] = _carry(target[0], home, key, found.images)
    for citations, _ in _nodes(tree, "Cite"):
        for citation in citations:
            if not _LABEL.match(citation["citationId"]):
                with about(key):
                    citation["citationId"] = found.style.library.key(citation["citationId"])
    adapted = convert(json.dumps(tree), "--from=json", _WRITE, "--wrap=none").strip()
    return re.sub(r"(?<!\\)\[\^(?=\d+\])", f"[^{digest(key.encode())[:6]}-", adapted)


def gather(analysis: Analysis, folder: Path, style: HouseStyle) -> AuthorText:
    """Each value is Markdown, or the name of a text file. Paths are relative to the file that holds them."""
    found = AuthorText({}, {}, {}, style)
    for key, value in settings_of(analysis).text.items():
        home, text = folder, value.strip()
        if _OTHER_FILE.fullmatch(text) and (" " not in text or (folder / text[:200]).exists()) and "://" not in text:
            raise SettingsError(f'text: "{text}" under "{key}" is not Markdown. Save it as a .md or .txt file.')
        if "\n" not in text and text.lower().endswith((".md", ".qmd", ".txt")):
            path = folder / text.replace("\\", "/")
            home, text = path.parent, read_text(path)
        found.by_key[key] = _adapt(text, home, key, found)
        if _TARGET.search(key):
            if analysis.outcomes:
                raise SettingsError(
                    f'text: "{key}" is a target of one outcome. Move it under the `text` of that outcome.'
                )
            target = resolve(analysis.network, [key])[0]
            if target not in analysis.targets:
                raise SettingsError(f'text: "{key}" is not among the targets. Add it to them, in this direction.')
            found.by_target[target] = found.by_key[key]
    return found


def _with_wanted(found: list[tuple[str, str, str]], text: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """The sections, and an empty one for each optional one that the text names."""
    order = list(_OPTIONAL)
    for place, name in enumerate(order):
        names = [name for name, _, _ in found]
        if name in text and name not in names and "network" in names:
            at = next((i for i, other in enumerate(names) if other in order[place:]), len(names))
            found = [*found[:at], (name, _OPTIONAL[name], heading(_OPTIONAL[name], name)), *found[at:]]
    return found


def insert(markdown: str, text: Mapping[str, str]) -> str:
    """Add the authors' text to the end of the sections that it names."""
    found = _with_wanted(sections(markdown), text)
    known = [name for name, _, _ in found if name] + [_OPENING, _CLOSING]
    for key in text:
        if not _TARGET.search(key) and key not in known:
            raise SettingsError(f'text: the report has no section "{key}". {suggest(key, known)}')
    blocks = []
    for name, _, body in found:
        # A section's own sub-headings would otherwise claim the text.
        first, marks, rest = body.strip().partition("\n\n### ")
        blocks += [first, text.get(name, ""), (marks + rest).strip()]
    if _OPENING in text and known.count(_OPENING) == 1:
        blocks = [heading("Introduction", _OPENING), text[_OPENING], *blocks]
    if _CLOSING in text and known.count(_CLOSING) == 1:
        blocks += [heading("Discussion", _CLOSING), text[_CLOSING]]
    return "\n\n".join(block for block in blocks if block)
