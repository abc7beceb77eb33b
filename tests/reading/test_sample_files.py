"""Files with one trait of real ones each, and the workbooks of published reviews."""

import math

import pytest
from samples import FILES, complaints, effect, keys_of
from support import outside

import cspnma_lib as csp
from cspnma_lib.loading.outcomes import find_outcomes

ORDINARY = [
    ("legend-beside.csv", "--treatments legend", -0.8109, 0.4167),
    ("same-author.csv", "", -1.0423, 0.2912),
    ("name-varies.csv", "", -0.5344, 0.2521),
    ("outcome-column.csv", "--where outcome=Relapse", -0.6690, 0.3397),
    ("intervention-control.csv", "", -0.8109, 0.4167),
    ("experimental-control.csv", "", -0.8109, 0.4167),
    ("two-row-header.xlsx", "", -0.8109, 0.4167),
    ("treatment-in-header.csv", "", -0.8109, 0.4167),
    ("mean-sd-cell.csv", "", -0.5000, 0.2302),
    ("mean-plus-minus.csv", "", -0.5000, 0.2302),
    ("events-of-n.csv", "", -0.8398, 0.5468),
    ("ratio-limits-cell.csv", "--measure HR", -0.3567, 0.1228),
    ("reference-row.csv", "--measure HR", -0.3567, 0.1228),
    ("log-ratio-rows.csv", "--measure HR", -0.3000, 0.1500),
    ("baseline-variance.csv", "--measure HR", -0.2640, 0.1200),
    ("counts-and-differences.csv", "--measure OR", -0.1816, 0.1411),
    ("counts-and-effects.csv", "--measure OR", -0.1816, 0.1411),
    ("sd-or-limits.csv", "", -0.5768, 0.4803),
    ("medians.csv", "--medians", -1.0021, 0.5666),
    ("clusters.csv", "--column icc=ICC --column clusters=clusters", -0.2909, 0.2298),
    ("reversed-scale.csv", "--measure SMD --column reversed=reversed", -0.5000, 0.1436),
    ("pairwise-smd.csv", "--measure SMD", -0.6937, 0.2304),
    ("all-events.csv", "--measure RR", 0.0556, 0.0412),
]
DOUBTFUL = [
    ("baseline-or-change.csv", "", "Change"),
    ("sd-of-age.csv", "", "SD change"),
    ("trial-total.csv", "", "n arm"),
    ("randomised-or-analysed.csv", "", "N analysed"),
    ("two-outcomes.csv", "", "Response"),
    ("age-heading.xlsx", "", "Age"),
    ("numbered-outcomes.csv", "--measure MD", "outcome"),
    ("two-times.csv", "", "Week"),
    ("two-scales.csv", "--measure SMD", "scale"),
    ("means-and-differences.csv", "", "S2"),
    ("error-cells.xlsx", "", "#DIV/0!"),
    ("error-as-label.xlsx", "", "#REF!"),
    ("formula-without-value.xlsx", "", "formula"),
    ("merged-n.xlsx", "", "merged"),
    ("percent-cells.xlsx", "", "percent"),
    ("date-as-label.xlsx", "", "date"),
    ("opposite-scales.csv", "--measure SMD", "higher_is"),
    ("sd-or-se.csv", "", "SD type"),
    ("two-measures.csv", "--measure HR --scale ratio", "OR"),
    ("control-twice.csv", "", "Ash 2001b"),
    ("trial-twice.csv", "", "XY-070"),
    ("../ordinary/clusters.csv", "", "ICC"),
]
PUBLISHED = [
    ("479600.xlsx", "", 30, 9, 106.6762, 23),
    ("481583.xlsx", "", 14, 5, 1554.9388, 10),
    ("480851.xlsx", "", 29, 4, 48.1526, 27),
    ("482465.xlsx", "", 15, 10, 10.0971, 10),
    ("501199.xlsx", "", 16, 8, 9.3270, 10),
    ("501235.xlsx", "", 20, 7, 36.1229, 14),
    ("501350.xlsx", "", 40, 11, 23.8335, 35),
    ("501297.xlsx", "", 57, 4, 35.9271, 62),
    ("501313.xlsx", "", 19, 8, 26.0392, 12),
    ("501393.xlsx", "", 27, 7, 62.0362, 21),
    ("501253.xlsx", "", 13, 11, 38.5228, 10),
    ("482120.xlsx", "", 16, 9, 3.4119, 8),
    ("501232.xlsx", "--sheet 1", 111, 12, 119.4959, 102),
]
# Each file with an option that its message offers, and A against P by hand.
OFFERS = [
    ("baseline-or-change.csv", '--column mean=Change --column "sd=SD change" --column n=n', -5, 1.2),
    ("baseline-or-change.csv", '--column "mean=Mean (baseline)"', 0.2, 1),
    ("sd-of-age.csv", '--column "sd=SD change"', -0.6, 0.2),
    ("sd-of-age.csv", "--column sd=SD", -0.6, 2.4),
    ("trial-total.csv", '--column "n=n arm"', -0.811, 0.3436),
    ("randomised-or-analysed.csv", '--column "n=N analysed"', -1, 0.373),
    ("randomised-or-analysed.csv", '--column "n=N randomised"', -1, 0.2828),
    ("two-outcomes.csv", "--column events=Response --column n=n", 0.8473, 0.296),
    ("two-outcomes.csv", "--column events=Dropouts", 0.4761, 0.4031),
    ("age-heading.xlsx", "--column events=Yes --column n=N", 1.2993, 0.4841),
    ("numbered-outcomes.csv", "--column effect=TE1 --column se=seTE1", -0.6, 0.2),
    ("numbered-outcomes.csv", "--column effect=TE2 --column se=seTE2", 0.3, 0.5),
    ("two-times.csv", "--where Week=12", 1.0986, 0.4055),
    ("two-scales.csv", "--where scale=X", -0.6667, 0.2277),
    ("two-scales.csv", "--where scale=Y", -0.5, 0.2271),
    ("means-and-differences.csv", "--column mean=y --column diff=y --measure MD", -0.467, 0.1414),
    ("means-and-differences.csv", "--column mean=y", -1, 0.4243),
    ("opposite-scales.csv", "--column reversed=higher_is", -0.5, 0.1436),
    ("sd-or-se.csv", '--column "spread=SD type"', -1, 0.6),
    ("two-measures.csv", "--where measure=HR", -0.3567, 0.1228),
    ("../ordinary/clusters.csv", "--column icc=ICC --column clusters=clusters", -0.2909, 0.2298),
    ("../ordinary/medians.csv", "--medians", -1.0021, 0.5666),
    ("../ordinary/outcome-column.csv", "--where outcome=Relapse", -0.669, 0.3397),
]
DRUGS = (
    "agomelatine bupropion citalopram desvenlafaxine duloxetine escitalopram fluoxetine fluvoxamine levomilnacipran "
    "milnacipran mirtazapine nefazodone paroxetine reboxetine sertraline venlafaxine vilazodone vortioxetine"
)
ANTIDEPRESSANTS = "data/Cipriani et al_GRISELDA_Lancet 2018_Open data.xlsx"


