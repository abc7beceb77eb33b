"""Networks that are hard to draw, and every figure of one."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from networks import general_network, means, random_table
from support import reference

import cspnma_lib as csp
from cspnma_lib.display.figures.matrices import direct_weights, disagreement
from cspnma_lib.display.figures.pages import paginate
from cspnma_lib.results.targets import resolve

ODD = ["<b>", "$x$", "A:B", "x vs y", "β-blocker", "阿司匹林 100 mg", "datum.x", 'a "b", c\\d & e']


def long_name(label):
    return f"{label} extended-release hydrochloride with Weekly Monitoring 200 mg"[:60]


def renamed(table, treatment=str, study=str):
    return csp.read(table.assign(treatment=table.treatment.map(treatment), study=table.study.map(study)))


def scaled(unit):
    table = random_table(3, treatments=4, studies=7)
    return csp.read(table.assign(mean=table["mean"] * unit, se=table.se * unit))


def two_arm(*pairs):
    rng = np.random.default_rng(0)
    return means(*((f"S{i}", t, rng.normal(), rng.uniform(0.3, 1)) for i, pair in enumerate(pairs) for t in pair))


def rated(network):
    levels = ["low", "moderate", "high", None]
    studies = tuple(replace(s, risk_of_bias=levels[i % 4]) for i, s in enumerate(network.studies))
    return replace(network, studies=studies)


def _cyclic():
    """A target with a remainder and a negative weight."""
    for seed in range(200):
        fit = csp.fit(general_network(seed))
        for target in resolve(fit.network, "all"):
            parts = fit.decompose(*target)
            if parts.summary().indirect_weight < -0.02 and "remainder" in set(parts.components().kind):
                return fit, *target
    raise AssertionError("no seed gives a remainder")


def _published(folder, **options):
    return rated(csp.read(reference(folder) / "data.csv", **options))


def _extreme():
    rows = [("S1", "A", 0, 5000), ("S1", "B", 4990, 5000), ("S2", "B", 1, 9000), ("S2", "C", 8000, 9000)]
    return csp.read(pd.DataFrame(rows, columns=["study", "treatment", "events", "n"]))


NETWORKS = {
    "covid": (lambda: rated(csp.read("covid", correction="all")), "Remdesivir", "Standard care"),
    "antidepressants": (lambda: _published("csp/antidepressants", correction="all"), "paroxetine", "placebo"),
    "linde": (lambda: _published("netmeta/linde2016-or", measure="OR"), "SSRI", "Placebo"),
    "one study": (lambda: two_arm("AB"), "B", "A"),
    "two treatments": (lambda: two_arm(*["AB"] * 80), "B", "A"),
    "star": (lambda: two_arm("AB", "AB", "AC", "AD", "AE"), "C", "B"),
    "chain": (lambda: two_arm(*zip("ABCDEFGHIJK", "BCDEFGHIJKL", strict=True)), "L", "A"),
    "tiny": (lambda: scaled(1e-7), "T1", "T0"),
    "huge": (lambda: scaled(1e7), "T1", "T0"),
    "extreme": (_extreme, "C", "A"),
    "odd": (
        lambda: renamed(random_table(1, 8, 8, 3), lambda t: ODD[int(t[1:])], lambda s: ODD[int(s[1:])]),
        "x vs y",
        "<b>",
    ),
    "long 5": (
        lambda: renamed(random_table(2, 5, 5), long_name, long_name),
        long_name("T3"),
        long_name("T0"),
    ),
    "long 22": (
        lambda: renamed(random_table(2, 22, 70), long_name, long_name),
        long_name("T1"),
        long_name("T0"),
    ),
    "long 45": (lambda: renamed(random_table(2, 45, 90), long_name), long_name("T9"), long_name("T0")),
    "200": (lambda: csp.read(random_table(2, 200, 260, 2)), "T9", "T0"),
}
CASES = [*NETWORKS, "cycles"]


@cache
def case(name):
    """A fit, a treatment and a comparator."""
    if name == "cycles":
        return _cyclic()
    build, treatment, comparator = NETWORKS[name]
    return csp.fit(build()), treatment, comparator


ANALYSES = ["Main analysis", "Random effects", "Without studies at high risk of bias"]


def sensitivity_table(fit, targets):
    main = fit.estimates(targets)
    other = csp.fit(fit.network, "random").estimates(targets)
    lost = main.assign(estimate=np.nan, lower=np.nan, upper=np.nan)
    return pd.concat([t.assign(analysis=a) for t, a in zip((main, other, lost), ANALYSES, strict=True)])


def every_figure(name):
    """By name. Of those that run over pages, the fullest page."""
    fit, treatment, comparator = case(name)
    parts, plot = fit.decompose(treatment, comparator), csp.plot
    against = resolve(fit.network, "reference", comparator)
    targets = resolve(fit.network, "all") if len(against) < 5 else against

    def page(kind, pairs=targets):
        return max(paginate(kind, fit, pairs, ANALYSES), key=len)

    return {
        "forest": plot.forest(parts, "lower"),
        "paths": plot.paths(parts),
        "shares": plot.shares(parts),
        "influence": plot.influence(parts, "higher"),
        "network": plot.network(fit.network, comparator),
        "estimates": plot.estimates(
            fit, comparator, "lower", csp.fit(fit.network, "random"), page("estimates", against)
        ),
        "tension": plot.tension(fit, page("tension"), "lower"),
        **{f.__name__: f(fit) for f in (direct_weights, disagreement) if len(against) < 58},
        "compact": plot.forest(parts, "lower", rows=6),
        "mosaic": plot.mosaic(fit, page("mosaic")),
        "weights": plot.weights(fit, page("weights")),
        "heatmap": plot.weights(fit, page("weights"), "heatmap"),
        "ratings": plot.ratings(fit, targets=page("ratings")),
        "funnel": plot.funnel(fit, comparator),
        "ranking": plot.ranking(fit, "lower"),
        "sensitivity": plot.sensitivity(fit, sensitivity_table(fit, page("sensitivity", against)), "lower"),
    }
