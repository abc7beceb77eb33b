"""One analysis, outside any project."""

from collections.abc import Iterable
from pathlib import Path

from cspnma_lib.errors import SettingsError
from cspnma_lib.progress import Progress
from cspnma_lib.report.building.builder import Job, build_report
from cspnma_lib.report.building.workshop import open_workshop
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.publish import Output, locked, publish, workspace_for
from cspnma_lib.report.output.result_files import result_files, written_in
from cspnma_lib.report.rendering.render import choose


def _protect(job: Job, folder: Path, names: Iterable[str]) -> None:
    """An input that became part of the output would be replaced, or deleted with it by a later run."""
    outputs = {(folder / name).resolve() for name in names}
    for path in job.sources:
        if path.resolve() in outputs:
            raise SettingsError(f"The output would take the place of {path}. Choose another folder with -o.")


def write_report(job: Job, folder: Path, renderer: str, jobs: int | None, progress: Progress) -> None:
    _protect(job, folder, [*job.data, "analysis.yml", *manifest.owned(folder)])
    workspace = workspace_for(folder)
    with open_workshop(workspace, Path("templates"), choose(renderer, progress.note), jobs, progress) as shop:
        report = build_report(shop, job, "Report")
        publish([Output(folder, report.files, manifest.owned)], workspace, progress.note)


def write_tables(job: Job, folder: Path, progress: Progress) -> None:
    if folder.name == "tables" and manifest.owned(folder.parent):
        raise SettingsError(f"{folder} belongs to a report, which it must match. Choose another folder with -o.")
    files, workspace = result_files(job.analysis, progress), workspace_for(folder)
    _protect(job, folder, files)
    with locked(workspace, progress.note):
        publish([Output(folder, files, written_in)], workspace, progress.note)
