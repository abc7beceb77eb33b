"""Legends and notes beside a short table, where they are as long as the table itself."""

from itertools import zip_longest

import pytest
from samples import effect

import cspnma_lib as csp

TABLE = ["study,id,t,r,n", "Ash,1,1,20,100", "Ash,1,2,10,100", "Ash,2,1,9,50", "Ash,2,3,8,50"]
NAMES = ("P", "A", "5-ASA")


def listed(pattern, names=NAMES):
    return [pattern.format(code=code, name=name) for code, name in enumerate(names, start=1)]


LEGEND = listed("{code},{name}")
STYLES = [
    "{code},{name}",
    "{name},,{code}",
    "t{code},{name}",
    "Treatment {code},{name}",
    "t{code}={name}",
    "{code}-{name}",
    "{name} - {code}",
]
HEADS = ["Outcome,mortality", "t,treatment", "Treatment,id", "Total,", "time,12 weeks", "Outcome,x,time to relapse"]
SIDES = [
    *(["", *listed(style)] for style in STYLES),
    *([head, *LEGEND] for head in HEADS),
    ["", ",".join(NAMES), "1,2,3"],
    ["Note: cluster trials were adjusted", *LEGEND],
    ["Outcome:,smoke alarms", "Treatments,1,P", ",2,A", "Comment,3,5-ASA", "Only trials were used"],
    ["Outcome,hip fracture", "Code,treatments", *LEGEND],
]


def read_beside(side, gap, saved):
    rows = zip_longest(TABLE, side, fillvalue="")
    lines = [f"{row or ',,,,'}{gap}{note}{',' * (3 - note.count(','))}" for row, note in rows]
    return csp.read(saved("\n".join(lines)), treatments="legend")


@pytest.mark.parametrize("gap", [",", ",,"])
@pytest.mark.parametrize("side", SIDES, ids="|".join)
def test_a_legend_is_found_and_is_no_data(side, gap, saved):
    network = read_beside(side, gap, saved)
    assert set(network.treatments) == set(NAMES)
    assert effect(network) == pytest.approx((-0.8109, 0.4167), abs=1e-3)
    assert not network.warnings


def test_a_name_may_hold_a_number_or_look_like_a_rating(saved):
    names = ("Placebo", "Dose 3 mg", "High")
    assert set(read_beside(["", *listed("{name}={code}", names)], ",,", saved).treatments) == set(names)
