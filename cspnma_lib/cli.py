"""The command line. It imports the library inside each command, so that `--help` is quick."""

import atexit
import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from cspnma_lib import __version__
from cspnma_lib.errors import BuildError, CspnmaError, SettingsError
from cspnma_lib.progress import Progress, TerminalProgress

if TYPE_CHECKING:
    from cspnma_lib.report.pipeline.builder import Job
    from cspnma_lib.report.settings import Settings

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
datasets_app = typer.Typer(rich_markup_mode=None)
app.add_typer(datasets_app, name="datasets")


class RendererName(StrEnum):
    auto = "auto"
    quarto = "quarto"
    embedded = "embedded"


def _text(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, show_default=False)


Data = Annotated[str, Argument(help="A data file, a dataset's name, or an analysis file (.yml).")]
Measure = Annotated[str | None, _text("NAME", "OR, RR, RD, IRR, MD, SMD or HR. Contrast data need it.")]
Correction = Annotated[str | None, _text("zero-cells|all", "Which studies get 0.5 added. Default: zero-cells.")]
Column = Annotated[list[str] | None, _text("ROLE=NAME", "The column that plays a role. Repeatable.")]
Sheet = Annotated[str | None, _text("NAME", "The sheet of a workbook.")]
Scale = Annotated[str | None, _text("ratio|log", "How ratios are given in contrast data.")]
Direction = Annotated[str | None, _text("ORDER", "first-minus-second or second-minus-first, for t1, t2, effect.")]
Correlation = Annotated[float | None, _text("NUMBER", "For multi-arm differences with no baseline SE, e.g. 0.5.")]
Subnetwork = Annotated[str | None, _text("TREATMENT", "Analyse this treatment's part of a disconnected network.")]
Model = Annotated[str | None, _text("common|random", "Default: common.")]
Tau2 = Annotated[str | None, _text("reml|dl|NUMBER", "The heterogeneity variance. Implies --model random.")]
Level = Annotated[float | None, _text("NUMBER", "Of intervals. Default: 0.95.")]
Reference = Annotated[str | None, _text("TREATMENT", "Default: the treatment in most studies.")]
Better = Annotated[str | None, _text("lower|higher", "Which values of the outcome are good. Ranking needs it.")]
Target = Annotated[list[str] | None, _text('"B vs A"', "Repeatable. Default: each against the reference.")]
AllTargets = Annotated[bool, Option("--all-targets", help="Every pair of treatments.")]
Formats = Annotated[list[str] | None, Option("--to", metavar="html|pdf|docx", help="Repeatable. Default: html, pdf.")]
Renderer = Annotated[RendererName, Option(help="auto takes Quarto if it is on PATH.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Notebooks run at once. Default: the cores, up to 4.")]

_SAME_NAME = (
    *("data", "measure", "correction", "sheet", "scale", "direction", "multi_arm_correlation", "subnetwork"),
    *("model", "tau2", "level", "reference", "better", "formats", "title", "outcome"),
)


def _keys(context: typer.Context) -> dict[str, Any]:
    """The options that were given, as the keys of an analysis file."""
    given = {name: value for name, value in context.params.items() if value not in (None, (), [])}
    keys = {name: given[name] for name in _SAME_NAME if name in given}
    for text in given.get("column", ()):
        role, _, name = text.partition("=")
        if not (role and name):
            raise SettingsError(f'--column {text}: give a role and a header, such as --column "events=Deaths".')
        keys.setdefault("columns", {})[role.strip()] = name
    if given.get("all_targets") and "target" in given:
        raise SettingsError("--all-targets covers every pair. Leave out either it or --target.")
    if given.get("all_targets") or "target" in given:
        keys["targets"] = list(given.get("target", ())) or "all"
    if "tau2" in keys:
        keys.setdefault("model", "random")
    return keys


def _settings(context: typer.Context) -> tuple["Settings", Path | None]:
    """The settings, and the analysis file if one was named. Options win over its keys."""
    from cspnma_lib.report.analysis import load_settings
    from cspnma_lib.report.settings import validate

    keys = _keys(context)
    if not keys["data"].lower().endswith((".yml", ".yaml")):
        return validate(keys), None
    path = Path(keys.pop("data"))
    return load_settings(path, keys), path


def _job(context: typer.Context, progress: Progress) -> "Job":
    from cspnma_lib.report.analysis import within
    from cspnma_lib.report.pipeline.builder import prepare

    settings, path = _settings(context)
    with within(path):
        job = prepare(settings, path)
    for note in job.analysis.fit.notes:
        progress.note(f"{'Warning' if note in job.analysis.network.warnings else 'Note'}: {note}")
    return job


