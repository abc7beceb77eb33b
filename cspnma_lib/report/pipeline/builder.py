"""The report of one analysis, from its settings to its files."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from cspnma_lib.data import dataset_csv
from cspnma_lib.report.analysis import Analysis, analyse, is_dataset
from cspnma_lib.report.pipeline import authors, manifest, prisma
from cspnma_lib.report.pipeline.cache import fingerprint
from cspnma_lib.report.pipeline.compose import anchors
from cspnma_lib.report.pipeline.files import Files, distinct, slug, under
from cspnma_lib.report.pipeline.result_files import result_files
from cspnma_lib.report.pipeline.supplement import Document, TargetPart, provenance, supplement
from cspnma_lib.report.pipeline.workshop import Workshop
from cspnma_lib.report.settings import Settings

# The settings that each template is given. Nothing else can make its notebook run again.
_COMPARISON_KEYS = {"measure", "correction", "model", "tau2", "level", "better"}
_NETWORK_KEYS = _COMPARISON_KEYS | {
    "outcome",
    "source",
    "caveat",
    "reference",
    "targets",
    "sensitivity",
    "share",
    "funnel_order",
}


@dataclass(frozen=True)
class Job:
    """An analysis whose data, settings and text have all been checked."""

    analysis: Analysis
    data: Files
    text: authors.AuthorText
    sources: list[Path]  # the files that were read

    def parameters(self, keys: set[str]) -> dict[str, Any]:
        settings = self.analysis._settings
        given = settings.model_dump(mode="json", include=keys)
        return {"data": f"../{next(iter(self.data))}", "reading": settings.reading(), **given}

    def inputs(self, keys: set[str] = _NETWORK_KEYS - {"outcome", "source", "caveat"}) -> list[Any]:
        """What the numbers depend on."""
        return [fingerprint(self.data), self.parameters(keys)]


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
    given = analysis._settings.model_dump(mode="json", exclude_none=True) | {"text": job.text.by_key}
    stored = given | ran | {"tau2": given.get("tau2", "reml")}
    return {key: stored[key] for key in Settings.model_fields if stored.get(key) not in (None, [], {})}


def build_report(shop: Workshop, job: Job, label: str) -> Report:
    analysis, settings = job.analysis, job.analysis._settings
    names = distinct(f"{slug(t, 'treatment', 24)}-vs-{slug(c, 'comparator', 24)}" for t, c in analysis.targets)
    tasks: list[Any] = [partial(shop.notebook, "network", "network", job.parameters(_NETWORK_KEYS), job.data)]
    for name, target in zip(names, analysis.targets, strict=True):
        parameters = job.parameters(_COMPARISON_KEYS) | target._asdict()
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
