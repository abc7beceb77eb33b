"""Network meta-analysis by contrast-space projection (Wang, Zhang, Jin and O'Connor 2026).

The names in `__all__` are the public interface. They load on first use, so that the command line
starts quickly and a fit never imports Altair or Jupyter.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cspnma_lib.errors import CspnmaError, DataError, SettingsError

if TYPE_CHECKING:
    from cspnma_lib.display import plot
    from cspnma_lib.loading.reader import read
    from cspnma_lib.network.network import Network
    from cspnma_lib.reading.studies.contrasts import Contrasts, from_contrasts
    from cspnma_lib.report import sections
    from cspnma_lib.report.analysis.analysis import Analysis, load_analysis
    from cspnma_lib.report.paper.rerun import PaperRerun
    from cspnma_lib.results.fit import Decomposition, Fit, fit
    from cspnma_lib.results.regression import Regression

__version__ = "1.1.0"

__all__ = [
    "Analysis",
    "Contrasts",
    "CspnmaError",
    "DataError",
    "Decomposition",
    "Fit",
    "Network",
    "PaperRerun",
    "Regression",
    "SettingsError",
    "fit",
    "from_contrasts",
    "load_analysis",
    "plot",
    "read",
    "sections",
]

_MODULES = {"plot": "display.plot", "sections": "report.sections"}
_HOMES = {
    "Analysis": "report.analysis.analysis",
    "Contrasts": "reading.studies.contrasts",
    "Decomposition": "results.fit",
    "Fit": "results.fit",
    "Network": "network.network",
    "PaperRerun": "report.paper.rerun",
    "Regression": "results.regression",
    "fit": "results.fit",
    "from_contrasts": "reading.studies.contrasts",
    "load_analysis": "report.analysis.analysis",
    "read": "loading.reader",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
