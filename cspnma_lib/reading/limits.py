"""The sizes beyond which input is refused, so that time and memory stay bounded."""

from cspnma_lib.errors import DataError

MAX_BYTES = 100_000_000
MAX_ROWS = 200_000
MAX_CELLS = 5_000_000
MAX_TREATMENTS = 1_000
MAX_ARMS = 100
# A study's covariance matrix grows with the square of its arms.
MAX_COVARIANCES = 5_000_000
# How many filled rows may stand above the header.
MAX_TITLE_ROWS = 100


def too_large(what: str) -> DataError:
    return DataError(f"The data are too large to read: {what}. Save a copy that holds only the table of one outcome.")


def too_many_rows() -> DataError:
    return too_large(f"there are more than {MAX_ROWS:,} rows")


def too_many_cells() -> DataError:
    return too_large(f"the filled area has more than {MAX_CELLS:,} cells")
