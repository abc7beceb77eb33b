"""The authors' own Markdown, from the `text` key of an analysis file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from cspnma_lib.display.markdown import heading
from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.report.analysis import Analysis
from cspnma_lib.report.pipeline.compose import sections
from cspnma_lib.report.pipeline.files import Files, digest, slug
from cspnma_lib.report.settings import read_text
from cspnma_lib.results.targets import Comparison, resolve

# Sections that exist only when the authors write them.
_OPENING, _CLOSING = "introduction", "discussion"
_IMAGE = re.compile(r'(!\[[^\]]*\]\()<?([^)>"]+?)>?((?:\s+"[^"]*")?\))')


@dataclass(frozen=True)
class AuthorText:
    by_key: dict[str, str]
    by_target: dict[Comparison, str]
    images: Files


def gather(analysis: Analysis, folder: Path) -> AuthorText:
    """Each value is Markdown, or the name of a .md file. Paths are relative to the file that holds them."""
    found = AuthorText({}, {}, {})
    for key, value in analysis._settings.text.items():
        home = folder
        if "\n" not in value.strip() and value.strip().lower().endswith((".md", ".qmd")):
            home, value = (folder / value.strip()).parent, read_text(folder / value.strip())

        def carry(image: re.Match[str], home: Path = home, key: str = key) -> str:
            path = home / unquote(image[2])
            if not path.is_file() or path.suffix.lower() not in (".png", ".jpg", ".jpeg", ".svg"):
                raise SettingsError(
                    f'text: the image "{image[2]}" under "{key}" is not a PNG, JPEG or SVG file in {home}. '
                    "Put a copy there; a report loads nothing from the network."
                )
            content = path.read_bytes()
            name = f"figures/{slug(path.stem, 'image')}-{digest(content)[:8]}{path.suffix.lower()}"
            found.images[name] = content
            return f"{image[1]}{name}{image[3]}"

        found.by_key[key] = _IMAGE.sub(carry, value.strip())
        if " " in key:
            target = resolve(analysis.network, [key])[0]
            if target not in analysis.targets:
                raise SettingsError(f'text: "{key}" is not among the targets. Add it to them, in this direction.')
            found.by_target[target] = found.by_key[key]
    return found


def insert(markdown: str, text: Mapping[str, str]) -> str:
    """Add the authors' text to the end of the sections that it names."""
    found = sections(markdown)
    known = [name for name, _, _ in found if name] + [_OPENING, _CLOSING]
    for key in text:
        if " " not in key and key not in known:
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
