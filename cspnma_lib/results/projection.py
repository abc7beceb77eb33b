"""The paper's matrix P, and the split by its rows."""

import pandas as pd

from cspnma_lib.decomposition.structural import structural_split
from cspnma_lib.errors import choice
from cspnma_lib.model.projection import observed_map
from cspnma_lib.results.fitted import Fitted


def _representation(fitted: Fitted, representation: str, baseline: str | None) -> tuple[bool, int | None]:
    choice("representation", representation, ("reduced", "full"))
    return representation == "full", None if baseline is None else fitted.number[fitted.network.treatment(baseline)]


def projection(fitted: Fitted, representation: str, baseline: str | None) -> pd.DataFrame:
    observed, _, to_effects = observed_map(fitted.solution, *_representation(fitted, representation, baseline))
    a, b = fitted.pairs("all")
    study, first, second = observed.T
    columns = pd.DataFrame({"study": fitted.study_names(study)} | fitted.labels(first, second))
    index = pd.MultiIndex.from_frame(pd.DataFrame(fitted.labels(a, b)))
    return pd.DataFrame(to_effects[b] - to_effects[a], index, pd.MultiIndex.from_frame(columns))


def structural(fitted: Fitted, representation: str, baseline: str | None) -> pd.DataFrame:
    columns = structural_split(fitted.solution, *_representation(fitted, representation, baseline))
    return pd.DataFrame(fitted.labels(*fitted.pairs("all")) | columns)
