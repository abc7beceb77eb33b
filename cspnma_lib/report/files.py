"""Folders held in memory. Every step maps files to files, and only the last one touches the output."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

# Relative paths, with forward slashes, and their contents.
Files = dict[str, bytes]

DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def as_json(value: Any) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def under(folder: str, files: Mapping[str, bytes]) -> Files:
    return {f"{folder}/{name}": content for name, content in files.items()}


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def contents(folder: Path) -> set[str]:
    """Everything in a folder but its sub-folders."""
    return {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_symlink() or not p.is_dir()}


@cache
def asset(name: str) -> bytes:
    return (Path(__file__).parent / "assets" / name).read_bytes()


def slug(text: str, fallback: str, length: int = 40) -> str:
    """A name that is safe as a file and in an address on every system."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = re.sub(r"[^a-z0-9]+", "-", letters).strip("-")[:length].strip("-") or fallback
    return f"{name}-{fallback}" if DEVICES.fullmatch(name) else name


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after any that came before."""
    found: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in found:
            number += 1
            candidate = f"{name}-{number}"
        found[candidate] = None
    return list(found)


def fingerprint(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: digest(content) for name, content in sorted(files.items())}
