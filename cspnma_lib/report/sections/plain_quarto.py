"""A section's Markdown for a Quarto document that has none of the report's filters, chapters or bibliography."""

import json
import os
import re
from pathlib import Path

from cspnma_lib.display.markdown import escape, link
from cspnma_lib.report.files import asset

_CITATION = re.compile(r"(?<!\\)\[(@\w+(?:; @\w+)*)\]")
_CHAPTER = re.compile(r"(?<!\\)\[((?:\\.|[^\]\[\\])*)\]\(#sec-[\w-]+\)")
_TABLE = re.compile(r"(?m)^: .*\{#tbl-")
# Without it, a table that is longer than a page prints over itself.
_BREAKABLE = '```{=typst}\n#show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)\n```\n\n'


def _bibliography() -> str:
    """The text of the document's own, as far as Quarto tells the kernel where it is."""
    try:
        run = json.loads(Path(os.environ["QUARTO_EXECUTE_INFO"]).read_bytes())
        names, folder = run["format"]["metadata"]["bibliography"], Path(run["document-path"]).parent
        paths = [folder / name for name in ([names] if isinstance(names, str) else names)]
        return "\n".join(path.read_text("utf-8", "replace") for path in paths)
    except (KeyError, OSError, TypeError, ValueError):
        return ""


def _works() -> dict[str, str]:
    """Each built-in work by its authors and year, linked to its DOI."""
    found = {}
    for key, entry in re.findall(r"(?ms)^@\w+\{(\w+),(.*?)^\}", asset("references.bib").decode()):
        fields = dict(re.findall(r"(\w+) = \{(.*?)\}", entry))
        names = [author.split(",")[0] for author in fields["author"].split(" and ")]
        text = f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {fields['year']}"
        found[key] = link(text, f"https://doi.org/{fields['doi']}") if "doi" in fields else escape(text)
    return found


def _spelt_out(markdown: str) -> str:
    """With authors and year in place of each citation that Quarto could not look up."""
    if not _CITATION.search(markdown):
        return markdown
    works, known = _works(), set(re.findall(r"\w+", _bibliography()))

    def words(found: re.Match[str]) -> str:
        keys = re.findall(r"\w+", found[1])
        if set(keys) <= known or not set(keys) <= set(works):
            return found[0]
        return f"({'; '.join(works[key] for key in keys)})"

    return _CITATION.sub(words, markdown)


def adapted(markdown: str) -> str:
    """Typst stops at a citation or a link that leads nowhere, so links to other chapters become words."""
    return _BREAKABLE * bool(_TABLE.search(markdown)) + _CHAPTER.sub(r"\1", _spelt_out(markdown))
