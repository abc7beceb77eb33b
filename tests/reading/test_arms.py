"""Arm-level data: the formulas, what is handled with a note, and what is refused."""

from math import log
from statistics import mean, stdev

import pytest

import cspnma_lib as csp
from cspnma_lib.datasets.catalogue import datasets
from cspnma_lib.loading.checking import check

COUNTS = "study,treatment,events,n\n"
MEANS = "study,treatment,mean,sd,n\n"
GOOD = "1,A,5,20\n1,B,8,20\n"


@pytest.mark.parametrize(
    ("measure", "effect", "variance"),
    [
        ("OR", log(4.5 / 16.5 * 10.5 / 0.5), 1 / 4.5 + 1 / 16.5 + 1 / 0.5 + 1 / 10.5),
        ("RR", log(4.5 / 20.5 * 10.5 / 0.5), 1 / 4.5 - 1 / 20.5 + 1 / 0.5 - 1 / 10.5),
        ("RD", 0.2, 4.5 * 16.5 / 21**3 + 0.5 * 10.5 / 11**3),
        ("IRR", log(4.5 / 20 * 10 / 0.5), 1 / 4.5 + 1 / 0.5),
    ],
)
def test_zero_cell(measure, effect, variance, read_text, contrast):
    header = "study,t,r,time\n" if measure == "IRR" else COUNTS
    network = read_text(header + "1,A,0,10\n1,B,4,20\n2,A,0,9\n2,B,1,9\n3,A,1,9\n3,B,1,9", measure=measure)
    assert contrast(network.studies[0], "B", "A") == pytest.approx((effect, variance))
    assert network.studies[0].arms[0]["events"] == 0
    assert len(network.notes) == 1 and '2 studies ("1" and "2")' in network.notes[0]


def test_standardised_mean_difference(read_text, contrast):
    study = read_text(MEANS + "1,A,10,2,11\n1,B,13,4,21\n1,C,9,1,31", measure="SMD").studies[0]
    d = 3 / ((10 * 4 + 20 * 16 + 30 * 1) / 60) ** 0.5
    assert contrast(study, "B", "A") == pytest.approx((d, 1 / 11 + 1 / 21 + d * d / 126))


def test_a_study_without_events_can_lose_a_treatment(read_text):
    text = COUNTS + GOOD + "2,A,0,9\n2,C,0,9"
    assert 'loses "C"; --correction all' in read_text(text).warnings[0]
    assert read_text(text, correction="all").treatments == ("A", "B", "C")
    assert read_text(text, measure="RD").treatments == ("A", "B", "C")


def test_risk_ratio_with_only_events(read_text, refusal, contrast):
    study = read_text(COUNTS + "1,A,9,9\n1,B,4,9", measure="RR").studies[0]
    assert contrast(study, "B", "A")[1] == pytest.approx(1 / 4.5 - 1 / 9.5)
    both = 1 / 9 - 1 / 9.5 + 1 / 8 - 1 / 8.5
    for correction in ("zero-cells", "all"):
        study = read_text(COUNTS + "1,A,9,9\n1,B,8,8", measure="RR", correction=correction).studies[0]
        assert contrast(study, "B", "A") == pytest.approx((0, both))
    study = read_text(COUNTS + "1,A,9,9\n1,B,8,8\n1,C,4,9", measure="RR").studies[0]
    assert contrast(study, "B", "A") == pytest.approx((0, both))
    assert contrast(study, "C", "B") == pytest.approx((log(4.5 / 9.5), 1 / 4.5 - 1 / 9.5))
    study = read_text(COUNTS + "1,A,9,9\n1,B,8,8\n1,C,899,900", measure="RR").studies[0]
    assert contrast(study, "C", "B")[1] == pytest.approx(1 / 8 - 1 / 8.5 + 1 / 899.5 - 1 / 900.5)
    assert "nothing to compare" in refusal(COUNTS + "1,A,9,9\n1,B,8,8", measure="OR")


def test_a_trial_with_only_events_counts_in_a_risk_ratio(read_text):
    network = read_text(COUNTS + "1,P,20,20\n1,A,20,20\n2,P,60,80\n2,A,72,80", measure="RR")
    row = csp.fit(network).estimates().iloc[0]
    assert (abs(row["estimate"]), row["se"]) == pytest.approx((0.0556, 0.0412), abs=1e-4)


def test_arms_of_one_treatment_pool_like_their_participants(read_text):
    low, high = [1, 2, 6], [4, 9, 11, 12]
    rows = "".join(f"1,A,{mean(x)},{stdev(x)},{len(x)}\n" for x in (low, high))
    network = read_text(MEANS + rows + "1,B,1,1,9")
    assert network.studies[0].arms[0] == pytest.approx({"mean": mean(low + high), "sd": stdev(low + high), "n": 7})
    assert '"A" in "1"' in network.notes[0]


def test_standard_error_stands_in_for_a_missing_sd(read_text):
    assert read_text("study,t,mean,sd,se,n\n1,A,1,,0.5,16\n1,B,2,3,,9").studies[0].arms[0]["sd"] == 2


