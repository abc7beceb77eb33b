"""The settings of an analysis file, with its data found and its errors placed."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cspnma_lib.datasets.catalogue import datasets
from cspnma_lib.errors import CspnmaError, key_of
from cspnma_lib.report.settings.settings import Settings, validate
from cspnma_lib.report.settings.yaml_file import place, read_settings, read_yaml


def is_dataset(data: str) -> bool:
    return data in datasets() and not Path(data).is_file()


def with_dataset(settings: Settings) -> Settings:
    """Fill in what a dataset knows of itself."""
    if not is_dataset(settings.data):
        return settings
    d = datasets()[settings.data]
    known = {
        "title": d.title,
        "outcome": d.outcome,
        "measure": d.measure,
        "source": d.credit,
        "caveat": d.caveat,
    }
    return settings.model_copy(update={k: v for k, v in known.items() if v and getattr(settings, k) is None})


def load_settings(path: Path, overrides: Mapping[str, Any] | None = None) -> Settings:
    """An analysis file's settings, with its data found relative to it on any system."""
    settings = read_settings(path)
    beside = path.parent / os.path.expanduser(settings.data.replace("\\", "/"))
    data = settings.data if settings.data in datasets() and not beside.is_file() else str(beside)
    return validate({**settings.model_dump(exclude_defaults=True), "data": data, **(overrides or {})})


@contextmanager
def within(path: Path | None) -> Iterator[None]:
    """Say which analysis file an error belongs to, and where it is that of one key, which line."""
    try:
        yield
    except CspnmaError as error:
        if path and not str(error).startswith(str(path)):
            key = key_of(error) if path.suffix != ".ipynb" else ()
            error.args = ((place(path, read_yaml(path), key) if key else f"{path}: ") + str(error),)
        raise
