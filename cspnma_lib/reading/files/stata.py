"""Stata's .dta files to a grid."""

import io
import re
import warnings

import pandas as pd

from cspnma_lib.errors import DataError
from cspnma_lib.reading import limits
from cspnma_lib.reading.files.grid import Grid, frame_grid

# Before Stata 13 a file starts with its version, its byte order and two fixed bytes.
_START = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")


def is_stata(data: bytes) -> bool:
    return bool(_START.match(data))


def stata_grid(data: bytes) -> Grid:
    """Coded values come with their labels."""
    try:
        with warnings.catch_warnings(action="ignore"), pd.read_stata(io.BytesIO(data), iterator=True) as file:
            frame = file.read(limits.MAX_ROWS + 1)
    except Exception as error:  # pandas has no error of its own for a damaged file
        raise DataError(
            "The file cannot be opened as a Stata dataset: it is damaged, empty, or gives two values one label. "
            "Save it from Stata with: export delimited"
        ) from error
    # Stata's default type has seven digits, and would turn 0.1 into 0.10000000149.
    single = {name: frame[name].astype(str).astype(float) for name in frame.select_dtypes("float32")}
    return frame_grid(frame.assign(**single))
