"""Results of the paper's R code, netmeta and metafor; tests/reference/README.md gives their provenance."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import reference

import cspnma_lib as csp

BOTH = ["covid", "baker2009", "hasselblad1998", "psoriasis"]
CSP = [(name, "common") for name in [*BOTH, "dogliotti2014", "antidepressants"]] + [(n, "random") for n in BOTH]
NETMETA = [
    *("baker2009-or", "dietaryfat-irr", "dogliotti2014-or", "gurusamy2011-rr", "hasselblad1998-or"),
    *("linde2015-or", "linde2015-rd", "linde2015-rr", "linde2016-or", "senn2013-md", "stowe2010-smd"),
]


def table(path):
    return pd.read_csv(path, dtype={"comparator": str, "treatment": str})


def pairs(frame):
    return list(dict.fromkeys(zip(frame.treatment, frame.comparator, strict=True)))


def close(ours, theirs, tolerance):
    assert_allclose(np.asarray(ours, float), np.asarray(theirs, float), rtol=0, atol=tolerance)


@pytest.mark.parametrize(("name", "model"), CSP)
def test_the_authors_code_is_matched_path_for_path(name, model):
    folder = reference(f"csp/{name}") / model
    network = csp.read(folder.parent / "data.csv", correction="all")
    expected = json.loads((folder / "model.json").read_text())
    close(csp.fit(network, model).tau2, expected["tau2"], 1e-4)
    fit = csp.fit(network, tau2=expected["tau2"] if model == "random" else None)
    assert {key: fit.summary()[key] for key in expected} == expected

    estimates = table(folder / "estimates.csv")
    numbers = estimates.columns[2:]
    close(fit.estimates(pairs(estimates))[numbers], estimates[numbers], 1e-8)
    q = table(folder / "q.csv")
    assert list(fit.q().component) == list(q.component)
    close(fit.q()[["q", "df", "p"]], q[["q", "df", "p"]], 1e-8)

    theirs = table(folder / "components.csv")
    for column in ("studies", "route"):
        theirs[column] = [tuple(json.loads(text)) for text in theirs[column]]
    ours = fit.components(pairs(estimates))
    assert "remainder" not in set(ours.kind)
    key = ["comparator", "treatment", "kind", "studies", "route"]
    ours, theirs = ours[ours.weight > 1e-7].sort_values(key), theirs.sort_values(key)
    assert ours[key].to_numpy().tolist() == theirs[key].to_numpy().tolist()
    close(ours[["weight", "estimate", "se"]], theirs[["weight", "estimate", "se"]], 1e-8)


@pytest.mark.parametrize("name", NETMETA)
def test_netmeta_is_matched(name):
    folder = reference(f"netmeta/{name}")
    expected = json.loads((folder / "model.json").read_text())
    network = csp.read(folder / "data.csv", measure=expected["measure"])
    fits = {"common": csp.fit(network), "random": csp.fit(network, tau2="dl")}
    estimates, ranking = table(folder / "estimates.csv"), table(folder / "ranking.csv")
    for model, fit in fits.items():
        ours = fit.estimates(pairs(estimates))
        close(ours[["estimate", "se"]], estimates[[f"{model}_estimate", f"{model}_se"]], 1e-7)
        scores = fit.ranking("lower").set_index("treatment").p_score
        close(scores[ranking.treatment], ranking[f"{model}_p_score"], 1e-7)
    limits = ["prediction_lower", "prediction_upper"]
    close(ours[limits], estimates[limits], 1e-7)

    q, summary = fits["common"].q(), fits["random"].summary()
    close(q.q, [expected[f"q_{part}"] for part in ("total", "within", "between")], 1e-5)
    assert list(q.df) == [expected[f"df_{part}"] for part in ("total", "within", "between")]
    for key in ("studies", "treatments", "designs", "i2"):
        close(summary[key], expected[key], 1e-5)
    for key, value in expected["design_by_treatment"].items():
        close(summary["design_by_treatment"][key], value, 1e-5)
    close(fits["random"].tau2, expected["tau2_dl"], 1e-5)
    close(csp.fit(network, "random").tau2, expected["tau2_reml"], 1e-5)


@pytest.mark.parametrize("name", NETMETA)
def test_real_networks_decompose_exactly(name):
    network = csp.read(reference(f"netmeta/{name}") / "data.csv", measure=name.split("-")[1].upper())
    fit = csp.fit(network, "random")
    sums = fit.components().groupby(["comparator", "treatment"], sort=False)[["weight", "contribution"]].sum()
    close(sums.weight, 1, 1e-9)
    close(sums.contribution, fit.estimates().estimate, 1e-9)
