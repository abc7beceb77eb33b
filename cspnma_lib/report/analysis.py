"""One analysis: its settings, and the network and fits that follow from them."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from cspnma_lib.data import read
from cspnma_lib.data.datasets import datasets
from cspnma_lib.data.network import Network
from cspnma_lib.errors import CspnmaError
from cspnma_lib.report.settings import Settings, read_settings, validate
from cspnma_lib.results.decomposition import Decomposition
from cspnma_lib.results.fit import Fit, fit
from cspnma_lib.results.sensitivity import compare, select
from cspnma_lib.results.targets import Comparison, reference_treatment, resolve


class Analysis:
    """The data and the keys of an analysis file, as keyword arguments. The sections of a report take one.

    Everything is checked when it is made, so that a mistake shows before any notebook runs.
    """

    def __init__(self, data: str | os.PathLike[str], **keys: Any) -> None:
        self._settings = settings = with_dataset(validate({"data": os.fspath(data), **keys}))
        self.network: Network = read(
            settings.data, measure=settings.measure, correction=settings.correction, **settings.reading()
        )
        self.fit: Fit = fit(self.network, settings.model, tau2=settings.tau2, level=settings.level)
        self.better: str | None = settings.better
        self.reference: str = reference_treatment(self.network, settings.reference)
        self.targets: list[Comparison] = resolve(self.network, settings.targets, self.reference)
        self._subsets = [select(self.network, subset.leave_out, subset.name) for subset in settings.sensitivity]
        self._funnel = self.fit.funnel(self.reference, settings.funnel_order)

    @cached_property
    def _other(self) -> Fit:
        """The model that was not chosen."""
        if self.fit.model == "random":
            return fit(self.network, "common", level=self.fit.level)
        return fit(self.network, "random", tau2=self._settings.tau2, level=self.fit.level)

    def _model(self, name: str) -> Fit:
        return self.fit if self.fit.model == name else self._other

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        return compare(self.fit, self._other, self._subsets, self.targets)

    def sensitivity(self) -> pd.DataFrame:
        """The targets under the main model, the other model and each declared subset of the studies."""
        return self._sensitivity.copy()

    def decompose(self, treatment: str | None = None, comparator: str | None = None) -> Decomposition:
        """The comparator defaults to the reference, and the treatment to the first of the others."""
        base = self.reference if comparator is None else comparator
        if treatment is None:
            treatment = resolve(self.network, "reference", base)[0].treatment
        return self.fit.decompose(treatment, base)

    def __repr__(self) -> str:
        return f"<Analysis of {self.fit!r}>"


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
def within(place: object) -> Iterator[None]:
    """Say which analysis file an error belongs to."""
    try:
        yield
    except CspnmaError as error:
        if place and not str(error).startswith(str(place)):
            error.args = (f"{place}: {error}",)
        raise


def analyse(settings: Settings) -> Analysis:
    return Analysis(**settings.model_dump(exclude_defaults=True))


def load_analysis(path: str | os.PathLike[str]) -> Analysis:
    """Read an analysis file."""
    with within(path):
        return analyse(load_settings(Path(path)))