def content(network):
    return [(s.name, s.treatments, s.values.tolist(), s.covariance.tolist()) for s in network.studies]


@pytest.mark.parametrize(("name", "flags", "estimate", "se"), ORDINARY)
def test_ordinary(name, flags, estimate, se):
    path = FILES / "ordinary" / name
    network = csp.read(path, **keys_of(flags))
    assert effect(network) == pytest.approx((estimate, se), abs=1e-3)
    assert not network.warnings
    (outcome,) = find_outcomes(path, **keys_of(flags))
    assert content(csp.read(path, **outcome.keys)) == content(network)


@pytest.mark.parametrize(("name", "flags", "word"), DOUBTFUL)
def test_doubtful(name, flags, word):
    assert word in complaints(FILES / "doubtful" / name, **keys_of(flags))


@pytest.mark.parametrize("name", ["randomised-or-analysed.csv", "sd-or-se.csv", "means-and-differences.csv"])
def test_explicit_keys_settle_no_doubt(name):
    path = FILES / "doubtful" / name
    assert csp.read(path, **find_outcomes(path)[0].keys).warnings == csp.read(path).warnings != ()


@pytest.mark.parametrize(("name", "offer", "estimate", "se"), OFFERS)
def test_an_offer_gives_the_right_result(name, offer, estimate, se):
    path, flags = FILES / "doubtful" / name, next((flags for known, flags, _ in DOUBTFUL if known == name), "")
    assert offer in complaints(path, **keys_of(flags))
    network = csp.read(path, **keys_of(f"{flags} {offer}"))
    assert effect(network) == pytest.approx((estimate, se), abs=1e-3)
    assert not network.warnings


