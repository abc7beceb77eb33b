"""Coverage of the intervals for a slope and for tau², and size of the subgroup and small-study tests.

Binomial trials of a placebo and three drugs are drawn with heterogeneity, and every replicate is analysed anew.
Nothing modifies the effects, so the true slope is zero.
"""

import argparse

import numpy as np
from scipy.special import expit

import cspnma_lib as csp
from cspnma_lib.network.effects import arm_effects
from cspnma_lib.network.network import Study

SEED = 20261221
TAU2 = 0.04
EFFECTS = {"A": 0.3, "B": 0.5, "C": 0.7, "P": 0.0}
DESIGNS = ("AP", "BP", "CP", "ABP", "BC")


def trials(count, rng):
    """Each design in turn, with arms of 30 to 300 and a risk of about 30% under placebo."""
    studies = []
    for i in range(count):
        design, n = DESIGNS[i % len(DESIGNS)], round(30 * 10 ** rng.random())
        odds = rng.normal(-0.85, 0.3) + rng.normal([EFFECTS[t] for t in design], (TAU2 / 2) ** 0.5)
        arms = tuple({"events": int(r), "n": n} for r in rng.binomial(n, expit(odds)))
        values, covariance = arm_effects(arms, "OR", 0.5 * any(arm["events"] in (0, n) for arm in arms))
        columns = {"age": rng.normal(50, 10), "setting": "ab"[i % 2]}
        studies.append(
            Study(f"{i}", tuple(design), values, covariance, (n,) * len(arms), arms, characteristics=columns)
        )
    return csp.Network(tuple(studies), "OR")


def outcomes(fit):
    slope, summary = fit.regress("age", reference="P").slopes().iloc[0], fit.summary()
    return (
        slope.lower <= 0 <= slope.upper,
        summary["tau2_lower"] <= TAU2 <= summary["tau2_upper"] if fit.model == "random" else np.nan,
        fit.subgroups("setting", "B vs P").p_difference[0] < 0.05,
        fit.small_study_test("P").p < 0.05,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=800)
    replicates, rng = parser.parse_args().replicates, np.random.default_rng(SEED)
    print("trials, model: slope covered %, tau² covered %, subgroup test size %, small-study test size %")
    for count in (15, 60):
        networks = [trials(count, rng) for _ in range(replicates)]
        for model in ("random", "common"):
            shares = 100 * np.mean([outcomes(csp.fit(network, model)) for network in networks], axis=0)
            print(f"{count}, {model}:", *(f"{share:6.1f}" for share in shares), flush=True)
    print(f"{replicates:,} replicates; 5% or 95% has a standard error of {100 * (0.0475 / replicates) ** 0.5:.1f}")


if __name__ == "__main__":
    main()