@contextmanager
def _working() -> Iterator[Progress]:
    """Show progress, and turn failures into a message and an exit status."""
    try:
        with TerminalProgress() as progress:
            yield progress
    except (CspnmaError, BuildError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(2 if isinstance(error, CspnmaError) else 1) from None
    except OSError as error:
        place = f" ({error.filename2 or error.filename})" if error.filename else ""
        advice = (
            "Check that the disk has room, that the folder can be written to, and that no program has the file open."
        )
        typer.echo(f"Error: {error.strerror or error}{place}. {advice}", err=True)
        raise typer.Exit(1) from None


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
def report(
    context: typer.Context,
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The report's folder.")] = Path("report"),
    formats: Formats = None,
    title: Annotated[str | None, _text("TEXT", "The report's title.")] = None,
    outcome: Annotated[str | None, _text("TEXT", "What was measured.")] = None,
    measure: Measure = None,
    correction: Correction = None,
    column: Column = None,
    sheet: Sheet = None,
    scale: Scale = None,
    direction: Direction = None,
    multi_arm_correlation: Correlation = None,
    subnetwork: Subnetwork = None,
    model: Model = None,
    tau2: Tau2 = None,
    level: Level = None,
    reference: Reference = None,
    better: Better = None,
    target: Target = None,
    all_targets: AllTargets = False,
    renderer: Renderer = RendererName.auto,
    jobs: Jobs = None,
) -> None:
    """Make a report from one data file or dataset."""
    from cspnma_lib.report.project.single import write_report

    with _working() as progress:
        job = _job(context, progress)
        write_report(job, output, renderer.value, jobs, progress)
    for form in job.analysis._settings.formats:
        typer.echo(output / f"report.{form}")


@app.command()
def build(
    context: typer.Context,
    analyses: Annotated[list[str] | None, Argument(help="Names or files. Default: all in analyses/.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The site's folder. Default: _site.")
    ] = None,
    formats: Formats = None,
    fetch: Annotated[bool, Option("--fetch", help="Download the datasets that are not at hand.")] = False,
    strict: Annotated[bool, Option("--strict", help="Fail, not skip, if a dataset is not at hand.")] = False,
    renderer: Renderer = RendererName.auto,
    jobs: Jobs = None,
) -> None:
    """Build this project's reports and its site."""
    from cspnma_lib.report.project import build as project

    with _working() as progress:
        options = project.Options(output, renderer.value, jobs, fetch, strict, _keys(context))
        *reports, site = project.build(Path(), analyses or [], options, progress)
    for path in [
        *(path for folder in reports for path in sorted(folder.glob("report.*"))),
        site / "index.html",
    ]:
        if path.suffix != ".qmd":
            typer.echo(path)


@app.command()
def init(
    context: typer.Context,
    folder: Annotated[Path, Argument(metavar="DIR")],
    data: Annotated[str | None, _text("FILE", "Your data, which is copied in. Default: an example.")] = None,
    paper: Annotated[bool, Option("--paper", help="Start from the paper's analyses and their rerun.")] = False,
    measure: Measure = None,
    correction: Correction = None,
    column: Column = None,
    sheet: Sheet = None,
    scale: Scale = None,
    direction: Direction = None,
    multi_arm_correlation: Correlation = None,
    subnetwork: Subnetwork = None,
    model: Model = None,
    tau2: Tau2 = None,
    level: Level = None,
    reference: Reference = None,
    better: Better = None,
    target: Target = None,
    all_targets: AllTargets = False,
) -> None:
    """Start a project that builds as it stands."""
    from cspnma_lib.report.project.scaffold import scaffold

    with _working() as progress:
        for name in scaffold(folder, _keys(context), paper):
            typer.echo(folder / name)
        progress.note(f'Next: go to the folder "{folder}" and run: cspnma build')


@app.command()
def check(
    context: typer.Context,
    data: Data,
    measure: Measure = None,
    correction: Correction = None,
    column: Column = None,
    sheet: Sheet = None,
    scale: Scale = None,
    direction: Direction = None,
    multi_arm_correlation: Correlation = None,
    subnetwork: Subnetwork = None,
) -> None:
    """Show how a file is understood, and every problem in it."""
    from cspnma_lib import data as readers

    with _working():
        settings, path = _settings(context)
        found = readers.check(
            settings.data, measure=settings.measure, correction=settings.correction, **settings.reading()
        )
        typer.echo(str(found))
        if found.ok and path:
            _job(context, Progress())
    raise typer.Exit(0 if found.ok else 2)


@app.command()
def tables(
    context: typer.Context,
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The tables' folder.")] = Path("tables"),
    measure: Measure = None,
    correction: Correction = None,
    column: Column = None,
    sheet: Sheet = None,
    scale: Scale = None,
    direction: Direction = None,
    multi_arm_correlation: Correlation = None,
    subnetwork: Subnetwork = None,
    model: Model = None,
    tau2: Tau2 = None,
    level: Level = None,
    reference: Reference = None,
    better: Better = None,
    target: Target = None,
    all_targets: AllTargets = False,
) -> None:
    """Write the results as CSV and JSON, with no report."""
    from cspnma_lib.report.project.single import write_tables

    with _working() as progress:
        write_tables(_job(context, progress), output, progress)
    typer.echo(output)


@app.command()
def verify(
    folder: Annotated[Path, Argument(metavar="DIR", help="A report, or a project or site that holds some.")],
) -> None:
    """Compute a report's results again, and compare."""
    from cspnma_lib.report.pipeline import verify as checker

    failed = False
    with _working():
        for one in checker.reports_in(folder):
            problems, checked = checker.verify(one)
            failed |= bool(problems)
            typer.echo("\n  ".join([f"{one}: FAILED", *problems]) if problems else f"{one}: verified. {checked}")
    raise typer.Exit(int(failed))


@datasets_app.callback(invoke_without_command=True)
def list_datasets(context: typer.Context) -> None:
    """List the datasets, or download one."""
    if context.invoked_subcommand is None:
        from cspnma_lib.data.datasets import at_hand, datasets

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
    from cspnma_lib.data import fetch

    with _working() as progress:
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
