"""What a journal asks of a document, and the authors' files that it takes."""

import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from cspnma_lib.errors import SettingsError, about
from cspnma_lib.report.document.citations import Library, read_library, read_style
from cspnma_lib.report.files import Files, as_json
from cspnma_lib.report.rendering.word import reference_document
from cspnma_lib.report.settings.document import DocumentKeys

# Where each key's file lies in a report's folder, and beside its pages on the site.
CARRIED = {
    "bibliography": "assets/bibliography.json",
    "csl": "assets/citation-style.csl",
    "reference_doc": "assets/own-reference.docx",
}


@dataclass(frozen=True)
class HouseStyle:
    page_size: str | None = None
    line_numbers: bool | None = None
    numbering: str | None = None
    library: Library = field(default_factory=Library)
    files: Files = field(default_factory=dict)

    def stored(self) -> dict[str, str | None]:
        """The keys that name files, as a report's own analysis.yml has them."""
        return {key: name if name in self.files else None for key, name in CARRIED.items()}


def _found(folder: Path, key: str, name: str) -> Path:
    path = folder / os.path.expanduser(name.replace("\\", "/"))
    if not os.path.isfile(path):
        remedy = (
            "Download it; a report loads nothing from the network." if "://" in name else f"It was sought as {path}."
        )
        raise SettingsError(f'{key}: there is no file "{name}". {remedy}')
    return path


def _word_document(path: Path) -> bytes:
    try:
        content = path.read_bytes()
        reference_document("", own=content)
    except OSError as error:
        raise SettingsError(f"reference_doc: {path} cannot be read ({error.strerror}).") from None
    except (zipfile.BadZipFile, KeyError, ValueError):
        raise SettingsError(f"reference_doc: {path} is not a Word document. Save it from Word as .docx.") from None
    return content


def house_style(keys: DocumentKeys, folder: Path) -> HouseStyle:
    """The files are read and checked. Their paths are relative to `folder`."""
    with about("bibliography"):
        paths = [_found(folder, "bibliography", name) for name in keys.bibliography]
    library = read_library(paths)
    files = {CARRIED["bibliography"]: as_json(library.works)} if library.works else {}
    named = {"csl": read_style, "reference_doc": _word_document}
    for key, read in named.items():
        if name := getattr(keys, key):
            with about(key):
                files[CARRIED[key]] = read(_found(folder, key, name))
    return HouseStyle(keys.page_size, keys.line_numbers, keys.numbering, library, files)
