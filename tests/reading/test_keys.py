"""The keys that choose rows, name treatments and convert results, and the formats of other programs."""

from math import gamma, log

import openpyxl
import pandas as pd
import pytest
from samples import FILES, complaints, effect, keys_of

import cspnma_lib as csp
from cspnma_lib.errors import problems_in
from cspnma_lib.loading.outcomes import find_outcomes

COUNTS = "study,t,r,n\n1,P,20,100\n1,A,10,100\n"
ODDS = pytest.approx((log(4 / 9), 0.41667), abs=1e-4)


def test_hedges(read_text, contrast):
    study = read_text("study,t,mean,sd,n\n1,A,10,2,5\n1,B,13,4,6\n1,C,9,1,4", measure="SMD", hedges=True).studies[0]
    g = 3 / ((4 * 4 + 5 * 16 + 3) / 12) ** 0.5 * gamma(6) / (6**0.5 * gamma(5.5))
    assert contrast(study, "B", "A") == pytest.approx((g, 1 / 5 + 1 / 6 + g * g / 30))


@pytest.mark.parametrize(
    ("text", "flags", "variance"),
    [
        ("study,t,mean,sd,n,i,m\n1,P,1,2,40,0.1,11\n1,A,2,2,40,,", "--column cluster_size=m", 0.2 * 2),
        ("study,t,mean,se,n,i,k\n1,P,1,1,40,0.1,4\n1,A,2,1,70,0.1,6", "--column clusters=k", 2 * 2),
        ("study,t1,y1,sd1,n1,k1,t2,y2,sd2,n2,k2,i\n1,P,1,2,55,4,A,2,2,55,6,0.1", "--column clusters=k", 16 / 55),
        ("study,treat1,treat2,TE,seTE,i,m\n1,A,P,1,1,0.1,11", "--column cluster_size=m --measure MD", 2),
    ],
)
def test_clusters(text, flags, variance, read_text, contrast):
    study = read_text(text, **keys_of(f"--column icc=i {flags}")).studies[0]
    assert contrast(study, "A", "P") == pytest.approx((1, variance))


def test_lumping_effects(read_text, contrast):
    # Arm variances 9, 16 and 16, so the two doses are one arm with variance 8.
    text = f"study,treat1,treat2,TE,seTE\n1,A1,P,1,5\n1,A2,P,2,5\n1,A2,A1,1,{32**0.5}\n2,A1,A2,1,1"
    network = read_text(text, measure="MD", treatments={"A*": "A"})
    assert [contrast(study, "A", "P") for study in network.studies] == [pytest.approx((1.5, 17))]
    assert '"A1" and "A2" as "A"' in network.notes[0]


def test_an_exact_label_wins_over_a_pattern(read_text):
    network = read_text(COUNTS + "1,A*,3,50\n1,AB,4,50", treatments={"A*": "Star"})
    assert network.treatments == ("A", "AB", "P", "Star")


def test_characteristics(read_text):
    text = "study,id,t,r,n,age,country,Comment\nT,1,P,2,9,50,Peru,See page 4\nT,1,A,1,9,50,Peru,"
    assert read_text(text).characteristics == ("age", "country")
    network = read_text(text, characteristics=["Country", "id"])
    assert network.characteristics == ("country", "id") and network.studies[0].columns["age"] == 50


@pytest.mark.parametrize(
    ("keys", "cause", "place"),
    [
        ({"where": {"t": "Q"}}, 'no row has "Q"', ("where", "t")),
        ({"where": {"studdy": 1}}, 'Did you mean "study"', ("where", "studdy")),
        ({"treatments": {"Q": "X"}}, 'no treatment is called "Q"', ("treatments", "Q")),
        ({"treatments": "legend"}, "no legend", ("treatments",)),
        ({"characteristics": ["age"]}, 'no column "age"', ("characteristics", 0)),
        ({"hedges": True}, "--measure SMD", ("hedges",)),
        ({"columns": {"events": "resp"}}, 'no column "resp"', ("columns", "events")),
    ],
)
def test_an_error_knows_its_key(keys, cause, place, read_text):
    with pytest.raises(csp.SettingsError, match=cause) as caught:
        read_text(COUNTS, **keys)
    assert problems_in(caught.value)[0][0] == place


def test_the_reading_is_told():
    assert csp.read(FILES / "ordinary/outcome-column.csv", where={"outcome": "Relapse"}).reading == (
        "The data were read from rows 4 to 5, below the header in row 1. "
        'Only rows in which "outcome" is "Relapse" were kept.',
        'They hold counts, with a row for each arm. Columns: study from "study"; '
        'treatment from "treatment"; events from "events"; participants from "n".',
    )


