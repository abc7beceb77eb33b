"""From settings to a fit. The kernels of a build run many notebooks on the same data, and fit them once."""

from pathlib import Path

from cspnma_lib.loading.reader import read
from cspnma_lib.reading.options import Options
from cspnma_lib.report.files import digest
from cspnma_lib.report.settings.settings import FitKeys, Settings
from cspnma_lib.results.fit import Fit, fit

_KEPT = 8
_recent: dict[str, Fit] | None = None


def remember_fits() -> None:
    """From now on, the same data and keys give the same object. A `Fit` is immutable, so none can tell."""
    global _recent
    _recent = _recent or {}


def _fit(settings: Settings) -> Fit:
    return fit(read(settings.data, **settings.part(Options)), settings.model, tau2=settings.tau2, level=settings.level)


def fit_for(settings: Settings) -> Fit:
    path = Path(settings.data)
    if _recent is None or not path.is_file():
        return _fit(settings)
    key = repr([settings.data, digest(path.read_bytes()), settings.part(Options, FitKeys)])
    _recent[key] = found = _recent.pop(key, None) or _fit(settings)
    if len(_recent) > _KEPT:
        del _recent[next(iter(_recent))]
    return found
