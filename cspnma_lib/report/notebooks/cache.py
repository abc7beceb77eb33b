"""Results kept by the content of everything that they depend on."""

import json
import os
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

from cspnma_lib.report.files import Files, digest

_PACKAGE = Path(__file__).parents[2]


@cache
def code() -> str:
    """All of the package and the versions of all that it requires, so that no change serves a stale result."""
    paths = sorted(path for path in _PACKAGE.rglob("*.*") if path.is_file() and "__pycache__" not in path.parts)
    own = [path.read_bytes() for path in paths if "_bundled" not in path.relative_to(_PACKAGE).parts]
    needed = [re.split(r"[^\w.-]", line)[0] for line in requires("cspnma") or () if "extra ==" not in line]
    return digest(b"\0".join([*own, *(_version(name).encode() for name in needed)]))


def _version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return ""


class Cache:
    """An entry carries a checksum of its key and content. One that fails it is made again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[str] = set()

    def _key(self, step: str, inputs: Any) -> str:
        key = f"{step}-{digest(json.dumps([code(), inputs]).encode())[:40]}"
        self._used.add(key)
        return key

    def find(self, step: str, inputs: Any) -> Files | None:
        key = self._key(step, inputs)
        with suppress(OSError):
            checksum, _, payload = (self._folder / key).read_bytes().partition(b"\n")
            if checksum == digest(key.encode() + payload).encode():
                return _unpack(payload)
        return None

    def get(self, step: str, inputs: Any, make: Callable[[], Files]) -> Files:
        if (files := self.find(step, inputs)) is not None:
            return files
        key = self._key(step, inputs)
        files = make()
        payload = json.dumps({name: len(content) for name, content in files.items()}).encode() + b"\n"
        payload += b"".join(files.values())
        self._folder.mkdir(parents=True, exist_ok=True)
        partial = self._folder / f"{threading.get_ident()}.partial"
        partial.write_bytes(digest(key.encode() + payload).encode() + b"\n" + payload)
        with suppress(PermissionError):  # Windows, while another thread or a virus scanner reads the same entry
            os.replace(partial, self._folder / key)
        return files

    def prune(self, keep: int = 500) -> None:
        """Drop what this build did not use, but for the newest entries, which an undone edit may want back."""
        with suppress(OSError):
            unused = [path for path in self._folder.iterdir() if path.name not in self._used]
            room = 300_000_000
            for place, path in enumerate(sorted(unused, key=lambda path: -path.stat().st_mtime)):
                room -= path.stat().st_size
                if place >= keep or room < 0:
                    path.unlink()


def _unpack(payload: bytes) -> Files:
    index, _, body = payload.partition(b"\n")
    files, start = {}, 0
    for name, size in json.loads(index).items():
        files[name] = body[start : start + size]
        start += size
    return files
