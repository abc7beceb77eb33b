"""The record of what a report was made from and what it holds."""

import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cspnma_lib import __version__
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import Files, as_json, digest, fingerprint
from cspnma_lib.report.rendering.render import Renderer

FORMAT = 1
NAME = "manifest.json"
_LIBRARIES = ("numpy", "scipy", "pandas", "altair", "vl-convert-python", "papermill")


def seal(files: Files, kind: str, settings: dict[str, Any], renderer: Renderer) -> Files:
    """The files with their manifest. `kind` is analysis or paper."""
    hashes = fingerprint(files)
    versions = {"cspnma": __version__, "python": platform.python_version()}
    manifest = {
        "format": FORMAT,
        "kind": kind,
        "data": {name: value for name, value in hashes.items() if name.startswith("data/")},
        "settings": settings,
        "renderer": renderer.name,
        "versions": versions | {name: version(name) for name in _LIBRARIES} | {"renderer": renderer.version},
        "files": hashes,
    }
    return files | {NAME: as_json(manifest)}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / NAME
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] > FORMAT:
            raise SettingsError(f"{path} was written by a later version of cspnma. Upgrade to read it.")
        if not all(isinstance(manifest[key], dict) for key in ("files", "data", "settings")):
            raise TypeError
    except OSError:
        raise SettingsError(
            f"{folder} has no {NAME}. Give the folder of a built report, such as reports/NAME."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise SettingsError(f"{path} is damaged, or is not a cspnma manifest. Build the report again.") from None
    return dict(manifest)


def contained(folder: Path, name: str) -> bytes | None:
    """A file's content, unless it is missing or its name leads out of the folder."""
    try:
        path = (folder / name).resolve()
        return path.read_bytes() if path.is_relative_to(folder.resolve()) and path.is_file() else None
    except (OSError, ValueError):
        return None


def intact(folder: Path) -> Files:
    """The files of a report that are still as it was written."""
    try:
        listed = read_manifest(folder)["files"]
    except SettingsError:
        return {}
    found = {name: contained(folder, name) for name in [*listed, NAME]}
    return {
        n: content for n, content in found.items() if content is not None and listed.get(n) in (digest(content), None)
    }


def owned(folder: Path) -> set[str]:
    return set(intact(folder))
