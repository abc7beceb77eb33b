"""One analysis, outside any project."""

from pathlib import Path

from cspnma_lib.progress import Progress
from cspnma_lib.report.pipeline import manifest
from cspnma_lib.report.pipeline.builder import Job, build_report
from cspnma_lib.report.pipeline.publish import Output, locked, publish, workspace_for
from cspnma_lib.report.pipeline.render import choose
from cspnma_lib.report.pipeline.result_files import result_files, written_in
from cspnma_lib.report.pipeline.workshop import open_workshop


def write_report(job: Job, folder: Path, renderer: str, jobs: int | None, progress: Progress) -> None:
    workspace = workspace_for(folder)
    with open_workshop(workspace, Path("templates"), choose(renderer, progress.note), jobs, progress) as shop:
        report = build_report(shop, job, "Report")
        publish([Output(folder, report.files, manifest.owned)], workspace, progress.note)


def write_tables(job: Job, folder: Path, progress: Progress) -> None:
    files, workspace = result_files(job.analysis, progress), workspace_for(folder)
    with locked(workspace, progress.note):
        publish([Output(folder, files, written_in)], workspace, progress.note)
