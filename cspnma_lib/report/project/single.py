"""One analysis, outside any project."""

from collections.abc import Iterable
from pathlib import Path

from cspnma_lib.errors import SettingsError
from cspnma_lib.progress import Progress
from cspnma_lib.report.building.builder import build_report
from cspnma_lib.report.building.job import Job
from cspnma_lib.report.building.unchanged import Built
from cspnma_lib.report.building.workshop import open_workshop
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.publish import Output, locked, protect, publish, workspace_for
from cspnma_lib.report.output.result_files import result_files, written_in
from cspnma_lib.report.rendering.render import choose


def _protect(job: Job, folder: Path, names: Iterable[str]) -> None:
    protect(job.sources, folder, names, "Choose another folder with -o.")


def write_report(job: Job, folder: Path, renderer: str, jobs: int | None, progress: Progress) -> Built:
    # The likely clashes are found before the long work, and any other after it.
    _protect(job, folder, [*job.data, "analysis.yml", *manifest.owned(folder)])
    workspace = workspace_for(folder)
    with open_workshop(workspace, Path("templates"), choose(renderer, progress.note), jobs, progress) as shop:
        output = Output(folder, build_report(shop, job, "Report").files, manifest.owned)
        _protect(job, folder, output.files)
        publish([output], workspace, progress.event)
    return Built([output], [folder / f"report.{form}" for form in job.settings.formats])


def write_tables(job: Job, folder: Path, progress: Progress) -> None:
    if folder.name == "tables" and manifest.owned(folder.parent):
        raise SettingsError(f"{folder} belongs to a report, which it must match. Choose another folder with -o.")
    files, workspace = result_files(job.analysis, progress), workspace_for(folder)
    _protect(job, folder, [*files, *(written_in(folder) if folder.is_dir() else ())])
    with locked(workspace, progress.event):
        publish([Output(folder, files, written_in)], workspace, progress.event)
