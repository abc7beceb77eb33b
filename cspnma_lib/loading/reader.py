"""`read`: find the data behind a dataset's name or a path, and hand them to the reader."""

import os
from difflib import get_close_matches
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from cspnma_lib.collector import collector_paused
from cspnma_lib.datasets.catalogue import dataset_csv, datasets
from cspnma_lib.errors import DataError, SettingsError
from cspnma_lib.keys import validated
from cspnma_lib.network.network import Network
from cspnma_lib.reading import limits
from cspnma_lib.reading.findings import Findings
from cspnma_lib.reading.options import Options
from cspnma_lib.reading.reader import Data, read_data

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read(source: Source, **keys: Any) -> Network:
    """Read a dataset's name, a path or a data frame. A file wins over a dataset of the same name.

    The arguments are the keys of an analysis file that concern reading; `cspnma check --help` describes them.

    Raises:
        DataError: listing the problems in the data.
        SettingsError: where an argument is not valid, or does not suit the data.
    """
    _SIGNATURE.bind(source, **keys)
    return read_with(source, validated(Options, keys), Findings())


_SIGNATURE = vars(read)["__signature__"] = signature(read).replace(
    parameters=[
        signature(read).parameters["source"],
        *(
            Parameter(name, Parameter.KEYWORD_ONLY, default=field.default, annotation=field.annotation)
            for name, field in Options.model_fields.items()
        ),
    ]
)


@collector_paused()
def read_with(source: Source, options: Options, findings: Findings) -> Network:
    return read_data(*load(source, options, findings), findings)


def load(source: Source, options: Options, findings: Findings) -> tuple[Data, Options]:
    """The data themselves, and the keys with what a dataset adds to them."""
    if isinstance(source, pd.DataFrame):
        findings.understood["Data"] = "a data frame"
        return source, options
    if not isinstance(source, str | os.PathLike):
        raise SettingsError(f"The data must be a dataset's name, a path or a DataFrame, not {type(source).__name__}.")
    name = os.fspath(source)
    if os.path.isfile(name) or name not in datasets():
        findings.understood["File"] = name
        return _file_bytes(name), options
    findings.understood["Dataset"] = name
    findings.notes += filter(None, [datasets()[name].caveat])
    data = dataset_csv(name)
    return data, _dataset_options(name, data, options)


def _dataset_options(name: str, data: bytes, options: Options) -> Options:
    measure = datasets()[name].measure
    # Contrasts would accept any measure, and only be mislabelled by it.
    if options.measure not in (None, measure) and data.startswith(b"study,treat1,"):
        raise SettingsError(f"The dataset {name} holds ready-made effects, so --measure can only be {measure}.")
    return options.model_copy(update={"measure": options.measure or measure or None})


def _file_bytes(name: str) -> bytes:
    path = Path(os.path.expanduser(name))
    if os.path.isdir(path):
        raise DataError(f'"{name}" is a folder. Give the path of the data file.')
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for, so the read is bounded too.
            large = os.fstat(file.fileno()).st_size > limits.MAX_BYTES
            data = b"" if large else file.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        siblings = os.listdir(path.parent) if os.access(path.parent, os.R_OK) else []
        near = get_close_matches(path.name, [*siblings, *datasets()], n=1, cutoff=0.75)
        advice = (
            f'Did you mean "{near[0]}"?' if near else f"Check the path, or name a dataset: {', '.join(datasets())}."
        )
        raise DataError(f'There is no file or dataset "{name}". {advice}') from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(
            f'"{name}" cannot be read: {cause}. Check the path, and close other programs that use it.'
        ) from None
    if large or len(data) > limits.MAX_BYTES:
        raise limits.too_large(f"the file has more than {limits.MAX_BYTES // 10**6} MB")
    return data
