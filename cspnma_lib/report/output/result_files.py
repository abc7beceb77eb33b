"""The result files: full precision, on the analysis scale. Columns and files are only ever added."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from cspnma_lib.display.tables.studies import rated
from cspnma_lib.progress import Progress
from cspnma_lib.reading.files.csv_text import protect
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.files import Files, as_json

# How each file begins, which tells it from a user's file of the same name.
_BEGINNINGS = {
    "estimates.csv": b"comparator,treatment,estimate,se,",
    "components.csv": b"comparator,treatment,kind,",
    "studies.csv": b"comparator,treatment,study,direct_weight,",
    "q.csv": b"component,q,df,p",
    "designs.csv": b"design,studies,q_within,",
    "sensitivity.csv": b"analysis,comparator,treatment,",
    "ratings.csv": b"rating,share,comparator,",
    "ranking.csv": b"treatment,p_score",
    "model.json": b'{\n "measure": ',
}


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return json.dumps(value, ensure_ascii=False)
    return protect(value) if isinstance(value, str) else value


def as_csv(table: pd.DataFrame) -> bytes:
    text = {name: column.map(_cell) for name, column in table.items() if column.dtype.kind not in "iufb"}
    return table.assign(**text).to_csv(index=False, lineterminator="\n").encode()


def result_files(analysis: Analysis, progress: Progress | None = None) -> Files:
    fit, share = analysis.fit, plan_of(analysis).settings.share
    components, studies, notes = [], [], dict.fromkeys(fit.notes)
    for done, target in enumerate(analysis.targets, start=1):
        parts = fit.decompose(*target)
        components.append(parts.influence().drop(columns="change"))
        studies.append(parts.studies())
        notes |= dict.fromkeys(parts.notes)
        if progress:
            progress.stage("Decomposing", done, len(analysis.targets))
    tables = {
        "estimates.csv": fit.estimates(),
        "components.csv": pd.concat(components),
        "studies.csv": pd.concat(studies),
        "q.csv": fit.q(),
        "designs.csv": plan_of(analysis).model("common").q_by_design(),
        "sensitivity.csv": analysis.sensitivity(),
    }
    if kinds := rated(analysis.network):
        ratings = {(rating, share): fit.ratings(rating, share, analysis.targets) for rating in kinds}
        tables["ratings.csv"] = pd.concat(ratings, names=["rating", "share"]).reset_index(["rating", "share"])
    if analysis.better:
        tables["ranking.csv"] = fit.ranking(analysis.better)
    model = as_json(fit.summary() | {"notes": list(notes)})
    return {name: as_csv(table) for name, table in tables.items()} | {"model.json": model}


def written_in(folder: Path) -> set[str]:
    """The result files in a folder."""
    found = set()
    for name, beginning in _BEGINNINGS.items():
        if (folder / name).is_file():
            with (folder / name).open("rb") as file:
                found |= {name} if file.read(len(beginning)) == beginning else set()
    return found
