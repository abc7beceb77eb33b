"""What a project's `_quarto.yml` does to its site, and a warning for each key that does nothing."""

import json
import re
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import Files, asset
from cspnma_lib.report.rendering.render import convert
from cspnma_lib.report.settings.yaml_file import read_text, read_yaml

Note = Callable[[str], None]

# These are applied here, or concern only Quarto's own running.
_SILENT = {"project", "execute", "jupyter", "engine", "editor", "css", "title", "search", "navbar", "page-footer"}
_IN_ANALYSIS = {
    "papersize": "page_size",
    "csl": "csl",
    "bibliography": "bibliography",
    "crossref": "numbering",
    "author": "authors",
    "authors": "authors",
    "linenumbers": "line_numbers",
    **dict.fromkeys(["reference-doc", "geometry", "margin"], "reference_doc"),
}
_STYLING = re.compile(r"theme|brand|linestretch|max-width|.*(font|color).*")
_BUILT = re.compile(r"index\.html|(pages|reports)/.+")


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def _keys(config: dict[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Each key with its value, after the format or `website` that it stands under."""
    groups = {"": config, "website": config.get("website"), **_mapping(config.get("format"))}
    for group, keys in groups.items():
        yield from ((group, key, value) for key, value in _mapping(keys).items() if key not in ("format", "website"))


def _remedy(group: str, key: str) -> str:
    if key in _IN_ANALYSIS or key == "title":
        return f"Use `{_IN_ANALYSIS.get(key, key)}` in the analysis file."
    if _STYLING.fullmatch(key):
        return "Style the site with `css` here, and the Word file with `reference_doc` in the analysis file."
    usable = "`title`, `navbar` and `page-footer`" if group == "website" else "`css` and `mainfont`"
    return f"The keys that do here are {usable}; docs/documents.md has those of the analysis file."


def _links(items: Any, note: Note) -> Iterator[str]:
    for item in _listed(items):
        item = item if isinstance(item, dict) else {"href": item}
        yield from _links(item.get("menu"), note)
        address = str(item.get("href") or item.get("file") or "")
        text = escape(str(item.get("text") or item.get("aria-label") or item.get("icon") or address))
        page = re.sub(r"\.qmd(?=#|$)", ".html", address).removeprefix("./").lstrip("/")
        if re.match(r"(?i)https?://|mailto:", address):
            yield f'<a href="{_literal(escape(address))}">{_literal(text)}</a>'
        elif _BUILT.match(page):
            yield f'<a href="$site.root$/{_literal(escape(page))}">{_literal(text)}</a>'
        elif address.strip("-"):
            note(f'Warning: _quarto.yml links to "{address}", which cspnma does not build. The link is left out.')


def _literal(html: str) -> str:
    """As text of a Pandoc template."""
    return html.replace("$", "$$")


def _navbar(navbar: Any, note: Note) -> str:
    sides = _mapping(navbar)
    for key in sorted(sides.keys() - {"left", "right", "tools"}):
        note(f"Warning: `{key}` under `navbar` in _quarto.yml has no effect. Style the bar with `css`.")
    links = [link for side in ("left", "right", "tools") for link in _links(sides.get(side), note)]
    return f'<nav aria-label="Links">{" ".join(links)}</nav>' if links else ""


def _footer(footer: Any, note: Note) -> str:
    def part(content: Any) -> str:
        if isinstance(content, str):
            return _literal(convert(content, "--from=markdown-tex_math_dollars", "--to=html", "--wrap=none").strip())
        return f"<p>{' · '.join(_links(content, note))}</p>"

    sides = footer if isinstance(footer, dict) else {"center": footer}
    parts = [f"<div>{part(sides[side])}</div>" for side in ("left", "center", "right") if sides.get(side)]
    return f"<footer>{''.join(parts)}</footer>" if parts else ""


def read_look(root: Path, note: Note) -> Files:
    """The site's style sheet and template, where the project changes them."""
    path = root / "_quarto.yml"
    if not path.is_file():
        return {}
    read_yaml(path)  # names the line of a mistake
    css, template = [asset("style.css").decode()], asset("page.template").decode()
    for group, key, value in _keys(_mapping(yaml.load(read_text(path), yaml.BaseLoader))):
        on_site = group in ("", "html")
        if key == "css" and on_site:
            for name in map(str, _listed(value)):
                if not (root / name).is_file():
                    raise SettingsError(f'{path}: css: there is no file "{name}" in the project. Put a copy there.')
                css.append(read_text(root / name))
        elif key == "mainfont" and on_site:
            fonts = [json.dumps(name.strip(" \"'"), ensure_ascii=False) for name in str(value).split(",")]
            css.insert(1, f"body {{ font-family: {', '.join(fonts)}, sans-serif; }}\n")
            if not group:
                note("Warning: `mainfont` in _quarto.yml sets only the site's font. For Word, use `reference_doc`.")
        elif key in ("navbar", "page-footer"):
            template = template.replace(f"$-- {key}\n", (_navbar if key == "navbar" else _footer)(value, note) + "\n")
        elif key not in _SILENT or (key == "title" and group != "website"):
            note(f"Warning: `{key}` in _quarto.yml has no effect on the reports or the site. {_remedy(group, key)}")
    return {"pages/assets/style.css": "\n".join(css).encode(), "pages/assets/page.template": template.encode()}
