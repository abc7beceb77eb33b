"""The result files: full precision, on the analysis scale. Columns and files are only ever added."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from cspnma_lib.display.tables.studies import rated
from cspnma_lib.progress import Progress
from cspnma_lib.reading.files.csv_text import protect
from cspnma_lib.report.analysis import displays, findings, modifiers
from cspnma_lib.report.analysis.analysis import Analysis, plan_of
from cspnma_lib.report.analysis.outcomes import outcome_slug
from cspnma_lib.report.files import Files, as_json, under
from cspnma_lib.results import decomposition
from cspnma_lib.results.fit import fitted_of

INDEX = "outcomes.json"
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
    "pairwise.csv": b"comparator,treatment,studies,participants,",
    "confidence.csv": b"comparator,treatment,within_study_bias,",
    "absolute.csv": b"comparator,treatment,baseline,",
    "balance.csv": b"characteristic,level,comparator,treatment,comparator_mean,",
    "regression.csv": b"covariate,slopes,treatment,",
    "adjusted.csv": b"covariate,comparator,treatment,estimate,",
    "adjusted_components.csv": b"covariate,comparator,treatment,kind,",
    "subgroups.csv": b"characteristic,level,comparator,treatment,estimate,",
    "ranks.csv": b"treatment,rank,probability",
    "small_studies.csv": b"model,comparator,predictor,",
    "rare_events.csv": b"method,comparator,treatment,",
    "model.json": b'{\n "measure": ',
}


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return json.dumps(value, ensure_ascii=False)
    return protect(value) if isinstance(value, str) else value


def as_csv(table: pd.DataFrame) -> bytes:
    text = {name: column.map(_cell) for name, column in table.items() if column.dtype.kind not in "iufb"}
    return table.assign(**text).to_csv(index=False, lineterminator="\n").encode()


def outcome_index(review: Analysis) -> Files:
    return {INDEX: as_json({"outcomes": [{"name": name, "folder": outcome_slug(name)} for name in review.outcomes]})}


def result_files(analysis: Analysis, progress: Progress | None = None) -> Files:
    """A review has each outcome's in a folder of its own."""
    if analysis.outcomes:
        folders = [under(outcome_slug(name), result_files(one, progress)) for name, one in analysis.outcomes.items()]
        return {name: content for files in folders for name, content in files.items()} | outcome_index(analysis)
    fit, share = analysis.fit, plan_of(analysis).settings.share
    components, studies, notes = [], [], dict.fromkeys(fit.notes)
    for done, traced in enumerate(decomposition.trace_each(fitted_of(fit), analysis.targets), start=1):
        components.append(decomposition.influence(traced).drop(columns="change"))
        studies.append(decomposition.studies(traced))
        notes |= dict.fromkeys(decomposition.notes(traced))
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
    for subject in (displays, modifiers, findings):
        tables |= subject.tables(plan_of(analysis))
    model = as_json(fit.summary() | {"notes": list(notes)})
    return {name: as_csv(table) for name, table in tables.items()} | {"model.json": model}


def written_in(folder: Path) -> set[str]:
    """The result files in a folder, and in those of its folders that a review wrote."""
    found = set()
    for inner in ("", *_outcome_folders(folder)):
        for name, beginning in _BEGINNINGS.items():
            with suppress(OSError), (folder / inner / name).open("rb") as file:
                found |= {f"{inner}/{name}".lstrip("/")} if file.read(len(beginning)) == beginning else set()
    return found | ({INDEX} if _outcome_folders(folder) else set())


def _outcome_folders(folder: Path) -> list[str]:
    """By the review's own index, since a folder beside them may hold results that the user has put away."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads((folder / INDEX).read_bytes())["outcomes"]
        return [outcome_slug(entry["name"]) for entry in listed]
    return []
