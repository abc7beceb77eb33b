"""Oversized input is refused by a process that may use only 1 GB."""

import os
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")

HEADER = b"study,treatment,events,n\n"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from cspnma_lib.loading.checking import check
result = check(sys.argv[1])
print(result.problems or result.network)
"""


def rows(count, study, treatment):
    return HEADER + "".join(f"{study(i)},T{treatment(i)},{i % 7 + 1},{i + 9}\n" for i in range(count)).encode()


def unzips_large(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b" " * 101_000_000)


def stray_cell(reference):
    def write(path):
        book = openpyxl.Workbook()
        book.active["A1"] = book.active[reference] = 1
        book.save(path)

    return write


def repeated_cells(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="100000"><table:table-cell '
            'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
            "</table:table-row></table:table>",
        )


CASES = {
    "bytes": (lambda path: path.write_bytes(bytes(100_000_001)), "more than 100 MB"),
    "unzipped": (unzips_large, "unzips to more than 100 MB"),
    "rows": (lambda path: path.write_bytes(HEADER + b"1,A,1,9\n" * 200_001), "200,000 rows"),
    "many rows": (lambda path: path.write_bytes(HEADER + b"1,A,1,9\n" * 12_000_000), "200,000 rows"),
    "one line": (lambda path: path.write_bytes(b"ab," * 33_000_000), "a line has more than"),
    "cells": (lambda path: path.write_bytes(HEADER + (b"ab," * 30_000 + b"\n") * 1000), "5,000,000 cells"),
    "far row": (stray_cell("XFD1048576"), "200,000 rows"),
    "far column": (stray_cell("XFD100000"), "5,000,000 cells"),
    "far cell in xls": (
        lambda path: shutil.copy(ROOT / "tests/reading/files/far-cell.xls", path),
        "5,000,000 cells",
    ),
    "repeated cells": (repeated_cells, "5,000,000 cells"),
    "treatments": (lambda path: path.write_bytes(rows(1001, lambda i: i // 2, int)), "1,001 treatments"),
    "arms": (lambda path: path.write_bytes(rows(101, lambda i: 1, int)), "101 arms"),
    "within the limits": (
        lambda path: path.write_bytes(rows(200_000, lambda i: i // 2, lambda i: (i + 1) // 2 % 1000)),
        "100000 studies of 1000 treatments",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_limit(case, tmp_path):
    write, expected = CASES[case]
    path = tmp_path / "data"
    write(path)
    # Each BLAS thread reserves address space that it never uses.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, env=environment)
    path.unlink()
    assert done.returncode == 0, done.stderr.decode()
    assert expected in done.stdout.decode()
