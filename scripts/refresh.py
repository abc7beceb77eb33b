"""Run the templates on their default data to store their outputs, and draw the README's figures.

Do this only after a deliberate change to what reports show, and read the difference before committing it.
"""

import json
import re
import tempfile
from pathlib import Path

import typst

import cspnma_lib as csp
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.report.document.supplement import Document, supplement
from cspnma_lib.report.notebooks.execute import Kernels
from cspnma_lib.report.rendering.images import draw
from cspnma_lib.report.rendering.render import choose, render_report

ROOT = Path(__file__).parent.parent

with tempfile.TemporaryDirectory() as scratch:
    kernels = Kernels(Path(scratch))
    try:
        for path in sorted((ROOT / "templates").glob("*.ipynb")):
            notebook = json.loads(kernels.run(path.read_bytes(), path.name, {}, Path(scratch)))
            # These cells show whichever datasets are at hand, and one of those may not be passed on.
            for cell in notebook["cells"]:
                if "nbval-ignore-output" in cell["metadata"].get("tags", []):
                    cell["outputs"] = []
                for output in cell.get("outputs", []):
                    output.get("metadata", {}).clear()
            path.write_bytes(json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n")
    finally:
        kernels.close()


def printed(section):
    """A section's table as the PDF sets it, without its caption, on a page of its own size."""
    [table] = re.findall(r"(?s)<div class=\"table-layout\".*?\|\n\n", str(section))
    files = supplement(Document(title="", subtitle="", authors=[], body=f"{table}</div>", provenance=""))
    styles = files["assets/report.typ"].partition(b"#unnumbered[\n  #block(text(size: 21pt")[0]
    page = b"#set page(width: 17.3cm, height: auto, margin: 0.3cm, header: none, footer: none)\n$body$"
    text = files["report.qmd"].partition(b"## References")[0]
    pdf = render_report(
        choose("embedded", print), files | {"assets/report.typ": styles + page, "report.qmd": text}, "pdf"
    )
    source = f'#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes({tuple(pdf)}), format: "pdf")'
    return typst.compile(source.encode(), format="png", ppi=130)


response = csp.load_analysis(ROOT / "analyses" / "linde2015.yml").outcomes["Response"]
images = {
    "findings.png": printed(csp.sections.summary_of_findings(response)),
    "league.png": printed(csp.sections.league(response)),
    "forest.svg": draw(spec(csp.plot.forest(response.decompose("SSRI"), "higher", rows=6)))["svg"],
}
for name, content in images.items():
    (ROOT / "docs" / "images" / name).write_bytes(content)
