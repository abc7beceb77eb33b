"""Where the data of some settings are, and what a dataset adds to them."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cspnma_lib.datasets.catalogue import datasets
from cspnma_lib.report.settings.settings import Settings, validate
from cspnma_lib.report.settings.yaml_file import read_settings, within


def is_dataset(data: str) -> bool:
    return data in datasets() and not Path(data).is_file()


def with_dataset(settings: Settings) -> Settings:
    """Fill in what a dataset knows of itself."""
    if not is_dataset(settings.data):
        return settings
    d = datasets()[settings.data]
    known = {"title": d.title, "source": d.credit, "caveat": d.caveat}
    if not settings.outcomes:
        known |= {"outcome": d.outcome, "measure": d.measure}
    return settings.model_copy(update={k: v for k, v in known.items() if v and getattr(settings, k) is None})


def relocated(settings: Settings, locate: Callable[[str], str]) -> Settings:
    """The settings with every data file, the outcomes' too, named anew."""

    def moved(keys: dict[str, Any]) -> dict[str, Any]:
        return keys | {"data": locate(keys["data"])} if keys.get("data") and isinstance(keys["data"], str) else keys

    return validate(moved(settings.given()) | {"outcomes": [moved(entry) for entry in settings.outcomes] or None})


def load_settings(path: Path, overrides: Mapping[str, Any] | None = None) -> Settings:
    """An analysis file's settings, with its data found relative to it on any system. Overrides win everywhere."""

    def locate(data: str) -> str:
        beside = path.parent / os.path.expanduser(data.replace("\\", "/"))
        return data if data in datasets() and not beside.is_file() else str(beside)

    with within(path):
        settings, overrides = relocated(read_settings(path), locate), dict(overrides or {})
    entries = [{k: v for k, v in entry.items() if k not in overrides} for entry in settings.outcomes]
    return validate(settings.given() | overrides | {"outcomes": entries or None})