def test_names_and_ids():
    network = csp.read(FILES / "ordinary/same-author.csv")
    assert [study.name for study in network.studies] == ["Ash 2004", "Ash 2006", "Ash 2008", "Birch"]
    assert network.studies[0].columns["id"] == 1 and "id" not in network.studies[0].characteristics


def test_an_offer_keeps_the_studies_with_only_another_time(saved):
    path = saved("study,t,Week,r,n\n1,P,8,2,50\n1,A,8,3,50\n1,P,12,4,50\n1,A,12,5,50\n2,P,6,7,40\n2,A,6,8,40")
    assert (offer := "--where Week=8 --where Week=6") in complaints(path)
    assert [study.arms[0]["events"] for study in csp.read(path, **keys_of(offer)).studies] == [3, 8]


def test_outcomes_in_sheets_and_rows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheets = {
        "Harms": "study,t,outcome,r,n|1,1,Rash,2,9|1,2,Rash,3,9|1,1,Nausea,4,9|1,2,Nausea,5,9",
        "Survival": "study,treat1,treat2,logHR,se|1,1,2,-0.3,0.1",
        "Pain": "study,treat1,treat2,TE,seTE|1,1,2,-0.3,0.1",
        "Codes": "Code,Name|1,Placebo|2,Aspirin",
    }
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in text.split("|"):
            sheet.append(row.split(","))
    book.save(path := tmp_path / "review.xlsx")
    rash, nausea, survival, pain = found = find_outcomes(path)
    assert [one.name for one in found] == ["Harms, Rash", "Harms, Nausea", "Survival", "Pain"]
    assert [csp.read(path, **one.keys).studies[0].arms[0]["events"] for one in (rash, nausea)] == [3, 5]
    assert csp.read(path, **survival.keys).treatments == ("Aspirin", "Placebo") and "--measure" in pain.problem


def test_stata(tmp_path):
    frame = pd.DataFrame({"study": [1, 1], "trt": pd.Categorical(["P", "A"]), "mean": [0.1, 0.7], "se": [0.3, 0.4]})
    for version in (114, 118):
        frame.astype({"mean": "float32"}).to_stata(tmp_path / "a.dta", version=version, write_index=False)
        assert effect(csp.read(tmp_path / "a.dta")) == pytest.approx((0.6, 0.5), rel=1e-12)


COCHRANE = """Analysis group,Analysis number,Analysis name,Subgroup,Applicability,Study,Study year,GIV Mean,GIV SE,\
Experimental mean,Experimental SD,Experimental cases,Experimental N,Control mean,Control SD,Control cases,Control N,\
O-E,Variance,Weight,Mean,CI start,CI end,Footnotes
1,1,Death,,OVERALL_ONLY,Ash,2001,0,0,0,0,10,100,0,0,20,100,0,0,9,0.4,0.2,1,
1,1,Death,Men,SUBGROUP_ONLY,Ash,2001,0,0,0,0,4,50,0,0,9,50,0,0,9,0.4,0.2,1,
1,2,Pain,,SUBGROUP_AND_OVERALL,Ash,2001,0,0,2,3,0,100,3,4,0,100,0,0,9,0.4,0.2,1,
2,1,Death,,SUBGROUP_AND_OVERALL,Ash,2001,0,0,0,0,15,90,0,0,20,100,0,0,9,0.4,0.2,1,
3,1,Survival,,SUBGROUP_AND_OVERALL,Cole,2003,-0.3,0.1,0,0,0,0,0,0,0,0,0,0,9,0.4,0.2,1,
"""


def test_cochrane(saved):
    path = saved(COCHRANE)
    assert '--rename "2.1=A vs B"' in complaints(path)
    network = csp.read(path, treatments={"1.1": "A vs P", "2.1": "B vs P"})
    assert effect(network) == ODDS and [study.treatments for study in network.studies] == [("A", "B", "P")]
    pain = csp.read(path, where={"Analysis name": "Pain"}, treatments={"Experimental": "A", "Control": "P"})
    assert effect(pain) == pytest.approx((-1, 0.5)) and not pain.warnings
    assert effect(csp.read(path, treatments={"3.1": "A vs P"}, measure="HR")) == pytest.approx((-0.3, 0.1))
    assert "must all hold" in complaints(path, treatments={"1.1": "A vs P", "1.2": "A vs P"})
    assert [bool(one.problem) for one in find_outcomes(path)] == [False, False, False, True]