def test_duplicate_rows(read_text):
    network = read_text(COUNTS + GOOD + "1,B,8,20")
    assert network.studies[0].participants == (20, 40)
    assert 'paste error: "1" (rows 3 and 4)' in network.warnings[0]


@pytest.mark.parametrize("missing", ["", "NA", "NR", "*", ".", "-"])
def test_missing_values(missing, read_text):
    network = read_text(f"{COUNTS}{GOOD}1,C,{missing},20\n2,A,3,20\n2,B,{missing},{missing}\n")
    assert [study.treatments for study in network.studies] == [("A", "B")]
    assert network.notes == (
        '2 arms with a missing value were left out: "C" in "1" (row 4) and "B" in "2" (row 6).',
        '1 study with data on fewer than two treatments was left out: "2" (rows 5 and 6).',
        'No usable data remain for "C", which the network therefore lacks.',
    )


def test_case_and_spacing(read_text):
    network = read_text(COUNTS + "1,drug a,1,9\n1,B,2,9\n2,Drug A,1,9\n2,B,2,9\n3,drug a,1,9\n3,B,2,9")
    assert network.treatments == ("B", "drug a")
    assert '"Drug A" as "drug a"' in network.notes[0]


SLIPS = [
    "Placebo/Placbo",
    "Sertraline/Sertarline",
    "Fluoxetine 20mg/Fluoxitine 20mg",
    "Self-help/Self help",
    "1/1.0",
]
DIFFERENT = (
    "citalopram/escitalopram, venlafaxine/desvenlafaxine, fluoxetine/duloxetine, prednisone/prednisolone, "
    "Drug 10mg/Drug 20mg, Drug 1.5mg/Drug 15mg, Drug 1-2mg/Drug 12mg, Treatment A/Treatment B, A/B, 10/11, "
    "treatmenta/treatmentb, SSRI/SNRI, typical/atypical, CD4+/CD4-, A+B/A-B, microwave/macrowave, "
    "Factor VII/Factor VIII, venlafaxine IR/venlafaxine XR, FOLFOX/FOLFOXIRI, Dose 5 mg/Dose 5 mcg"
)


@pytest.mark.parametrize("labels", [*SLIPS, *DIFFERENT.split(", ")])
def test_typing_slips(labels, read_text):
    first, second = labels.split("/")
    network = read_text(f"{COUNTS}1,{first},1,9\n1,X,2,9\n2,{second},1,9\n2,X,2,9")
    assert len(network.treatments) == 3
    assert [first in text and second in text for text in network.warnings] == [True] * (labels in SLIPS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (COUNTS + GOOD + "1,A,50,90\n1,B,60,70", "more than one trial"),
        (COUNTS + GOOD + "2,A,1,9\n2,B,1,9\n3,A,1,9\n3,B,2,9\n1,A,50,90\n1,C,60,70", "more than one trial"),
        ("study,t,r,n,outcome\n1,A,1,9,Death\n1,B,1,9,Death\n1,A,4,9,Stroke", '"Death" and "Stroke"'),
        ("id,t1,r1,n1,t2,r2,n2\n1,A,1,9,B,2,9\n1,A,2,9,C,3,9", 'different numbers for "A"'),
        ("id,t1,r1,n1,t2,r2,n2\n1,A,1,9,B,2,9\n1,C,2,9,D,3,9", "do not share an arm"),
        (COUNTS + "1,A,0.25,20\n1,B,0.4,20", "look like proportions"),
        (COUNTS + "1,A,0,20\n1,B,0,20", "nothing to compare"),
        (COUNTS + GOOD + "1,,3,20", "the treatment is missing"),
        ("study,t,y,se\n1,A,,\n1,B,1,1\n1,C,2,1", "--column diff=y"),
        (MEANS + "1,A,1e300,1,9\n1,B,1,1,9", "too extreme"),
        (MEANS + "1,A,1,1e-40,9\n1,B,1,1e-40,9", "too large or too small"),
        (MEANS + "1,A,1e12,1,9\n1,B,1,1,9", "a billion standard errors"),
        (MEANS + "1,A,1,1e-4,9\n1,B,1,1e-4,9\n2,A,1,1e3,9\n2,B,1,1e3,9", "too wide for an accurate fit"),
    ],
)
def test_traps(text, cause, refusal):
    assert cause in refusal(text)


def test_follow_up_is_not_person_time(refusal):
    text = "study,t,r,n,time\n1,A,1,9,12\n1,B,1,20,12\n2,A,1,9,6\n2,B,1,30,6"
    assert "length of follow-up" in refusal(text, measure="IRR")


def test_an_id_tells_trials_of_one_name_apart(read_text):
    network = read_text("study,id,t,r,n\nT,1,A,1,9\nT,1,B,2,9\nT,2,A,3,9\nT,2,B,4,9")
    assert [study.name for study in network.studies] == ["T (id 1)", "T (id 2)"]
    for ids in ("1234", "1212"):  # these number rows and arms
        rows = "T,{},A,1,9\nT,{},B,2,9\nU,{},A,3,9\nU,{},B,4,9".format(*ids)
        assert [study.name for study in read_text("study,id,t,r,n\n" + rows).studies] == ["T", "U"]


