"""From an executed notebook to Markdown and the figures that it refers to."""

import base64
import json
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from cspnma_lib.display.drawing.showing import CHART_TYPE
from cspnma_lib.display.markdown import attribute, escape
from cspnma_lib.report.document.labels import redirected
from cspnma_lib.report.files import Files, as_json, distinct
from cspnma_lib.report.rendering.images import width

_ANCHOR = re.compile(r"\{#((?:fig|tbl|sec)-[a-z0-9-]+)")
_MENTION = re.compile(r"(?<!\\)([#@])((?:fig|tbl|sec)-[a-z0-9]+(?:-[a-z0-9]+)*)")
_FENCE = r"(?ms:^(?P<fence>```+|~~~+).*?^(?P=fence))"
_HEADING = re.compile(rf"{_FENCE}|(?m:^(?P<marks>#+) (?P<title>.*))")
_PICTURE = re.compile(r"(?<!\\)\]\((figures/[^\s)]*)")
_FOOTNOTE = re.compile(r"(?<!\\)\[\^(?=[\w-]+\])")


@dataclass(frozen=True)
class Part:
    """What one notebook shows. Its sections are headed `##`."""

    markdown: str
    figures: Files = field(default_factory=dict)
    narrow: Files = field(default_factory=dict)  # by figure, its spec at a phone's width


def _text(value: str | list[str]) -> str:
    return "".join(value)


def _verbatim(text: str) -> str:
    text = re.sub(r"\x1b\[[0-9;]*m", "", text).replace("{{", "{\u2060{").replace("}}", "}\u2060}").rstrip()
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}\n{text}\n{fence}"


def _outputs(notebook: bytes) -> Iterator[dict[str, Any]]:
    for cell in json.loads(notebook)["cells"]:
        if "hide" in cell["metadata"].get("tags", []):
            continue
        if cell["cell_type"] == "markdown":
            yield {"text/markdown": cell["source"]}
        for output in cell.get("outputs", []):
            if output.get("name") == "stdout":
                yield {"text/plain": output["text"]}
            elif "data" in output:
                yield output["data"] | {"phone": output.get("metadata", {}).get("phone")}


def without_narrow(notebook: bytes) -> bytes:
    """The notebook as a report keeps it, which is the same with a site or without."""
    found = json.loads(notebook)
    for cell in found["cells"]:
        for output in cell.get("outputs", []):
            output.get("metadata", {}).pop("phone", None)
    return as_json(found)


def compose(notebook: bytes, prefix: str, draw: Callable[[dict[str, Any]], Files]) -> Part:
    """`prefix` keeps the names of one notebook's figures, tables and sections apart from the others'."""
    blocks = []
    figures: Files = {}
    narrow: Files = {}
    names: list[str] = []
    for output in _outputs(notebook):
        if chart := output.get(CHART_TYPE):
            about = chart.get("usermeta", {})
            names = distinct([*names, about.get("name", "chart")])
            drawn = draw(chart)
            path, caption = f"figures/{names[-1]}", about.get("caption", "")
            figures |= {f"{path}.{kind}": content for kind, content in drawn.items()}
            if output["phone"]:
                narrow[path] = json.dumps(output["phone"]).encode()
            options = f"width={width(drawn['svg'])} fig-alt={attribute(chart.get('description') or caption or 'Chart')}"
            blocks.append(f"![{escape(caption)}]({path}){{{f'#fig-{names[-1]} ' if caption else ''}{options}}}")
        elif "text/markdown" in output:
            blocks.append(_text(output["text/markdown"]).strip())
        elif "image/png" in output:
            names = distinct([*names, "image"])
            figures[f"figures/{names[-1]}.png"] = base64.b64decode(_text(output["image/png"]))
            blocks.append(f'![](figures/{names[-1]}.png){{fig-alt="Figure"}}')
        elif "text/plain" in output:
            blocks.append(_verbatim(_text(output["text/plain"])))
    markdown = "\n\n".join(blocks)
    return prefixed(Part(markdown, figures, narrow), prefix, anchors(markdown))


def prefixed(part: Part, prefix: str, own: Collection[str], folder: str = "") -> Part:
    """The part with a prefix on its figures' files, its footnotes, and each mention of the labels in `own`."""

    def label(found: re.Match[str]) -> str:
        return f"{found[1]}{found[2][:4]}{prefix}{found[2][4:]}" if found[2] in own else found[0]

    def moved(path: str) -> str:
        return path.replace("figures/", f"figures/{folder}{prefix}", 1)

    drawn = {*part.figures, *(path.rpartition(".")[0] for path in part.figures)}
    markdown = _PICTURE.sub(lambda found: f"]({moved(found[1])}" if found[1] in drawn else found[0], part.markdown)
    markdown = _FOOTNOTE.sub(f"[^{prefix}", _MENTION.sub(label, markdown))
    return Part(markdown, *({moved(path): one for path, one in files.items()} for files in (part.figures, part.narrow)))


def anchors(markdown: str) -> set[str]:
    return set(_ANCHOR.findall(markdown))


def demote(markdown: str) -> str:
    return _HEADING.sub(lambda found: f"#{found[0]}" if found["marks"] else found[0], markdown)


def sections(markdown: str) -> list[tuple[str, str, str]]:
    """The name, title and whole text of each `##` section. Text before the first has no name or title."""
    starts = [found for found in _HEADING.finditer(markdown) if found["marks"] == "##"]
    ends = [found.start() for found in starts] + [len(markdown)]
    found = [("", "", markdown[: ends[0]])] if ends[0] else []
    for start, end in zip(starts, ends[1:], strict=True):
        anchor = _ANCHOR.search(start["title"])
        title = re.sub(r"\s*(?<!\\)\{[^{]*\}\s*$", "", start["title"])
        found.append((anchor[1][4:] if anchor else "", title, markdown[start.start() : end]))
    return found


def relocate(markdown: str, folder: str) -> str:
    """Point the figures at the report's folder, from a page elsewhere."""
    return _PICTURE.sub(rf"]({folder}/\1", markdown)


def page(metadata: dict[str, Any], body: str) -> bytes:
    """A .qmd file. Text in the metadata is Markdown too, so it must be escaped already."""
    header = yaml.safe_dump(json.loads(json.dumps(metadata)), allow_unicode=True, sort_keys=False, width=10**6)
    return f"---\n{header}---\n\n{redirected(body).strip()}\n".encode()
