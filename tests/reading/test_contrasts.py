"""Effects that come ready-made: pairs, differences, and contrasts with a covariance matrix."""

import numpy as np
import pytest

import cspnma_lib as csp

PAIRS = "study,treat1,treat2,TE,seTE\n"
LIMITS = "study,treat1,treat2,TE,lower,upper\n"
DIFFERENCES = "study,treatment,diff,se\n"


def triangle(effects, errors=(0.3, 0.3, 0.3), exponent=0):
    rows = zip(("A,B", "B,C", "A,C"), effects, errors, strict=True)
    return PAIRS + "".join(f"1,{pair},{y}e{exponent},{se}e{exponent}\n" for pair, y, se in rows)


@pytest.mark.parametrize("exponent", [-7, 0, 7])
def test_sums_are_judged_in_any_units(exponent, read_text, refusal, contrast):
    rounded = read_text(triangle((0.51, 0.32, 0.84), exponent=exponent), measure="MD")
    assert contrast(rounded.studies[0], "A", "B")[0] == pytest.approx((0.51 + 0.01 / 3) * 10**exponent, abs=0, rel=1e-9)
    assert "within rounding" in rounded.notes[0]
    near = read_text(triangle((0.511, 0.321, 0.861), exponent=exponent), measure="MD")
    assert "a tenth of a standard error" in near.notes[0] and not near.warnings
    assert "do not add up" in refusal(triangle((0.511, 0.321, 0.863), exponent=exponent), measure="MD")
    swapped = refusal(triangle((0.51, -0.32, 0.83), exponent=exponent), measure="MD")
    assert 'sign of "B" vs "C" (row 3) is probably swapped' in swapped
    assert "no covariance matrix" in refusal(triangle((1, 1, 2), (0.1, 0.2, 0.3), exponent), measure="MD")


def test_trailing_zeros_say_how_exact_effects_are(read_text, refusal):
    text = PAIRS + "1,A,B,0.5{0},0.3\n1,B,C,0.3{0},0.3\n1,A,C,0.9{0},0.3"
    assert "coarsely rounded or mistyped" in read_text(text.format(""), measure="MD").warnings[0]
    assert "do not add up" in refusal(text.format("0"), measure="MD")


def test_valid_variances_need_not_be_arm_based(read_text, contrast):
    study = read_text(triangle((1, 1, 2), (0.3, 0.3, 0.55)), measure="MD").studies[0]
    assert contrast(study, "A", "C") == pytest.approx((2, 0.55**2))


@pytest.mark.parametrize("text", [PAIRS + "1,B,A,1,0.3\n1,A,C,-3,0.4", DIFFERENCES + "1,B,1,0.3\n1,A,,\n1,C,3,0.4"])
def test_assumed_correlation(text, read_text, refusal, contrast):
    assert "--multi-arm-correlation 0.5" in refusal(text, measure="MD")
    network = read_text(text, measure="MD", multi_arm_correlation=0.5)
    assert contrast(network.studies[0], "C", "B") == pytest.approx((2, 0.09 + 0.16 - 0.12))
    assert "correlation of 0.5" in network.notes[0]


@pytest.mark.parametrize("baseline", ["NA,NA", "0,NA", "0,0"])
def test_baseline_spellings(baseline, read_text, contrast):
    study = read_text(f"{DIFFERENCES}1,B,{baseline}\n1,A,2,0.5", measure="MD").studies[0]
    assert contrast(study, "A", "B") == (2, 0.25)


