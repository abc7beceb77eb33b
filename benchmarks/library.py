"""CPU time on the antidepressant network, beside the peers that are installed or else the dense formulas.

pimeta is used if it can be imported, and netmeta if Rscript can load it.
The paper's R code is used if CSPNMA_PAPER_CODE names its csp_functions.R.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

import pandas as pd
from measuring import best_of

import cspnma_lib as csp
from cspnma_lib.datasets.catalogue import dataset_csv

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from textbook import Dense

# Every nineteenth comparison stands for all 231 in the slow peers.
STEP = 19
NETMETA = """
suppressMessages(library(netmeta))
p <- pairwise(treatment, event = events, n = n, studlab = study, data = read.csv("data.csv"),
              sm = "OR", incr = 0.5, method.incr = "all", allstudies = TRUE)
cat(sum(system.time(netmeta(p))[1:2]))
"""
# That code decomposes every pair as it fits, and on this network it stops over leftover flow of 1e-12.
PAPER_CODE = f"""
code <- readLines(Sys.getenv("CSPNMA_PAPER_CODE"))
code <- sub("if (nrow(work) > 0L)", "if (sum(work$weight) > 1e-8)", code, fixed = TRUE)
code <- sub("i in seq_along(pair_names)", "i in chosen", code, fixed = TRUE)
eval(parse(text = code))
d <- with(read.csv("data.csv"), data.frame(study, id = match(study, unique(study)), t = treatment, r = events, n))
cost <- function() sum(system.time({{
  fit <- fit_csp_nma(d, cc = 0.5, verbose = FALSE)
  for (pair in fit$pair_names[chosen]) contrast_decomposition_table(fit, pair)
}})[1:2])
chosen <- 1; one <- cost()
chosen <- seq(1, 231, {STEP}); several <- cost()
cat(one + (several - one) / (length(chosen) - 1) * 230)
"""


def in_r(script):
    """The seconds that a script prints, or None if it cannot run here."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "data.csv").write_bytes(dataset_csv("antidepressants"))
        (Path(folder) / "run.R").write_text(script)
        done = subprocess.run(["Rscript", "run.R"], cwd=folder, capture_output=True, text=True, check=False)
    return None if done.returncode else float(done.stdout.split()[-1])


def splits(network, model):
    fit = csp.fit(network, model)
    return fit.q(), fit.estimates()


def dense_splits(network):
    dense = Dense(network.studies, network.treatments)
    return dense.q(), [dense.direct(a, b) for a, b in combinations(network.treatments, 2)]


def dense_paths(network):
    dense, pairs = Dense(network.studies, network.treatments), list(combinations(network.treatments, 2))
    return best_of(1, lambda: [dense.paths(a, b) for a, b in pairs[::STEP]]) * len(pairs) / len(pairs[::STEP])


def pimeta_contributions():
    """A call of pimeta's `netcontrib` for every pair, or None without pimeta.

    One call always covers both the common-effect and the random-effects model.
    """
    try:
        import pimeta
    except ImportError:
        return None
    arms = pd.read_csv(io.BytesIO(dataset_csv("antidepressants")))
    pairs = pimeta.pairwise(
        treat=arms.treatment, event=arms.events, n=arms.n, studlab=arms.study, sm="OR", addincr=True, allstudies=True
    )
    fit = pimeta.netmeta(pairs.TE, pairs.seTE, pairs.treat1, pairs.treat2, pairs.studlab, sm="OR")
    return lambda: pimeta.netcontrib(fit)


def in_turns(repeats, works):
    """The least time of each work. They take turns, so that a change in the machine's load meets all alike."""
    rounds = [[best_of(1, work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def main():
    network = csp.read("antidepressants", correction="all")
    common, random = (best_of(7, splits, network, model) for model in ("common", "random"))
    name, peer = "netmeta's fit", in_r(NETMETA)
    if peer is None:
        name, peer = "the dense formulas", best_of(1, dense_splits, network)
    print(f"Fit, Q and 231 splits: {common:.4f} s; {name}: {peer:.1f} s; {peer / common:,.0f} times as fast")
    print(f"The same with REML: {random:.4f} s; {random / common:.1f} times as long")
    print(f"473 studies left out of 231 comparisons: {best_of(3, lambda: csp.fit(network).leave_one_out()):.3f} s")

    works = [lambda: csp.fit(network).components(), lambda: csp.fit(network).ratings(share="path")]
    paths, shares, *others = in_turns(7, [*works, *filter(None, [pimeta_contributions()])])
    name, peer = "the paper's R code", in_r(PAPER_CODE) if os.environ.get("CSPNMA_PAPER_CODE") else None
    if peer is None:
        name, peer = "the plain rule", dense_paths(network)
    count = len(csp.fit(network).components())
    print(f"{count:,} components: {paths:.2f} s; {name}, extrapolated: {peer:.0f} s; {peer / paths:,.0f} times as fast")
    print(f"Path shares for 231 pairs: {shares:.2f} s")
    for peer in others:
        print(f"netcontrib: {peer:.2f} s; components {paths / peer:.2f} times it, shares {shares / peer:.2f}")


if __name__ == "__main__":
    main()
