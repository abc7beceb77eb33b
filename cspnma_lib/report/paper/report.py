"""The report of the `paper` template."""

from collections.abc import Mapping
from functools import partial

from cspnma_lib.datasets.catalogue import at_hand, dataset_csv
from cspnma_lib.report.building.builder import Report
from cspnma_lib.report.building.workshop import Workshop
from cspnma_lib.report.document.supplement import Document, provenance, supplement
from cspnma_lib.report.files import Files
from cspnma_lib.report.output import manifest
from cspnma_lib.report.output.result_files import as_csv
from cspnma_lib.report.paper.numbers import DATASETS, compare, fit_all


def paper_results(data: Mapping[str, str]) -> Files:
    return {"paper.csv": as_csv(compare(fit_all(data)))}


def build_paper(shop: Workshop) -> Report:
    names = [name for name in DATASETS if at_hand(name)]
    data = {f"data/{name}.csv": dataset_csv(name) for name in names}
    parameters = {"data": {name: f"../data/{name}.csv" for name in names}}
    [(notebook, part)] = shop.together("paper: notebooks", [partial(shop.notebook, "paper", "paper", parameters, data)])
    subtitle = "The analyses of Wang, Zhang, Jin and O’Connor (2026), computed again"
    document = Document("The paper rerun", subtitle, [], part.markdown, provenance(data))
    files = data | part.figures | supplement(document) | {"notebooks/paper.ipynb": notebook}
    files["tables/paper.csv"] = paper_results({name: name for name in names})["paper.csv"]
    files |= shop.render("paper", files, ["html", "pdf"])
    return Report(document, manifest.seal(files, "paper", {"datasets": names}, shop.renderer))
