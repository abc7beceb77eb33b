"""CPU time of the further statistics on the antidepressant network, as multiples of its REML fit.

The covariate is drawn at random for every trial, so that each analysis has all the studies that the fit has.
"""

from dataclasses import replace

import numpy as np
from measuring import best_of

import cspnma_lib as csp

REPEATS = 7


def main():
    network, rng = csp.read("antidepressants"), np.random.default_rng(1)
    studies = tuple(replace(s, characteristics={"year": float(rng.integers(1979, 2017))}) for s in network.studies)
    network = replace(network, studies=studies, characteristics=("year",))
    fit = csp.fit(network, "random")

    def regression():
        found = replace(fit).regress("year")
        return found.slopes(), found.estimates()

    # `replace` gives a fit that has kept no result.
    work = {
        "REML fit": lambda: csp.fit(network, "random"),
        "Shared-slope regression, with every adjusted pair": regression,
        "Balance for all pairs": lambda: replace(fit).balance(),
        "Interval for tau²": lambda: replace(fit).tau2_interval(),
        "Small-study test": lambda: replace(fit).small_study_test(),
        "Rank probabilities": lambda: replace(fit).ranks("higher"),
        "Both methods for rare events": lambda: replace(fit).rare_events(),
    }
    times = {name: best_of(REPEATS, run) for name, run in work.items()}
    for name, seconds in times.items():
        print(f"{name:52}{1000 * seconds:7.1f} ms{seconds / times['REML fit']:7.1f} ×")


if __name__ == "__main__":
    main()
