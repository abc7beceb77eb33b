"""The authors' bibliography and citation style, checked and made fit to stand beside the report's own."""

import json
import re
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cspnma_lib.errors import BuildError, SettingsError, about, suggest
from cspnma_lib.report.files import asset, distinct
from cspnma_lib.report.rendering.programs import pandoc
from cspnma_lib.report.rendering.render import convert
from cspnma_lib.report.settings.yaml_file import read_text

Work = dict[str, Any]  # an entry of CSL JSON

_READERS = {".bib": "biblatex", ".bibtex": "bibtex", ".ris": "ris", ".json": "csljson"}
# A reference manager's remarks are not for publication.
_PRIVATE = {"abstract", "annote", "keyword"}
_CSL = "{http://purl.org/net/xbiblio/csl}"


@dataclass(frozen=True)
class Library:
    """The authors' works. One that the report cites itself, or whose key it uses, goes by another key."""

    works: list[Work] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)

    def key(self, cited: str) -> str:
        """The key that stands in the report for one in the authors' text."""
        theirs = [*self.renamed, *(work["id"] for work in self.works)]
        if cited in theirs or cited in re.findall(r"(?m)^@\w+\{(.+?),", asset("references.bib").decode()):
            return self.renamed.get(cited, cited)
        if not theirs:
            remedy = r"Name the file that holds it under the key `bibliography`, or write \@ for a plain @."
        else:
            remedy = suggest(cited, theirs)
        raise SettingsError(f"@{cited} is not in the bibliography. {remedy}")


def _through_pandoc(text: str, problem: str, *options: str) -> str:
    pandoc()  # its absence is no fault of the file
    try:
        return convert(text, *options)
    except BuildError as error:
        said = re.sub(r'"?text\.md"?:?', "", str(error).partition("\n")[2])  # its name for the copy that it read
        raise SettingsError(f"{problem}: {' '.join(said.split())[:300]}") from None


def _read(path: Path) -> list[Work]:
    if path.suffix.lower() not in _READERS:
        raise SettingsError(f"bibliography: {path} is not BibTeX (.bib), RIS (.ris) or CSL JSON (.json). Export it so.")
    text = read_text(path).replace("\r\n", "\n").strip() + "\n"
    problem = f"bibliography: {path} cannot be read. Export it again, or mend it"
    works = json.loads(_through_pandoc(text, problem, f"--from={_READERS[path.suffix.lower()]}", "--to=csljson"))
    if not works:
        raise SettingsError(f"bibliography: {path} holds no reference. Export it again.")
    return [{key: value for key, value in work.items() if key not in _PRIVATE} for work in works if work.get("id")]


def _same(one: Work, other: Work) -> bool:
    if one.get("DOI") and other.get("DOI"):
        return str(one["DOI"]).lower().rpartition("doi.org/")[2] == str(other["DOI"]).lower().rpartition("doi.org/")[2]
    marks = [
        (
            re.sub(r"<[^>]*>|\W", "", work.get("title", "")).casefold(),
            work.get("issued", {}).get("date-parts", [[]])[0][:1],
        )
        for work in (one, other)
    ]
    return one == other or (bool(marks[0][0]) and marks[0] == marks[1])


def read_library(paths: Sequence[Path]) -> Library:
    theirs: dict[str, Work] = {}
    for index, path in enumerate(paths):
        with about("bibliography", index):
            for work in _read(path):
                if not _same(theirs.setdefault(work["id"], work), work):
                    raise SettingsError(f'bibliography: two works have the key "{work["id"]}". Rename it in {path}.')
    if not theirs:
        return Library()
    builtin = json.loads(convert(asset("references.bib").decode(), "--from=biblatex", "--to=csljson"))
    taken = {work["id"] for work in builtin}
    works, renamed = [], {}
    for key, work in theirs.items():
        if twin := next((one for one in builtin if _same(one, work)), None):
            renamed[key] = twin["id"]
        elif key in taken:
            renamed[key] = distinct([*theirs, f"own-{key}"])[-1]
            works.append(work | {"id": renamed[key]})
        if key not in taken:
            works.append(work)
    return Library(works, renamed)


def read_style(path: Path) -> bytes:
    """A CSL style that works without the network."""
    text = read_text(path)
    try:
        root = ET.fromstring(text.strip())
    except ET.ParseError as error:
        raise SettingsError(f"csl: {path} is not a citation style ({error}). Download the .csl file again.") from None
    if (parent := root.find(f".//{_CSL}link[@rel='independent-parent']")) is not None:
        raise SettingsError(
            f"csl: {path} only points to another style, and a report loads nothing from the network. "
            f"Download {parent.get('href')} and name that file."
        )
    if root.find(f"{_CSL}citation") is None:
        raise SettingsError(f"csl: {path} is not a citation style. Download the .csl file again.")
    style = re.sub(r"^<\?xml.*?\?>\s*", "", text.strip()).encode()
    with tempfile.TemporaryDirectory(prefix="cspnma-") as folder:
        (copy := Path(folder, "style.csl")).write_bytes(style)
        _through_pandoc("", f"csl: {path} cannot be used", "--citeproc", f"--csl={copy}", "--to=plain")
    return style
