"""The report of an analysis or a review, from its job to its files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import yaml

from cspnma_lib.display.wording import capitalised
from cspnma_lib.reading.options import Options
from cspnma_lib.report.analysis.analysis import plan_of
from cspnma_lib.report.analysis.displays import in_order
from cspnma_lib.report.analysis.outcomes import outcome_labels, outcome_slug
from cspnma_lib.report.building.job import Job, stored_settings
from cspnma_lib.report.building.workshop import Workshop
from cspnma_lib.report.document import authors, prisma
from cspnma_lib.report.document.abbreviations import abbreviations
from cspnma_lib.report.document.compose import Part, anchors, prefixed, sections
from cspnma_lib.report.document.outline import Chapter, OutcomePart, whole_text
from cspnma_lib.report.document.supplement import Document, provenance, supplement
from cspnma_lib.report.files import Files, digest, distinct, slug, under
from cspnma_lib.report.output import article, manifest
from cspnma_lib.report.output.result_files import outcome_index, result_files
from cspnma_lib.report.settings.settings import FitKeys, PageKeys, ResultKeys
from cspnma_lib.results.targets import Comparison

# A review has these sections once, so its outcomes do without their own.
_SHARED = {"methods", "flow", "included", "transitivity"}
_TEMPLATES = {"full": "comparison", "brief": "brief"}
Tasks = dict[tuple[str, str], Callable[[], Any]]


@dataclass(frozen=True)
class Report:
    document: Document
    files: Files
    shared: str = ""
    parts: Sequence[OutcomePart] = ()
    narrow: Files = field(default_factory=dict)  # see `Part`


def _targets(job: Job) -> dict[str, Comparison]:
    """By label, in the order of the displays unless the authors listed them."""
    targets = job.analysis.targets
    names = distinct(f"{slug(t, 'treatment', 24)}-vs-{slug(c, 'comparator', 24)}" for t, c in targets)
    shown = in_order(plan_of(job.analysis), targets) if isinstance(job.settings.targets, str) else targets
    return {names[targets.index(target)]: target for target in shown}


def _tasks(shop: Workshop, job: Job, review: Job, prefix: str, site: bool) -> Tasks:
    """One outcome's notebooks and result files, by kind and target."""
    page = job.parameters(Options, FitKeys, ResultKeys, PageKeys)
    if job is not review:
        page |= {key: "" for key in ("source", "caveat") if page[key] == getattr(review.settings, key)}
    notebook = partial(shop.notebook, data=job.data, identity=job.identity)
    tasks: Tasks = {
        ("network", ""): partial(notebook, "network", f"{prefix}network", page, narrow=site),
        ("tables", ""): partial(shop.cache.get, "tables", job.inputs(), partial(result_files, job.analysis)),
    }
    for kind in (kind for kind in _TEMPLATES if kind == job.chapters or (site and kind == "full")):
        shown = {"printed": kind == job.chapters, "narrow": site and kind == "full"}
        for name, target in _targets(job).items():
            parameters = job.parameters(Options, FitKeys) | target._asdict()
            tasks[kind, name] = partial(
                notebook, _TEMPLATES[kind], prefix + name, parameters, prefix=f"{name}-", **shown
            )
    return tasks


