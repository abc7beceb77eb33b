"""The report of one analysis, from its settings to its files."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.datasets.catalogue import dataset_csv
from cspnma_lib.keys import Keys
from cspnma_lib.reading.options import Options
from cspnma_lib.report.analysis.analysis import Analysis, analyse, plan_of
from cspnma_lib.report.analysis.files import is_dataset
from cspnma_lib.report.building.workshop import Workshop
from cspnma_lib.report.document import authors, prisma
from cspnma_lib.report.document.compose import anchors
from cspnma_lib.report.document.supplement import Document, TargetPart, provenance, supplement
from cspnma_lib.report.files import Files, distinct, fingerprint, slug, under
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.result_files import result_files
from cspnma_lib.report.settings.settings import FitKeys, PageKeys, ResultKeys, Settings

# A template names these as parameters. Any other key reaches it within `reading`, which it hands on whole.
_NAMED = {
    *("measure", "correction", "model", "tau2", "level", "better", "reference", "targets"),
    *("sensitivity", "share", "funnel_order", "outcome", "source", "caveat"),
}


@dataclass(frozen=True)
class Job:
    """An analysis whose data, settings and text have all been checked."""

    analysis: Analysis
    data: Files
    text: authors.AuthorText
    sources: list[Path]  # the files that were read

    @property
    def settings(self) -> Settings:
        return plan_of(self.analysis).settings

    def parameters(self, *groups: type[Keys]) -> dict[str, Any]:
        """A template's parameters. No key of another group can make its notebook run again."""
        named = self.settings.model_dump(mode="json", include={n for g in groups for n in g.model_fields} & _NAMED)
        further = {key: value for key, value in self.settings.part(*groups).items() if key not in _NAMED}
        return {"data": f"../{next(iter(self.data))}", "reading": further, **named}

    def inputs(self) -> list[Any]:
        """What the numbers depend on."""
        return [fingerprint(self.data), self.parameters(Options, FitKeys, ResultKeys)]


@dataclass(frozen=True)
class Report:
    document: Document
    files: Files


def prepare(settings: Settings, file: Path | None) -> Job:
    """`file` is the analysis file that the settings came from, if any."""
    sources = [file] if file else []
    analysis = analyse(settings)
    prisma.check_items(settings.prisma)
    if is_dataset(settings.data):
        data = {f"data/{settings.data}.csv": dataset_csv(settings.data)}
    else:
        path = Path(os.path.expanduser(settings.data))
        data = {f"data/{slug(path.stem, 'data')}.{slug(path.suffix, 'txt')}": path.read_bytes()}
        sources.append(path)
    return Job(analysis, data, authors.gather(analysis, file.parent if file else Path()), sources)


def _stored_settings(job: Job) -> dict[str, Any]:
    """The settings that ran, with the defaults written out so that no later default can change them."""
    analysis = job.analysis
    ran = {"measure": analysis.network.measure, "model": analysis.fit.model, "reference": analysis.reference}
    ran |= {"data": next(iter(job.data))}
    given = job.settings.model_dump(mode="json", exclude_none=True) | {"text": job.text.by_key}
    stored = given | ran | {"tau2": given.get("tau2", "reml")}
    return {key: stored[key] for key in Settings.model_fields if stored.get(key) not in (None, [], {})}


def build_report(shop: Workshop, job: Job, label: str) -> Report:
    analysis, settings = job.analysis, job.settings
    names = distinct(f"{slug(t, 'treatment', 24)}-vs-{slug(c, 'comparator', 24)}" for t, c in analysis.targets)
    tasks: list[Any] = [
        partial(shop.notebook, "network", "network", job.parameters(Options, FitKeys, ResultKeys, PageKeys), job.data)
    ]
    for name, target in zip(names, analysis.targets, strict=True):
        parameters = job.parameters(Options, FitKeys) | target._asdict()
        tasks.append(partial(shop.notebook, "comparison", name, parameters, job.data, f"{name}-"))
    tasks.append(partial(shop.cache.get, "tables", job.inputs(), partial(result_files, analysis)))
    *executed, tables = shop.together(f"{label}: notebooks", tasks)

    stored = _stored_settings(job)
    files = job.data | job.text.images | under("tables", tables)
    files["analysis.yml"] = yaml.safe_dump(stored, allow_unicode=True, sort_keys=False).encode()
    for name, (notebook, part) in zip(["network", *names], executed, strict=True):
        files |= part.figures | {f"notebooks/{name}.ipynb": notebook}

    body = authors.insert(executed[0][1].markdown, job.text.by_key)
    targets = [
        TargetPart(name, str(target), f"{job.text.by_target.get(target, '')}\n\n{part.markdown}".strip())
        for name, target, (_, part) in zip(names, analysis.targets, executed[1:], strict=True)
    ]
    document = Document(
        title=settings.title or "Network meta-analysis" + (f": {settings.outcome}" if settings.outcome else ""),
        subtitle="Statistical supplement",
        authors=settings.authors,
        body=body,
        targets=targets,
        provenance=provenance(job.data),
        checklist=prisma.checklist(anchors(body), settings.prisma),
    )
    files |= supplement(document)
    files |= shop.render(label, files, settings.formats)
    return Report(document, manifest.seal(files, "analysis", stored, shop.renderer))
