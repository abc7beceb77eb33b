"""Size and power of the test of direct against indirect evidence, on the design of the COVID-19 network.

Deaths are drawn from binomial distributions with the trials' own arm sizes, and every replicate is fitted anew.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import norm

import cspnma_lib as csp

SEED = 20260421
# The inconsistency that the tests should find: one arm's log odds of death, shifted.
SHIFTED, SHIFT = ("SOLIDARITY", "Hydroxychloroquine"), 0.3


def rejections(network, shift, replicates, rng):
    """How often each comparison's test rejects at 5%, with the covariance and without it."""
    first = network.treatments[0]
    effects = csp.fit(network).estimates([(t, first) for t in network.treatments[1:]])
    effect = {first: 0.0} | dict(zip(effects.treatment, effects.estimate, strict=True))
    risks = []
    for study in network.studies:
        consistent = np.array([effect[t] for t in study.treatments])
        shifts = np.array([shift * ((study.name, t) == SHIFTED) for t in study.treatments])
        risks.append(expit(consistent + (study.values - consistent).mean() + shifts))

    counts = 0
    for _ in range(replicates):
        studies = []
        for study, risk in zip(network.studies, risks, strict=True):
            n = np.array(study.participants)
            deaths = rng.binomial(n.astype(int), risk)
            dead, alive = deaths + 0.5, n - deaths + 0.5
            studies.append(replace(study, values=np.log(dead / alive), covariance=np.diag(1 / dead + 1 / alive)))
        table = csp.fit(replace(network, studies=tuple(studies))).estimates()
        errors = np.array([table.difference_se, np.hypot(table.direct_se, table.indirect_se)])
        counts = counts + (np.abs(table.difference.to_numpy()) / errors > norm.ppf(0.975))
    return 100 * counts / replicates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=50_000)
    replicates = parser.parse_args().replicates
    network, rng = csp.read("covid", correction="all"), np.random.default_rng(SEED)
    size, power = (rejections(network, shift, replicates, rng) for shift in (0, SHIFT))
    observed = csp.fit(network).estimates()
    table = pd.DataFrame(
        {
            "comparison": observed.treatment + " vs " + observed.comparator,
            "SE overstated %": 100 * (np.hypot(observed.direct_se, observed.indirect_se) / observed.difference_se - 1),
            "size %": size[0],
            "size, ignoring %": size[1],
            "power %": power[0],
            "power, ignoring %": power[1],
        }
    )
    print(table.dropna().round(1).to_string(index=False))
    print(f"{replicates:,} replicates; a size of 5% has a standard error of {100 * (0.0475 / replicates) ** 0.5:.2f}")


if __name__ == "__main__":
    main()
