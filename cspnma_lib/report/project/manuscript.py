"""A Quarto manuscript to start from, which takes its numbers, tables and figures from an analysis file."""

import json
from collections.abc import Sequence
from string import Template

from cspnma_lib.display.markdown import escape
from cspnma_lib.report.analysis.outcomes import outcome_labels
from cspnma_lib.report.files import Files, asset, under

_REPEATED = "<!-- for each outcome -->\n"
_ALONE = {"heading": "", "pick": "", "prefix": "", "caption": '"The network estimates."'}
_PROJECT = "# Keeps the manuscript apart from the project's site.\nproject:\n  type: default\n"


def manuscript(analysis_file: str, outcomes: Sequence[str] = ()) -> Files:
    """The folder `manuscript/` of a project. `analysis_file` is relative to the project."""
    opening, results, ending = map(Template, asset("manuscript.qmd").decode().split(_REPEATED))
    path = json.dumps(f"../{analysis_file}", ensure_ascii=False)
    each = [
        {
            "heading": f"## {escape(name)}\n\n",
            "pick": f"analysis = review.outcomes[{json.dumps(name, ensure_ascii=False)}]\n",
            "prefix": f"{label}-",
            "caption": json.dumps(f"The network estimates for {name}.", ensure_ascii=False),
        }
        for name, label in outcome_labels(outcomes).items()
    ]
    text = opening.substitute(name="review" if outcomes else "analysis", path=path)
    text += "".join(results.substitute(fields) for fields in each or [_ALONE])
    files = {name: asset(name) for name in ("references.bib", "vancouver.csl")}
    files |= {"manuscript.qmd": (text + ending.template).encode(), "_quarto.yml": _PROJECT.encode()}
    return under("manuscript", files)
