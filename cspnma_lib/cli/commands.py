"""The commands."""

import atexit
import gc
import signal
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from cspnma_lib import __version__
from cspnma_lib.cli.options import with_options
from cspnma_lib.cli.running import working
from cspnma_lib.progress import Progress
from cspnma_lib.reading.options import Options
from cspnma_lib.report.settings.settings import FitKeys, ResultKeys, Settings, validate

if TYPE_CHECKING:
    from cspnma_lib.report.building.job import Job
    from cspnma_lib.report.building.unchanged import Built

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
datasets_app = typer.Typer(rich_markup_mode=None)
app.add_typer(datasets_app, name="datasets")


class RendererName(StrEnum):
    auto = "auto"
    quarto = "quarto"
    embedded = "embedded"


Data = Annotated[str, Argument(help="A data file, a dataset's name, or an analysis file (.yml).")]
Renderer = Annotated[RendererName, Option(help="auto takes Quarto if it is on PATH.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Notebooks run at once. Default: the cores, up to 4.")]

_ANALYSIS = (*Options.model_fields, *FitKeys.model_fields, *ResultKeys.model_fields)


def _settings(data: str, keys: dict[str, Any]) -> tuple[Settings, Path | None]:
    """The settings, and the analysis file if one was named. Options win over its keys."""
    from cspnma_lib.report.analysis.files import load_settings

    if not data.lower().endswith((".yml", ".yaml")):
        return validate(keys | {"data": data}), None
    return load_settings(Path(data), keys), Path(data)


def _job(data: str, keys: dict[str, Any], progress: Progress) -> "Job":
    from cspnma_lib.report.building.job import prepare
    from cspnma_lib.report.project.remarks import remarks
    from cspnma_lib.report.settings.yaml_file import within

    settings, path = _settings(data, keys)
    with within(path):
        job = prepare(settings, path)
    for line in remarks(job.analysis):
        progress.note(line)
    return job


