"""Building a project: a report for each analysis in `reports/`, and the site."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from cspnma_lib.datasets.catalogue import DatasetMissing, at_hand, dataset_csv, datasets, fetch
from cspnma_lib.display.markdown import Markup, join
from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.progress import Progress
from cspnma_lib.report.analysis.files import is_dataset, load_settings, within
from cspnma_lib.report.building.builder import Job, build_report, prepare
from cspnma_lib.report.building.workshop import Workshop, open_workshop
from cspnma_lib.report.files import Files, asset, digest, slug
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.publish import WORKSPACE, Output, locked, publish, workspace_for
from cspnma_lib.report.paper.numbers import DATASETS
from cspnma_lib.report.paper.report import build_paper
from cspnma_lib.report.rendering.render import choose
from cspnma_lib.report.settings.yaml_file import read_yaml
from cspnma_lib.report.site.assemble import assemble, left_by_quarto, recorded, with_record
from cspnma_lib.report.site.chapter import chapter
from cspnma_lib.report.site.pages import GENERATED

_PAPER = "paper"
_OWN_FOLDERS = ("analyses", "data", "pages", "reports", "templates", "vendor", WORKSPACE)


@dataclass(frozen=True)
class Options:
    site: Path | None = None
    renderer: str = "auto"
    jobs: int | None = None
    fetch: bool = False
    strict: bool = False
    overrides: dict[str, Any] = field(default_factory=dict)


def _members(root: Path) -> dict[str, Path]:
    """The project's analysis files by name, and last the paper's template if the project has one."""
    found: dict[str, Path] = {}
    paths = sorted(p for p in (root / "analyses").glob("[!._]*") if p.suffix.lower() in (".yml", ".yaml"))
    for path in [*paths, *(root / "templates").glob(f"{_PAPER}.ipynb")]:
        _admit(found, path)
    return found


def _admit(members: dict[str, Path], path: Path) -> str:
    name = slug(path.stem, f"analysis-{digest(path.stem.encode(errors='replace'))[:6]}")
    name += "-analysis" * (name == "assets")
    if members.setdefault(name, path).resolve() != path.resolve():
        raise SettingsError(f"{members[name]} and {path} would both be built as reports/{name}. Rename one of them.")
    return name


def _select(members: dict[str, Path], wanted: Sequence[str]) -> list[str]:
    if not members and not wanted:
        raise SettingsError(
            "There is no analysis here: the folder analyses/ is missing or has no .yml file. Go to the project's "
            "folder, or start a project with: cspnma init DIR"
        )
    chosen = []
    for text in wanted:
        if Path(text).is_file():
            chosen.append(_admit(members, Path(text)))
        elif found := [name for name, path in members.items() if text in (name, path.stem, path.name)]:
            chosen += found
        else:
            remedy = suggest(text, members) if members else "Give the path of an analysis file."
            raise SettingsError(f'There is no analysis "{text}" in analyses/. {remedy}')
    return list(dict.fromkeys(chosen or members))


def _site_title(root: Path) -> str:
    if (root / "_quarto.yml").is_file():
        for key, website in read_yaml(root / "_quarto.yml").value:
            if key.value == "website" and isinstance(website.value, list):
                for inner, title in (pair for pair in website.value if isinstance(pair, tuple)):
                    if inner.value == "title" and isinstance(title.value, str) and title.value:
                        return title.value
    return "Network meta-analysis"


def _available(dataset: str, options: Options, progress: Progress) -> bool:
    if options.fetch:
        fetch(dataset, partial(progress.stage, f"Downloading {dataset}"))
    if options.strict:
        dataset_csv(dataset)
    if at_hand(dataset) and not datasets()[dataset].may_be_shared:
        progress.note(f"Warning: the {dataset} data may not be passed on, and the site holds them. Do not publish it.")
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
        if is_dataset(settings.data):
            _available(settings.data, options, progress)
        job = prepare(settings, path)
    for name, one in job.each.items():
        for warning in one.analysis.network.warnings:
            progress.note(f"Warning, {path}{f', {name}' * bool(name)}: {warning}")
    return job


def _earlier(shop: Workshop, root: Path, name: str, title: str) -> tuple[Files, Files] | None:
    """The report and pages of an analysis that was not asked for, if an earlier build left them whole."""
    files = manifest.intact(root / "reports" / name)
    if not files or len(files) <= len(manifest.read_manifest(root / "reports" / name)["files"]):
        return None
    pages = shop.cache.find("chapter", [name, title, digest(files[manifest.NAME])])
    return None if pages is None else (files, pages)


def _generated(root: Path) -> set[str]:
    index = root / "index.qmd"
    return {index.name} if index.is_file() and GENERATED.encode() in index.read_bytes() else set()


def _outputs(root: Path, built: dict[str, Files], sources: Files) -> list[Output]:
    outputs = [Output(root / "reports" / name, files, manifest.owned) for name, files in built.items()]
    pages = {name.removeprefix("pages/"): content for name, content in sources.items() if name != "index.qmd"}
    top = {"index.qmd": sources["index.qmd"]}
    if not (root / "_quarto.yml").exists():
        top["_quarto.yml"] = asset("_quarto.yml")
    return [*outputs, Output(root / "pages", with_record(pages), recorded), Output(root, top, _generated)]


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
            command = Markup(f"`cspnma datasets fetch {load_settings(members[name]).data}`")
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


def _build_one(shop: Workshop, name: str, path: Path, job: Job | None, title: str) -> tuple[Files, Files]:
    """A report and its pages."""
    with within(path):
        report = build_paper(shop) if job is None else build_report(shop, job, name, site=True)
    key = [name, title, digest(report.files[manifest.NAME])]
    task = partial(shop.cache.get, "chapter", key, partial(chapter, shop.cache, name, report, job, title))
    return report.files, shop.together(f"{name}: pages", [task])[0]


def build(root: Path, wanted: Sequence[str], options: Options, progress: Progress) -> list[Path]:
    """Build the analyses wanted, or all. Returns the folders written, the site's last."""
    members = _members(root)
    jobs, absent = _checked(members, _select(members, wanted), options, progress)
    title, folder, workspace = _site_title(root), _site_folder(root, options.site), root / WORKSPACE
    site_workspace = workspace_for(folder) if options.site else workspace
    renderer = choose(options.renderer, progress.note)
    with open_workshop(workspace, root / "templates", renderer, options.jobs, progress) as shop:
        existing = {path.parent.name for path in (root / "reports").glob(f"*/{manifest.NAME}")}
        others = [name for name in members if name not in jobs and name not in absent]
        made = {name: found for name in others if (found := _earlier(shop, root, name, title))}
        # What was on the site stays on it, even if that means building it again.
        lost = [name for name in others if name in existing and name not in made]
        more_jobs, more_absent = _checked(members, lost, replace(options, overrides={}), progress)
        jobs, absent = jobs | more_jobs, absent | more_absent
        for name in [name for name in others if name not in existing]:
            absent[name] = join(f"{name}: build it with ", Markup(f"`cspnma build {name}`"), ".")
        made |= {name: _build_one(shop, name, members[name], job, title) for name, job in jobs.items()}

        reports, chapters = ({name: made[name][i] for name in members if name in made} for i in (0, 1))
        sources, site = assemble(shop, title, chapters, reports, list(absent.values()))
        # The report of an analysis that is gone would otherwise still be published by `quarto render`.
        # One without pages was put there by `cspnma report`, and stays.
        orphans = [name for name in sorted(existing - set(members)) if (root / "pages" / name).is_dir()]
        gone: dict[str, Files] = {name: {} for name in orphans}
        outputs = _outputs(root, {name: reports[name] for name in jobs} | gone, sources)

        def owned(path: Path) -> set[str]:
            return recorded(path) | (set() if options.site else left_by_quarto(path, site))

        if site_workspace == workspace:
            outputs.append(Output(folder, with_record(site), owned))
        else:
            # A site elsewhere may be on another disk, where it needs a stage of its own.
            with locked(site_workspace, progress.note):
                publish([Output(folder, with_record(site), owned)], site_workspace, progress.note)
        publish(outputs, workspace, progress.note)
    for name in gone:
        progress.note(f"The report in reports/{name} was removed, because its analysis is gone.")
    return [*(root / "reports" / name for name in jobs), folder]
