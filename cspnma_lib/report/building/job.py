"""An analysis that is ready to build: checked, and with the files that its report will carry."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cspnma_lib.datasets.catalogue import dataset_file
from cspnma_lib.errors import about
from cspnma_lib.keys import Keys
from cspnma_lib.reading.options import Options
from cspnma_lib.report.analysis.analysis import Analysis, analyse, settings_of
from cspnma_lib.report.analysis.files import is_dataset
from cspnma_lib.report.building.watching import watching
from cspnma_lib.report.document import authors, prisma
from cspnma_lib.report.document.house_style import house_style
from cspnma_lib.report.files import Files, digest, distinct, slug
from cspnma_lib.report.settings.settings import FitKeys, Outcome, PageKeys, ResultKeys, Settings

# A template names these as parameters. Any other key reaches it within `reading`, which it hands on whole.
_NAMED = {
    *("measure", "correction", "model", "tau2", "level", "better", "reference", "targets"),
    *("sensitivity", "share", "funnel_order", "outcome", "source", "caveat"),
}


@dataclass(frozen=True)
class Job:
    analysis: Analysis
    data: Files
    text: authors.AuthorText
    sources: list[Path]  # the files that were read
    chapters: str
    outcomes: Mapping[str, "Job"] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return settings_of(self.analysis)

    @property
    def each(self) -> Mapping[str, "Job"]:
        """A review's outcomes by name, or else the job itself, with no name."""
        return self.outcomes or {"": self}

    def parameters(self, *groups: type[Keys]) -> dict[str, Any]:
        """A template's parameters. No key of another group can make its notebook run again."""
        named = self.settings.model_dump(mode="json", include={n for g in groups for n in g.model_fields} & _NAMED)
        further = {key: value for key, value in self.settings.part(*groups).items() if key not in _NAMED}
        return {"data": f"../{next(iter(self.data))}", "reading": further, **named}

    def review_parameters(self) -> dict[str, Any]:
        entries = [
            {"name": name, "data": f"../{next(iter(one.data))}", "share": one.settings.share}
            | one.settings.part(Options, FitKeys, ResultKeys, PageKeys)
            for name, one in self.outcomes.items()
        ]
        return {"data": "", "outcomes": entries, "shared": self.settings.part(PageKeys)}

    @cached_property
    def identity(self) -> str:
        """All that an outcome takes from its file, whose other columns may belong to other outcomes."""
        # A column that describes nothing, such as another outcome's counts, matters only if a key can name it.
        settings = self.settings
        idle = () if settings.sensitivity or settings.covariates or settings.subgroups else ("bookkeeping",)

        def plain(value: Any) -> Any:
            if is_dataclass(value):
                return [getattr(value, one.name) for one in fields(value) if one.name not in idle]
            if isinstance(value, frozenset):
                return sorted(value)
            return dict(value) if isinstance(value, Mapping) else value.tolist()

        return digest(json.dumps(self.analysis.network, default=plain).encode())

    def inputs(self) -> list[Any]:
        """What one outcome's numbers depend on."""
        return [self.identity, self.parameters(Options, FitKeys, ResultKeys)]


def _carried(sources: list[str]) -> dict[str, Files]:
    """Each source as a file of the report."""
    paths = {name: Path(os.path.expanduser(name)) for name in sources if not is_dataset(name)}
    found = {name: (paths[name], paths[name].read_bytes()) if name in paths else dataset_file(name) for name in sources}
    stems = distinct(slug(path.stem, "data") for path, _ in found.values())
    return {
        name: {f"data/{stem}.{slug(path.suffix, 'txt')}": content}
        for stem, (name, (path, content)) in zip(stems, found.items(), strict=True)
    }


def prepare(settings: Settings, file: Path | None) -> Job:
    """`file` is the analysis file that the settings came from, if any."""
    sources = [file] if file else []
    with watching(sources.append):
        return _prepared(settings, file.parent if file else Path(), sources)


def _prepared(settings: Settings, folder: Path, sources: list[Path]) -> Job:
    analysis = analyse(settings)
    with about("prisma"):
        prisma.check_items(settings.prisma)
    style = house_style(settings, folder)
    files = _carried([settings_of(one).data for one in analysis.outcomes.values() or [analysis]])
    chapters = "brief" if len(analysis.outcomes) > 1 else "full"

    def job(one: Analysis, data: Files, outcomes: dict[str, Job]) -> Job:
        with about("text"):
            text = authors.gather(one, folder, style)
        return Job(one, data, text, sources, settings_of(one).chapters or chapters, outcomes)

    outcomes = {}
    for place, (name, one) in enumerate(analysis.outcomes.items()):
        with about("outcomes", place):
            outcomes[name] = job(one, files[settings_of(one).data], {})
    return job(analysis, {name: content for one in files.values() for name, content in one.items()}, outcomes)


def stored_settings(job: Job) -> dict[str, Any]:
    """The settings that ran, with the defaults written out so that no later default can change them."""
    found = job.settings.model_dump(mode="json", exclude_none=True) | {"text": job.text.by_key}
    found |= job.text.style.stored()
    if job.outcomes:
        own = Settings.model_fields.keys() - Outcome.model_fields.keys() | {"text", *PageKeys.model_fields}
        entries = [
            {"name": name} | {key: value for key, value in stored_settings(one).items() if key in Outcome.model_fields}
            for name, one in job.outcomes.items()
        ]
        found = {key: value for key, value in found.items() if key in own} | {"outcomes": entries}
    else:
        analysis = job.analysis
        found |= {"measure": analysis.network.measure, "model": analysis.fit.model, "reference": analysis.reference}
        found |= {"data": next(iter(job.data)), "tau2": found.get("tau2", "reml"), "chapters": job.chapters}
    return {key: found[key] for key in ("data", *Settings.model_fields) if found.get(key) not in (None, [], {})}
