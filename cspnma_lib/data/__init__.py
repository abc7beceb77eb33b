"""Files and data frames in, a checked Network out."""

from cspnma_lib.data.checking import Check, check
from cspnma_lib.data.contrasts import Contrasts, from_contrasts
from cspnma_lib.data.csv_text import protect

# The function `datasets` is not among these, because it would hide its module.
from cspnma_lib.data.datasets import Dataset, DatasetMissing, at_hand, dataset_csv, fetch
from cspnma_lib.data.network import Network, Study
from cspnma_lib.data.reader import read

__all__ = [
    "Check",
    "Contrasts",
    "Dataset",
    "DatasetMissing",
    "Network",
    "Study",
    "at_hand",
    "check",
    "dataset_csv",
    "fetch",
    "from_contrasts",
    "protect",
    "read",
]
