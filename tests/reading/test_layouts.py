"""One network, written in every layout, against a dense GLS fit that shares no code with the product."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import cspnma_lib as csp

TRIALS = {"1": "ABC", "2": "AB", "3": "BC", "4": "DCBA", "5": "AD"}
SIZES = np.random.default_rng(1).integers(60, 200, (6, 4, 3))
KINDS = {"OR": ("events", "n"), "IRR": ("events", "time"), "MD": ("mean", "sd", "n")}
Z = 1.959963984540054


def arm(trial, treatment, measure, unit=1):
    a, b, n = SIZES[int(trial), "ABCD".index(treatment)].tolist()
    r = a // 5
    data = {"events": r, "n": n, "time": 1.5 * b, "mean": unit * a / 40, "sd": unit * b / 30}
    data["value"], data["variance"] = {
        "OR": (math.log(r / (n - r)), 1 / r + 1 / (n - r)),
        "IRR": (math.log(r / data["time"]), 1 / r),
        "MD": (data["mean"], data["sd"] ** 2 / n),
    }[measure]
    return data | {"study": trial, "t": treatment, "se": data["variance"] ** 0.5}


def trials(measure, unit=1):
    return [[arm(trial, t, measure, unit) for t in design] for trial, design in TRIALS.items()]


def assert_dense_fit(network, measure, unit=1):
    arms = [a for trial in trials(measure) for a in trial]
    design = np.array([[a["t"] == t for t in "BCD"] + [a["study"] == s for s in TRIALS] for a in arms], float)
    se, values = (np.array([a[name] for a in arms]) for name in ("se", "value"))
    design /= se[:, None]
    solution, q, *_ = np.linalg.lstsq(design, values / se, rcond=None)
    fit = csp.fit(network, model="common")
    found = fit.estimates().query("comparator == 'A'")
    assert list(found["treatment"]) == ["B", "C", "D"]
    np.testing.assert_allclose(found["estimate"] / unit, solution[:3], rtol=1e-9)
    np.testing.assert_allclose(found["se"] / unit, np.diag(np.linalg.inv(design.T @ design))[:3] ** 0.5, rtol=1e-9)
    assert fit.q()["q"].iloc[0] == pytest.approx(q[0], rel=1e-9)
    return fit


def long(data, headers, roles):
    rows = [[a[role] for role in ("study", "t", *roles)] for trial in data for a in trial]
    return pd.DataFrame(rows, columns=headers.split())


def wide(groups, study, pattern, headers, roles):
    named = list(zip(headers.split(), ("t", *roles), strict=True))
    return pd.DataFrame(
        ({study: len(arms)} if study == "na[]" else {study: arms[0]["study"]})
        | {pattern.format(header, k): a[role] for k, a in enumerate(arms, 1) for header, role in named}
        for arms in groups
    )


def pairs_of(data):
    return [pair for trial in data for pair in combinations(trial, 2)]


def contrasts(data, headers, cells=lambda effect, se: (effect, se)):
    rows = [
        [a["study"], a["t"], b["t"], *cells(a["value"] - b["value"], math.hypot(a["se"], b["se"]))]
        for a, b in pairs_of(data)
    ]
    return pd.DataFrame(rows, columns=headers.split())


def differences(data):
    return [
        [base | {"diff": None}]
        + [a | {"diff": a["value"] - base["value"], "se": math.hypot(a["se"], base["se"])} for a in others]
        for base, *others in data
    ]


def winbugs_differences(data):
    frame = wide(differences(data), "na[]", "{}[,{}]", "t y se", ("diff", "se"))
    return frame.assign(**{"V[]": frame["se[,1]"] ** 2}).drop(columns=["y[,1]", "se[,1]"])


@pytest.mark.parametrize(
    ("measure", "headers"),
    [
        ("OR", "study treatment events n"),
        ("OR", "id t r n"),
        ("OR", "study trt xi ni"),
        ("OR", "Study_ID TREATMENT responders sampleSize"),
        ("IRR", "study treatment events time"),
        ("IRR", "study treatment responders exposure"),
        ("MD", "id t y sd n"),
        ("MD", "Study T Mean(kg) SD N"),
        ("MD", "study trt mi sdi ni"),
        ("MD", "study treatment mean std.dev sampleSize"),
    ],
)
def test_row_per_arm(measure, headers, read_text):
    frame = long(trials(measure), headers, KINDS[measure])
    assert_dense_fit(csp.read(frame), measure)
    assert_dense_fit(read_text(frame.sample(frac=1, random_state=2).to_csv(index=False)), measure)
    assert_dense_fit(read_text(frame.to_csv(sep=" ", index_label=False)), measure)


@pytest.mark.parametrize(
    ("measure", "study", "pattern", "headers"),
    [
        ("OR", "Study", "{}.{}", "T R N"),
        ("OR", "studlab", "{}{}", "treat event n"),
        ("OR", "id", "{}{}", "t r n"),
        ("OR", "na[]", "{}[,{}]", "t r n"),
        ("IRR", "na[]", "{}[,{}]", "t r E"),
        ("IRR", "study", "{}{}", "treat event time"),
        ("MD", "Study", "{}.{}", "T Mean SD N"),
        ("MD", "id", "{}{}", "t y sd n"),
    ],
)
def test_arms_side_by_side(measure, study, pattern, headers, read_text):
    frame = wide(trials(measure), study, pattern, headers, KINDS[measure])
    assert_dense_fit(csp.read(frame), measure)
    assert_dense_fit(read_text(frame.to_csv(sep="\t", index=False, na_rep="NA")), measure)
    if study != "na[]":
        assert_dense_fit(csp.read(wide(pairs_of(trials(measure)), study, pattern, headers, KINDS[measure])), measure)


def limits(effect, se):
    return effect, effect - Z * se, effect + Z * se


EFFECT_LAYOUTS = {
    "netmeta": (lambda d: contrasts(d, "studlab treat1 treat2 TE seTE"), {}),
    "limits": (lambda d: contrasts(d, "study treat1 treat2 TE lower upper", limits), {}),
    "variance": (lambda d: contrasts(d, "study treatment comparator yi vi", lambda e, s: (e, s * s)), {}),
    "cinema": (lambda d: contrasts(d, "id t1 t2 effect se"), {"direction": "first-minus-second"}),
    "stata": (lambda d: contrasts(d, "id t2 t1 effect se"), {"direction": "second-minus-first"}),
    "gemtc": (lambda d: long(differences(d), "study treatment diff std.err", ("diff", "se")), {}),
    "winbugs": (winbugs_differences, {}),
}


@pytest.mark.parametrize("layout", EFFECT_LAYOUTS)
@pytest.mark.parametrize(("measure", "unit"), [("OR", 1), ("MD", 1), ("MD", 1e-7), ("MD", 1e7)])
def test_effects(layout, measure, unit, read_text):
    write, options = EFFECT_LAYOUTS[layout]
    text = write(trials(measure, unit)).to_csv(index=False)
    assert_dense_fit(read_text(text, measure=measure, **options), measure, unit)


def test_ratios():
    frame = contrasts(trials("OR"), "study treat1 treat2 OR lower upper", lambda *x: np.exp(limits(*x)))
    assert_dense_fit(csp.read(frame, measure="OR", scale="ratio"), "OR")


def test_means_with_standard_errors():
    assert_dense_fit(csp.read(long(trials("MD"), "study treatment mean se", ("mean", "se"))), "MD")
    assert_dense_fit(csp.read(wide(trials("MD"), "na[]", "{}[,{}]", "t y se", ("mean", "se"))), "MD")


@pytest.mark.parametrize("unit", [1e-7, 1, 1e7])
@pytest.mark.parametrize("choose", [lambda t: combinations(t, 2), lambda t: zip(t[1:], t, strict=False)])
def test_any_spanning_contrasts(unit, choose):
    studies = []
    for trial in trials("MD", unit):
        pairs = [(a["t"], b["t"]) for a, b in choose(trial)]
        c = np.array([[(a["t"] == second) - (a["t"] == first) for a in trial] for first, second in pairs])
        covariance = c @ np.diag([a["variance"] for a in trial]) @ c.T
        studies.append(csp.Contrasts(trial[0]["study"], pairs, c @ [a["value"] for a in trial], covariance))
    assert_dense_fit(csp.from_contrasts(studies, measure="MD"), "MD", unit)


@pytest.mark.parametrize("measure", ["MD", "SMD"])
@pytest.mark.parametrize("unit", [1e-7, 1e7])
def test_units_change_no_weight_and_no_q(measure, unit):
    plain, scaled = (
        csp.fit(csp.read(long(trials("MD", u), "study t mean sd n", KINDS["MD"]), measure=measure), model="common")
        for u in (1, unit)
    )
    np.testing.assert_allclose(scaled.estimates()["direct_weight"], plain.estimates()["direct_weight"], rtol=1e-9)
    np.testing.assert_allclose(scaled.q()["q"], plain.q()["q"], rtol=1e-9)