def test_differences_of_one_treatment_are_combined(read_text, contrast):
    # Arm variances 9, 16 and 16, so the two B arms are one with variance 8.
    study = read_text(DIFFERENCES + "1,A,,3\n1,B,1,5\n1,B,2,5", measure="MD").studies[0]
    assert contrast(study, "B", "A") == pytest.approx((1.5, 17))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PAIRS + "1,A,B,1,1", {"measure": None}, "--measure"),
        ("id,t1,t2,effect,se\n1,A,B,1,1", {}, "--direction first-minus-second"),
        (PAIRS + "1,A,B,1,1\n1,B,A,-1,1", {}, "more than once"),
        (PAIRS + "1,A,A,1,1", {}, "with itself"),
        (PAIRS + "1,A,B,1,1\n1,C,D,1,1", {"multi_arm_correlation": 0.5}, 'lacks "A" vs "C"'),
        (PAIRS + "1,A,B,1,0", {}, "must be above 0"),
        (PAIRS + "1,A,B,800,1", {}, "no log odds ratio"),
        (LIMITS + "1,A,B,0.5,0.25,1.0\n2,A,B,1.2,0.8,1.8", {}, "Add --scale ratio"),
        (LIMITS + "1,A,B,0.5,0.9,0.1", {}, "not below"),
        (LIMITS + "1,A,B,-0.5,0.1,0.9", {}, "outside its limits"),
        (LIMITS + "1,A,B,0.5,-0.1,1.1", {"scale": "ratio"}, "must be above 0"),
        ("study,treat1,treat2,OR,se\n1,A,B,2,1", {}, "header suggests ratios"),
        ("study,treat1,treat2,lnHR,se\n1,A,B,2,1", {}, "header says HR"),
        (DIFFERENCES + "1,A,1,1\n1,B,2,1", {}, "no baseline arm"),
        (DIFFERENCES + "1,A,,\n1,B,,\n1,C,2,1", {}, "each could be the baseline"),
        (DIFFERENCES + "1,A,,2\n1,B,1,1\n1,C,2,1", {}, "fit no covariance matrix"),
    ],
)
def test_refusals(text, options, cause, refusal):
    assert cause in refusal(text, **{"measure": "OR"} | options)


def test_positive_log_ratios(read_text, contrast):
    assert contrast(read_text(LIMITS + "1,A,B,0.5,0.1,0.9", measure="OR").studies[0], "A", "B")[0] == 0.5
    text = PAIRS + "1,A,B,0.8,0.2\n2,A,B,1.1,0.2\n3,A,B,0.7,0.2"
    assert "--scale ratio" in read_text(text, measure="OR").warnings[0]
    assert not read_text(text, measure="OR", scale="log").warnings


def test_arms_win_over_effects_unless_told(read_text, contrast):
    text = "studlab,treat1,treat2,TE,seTE,mean1,sd1,n1,mean2,sd2,n2\n1,A,B,7,1,3,1,10,1,1,20"
    arms, effects = read_text(text), read_text(text, measure="MD", columns={"effect": "TE"})
    assert [contrast(network.studies[0], "A", "B")[0] for network in (arms, effects)] == [2, 7]
    assert "--column effect=TE" in arms.warnings[0]
    assert effects.studies[0].participants == (10, 20)


STAR = [("A", "B"), ("A", "C")]
FULL = [*STAR, ("B", "C")]


@pytest.mark.parametrize("unit", [1e-7, 1, 1e7])
@pytest.mark.parametrize(
    ("pairs", "effects", "covariance", "cause"),
    [
        (STAR, [1, 2], [[1, 2], [2, 1]], "not positive definite"),
        (STAR, [1, 2], [[1, 1], [1, 1]], "not positive definite"),
        (STAR, [1, 2], [[2, 1], [0, 2]], "not symmetric"),
        (STAR, [1, 2], [[2, 0], [0, -2]], "zero, negative"),
        (STAR, [1, np.nan], [[2, 1], [1, 2]], "missing"),
        (STAR, [1], [[2, 1], [1, 2]], "one effect for each pair"),
        (FULL, [1, 2, 1], np.eye(3), "does not fit its pairs"),
        (FULL, [1, 2, -1], [[2, 1, -1], [1, 2, 1], [-1, 1, 2]], "do not add up"),
        ([("A", "B"), ("C", "D")], [1, 2], np.eye(2), "do not link"),
        (("AB", "CD"), [1, 2], np.eye(2), "list of"),
    ],
)
def test_invalid_contrasts(pairs, effects, covariance, cause, unit):
    study = csp.Contrasts("T", pairs, np.multiply(effects, unit), np.multiply(covariance, unit**2))
    with pytest.raises(csp.DataError, match=f'Study "T" .*{cause}'):
        csp.from_contrasts([study], measure="MD")


def test_a_study_is_given_once():
    with pytest.raises(csp.DataError, match="given 2 times"):
        csp.from_contrasts([csp.Contrasts("T", [pair], [1], [[1]]) for pair in STAR], measure="MD")