def test_percentages_become_counts():
    assert effect(csp.read(FILES / "doubtful/percent-cells.xlsx")) == pytest.approx((-0.942, 0.2), abs=1e-3)


def test_a_legend_is_offered_but_not_applied():
    network = csp.read(FILES / "ordinary/legend-beside.csv")
    assert network.treatments == ("1", "2", "3") and "--treatments legend" in network.notes[0]
    assert network.characteristics == ("year",) and network.studies[0].columns["id"] == 1


@pytest.mark.parametrize(("name", "flags", "studies", "treatments", "q", "df"), PUBLISHED)
def test_published(name, flags, studies, treatments, q, df):
    for keys in ({}, {"treatments": "legend"}):
        network = csp.read(outside(f"files/published/{name}"), **keys_of(flags), **keys)
        total = csp.fit(network, model="common").q().iloc[0]
        assert (len(network.studies), len(network.treatments), total["df"]) == (studies, treatments, df)
        assert total["q"] == pytest.approx(q, abs=5e-5)
        assert all("uninformative" in warning for warning in network.warnings)
        assert {label.isdigit() for label in network.treatments} == {not keys}
        assert not {"id", "Outcome:", "Beneficial", "Harmful", "Comment"} & set(network.characteristics)


def test_published_without_one_right_q():
    def read(name, **keys):
        return csp.read(outside(f"files/published/{name}.xlsx"), **keys)

    assert "row 25 in different trials" in (warning := read("481733").warnings[0]) and "--column study=id" in warning
    assert not read("481733", columns={"study": "id"}).warnings
    for name, measure, studies in (("482117", "SMD", 57), ("501320", "OR", 11)):
        network = read(name, measure=measure, direction="first-minus-second", treatments="legend")
        assert (len(network.studies), network.warnings) == (studies, ())


@pytest.mark.parametrize(
    ("events", "trials", "tau2", "agomelatine"),
    [
        ("Responders", 473, 0.0361, 1.63),
        ("Remitters", 448, 0.0250, 1.43),
        ("Dropouts_total", 463, 0.0329, 0.84),
        ("Dropouts_sideeffects", 425, 0.0988, 1.13),
    ],
)
def test_antidepressants_from_keys_alone(events, trials, tau2, agomelatine):
    names = {f"{drug}*": drug for drug in DRUGS.split()}
    network = csp.read(outside(ANTIDEPRESSANTS), columns={"events": events}, treatments=names)
    assert (len(network.studies), len(network.treatments)) == (trials, 22)
    fit = csp.fit(network, model="random")
    row = fit.estimates().set_index(["comparator", "treatment"]).loc["agomelatine", "placebo"]
    assert fit.tau2 == pytest.approx(tau2, abs=1e-4) and math.exp(-row["estimate"]) == pytest.approx(
        agomelatine, abs=0.005
    )


@pytest.mark.parametrize(
    ("name", "outcomes"),
    [
        ("data/linde2015.csv", "resp|remi|loss|loss.ae|ae"),
        ("files/nmastudio-long.csv", "PASI90|AE|SAE|dlqi"),
        (
            ANTIDEPRESSANTS,
            "Responders|Remitters|Dropouts total|Dropouts sideeffects|Endpoint (if not reported, Change)",
        ),
    ],
)
def test_outcomes_side_by_side(name, outcomes):
    assert [(one.name, one.problem) for one in find_outcomes(outside(name))] == [
        (one, "") for one in outcomes.split("|")
    ]
