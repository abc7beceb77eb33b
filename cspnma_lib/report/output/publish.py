"""Putting output in place whole or not at all, without losing a file that the product did not write."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import Files, contents, write

WORKSPACE = ".cspnma"
# Seconds between tries. On Windows a virus scanner, an indexer or a synchroniser holds each new file for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


@dataclass(frozen=True)
class Output:
    folder: Path
    files: Files
    # The files now in the folder that the product wrote. It is asked at the last moment.
    owned: Callable[[Path], set[str]]


def workspace_for(folder: Path) -> Path:
    """Where to stage and cache for an output folder: beside it where possible, so that it can be swapped."""
    folder = folder.resolve()
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir():
        raise SettingsError(f"{existing} is a file, so the output cannot go there. Choose another folder with -o.")
    inside = existing == folder and (
        Path.cwd().is_relative_to(folder) or os.path.ismount(folder) or not os.access(folder.parent, os.W_OK)
    )
    return folder / WORKSPACE if inside else folder.parent / WORKSPACE / "for" / folder.name


def _identity(path: Path) -> object:
    """The same for every name of one file, such as those that differ in case on Windows and macOS."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else str(path.resolve()).casefold()


def protect(inputs: Iterable[Path], folder: Path, names: Iterable[str], remedy: str) -> None:
    """An input that became part of the output would be replaced, or deleted with it by a later run."""
    taken = {_identity(folder / name) for name in names} - {None}
    for path in inputs:
        if _identity(path) in taken:
            raise SettingsError(f"The output in {folder} would take the place of {path}. {remedy}")


def _patiently(action: Callable[..., object], *paths: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            action(*paths)
            return
        time.sleep(pause)
    action(*paths)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Lay a failure at the user's own path, and not at the stage's."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


@contextmanager
def locked(workspace: Path, note: Callable[[str], None]) -> Iterator[None]:
    """One build at a time. The system frees the lock however its holder ends."""
    workspace.mkdir(parents=True, exist_ok=True)
    lock = FileLock(workspace / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        note("Waiting for another build of the same output to finish.")
        lock.acquire()
    try:
        _recover(workspace)
        yield
    finally:
        lock.release()


def _recover(workspace: Path) -> None:
    """Undo the moves of a build that was killed in the middle of them."""
    journal = workspace / "journal"
    if journal.is_file():
        paths = [workspace / os.fsdecode(path) for path in journal.read_bytes().split(b"\0")]
        for source, destination in reversed(list(zip(paths[::2], paths[1::2], strict=False))):
            if os.path.lexists(destination) and not os.path.lexists(source):
                _patiently(os.replace, destination, source)
        _patiently(os.unlink, journal)
    shutil.rmtree(workspace / "stage", ignore_errors=True)


def _unchanged(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _plan(output: Output, stage: Path, whole: bool, note: Callable[[str], None]) -> list[tuple[Path, Path]]:
    """Stage one output, and list the moves that put it in place."""
    folder, new, old = output.folder.resolve(), stage / "new", stage / "old"
    owned = output.owned(folder) if folder.is_dir() else set()
    changed = {name: content for name, content in output.files.items() if not _unchanged(folder / name, content)}
    stale = owned - set(output.files)
    if not changed and not stale:
        return []
    whole = whole and not stage.is_relative_to(folder) and not Path.cwd().is_relative_to(folder)
    whole = whole and contents(folder) <= owned
    with _naming(folder):
        stage.mkdir(parents=True, exist_ok=True)
        write(new, output.files if whole else changed)
    if whole:
        folder.parent.mkdir(parents=True, exist_ok=True)
        return [(folder, old)] * folder.exists() + [(new, folder)] * bool(output.files)

    # The folder holds other files too, so it stays and ours are moved one by one.
    moves = []
    for name in [*sorted(stale), *changed]:
        path = folder / name
        if name in owned:
            (old / name).parent.mkdir(parents=True, exist_ok=True)
            moves.append((path, old / name))
        elif os.path.lexists(path):
            spare = (path.with_name(f"{path.stem}.kept{n if n > 1 else ''}{path.suffix}") for n in count(1))
            moves.append((path, next(p for p in spare if not os.path.lexists(p))))
            note(f"{output.folder / name} was edited or not written by cspnma. It is kept as {moves[-1][1].name}.")
        if name in changed:
            path.parent.mkdir(parents=True, exist_ok=True)
            moves.append((new / name, path))
    return moves


def _put(outputs: Sequence[Output], workspace: Path, whole: bool) -> list[str]:
    """Returns what the user should be told."""
    notes: list[str] = []
    stage = workspace / "stage"
    try:
        moves = [move for i, one in enumerate(outputs) for move in _plan(one, stage / str(i), whole, notes.append)]
        if moves:
            # Relative, so that a copy of the project can never move the original's files.
            record = b"\0".join(os.fsencode(os.path.relpath(path, workspace)) for move in moves for path in move)
            write(stage, {"journal": record})
            _patiently(os.replace, stage / "journal", workspace / "journal")
            for source, destination in moves:
                with _naming(destination if source.is_relative_to(stage) else source):
                    _patiently(os.replace, source, destination)
            _patiently(os.unlink, workspace / "journal")
    finally:
        with suppress(OSError):
            _recover(workspace)
    return notes


def publish(outputs: Sequence[Output], workspace: Path, note: Callable[[str], None]) -> None:
    """Write everything to a stage, then move it into place. The caller holds the workspace's lock."""
    workspace = workspace.resolve()
    try:
        notes = _put(outputs, workspace, whole=True)
    except PermissionError:
        # Windows moves no folder while a file in it is open. That file may not need to change; if it does, it is named.
        _recover(workspace)
        notes = _put(outputs, workspace, whole=False)
    for text in notes:
        note(text)
