"""Building a project: a report for each analysis in `reports/`, and the site."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from cspnma_lib.datasets.catalogue import DatasetMissing, at_hand, dataset_file, fetch
from cspnma_lib.display.markdown import Markup, join
from cspnma_lib.errors import CspnmaError, SettingsError
from cspnma_lib.progress import Progress
from cspnma_lib.prose import listing
from cspnma_lib.report.analysis.files import is_dataset, load_settings
from cspnma_lib.report.building.builder import build_report
from cspnma_lib.report.building.job import Job, prepare
from cspnma_lib.report.building.unchanged import Built
from cspnma_lib.report.building.workshop import Workshop, open_workshop
from cspnma_lib.report.files import Files, asset, digest
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.publish import WORKSPACE, Output, locked, protect, publish, workspace_for
from cspnma_lib.report.paper.numbers import DATASETS
from cspnma_lib.report.paper.report import build_paper
from cspnma_lib.report.project import restricted
from cspnma_lib.report.project.members import members_of, select
from cspnma_lib.report.project.remarks import remarks
from cspnma_lib.report.rendering.render import choose
from cspnma_lib.report.settings.settings import Settings
from cspnma_lib.report.settings.yaml_file import read_yaml, within
from cspnma_lib.report.site.assemble import assemble, left_by_quarto, recorded, with_record
from cspnma_lib.report.site.chapter import chapter
from cspnma_lib.report.site.look import read_look
from cspnma_lib.report.site.pages import GENERATED

_OWN_FOLDERS = ("analyses", "data", "pages", "reports", "templates", "vendor", WORKSPACE)
_DOCUMENTS = ("report.docx", "report.html", "report.pdf")
Made = tuple[Files, Files]  # a report and its pages


@dataclass(frozen=True)
class Options:
    site: Path | None = None
    renderer: str = "auto"
    jobs: int | None = None
    fetch: bool = False
    strict: bool = False
    overrides: dict[str, Any] = field(default_factory=dict)
    publish_restricted: bool = False


def _site_title(root: Path) -> str:
    if (root / "_quarto.yml").is_file():
        for key, website in read_yaml(root / "_quarto.yml").value:
            if key.value == "website" and isinstance(website.value, list):
                for inner, title in (pair for pair in website.value if isinstance(pair, tuple)):
                    if inner.value == "title" and isinstance(title.value, str) and title.value:
                        return title.value
    return "Network meta-analysis"


def _sources(settings: Settings) -> list[str]:
    """The files or datasets that an analysis reads."""
    return [str(entry.get("data") or settings.data) for entry in settings.outcomes] or [settings.data]


def _datasets(settings: Settings) -> list[str]:
    return [name for name in dict.fromkeys(_sources(settings)) if is_dataset(name)]


def _available(dataset: str, options: Options, progress: Progress) -> bool:
    if options.fetch:
        fetch(dataset, partial(progress.stage, f"Downloading {dataset}"))
    if options.strict:
        dataset_file(dataset)
    return at_hand(dataset)


def _check(path: Path, options: Options, progress: Progress) -> Job | None:
    """The analysis, ready to run. The paper has none."""
    with within(path):
        if path.suffix == ".ipynb":
            for dataset in DATASETS:
                if not _available(dataset, options, progress):
                    progress.note(f"The paper is rerun without {dataset}. Get it with: cspnma datasets fetch {dataset}")
            return None
        settings = load_settings(path, options.overrides)
        for dataset in _datasets(settings):
            _available(dataset, options, progress)
        job = prepare(settings, path)
    for remark in remarks(job.analysis, notes=False):
        progress.note(f"{path}: {remark}")
    return job


def _checked(
    members: dict[str, Path], names: Sequence[str], options: Options, progress: Progress
) -> tuple[dict[str, Job | None], dict[str, str]]:
    """The analyses that can run, and for the site, why the others cannot."""
    jobs = {}
    absent: dict[str, str] = {}
    for name in names:
        try:
            jobs[name] = _check(members[name], options, progress)
        except DatasetMissing as error:
            if options.strict:
                raise
            progress.note(f"Skipped {error}")
            missing = [one for one in _datasets(load_settings(members[name])) if not at_hand(one)]
            command = Markup(f"`cspnma datasets fetch {missing[0]}`")
            absent[name] = join(f"{name}: its dataset is not at hand. Get it with ", command, ".")
    return jobs, absent


def _site_folder(root: Path, chosen: Path | None) -> Path:
    folder = chosen or root / "_site"
    if folder.resolve() == root.resolve() or any(
        folder.resolve().is_relative_to((root / own).resolve()) for own in _OWN_FOLDERS
    ):
        raise SettingsError(
            f"The site cannot go into {folder}, which holds the project's own files. Choose another folder with -o."
        )
    return folder


def _barred(report: Files, options: Options) -> list[str]:
    return [] if options.publish_restricted else restricted.withheld(json.loads(report[manifest.NAME]))


def _chapter_key(name: str, title: str, report: Files, options: Options) -> list[Any]:
    return [name, title, digest(report[manifest.NAME]), _barred(report, options)]


def _earlier(shop: Workshop, root: Path, name: str, title: str, options: Options) -> Made | None:
    """An analysis that was not asked for, if an earlier build left it whole."""
    files = manifest.intact(root / "reports" / name)
    if not files or len(files) <= len(manifest.read_manifest(root / "reports" / name)["files"]):
        return None
    if restricted.WHOLE in _barred(files, options):
        return files, {}
    pages = shop.cache.find("chapter", _chapter_key(name, title, files, options))
    return None if pages is None else (files, pages)


def _build_one(shop: Workshop, name: str, path: Path, job: Job | None, title: str, options: Options) -> Made:
    with within(path):
        report = build_paper(shop) if job is None else build_report(shop, job, name, site=True)
    if not (files := restricted.without(report.files, _barred(report.files, options))):
        return report.files, {}
    key, shown = _chapter_key(name, title, report.files, options), replace(report, files=files)
    task = partial(shop.cache.get, "chapter", key, partial(chapter, shop.cache, name, shown, job, title))
    return report.files, shop.together(f"{name}: pages", [task])[0]


def _published(made: dict[str, Made], options: Options, progress: Progress) -> dict[str, Files]:
    """Each report as the site may have it."""
    reports = {}
    for name, (files, _) in made.items():
        if barred := _barred(files, options):
            left = listing([f"reports/{name}/{key}".removesuffix(f"/{restricted.WHOLE}") for key in barred])
            progress.note(
                f"The site leaves out {left}, as the data may not be passed on. "
                "For a site that stays private, add --publish-restricted."
            )
        elif restricted.withheld(json.loads(files[manifest.NAME])):
            progress.note(f"Warning: the site holds data that may not be passed on, in reports/{name}.")
        if kept := restricted.without(files, barred):
            reports[name] = kept
    return reports


def _generated(root: Path) -> set[str]:
    paths = [root / "index.qmd", root / restricted.QUARTO_LOCAL]
    return {path.name for path in paths if path.is_file() and GENERATED.encode() in path.read_bytes()}


def _outputs(root: Path, built: dict[str, Files], sources: Files, barred: dict[str, list[str]]) -> list[Output]:
    outputs = [Output(root / "reports" / name, files, manifest.owned) for name, files in built.items()]
    pages = {name.removeprefix("pages/"): content for name, content in sources.items() if name != "index.qmd"}
    top = {"index.qmd": sources["index.qmd"]} | restricted.quarto_exclusions(barred)
    once = {"_quarto.yml": asset("_quarto.yml"), ".nojekyll": b""}  # and then the user's own
    top |= {name: content for name, content in once.items() if not (root / name).exists()}
    return [*outputs, Output(root / "pages", with_record(pages), recorded), Output(root, top, _generated)]


def _protect(members: dict[str, Path], jobs: dict[str, Job | None], outputs: Sequence[Output]) -> None:
    inputs = [path for job in jobs.values() if job for path in job.sources]
    for name in members.keys() - jobs.keys():
        with suppress(CspnmaError):  # a slip in an analysis that was not asked for does not stop the build
            inputs += [Path(data) for data in _sources(load_settings(members[name]))]
    for output in outputs:
        names = {*output.files, *(output.owned(output.folder) if output.folder.is_dir() else ())}
        protect(inputs, output.folder, names, "Keep your own files elsewhere, such as in data/.")


def build_project(root: Path, wanted: Sequence[str], options: Options, progress: Progress) -> Built:
    """Build the analyses wanted, or all, and the site."""
    members = members_of(root)
    jobs, absent = _checked(members, select(members, wanted), options, progress)
    title, folder, workspace = _site_title(root), _site_folder(root, options.site), root / WORKSPACE
    site_workspace = workspace_for(folder) if options.site else workspace
    renderer, look = choose(options.renderer, progress.note), read_look(root, progress.note)
    with open_workshop(workspace, root / "templates", renderer, options.jobs, progress) as shop:
        existing = {path.parent.name for path in (root / "reports").glob(f"*/{manifest.NAME}")}
        others = [name for name in members if name not in jobs and name not in absent]
        made = {name: found for name in others if (found := _earlier(shop, root, name, title, options))}
        # What was on the site stays on it, even if that means building it again.
        lost = [name for name in others if name in existing and name not in made]
        more_jobs, more_absent = _checked(members, lost, replace(options, overrides={}), progress)
        jobs, absent = jobs | more_jobs, absent | more_absent
        for name in [name for name in others if name not in existing]:
            absent[name] = join(f"{name}: build it with ", Markup(f"`cspnma build {name}`"), ".")
        made |= {name: _build_one(shop, name, members[name], job, title, options) for name, job in jobs.items()}

        reports = _published({name: made[name] for name in members if name in made}, options, progress)
        absent |= {name: join(f"{name}: its data may not be passed on.") for name in made if name not in reports}
        chapters = {name: made[name][1] for name in reports}
        sources, site = assemble(shop, title, chapters, reports, list(absent.values()), look)
        # The report of an analysis that is gone would otherwise still be published by `quarto render`.
        # One without pages was put there by `cspnma report`, and stays.
        orphans = [name for name in sorted(existing - set(members)) if (root / "pages" / name).is_dir()]
        built = {name: made[name][0] if name in jobs else {} for name in [*jobs, *orphans]}
        barred = {} if options.publish_restricted else restricted.withheld_in(root / "reports")
        barred |= {name: _barred(files, options) for name, (files, _) in made.items()}

        def owned(path: Path) -> set[str]:
            return recorded(path) | (set() if options.site else left_by_quarto(path, site))

        outputs = [*_outputs(root, built, sources, barred), Output(folder, with_record(site), owned)]
        _protect(members, jobs, outputs)
        if site_workspace == workspace:
            publish(outputs, workspace, progress.event)
        else:
            # A site elsewhere may be on another disk, where it needs a stage of its own.
            with locked(site_workspace, progress.event):
                publish(outputs[-1:], site_workspace, progress.event)
            publish(outputs[:-1], workspace, progress.event)
    for name in orphans:
        progress.event(f"The report in reports/{name} was removed, because its analysis is gone.")
    documents = [root / "reports" / name / key for name in jobs for key in _DOCUMENTS if key in built[name]]
    return Built(outputs, [*documents, folder / "index.html"])
