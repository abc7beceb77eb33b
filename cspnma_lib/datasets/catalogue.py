"""The named datasets: those in the package, and those that are downloaded by a pinned hash."""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from cspnma_lib.bundled import bundled
from cspnma_lib.datasets.recipes import prepare
from cspnma_lib.errors import DataError, SettingsError, suggest

Progress = Callable[[int, int], object]
# Seconds to wait after each attempt at a download that fails, but the last.
_PAUSES = (1.0, 4.0)


@dataclass(frozen=True)
class Dataset:
    name: str
    title: str
    outcome: str
    measure: str
    credit: str
    file: str
    caveat: str = ""
    may_be_shared: bool = True
    # For a download only: where it is, its hash, and how it becomes a table of arms.
    url: str = ""
    sha256: str = ""
    recipe: Mapping[str, Any] = field(default_factory=dict)

    @property
    def bundled(self) -> bool:
        return not self.url


class DatasetMissing(DataError):
    """The dataset has to be downloaded first."""


def datasets() -> dict[str, Dataset]:
    """Every dataset, by name."""
    return {dataset.name: dataset for dataset in _descriptors()}


def at_hand(name: str) -> bool:
    """Whether the dataset can be read without a download."""
    return _locate(_dataset(name)) is not None


def dataset_csv(name: str) -> bytes:
    return dataset_file(name)[1]


def dataset_file(name: str) -> tuple[Path, bytes]:
    """A name for the dataset's file, and its content: the source as it stands, or what its recipe makes of it."""
    dataset = _dataset(name)
    path = _locate(dataset)
    if path is None:
        raise DatasetMissing(
            f"The dataset {name} has not been downloaded. Get it with: cspnma datasets fetch {name}\n"
            + _by_hand(dataset)
        )
    if dataset.recipe:
        return Path(f"{name}.csv"), _prepared(name, path.read_bytes())
    return Path(name + path.suffix), path.read_bytes()


def fetch(name: str, progress: Progress | None = None) -> Path:
    """The dataset's source file, downloaded unless it is at hand. `progress` gets bytes done and in all."""
    dataset = _dataset(name)
    if path := _locate(dataset):
        return path
    import pooch

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)

    def attempt() -> Path:
        downloader = pooch.HTTPDownloader(progressbar=_Bar(progress) if progress else False, timeout=30)
        checksum = f"sha256:{dataset.sha256}"
        return Path(pooch.retrieve(dataset.url, checksum, dataset.file, _cache(), downloader=downloader))

    try:
        for pause in _PAUSES:
            with suppress(OSError, ValueError):
                return attempt()
            time.sleep(pause)
        return attempt()
    except OSError as error:
        raise DataError(
            f"The download of {name} failed ({error}). Check the connection and try again. {_by_hand(dataset)}"
        ) from error
    except ValueError as error:
        raise DataError(
            f"The download of {name} does not have the expected SHA-256 hash, so it was discarded. The "
            f"transfer may have been cut short or altered; try again. {_by_hand(dataset)}"
        ) from error
    finally:
        logger.setLevel(level)


@cache
def _prepared(name: str, source: bytes) -> bytes:
    return prepare(source, **_dataset(name).recipe)


@cache
def _descriptors() -> tuple[Dataset, ...]:
    import yaml

    paths = sorted(bundled("datasets").glob("*.yml"))
    return tuple(Dataset(name=path.stem, **yaml.safe_load(path.read_bytes())) for path in paths)


def _dataset(name: str) -> Dataset:
    known = datasets()
    if name not in known:
        raise SettingsError(f'There is no dataset "{name}". {suggest(name, known)}')
    return known[name]


def _cache() -> Path:
    return user_cache_path("cspnma")


def _locate(dataset: Dataset) -> Path | None:
    if dataset.bundled:
        return bundled("datasets") / dataset.file
    if (folder := os.environ.get("CSPNMA_DATA_DIR")) and _is_source(Path(folder) / dataset.file, dataset):
        return Path(folder) / dataset.file
    cached = _cache() / dataset.file
    return cached if _is_source(cached, dataset) else None


def _is_source(path: Path, dataset: Dataset) -> bool:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == dataset.sha256
    except OSError:
        return False


def _by_hand(dataset: Dataset) -> str:
    folder = os.environ.get("CSPNMA_DATA_DIR")
    if folder and os.path.isfile(Path(folder) / dataset.file):
        return f'The file "{dataset.file}" in CSPNMA_DATA_DIR differs from the original.'
    return f'Without a connection, put a copy of "{dataset.file}" in the folder that CSPNMA_DATA_DIR names.'


class _Bar:
    """The part of tqdm's interface that pooch calls. A total of 0 is an unknown one."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.total, self.done = progress, 0, 0

    def update(self, size: int) -> None:
        # pooch reports whole chunks, even for the last, and then the total once more.
        self.done = min(self.done + size, self.total) if self.total else self.done + size
        self.progress(self.done, self.total)

    def reset(self) -> None:
        pass

    def close(self) -> None:
        pass
