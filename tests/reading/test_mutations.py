"""Whatever a cell holds, the outcome is a finite result or a message."""

import csv
import io
import random
import warnings

import numpy as np
import pytest

import cspnma_lib as csp

TABLES = {
    "counts": "study,t,r,n,rob,age 1,A,0,9,L,50 1,B,9,9,L,55 1,C,3,9,L,51 2,A,2,30,H,60 2,B,5,31,H,60",
    "rates": "study,t,r,time 1,A,0,9.5 1,B,9,12 2,A,2,30 2,B,5,31",
    "means": "study,t,mean,sd,n 1,A,1.5,2,9 1,B,2,1,9 1,B,3,1,1 2,A,2,3,30 2,B,5,3,31",
    "errors": "study,t,mean,se 1,A,1.5,2 1,B,2,1 1,B,3,1 2,A,2,3 2,B,5,3",
    "wide": "id,t1,r1,n1,t2,r2,n2 1,A,1,9,B,2,9 1,A,1,9,C,3,9 2,A,4,20,B,5,20",
    "pairs": "study,treat1,treat2,TE,seTE 1,A,B,0.5,0.3 1,B,C,0.2,0.3 1,A,C,0.7,0.3 2,A,B,-1,0.4",
    "limits": "study,treat1,treat2,TE,lower,upper 1,A,B,0.5,0.25,1 2,A,B,1.2,0.8,1.8",
    "differences": "study,t,diff,se 1,A,,0.2 1,B,1,0.3 1,C,2,0.4 2,A,, 2,B,0.5,0.3",
    "winbugs": '"t[,1]","t[,2]","t[,3]","y[,2]","y[,3]","se[,2]","se[,3]",na[],V[] '
    "1,2,3,1,2,0.3,0.4,3,0.04 1,2,NA,0.5,NA,0.3,NA,2,NA",
}
CELLS = [
    *[
        "",
        " ",
        "NA",
        "0",
        "1",
        "-1",
        "2",
        "9",
        "0.5",
        "1e-9",
        "1e9",
        "1e17",
        "1e-59",
        "1e59",
        "1e308",
        "1e999",
    ],
    *[
        "5e-324",
        "inf",
        "1,234",
        "1.234",
        "A",
        "b",
        "Total",
        "END",
        "#",
        '"',
        "\n",
        "\x00",
        "²",
        "n",
        "9" * 5000,
    ],
]
CASES = [
    *(("counts", {"measure": measure}) for measure in ("OR", "RR", "RD")),
    ("counts", {"measure": "RR", "correction": "all"}),
    ("means", {"measure": "SMD"}),
    *((name, {}) for name in ("rates", "means", "errors", "wide")),
    ("pairs", {"measure": "MD"}),
    ("pairs", {"measure": "OR", "multi_arm_correlation": 0.5}),
    ("limits", {"measure": "HR", "scale": "ratio"}),
    ("differences", {"measure": "MD"}),
    ("winbugs", {"measure": "HR"}),
]


@pytest.mark.parametrize(("name", "options"), CASES)
def test_mutated_cells(name, options, read_text):
    table = list(csv.reader(TABLES[name].split()))
    places = [(i, j) for i, row in enumerate(table) for j in range(len(row))]
    rng = random.Random(f"{name}{options}")
    outcomes = set()
    for place in places * 12:
        rows = [row.copy() for row in table]
        for i, j in [place, *rng.sample(places, rng.choice([0, 0, 1, 2]))]:
            rows[i][j] = rng.choice(CELLS)
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                network = read_text(text.getvalue(), **options)
            except csp.CspnmaError:
                outcomes.add("refused")
                continue
            fit = csp.fit(network, model=rng.choice(["common", "random"]))
            estimates = fit.estimates()
            assert np.isfinite(estimates[["estimate", "se"]]).all(axis=None), rows
            assert (estimates["se"] > 0).all() and np.isfinite(fit.q()["q"]).all(), rows
        outcomes.add("analysed")
    assert outcomes == {"refused", "analysed"}
