"""Keeping data that may not be passed on off the site, however it is rendered."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.datasets.catalogue import Dataset, at_hand, dataset_file, datasets
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import Files, digest
from cspnma_lib.report.output import manifest
from cspnma_lib.report.site.pages import GENERATED

WHOLE = "**"  # every file of a report, as a pattern of Quarto's
# Quarto adds this file's keys to those of _quarto.yml, which is the user's to edit.
QUARTO_LOCAL = "_quarto.yml.local"


def _holds(record: Mapping[str, Any], name: str, dataset: Dataset) -> bool:
    # By content, since a copy may have any name, and a file of this name may be the user's own data.
    if at_hand(dataset.name) and record["data"][name] == digest(dataset_file(dataset.name)[1]):
        return True
    credited = record.get("kind") == "paper" or record["settings"].get("source") == dataset.credit
    return record["data"][name] == dataset.sha256 or (credited and Path(name).stem == dataset.name)


def withheld(record: Mapping[str, Any]) -> list[str]:
    """What a site must do without, given a report's manifest: all of it, since its pages show each trial's data.

    The paper's rerun shows only results that the paper prints, so it loses only the file.
    """
    barred = [dataset for dataset in datasets().values() if not dataset.may_be_shared]
    files = [name for name in record["data"] if any(_holds(record, name, dataset) for dataset in barred)]
    return [WHOLE] if files and record.get("kind") != "paper" else files


def without(report: Files, barred: list[str]) -> Files:
    return {} if WHOLE in barred else {name: content for name, content in report.items() if name not in barred}


def withheld_in(reports: Path) -> dict[str, list[str]]:
    """What is withheld of each report in a folder, whoever put it there."""
    found = {}
    for path in reports.glob(f"*/{manifest.NAME}"):
        try:
            found[path.parent.name] = withheld(manifest.read_manifest(path.parent))
        except SettingsError:
            continue
    return found


def quarto_exclusions(barred: Mapping[str, list[str]]) -> Files:
    patterns = [f"!reports/{name}/{file}" for name, files in sorted(barred.items()) for file in files]
    text = f"# {GENERATED}. These data may not be passed on.\n{yaml.safe_dump({'project': {'resources': patterns}})}"
    return {QUARTO_LOCAL: text.encode()} if patterns else {}