def test_different_years_under_one_label(read_text):
    network = read_text("study,year,t,r,n\nT,2001,A,1,9\nT,2001,B,2,9\nT,2005,A,3,9\nT,2005,C,4,9")
    assert "may be different trials" in network.warnings[0]


def test_studies_of_different_outcomes(read_text):
    network = read_text("study,t,r,n,endpoint\n1,A,1,9,Pain\n1,B,2,9,Pain\n2,A,3,9,Rash\n2,B,4,9,Rash")
    assert 'several outcomes ("Pain" and "Rash")' in network.warnings[0]


def test_all_problems_at_once(refusal):
    lines = refusal(COUNTS + "1,A,30,20\n1,B,-1,20\n2,A,1,0\n2,B,few,inf\n3,C,1,9\n3,D,1,9").splitlines()
    assert lines[0] == "The data have 6 problems:"
    assert "disconnected" in lines[1]
    assert [line.partition(" (")[0] for line in lines[4:]] == [
        f"- Row {row}, column {column}" for row, column in ("2C", "3C", "4D", "5C", "5D")
    ]


def test_a_huge_list_is_cut(refusal):
    message = refusal(COUNTS + "".join(f"{i},A,x,9\n{i},B,1,9\n" for i in range(150)))
    assert message.count("is not a number") == 100 and "50 more" in message


def test_subnetwork(read_text, refusal):
    text = COUNTS + GOOD + "2,C,1,9\n2,D,2,9"
    network = read_text(text, subnetwork="d")
    assert network.treatments == ("C", "D") and '"A" and "B"' in network.notes[0]
    assert "not a treatment" in refusal(text, csp.SettingsError, subnetwork="E")


def test_characteristics_and_ratings(read_text):
    network = read_text(
        "study,t,r,n,age,Country,dose,Risk of bias,indirectness\n"
        "1,A,1,10,40,Peru,5,Some concerns,1\n1,B,2,30,60,Chile,NA,,3\n"
        "2,A,1,9,,Peru,high,fair,L\n2,B,1,9,,,,fair,L"
    )
    first, second = network.studies
    assert first.characteristics == {"age": 55, "Country": "Chile; Peru", "dose": "5"}
    assert (first.uneven, second.uneven) == ({"age", "Country"}, set())
    assert second.characteristics == {"Country": "Peru", "dose": "high"}
    assert [(s.risk_of_bias, s.indirectness) for s in network.studies] == [
        ("moderate", "high"),
        (None, "low"),
    ]
    assert network.rating_columns == {"risk_of_bias": "Risk of bias", "indirectness": "indirectness"}
    assert '"fair"' in network.warnings[0]


def test_risk_of_bias_by_domain(read_text):
    network = read_text("study,t,r,n,D1,rob_blinding,age\n1,A,1,9,Low,2,50\n1,B,1,9,Low,3,50")
    assert network.studies[0].bias_domains == {"Randomisation process": "low", "Blinding": "high"}
    assert network.characteristics == ("age",) and network.studies[0].columns["D1"] == "Low"


def test_ratings_on_another_scale_are_not_guessed(read_text):
    network = read_text("study,t,r,n,rob\n1,A,1,9,0\n1,B,1,9,0\n2,A,1,9,1\n2,B,1,9,1")
    assert [study.risk_of_bias for study in network.studies] == [None, None]
    assert network.warnings and not network.rating_columns


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measure": "odds"}, "--measure cannot be"),
        ({"measure": "HR"}, "Choose OR, RR or RD"),
        ({"correction": "none"}, "--correction"),
        ({"columns": {"evnts": "n"}}, 'Did you mean "events"'),
        ({"columns": {"events": "evnts"}}, 'Did you mean "events"'),
        ({"multi_arm_correlation": 1}, "--multi-arm-correlation"),
        ({"scale": "ratio"}, "--scale"),
        ({"direction": "second-minus-first"}, "--direction"),
        ({"sheet": "Data"}, "--sheet"),
    ],
)
def test_bad_arguments(options, cause, refusal):
    assert cause in refusal(COUNTS + GOOD, csp.SettingsError, **options)


def test_a_dataset_brings_its_caveat():
    assert datasets()["covid"].caveat in csp.read("covid").notes


def test_missing_file(saved):
    with pytest.raises(csp.DataError, match=r'Did you mean "trials\.csv"'):
        csp.read(saved(COUNTS).with_name("trails.csv"))


def test_check(saved, tmp_path):
    good = check(saved("Pain\nstudy;trt;r;n;age\n1;A;0;20;50\n1;B;8;20;50\n2;A;1;9;4\n2;C;1;9;4"))
    assert good.ok
    for part in (
        "UTF-8",
        "semicolons",
        "Header: row 2",
        "trt    treatment",
        "3 treatments",
        "No loops",
        "0.5 was",
    ):
        assert part in str(good)
    bad = check(saved(COUNTS + "1,A,30,20\n1,B,x,20"))
    assert not bad.ok and len(bad.problems) == 2 and "Layout: counts" in str(bad)
    assert "no file" in str(check(tmp_path / "absent.csv"))