def _outcome(job: Job, name: str, label: str, done: Mapping[tuple[str, str], Any]) -> tuple[OutcomePart, Files, Files]:
    """An outcome's text and files. In a review, its labels and figures get its own label in front."""
    prefix = f"{label}-".lstrip("-")
    notebook, network = done["network", ""]
    kept = [text.strip() for key, _, text in sections(network.markdown) if not (label and key in _SHARED)]
    parts = {("network", ""): replace(network, markdown=authors.insert("\n\n".join(kept), job.text.by_key))}
    files = {f"notebooks/{prefix}network.ipynb": notebook}
    files |= under(f"tables/{outcome_slug(name)}".rstrip("/"), done["tables", ""])
    targets = _targets(job)
    for key, target in targets.items():
        for kind in dict.fromkeys([job.chapters, "full"]):
            notebook, part = done.get((kind, key), (None, Part("")))
            own_text = job.text.by_target.get(target, "")
            parts[kind, key] = replace(part, markdown=f"{own_text}\n\n{part.markdown}".strip())
            if notebook:
                files[f"notebooks/{prefix}{key}{'-brief' * (kind == 'brief')}.ipynb"] = notebook
    own = {f"sec-{key}" for key in targets}.union(*(anchors(part.markdown) for part in parts.values()))
    for (kind, key), part in parts.items():
        site_only = kind == "full" != job.chapters
        parts[kind, key] = part = prefixed(part, prefix, own, "site/" * site_only)
        shown = [path for path in part.figures if f"]({path.rpartition('.')[0]}" in part.markdown]
        files |= {path: part.figures[path] for path in shown}
    chapters = [
        Chapter(prefix + key, capitalised(str(target)), parts[job.chapters, key].markdown, parts["full", key].markdown)
        for key, target in targets.items()
    ]
    narrow = {path: spec for (kind, _), part in parts.items() if kind != "brief" for path, spec in part.narrow.items()}
    body, caveat = parts["network", ""].markdown, job.settings.caveat or ""
    return OutcomePart(label, capitalised(name), body, chapters, caveat, job.chapters != "full"), files, narrow


def _document(job: Job, body: str) -> Document:
    settings = job.settings
    subject = f": {settings.outcome}" if settings.outcome and not job.outcomes else ""
    checklist = prisma.checklist(anchors(body), settings.prisma, outcome_labels(job.outcomes))
    return Document(
        title=settings.title or f"Network meta-analysis{subject}",
        subtitle="Statistical supplement",
        authors=settings.authors,
        body=body,
        provenance=f"{abbreviations(body + checklist)}\n\n{provenance(job.data)}".strip(),
        checklist=checklist,
        style=job.text.style,
    )


def build_report(shop: Workshop, job: Job, title: str, site: bool = False) -> Report:
    """With `site`, each target's full chapter is made even where the supplement does without it."""
    settings, labels = job.settings, outcome_labels(job.outcomes) or {"": ""}
    files, parts, shared = dict(job.data), [], ""
    narrow: Files = {}
    # Everything is queued at once, and the review's long notebook first, so that no core waits for the other.
    across = partial(shop.notebook, "review", "review", job.review_parameters(), job.data, narrow=site)
    started_across = shop.start([across] if job.outcomes else [])
    tasks = {name: _tasks(shop, one, job, f"{labels[name]}-".lstrip("-"), site) for name, one in job.each.items()}
    started = {name: shop.start(own.values()) for name, own in tasks.items()}
    for name, one in job.each.items():
        done = shop.finish(f"{title}{f', {name}' * bool(name)}: notebooks", started[name])
        part, own, specs = _outcome(one, name, labels[name], dict(zip(tasks[name], done, strict=True)))
        parts.append(part)
        narrow |= specs
        files |= own | one.text.images
    if job.outcomes:
        [(notebook, review)] = shop.finish(f"{title}, all outcomes: notebook", started_across)
        shared = authors.insert(review.markdown, job.text.by_key)
        narrow |= review.narrow
        files |= review.figures | job.text.images | {"notebooks/review.ipynb": notebook}
        files |= under("tables", outcome_index(job.analysis))

    stored = stored_settings(job)
    files["analysis.yml"] = yaml.safe_dump(stored, allow_unicode=True, sort_keys=False).encode()
    body, size = whole_text(shared, parts), settings.page_size
    tables = partial(article.table_files, body, labels, size)
    started_article = shop.start([partial(shop.cache.get, "article", [digest(body.encode()), labels, size], tables)])
    document = _document(job, body)
    files |= supplement(document)
    files |= shop.render(title, {k: v for k, v in files.items() if not k.startswith("figures/site/")}, settings.formats)
    [made] = shop.finish(f"{title}: the article's tables", started_article)
    files |= under("article", made | article.figure_files(body, files, labels))
    return Report(document, manifest.seal(files, "analysis", stored, shop.renderer), shared, parts, narrow)
