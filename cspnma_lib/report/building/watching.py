"""Which files a piece of work opens. Python reports each one, so no list of a build's inputs can fall behind."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

_WATCHERS: list[Callable[[Path], object]] = []
_TELLING = ContextVar("telling", default=False)  # a watcher may open files itself


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _WATCHERS or _TELLING.get():
        return
    name, _, flags = arguments
    if isinstance(name, int) or flags & (os.O_WRONLY | os.O_RDWR) or os.fsdecode(name).endswith((".py", ".pyc")):
        return
    token = _TELLING.set(True)
    try:
        for watcher in _WATCHERS:
            watcher(Path(os.fsdecode(name)))
    finally:
        _TELLING.reset(token)


@cache
def _install() -> None:
    sys.addaudithook(_hook)


@contextmanager
def watching(watcher: Callable[[Path], object]) -> Iterator[None]:
    """Call `watcher` before any thread opens a file to read it, whether or not it exists. Modules are left out."""
    _install()
    _WATCHERS.append(watcher)
    try:
        yield
    finally:
        _WATCHERS.remove(watcher)
