"""Checking a built report against the data that it carries. Nothing in the folder is run."""

import csv
import io
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.datasets.catalogue import datasets
from cspnma_lib.errors import CspnmaError
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.analysis import Analysis, analyse
from cspnma_lib.report.analysis.files import relocated
from cspnma_lib.report.files import Files, digest
from cspnma_lib.report.output.manifest import NAME, contained, read_manifest
from cspnma_lib.report.output.result_files import result_files
from cspnma_lib.report.paper.numbers import DATASETS
from cspnma_lib.report.paper.report import paper_results
from cspnma_lib.report.settings.yaml_file import read_settings, read_text

_LABELS = {
    *("comparator", "treatment", "study", "kind", "route", "component", "design", "analysis", "rating", "part"),
    *("quantity", "characteristic", "level", "covariate", "slopes", "rank", "model", "method"),
}
# Their wording may change between versions; the file's hash covers them.
_PROSE = {"notes", "reasons"}
_REQUIRED = {"estimates.csv", "components.csv", "studies.csv", "q.csv", "model.json", "paper.csv"}
_ROUNDING = 1e-7
_SHOWN = 5


def _number(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return math.nan


def _rows(content: bytes) -> dict[str, dict[str, str]]:
    """A result file's rows by their labels, so that the order of tied rows does not matter."""
    found: dict[str, dict[str, str]] = {}
    for row in csv.DictReader(io.StringIO(content.decode(errors="replace"), newline="")):
        # Paths this light come and go with the last digits of the arithmetic.
        if "route" in row and abs(_number(row.get("weight"))) < _ROUNDING / 100:
            continue
        key = ", ".join(
            str(text) for name, text in row.items() if name in _LABELS or (name == "studies" and "route" in row)
        )
        found[key + " (repeated)" * (key in found)] = row
    return found


def _compare_table(stored: bytes, computed: bytes) -> Iterator[str]:
    old, new = _rows(stored), _rows(computed)
    yield from (f"the row for {key} is missing" for key in new if key not in old)
    # A value near zero is judged against its column, whatever the outcome's unit.
    typical: dict[str, float] = {}
    for row in new.values():
        for name, text in row.items():
            typical[name] = max(typical.get(name, 0.0), abs(_number(text)))
    for key, row in old.items():
        if key not in new:
            yield f"the row for {key} does not follow from the data"
            continue
        for name, text in ((name, text) for name, text in row.items() if name not in _PROSE):
            now = new[key].get(name)
            slack = _ROUNDING / 100 * typical.get(name, 0.0)
            if text != now and not math.isclose(_number(text), _number(now), rel_tol=_ROUNDING, abs_tol=slack):
                yield f"{name} for {key} is {text or 'empty'}, but the data give {now or 'none'}"


def _compare_model(stored: Any, computed: Any, name: str = "the content") -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(computed, dict):
        for key in [key for key in stored if key not in _PROSE]:
            yield from _compare_model(stored[key], computed.get(key), key)
    elif stored != computed:
        slack = 0 if name.startswith("tau2") else 1e-12
        if not math.isclose(_number(str(stored)), _number(str(computed)), rel_tol=_ROUNDING, abs_tol=slack):
            yield f"{name} is {stored}, but the data give {computed}"


def _differences(name: str, stored: bytes, computed: bytes) -> list[str]:
    try:
        if name.endswith(".json"):
            return list(_compare_model(json.loads(stored), json.loads(computed)))
        return list(_compare_table(stored, computed))
    except (ValueError, csv.Error):
        return ["it cannot be read"]


def _kept_back(folder: Path, manifest: dict[str, Any]) -> set[str]:
    """The data that a site's copy of the paper's rerun rightly lacks. The dataset itself stands in for them."""
    restricted = [f"data/{name}.csv" for name, one in datasets().items() if not one.may_be_shared]
    return {name for name in restricted if manifest.get("kind") == "paper" and not (folder / name).exists()}


def _recompute(folder: Path, manifest: dict[str, Any]) -> tuple[Files, list[str]]:
    def carried(name: str) -> str:
        if contained(folder, name) is None:
            raise CspnmaError(f"{name} is not in the folder.")
        return str(folder.resolve() / name)

    if manifest.get("kind") == "paper":
        names = [name for name in DATASETS if f"data/{name}.csv" in manifest["data"]]
        kept_back = _kept_back(folder, manifest)
        return paper_results({n: n if f"data/{n}.csv" in kept_back else carried(f"data/{n}.csv") for n in names}), []
    path = Path(carried("analysis.yml"))
    settings = read_settings(path)
    if yaml.safe_load(read_text(path)) != manifest["settings"]:
        raise CspnmaError(f"the settings in analysis.yml are not those in {NAME}.")
    analysis = analyse(relocated(settings, carried))
    return result_files(analysis), list(_since_corrected(analysis, manifest))


def _since_corrected(analysis: Analysis, manifest: dict[str, Any]) -> Iterator[str]:
    """Why a report that was sound when it was made may no longer follow from its data."""
    version = manifest.get("versions", {}).get("cspnma")
    if version == "1.0.0" and not analysis.outcomes and analysis.network.measure == "RR":
        arms = {study.name: study.arms for study in analysis.network.studies if study.arms}
        if kept := [name for name, own in arms.items() if all(arm["events"] == arm["n"] for arm in own)]:
            yield (
                "This report was made by cspnma 1.0.0, which under the risk ratio wrongly left out a trial in which "
                f"every participant had the event. Such trials are now kept ({listing(kept, 8)}), which is a reason "
                "for the differences. Build the report again, and check its conclusions."
            )


def reports_in(folder: Path) -> list[Path]:
    """The folder itself, or the reports of a project or site."""
    inner = sorted(path.parent for pattern in ("reports/*/", "*/") for path in folder.glob(pattern + NAME))
    return [folder] if (folder / NAME).exists() or not inner else inner


def verify(folder: Path) -> tuple[list[str], str]:
    """Every difference found, and what was checked."""
    manifest, problems = read_manifest(folder), []
    kept_back = _kept_back(folder, manifest)
    listed = [item for item in (*manifest["files"].items(), *manifest["data"].items()) if item[0] not in kept_back]
    for name, expected in dict.fromkeys((name, str(value)) for name, value in listed):
        content = contained(folder, name)
        if content is None or digest(content) != expected:
            problems.append(f"{name} {'is missing' if content is None else 'has changed since the report was built'}.")
    try:
        computed, reasons = _recompute(folder, manifest)
    except CspnmaError as error:
        return [*problems, f"The results cannot be computed again: {error}"], ""
    compared, before = 0, len(problems)
    for name, content in computed.items():
        stored = contained(folder, f"tables/{name}")
        if stored is None:
            # A report from an earlier version lacks the files that were added since.
            if name.rpartition("/")[2] in _REQUIRED and f"tables/{name}" not in manifest["files"]:
                problems.append(f"tables/{name} is missing.")
            continue
        compared += 1
        found = _differences(name, stored, content)
        problems += [f"tables/{name}: {text}." for text in found[:_SHOWN]]
        problems += [f"tables/{name}: {len(found) - _SHOWN:,} more differences."] * (len(found) > _SHOWN)
    return (
        problems + reasons * (len(problems) > before),
        f"All {len(manifest['files'].keys() - kept_back)} files match the manifest, and the results in "
        f"{compared} of them follow from the data.",
    )
