"""Reading what the sections say."""

import re

import pandas as pd

import cspnma_lib as csp
from cspnma_lib import sections


def said(*parts):
    return re.sub(r"\\(.)|\*\*", lambda found: found[1] or "", "\n".join(map(str, parts))).replace("\xa0", " ")


def about(parts, better=None):
    """A target's full chapter."""
    own = (sections.comparison_summary, sections.components, sections.influence)
    return said(
        *(section(parts, better) for section in own), sections.direct_vs_indirect(parts), sections.shares(parts)
    )


def of_means(folder, *studies, **keys):
    """Each study is a mapping from treatment to mean, and every arm has a standard error of 1."""
    rows = [(f"S{i}", t, mean, 1, "low") for i, arms in enumerate(studies, 1) for t, mean in arms.items()]
    table = pd.DataFrame(rows, columns=["study", "treatment", "mean", "se", "rob"])
    table.iloc[:, : 4 + keys.pop("rated", False)].to_csv(folder / "d.csv", index=False)
    return csp.Analysis(folder / "d.csv", **{"reference": "P"} | keys)
