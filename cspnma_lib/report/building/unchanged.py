"""Leaving a build undone when nothing that it read or wrote has changed. This loads no library of statistics."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cspnma_lib.progress import Progress
from cspnma_lib.report.building.watching import watching
from cspnma_lib.report.files import digest
from cspnma_lib.report.notebooks.cache import code
from cspnma_lib.report.output.publish import Output
from cspnma_lib.report.rendering.fonts import families
from cspnma_lib.report.rendering.render import Renderer, choose

# A file that appears in one of these is used without being named anywhere.
_SEARCHED = (".", "analyses", "templates", "reports")
_LIVE = ("/proc/", "/sys/")  # the system's counters, which libraries read as they load


@dataclass(frozen=True)
class Built:
    outputs: Sequence[Output]
    documents: Sequence[Path]  # what the user will want to open


class _Noting(Progress):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.notes: list[str] = []

    def note(self, text: str) -> None:
        self.notes.append(text)
        self._progress.note(text)

    def event(self, text: str) -> None:
        self._progress.event(text)

    def stage(self, title: str, done: int, total: int) -> None:
        self._progress.stage(title, done, total)


def tally(notebooks: int, renderer: Renderer) -> str:
    return f"Notebooks run: {notebooks}. Renderer: {renderer.name}."


def _state(path: str) -> str:
    """The hash of a file's content or of a folder's names, or nothing if there is neither."""
    with suppress(OSError, ValueError):
        if os.path.isdir(path):
            return digest(repr(sorted(name for name in os.listdir(path) if not name.startswith("."))).encode())
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _recalled(record: Path, key: str) -> dict[str, Any] | None:
    with suppress(OSError):
        checksum, _, content = record.read_bytes().partition(b"\n")
        if checksum == digest(key.encode() + content).encode():
            last = json.loads(content)
            if all(_state(path) == state for path, state in last["states"].items()):
                return dict(last)
    return None


def _states(read: dict[str, str], outputs: Sequence[Output], workspace: Path) -> dict[str, str]:
    """Inputs as they were when read, so that an edit during the build is seen, and outputs as they were left."""
    # What the build has read and then removed was its own.
    found = {
        path: state
        for path, state in read.items()
        if (not state or os.path.exists(path)) and not Path(path).is_relative_to(workspace)
    }
    for output in outputs:
        folder = Path(os.path.abspath(output.folder))
        found |= {str(path): _state(str(path)) for path in (folder, *folder.parents) if str(path) in found}
        found |= {str(folder / name): digest(content) for name, content in output.files.items()}
    return found


def unless_unchanged(
    work: Callable[[Progress], Built], request: object, workspace: Path, renderer: str, progress: Progress
) -> Sequence[Path]:
    """Do the work, or say again what it said last time. The repr of `request` holds all that the user asked for."""
    chosen, workspace = choose(renderer, lambda text: None), Path(os.path.abspath(workspace))
    key = repr([code(), request, chosen, families(), os.getcwd(), os.environ.get("CSPNMA_DATA_DIR")])
    record = workspace / "last-build"
    if last := _recalled(record, key):
        for text in last["notes"]:
            progress.note(text)
        progress.event(f"Nothing has changed. {tally(0, chosen)}")
        return [Path(path) for path in last["documents"]]

    read: dict[str, str] = {}

    def remember(path: Path) -> None:
        if (name := os.path.abspath(path)) not in read and not name.startswith(_LIVE):
            read[name] = _state(name)

    for folder in _SEARCHED:
        remember(Path(folder))
    with suppress(OSError):
        record.unlink()
    noting = _Noting(progress)
    with watching(remember):
        built = work(noting)
    states = _states(read, built.outputs, workspace)
    content = json.dumps({"notes": noting.notes, "documents": list(map(str, built.documents)), "states": states})
    with suppress(OSError):
        record.write_bytes(f"{digest(key.encode() + content.encode())}\n{content}".encode())
    return built.documents
