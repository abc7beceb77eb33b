"""All that the site holds of one report, but for the report's own files."""

import json
from functools import partial

from cspnma_lib.display.drawing import painting
from cspnma_lib.report.building.builder import Report
from cspnma_lib.report.building.job import Job
from cspnma_lib.report.files import Files, digest
from cspnma_lib.report.notebooks.cache import Cache
from cspnma_lib.report.site.explorer import explorer_data
from cspnma_lib.report.site.pages import report_pages
from cspnma_lib.report.site.scripts import script


def _explorer(cache: Cache, job: Job) -> Files:
    """The first outcome's data load with the page, and each other's when it is chosen."""
    files, listed = {}, []
    for place, (name, one) in enumerate(job.each.items()):

        def data(one: Job = one) -> Files:
            return {"data": script("explorerData", explorer_data(one.analysis))}

        file = f"explorer-data{f'-{place + 1}' * bool(place)}.js"
        files[file] = cache.get("explorer", [one.inputs(), one.settings.caveat], data)["data"]
        listed.append([name, file])
    files["explorer-data.js"] += script("explorerOutcomes", listed)
    return files


def _narrow(spec: bytes) -> Files:
    return {"svg": painting.svg(json.loads(spec)).encode()}


def chapter(cache: Cache, name: str, report: Report, job: Job | None, site_name: str) -> Files:
    """The paper's rerun has no job, and so no explorer."""
    narrow = {
        path: cache.get("narrow", digest(spec), partial(_narrow, spec))["svg"] for path, spec in report.narrow.items()
    }
    return report_pages(name, report, narrow, site_name) | (_explorer(cache, job) if job else {})
