"""The examples and the table of headers in docs/data.md."""

import re
from math import log

import pytest
from support import ROOT

from cspnma_lib.reading.tables.headers import recognise

PAGE = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
TABLES = list(re.finditer(r"```(?:csv|text)\n(.*?)```", PAGE, re.DOTALL))
# The second treatment against the first in Trial 1, worked by hand.
ODDS = (log(4 / 9), 1 / 20 + 1 / 80 + 1 / 10 + 1 / 90)
EXPECTED = [
    ("OR", ODDS),
    ("MD", (-1.5, 0.25)),
    ("IRR", (log(0.4), 0.15)),
    ("MD", (-1.5, 0.25)),
    ("OR", ODDS),
    ("OR", ODDS),
    ("HR", (-0.4, 0.04)),
    ("HR", (log(0.5), (log(2) / 1.959964) ** 2)),
]


@pytest.mark.parametrize(("table", "expected"), list(zip(TABLES, EXPECTED, strict=True)))
def test_example(table, expected, read_text, contrast):
    caption = PAGE[: table.start()].split("\n\n")[-2]
    network = read_text(table[1], **dict(re.findall(r"--(measure|scale|direction) ([\w-]+)", caption)))
    study = network.studies[0]
    arms = ("2", "1") if "1" in study.treatments else ("Drug A", "Placebo")
    assert (network.measure, study.name, network.warnings) == (expected[0], "Trial 1", ())
    assert contrast(study, *arms) == pytest.approx(expected[1])


def test_python_example(contrast):
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert contrast(names["network"].studies[0], "Drug B", "Drug A") == pytest.approx((1.0, 0.32))


def test_listed_headers():
    rows = re.findall(r"^\| `(\w+)` \|(.*)\|$", PAGE, re.MULTILINE)
    assert len(rows) == 15
    for role, synonyms in rows:
        assert {recognise(word)[0].role for word in [role, *re.findall("`(.*?)`", synonyms)]} == {role}