def _build(work: "Callable[[Progress], Built]", request: object, workspace: Path, renderer: RendererName) -> None:
    from cspnma_lib.report.building.unchanged import unless_unchanged

    with working() as progress:
        documents = unless_unchanged(work, request, workspace, renderer.value, progress)
    for path in documents:
        typer.echo(path)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cspnma {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Network meta-analysis reports that show where every estimate comes from."""


@app.command()
@with_options(*Settings.model_fields)
def report(
    keys: dict[str, Any],
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The report's folder.")] = Path("report"),
    renderer: Renderer = RendererName.auto,
    jobs: Jobs = None,
) -> None:
    """Make a report from one data file or dataset."""
    from cspnma_lib.report.output.publish import workspace_for

    def work(progress: Progress) -> "Built":
        from cspnma_lib.report.project.single import write_report

        return write_report(_job(data, keys, progress), output, renderer.value, jobs, progress)

    with working():
        workspace = workspace_for(output)
    _build(work, ["report", data, keys, output], workspace, renderer)


@app.command()
@with_options("formats")
def build(
    keys: dict[str, Any],
    analyses: Annotated[list[str] | None, Argument(help="Names or files. Default: all in analyses/.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The site's folder. Default: _site.")
    ] = None,
    fetch: Annotated[bool, Option("--fetch", help="Download the datasets that are not at hand.")] = False,
    strict: Annotated[bool, Option("--strict", help="Fail, not skip, if a dataset is not at hand.")] = False,
    publish_restricted: Annotated[
        bool, Option("--publish-restricted", help="Put even data that may not be passed on into the site.")
    ] = False,
    renderer: Renderer = RendererName.auto,
    jobs: Jobs = None,
) -> None:
    """Build this project's reports and its site."""
    from cspnma_lib.report.output.publish import WORKSPACE

    def work(progress: Progress) -> "Built":
        from cspnma_lib.report.project import build as project

        options = project.Options(output, renderer.value, jobs, fetch, strict, keys, publish_restricted)
        return project.build_project(Path(), analyses or [], options, progress)

    _build(work, ["build", analyses, keys, output, fetch, strict, publish_restricted], Path(WORKSPACE), renderer)


@app.command()
@with_options(*_ANALYSIS)
def init(
    keys: dict[str, Any],
    folder: Annotated[Path, Argument(metavar="DIR")],
    data: Annotated[
        str | None, Option(metavar="FILE", help="Your data, which is copied in. Default: an example.")
    ] = None,
    paper: Annotated[bool, Option("--paper", help="Start from the paper's analyses and their rerun.")] = False,
    manuscript: Annotated[bool, Option("--manuscript", help="Add an example Quarto manuscript.")] = False,
) -> None:
    """Start a project that builds as it stands."""
    from cspnma_lib.report.project.scaffold import scaffold

    with working() as progress:
        keys |= {} if data is None else {"data": data}
        for name in scaffold(folder, keys, paper, manuscript, progress.note):
            typer.echo(folder / name)
        progress.note(f'Next: go to the folder "{folder}" and run: cspnma build')


@app.command()
@with_options(*Options.model_fields)
def check(
    keys: dict[str, Any],
    data: Data,
) -> None:
    """Show how a file is understood, and every problem in it."""
    from cspnma_lib.loading import checking
    from cspnma_lib.report.analysis.outcomes import outcome_settings
    from cspnma_lib.report.settings.yaml_file import within

    with working():
        settings, path = _settings(data, keys)
        with within(path):
            each = outcome_settings(settings) if settings.outcomes else {"": settings}
        found = {name: checking.check(one.data, **one.part(Options)) for name, one in each.items()}
        typer.echo("\n\n".join(f"== {name} ==\n" * bool(name) + str(one) for name, one in found.items()))
        ok = all(one.ok for one in found.values())
        if ok and path:
            _job(data, keys, Progress())
    raise typer.Exit(0 if ok else 2)


@app.command()
@with_options(*_ANALYSIS)
def tables(
    keys: dict[str, Any],
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The tables' folder.")] = Path("tables"),
) -> None:
    """Write the results as CSV and JSON, with no report."""
    from cspnma_lib.report.project.single import write_tables

    with working() as progress:
        write_tables(_job(data, keys, progress), output, progress)
    typer.echo(output)


@app.command()
def verify(
    folder: Annotated[Path, Argument(metavar="DIR", help="A report, or a project or site that holds some.")],
) -> None:
    """Compute a report's results again, and compare."""
    from cspnma_lib.report.output import verify as checker

    failed = False
    with working():
        for one in checker.reports_in(folder):
            problems, checked = checker.verify(one)
            failed |= bool(problems)
            typer.echo("\n  ".join([f"{one}: FAILED", *problems]) if problems else f"{one}: verified. {checked}")
    raise typer.Exit(int(failed))


@datasets_app.callback(invoke_without_command=True)
def list_datasets(context: typer.Context) -> None:
    """List the datasets, or download one."""
    if context.invoked_subcommand is None:
        from cspnma_lib.datasets.catalogue import at_hand, datasets

        for name, dataset in datasets().items():
            state = (
                "bundled"
                if dataset.bundled
                else "at hand"
                if at_hand(name)
                else f"get it with: cspnma datasets fetch {name}"
            )
            typer.echo(f"{name} ({state})\n  {dataset.title}\n  {dataset.credit} {dataset.caveat}".rstrip())


@datasets_app.command("fetch")
def fetch_dataset(name: str) -> None:
    """Download a dataset, and check it against its pinned hash."""
    from cspnma_lib.datasets.catalogue import fetch

    with working() as progress:
        path = fetch(name, lambda done, total: progress.stage(f"Downloading {name}", done, total))
    typer.echo(path)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a label must not fail on a narrow code page
    # Unwinding stops the kernels and clears the stage.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # Searching the libraries' many objects for cycles, as they load and again at exit, takes a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="cspnma")
