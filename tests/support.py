"""Where the tests find their data."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"


def outside(relative):
    """A file that may not be redistributed. Once CSPNMA_TEST_DATA is set, a missing one is a failure."""
    folder = os.environ.get("CSPNMA_TEST_DATA")
    if not folder:
        pytest.skip("needs data that cannot be redistributed: set CSPNMA_TEST_DATA to its folder")
    path = Path(folder).resolve() / relative
    assert path.exists(), f"CSPNMA_TEST_DATA lacks {relative}"
    return path


def reference(relative):
    """A folder of reference results, such as csp/covid."""
    bundled = REFERENCE / relative
    return bundled if bundled.exists() else outside(f"reference/{relative}")
