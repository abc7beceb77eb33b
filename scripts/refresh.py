"""Run the templates on the COVID-19 data to store their outputs, and draw the README's figures.

Do this only after a deliberate change to what reports show, and read the difference before committing it.
"""

import json
import tempfile
from pathlib import Path

import cspnma_lib as csp
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.report.notebooks.execute import Kernels
from cspnma_lib.report.rendering.images import draw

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

parts = csp.fit(csp.read("covid", correction="all")).decompose("Remdesivir", "Standard care")
for name, chart in {"forest": csp.plot.forest(parts, "lower"), "paths": csp.plot.paths(parts)}.items():
    (ROOT / "docs" / "images" / f"{name}.svg").write_bytes(draw(spec(chart))["svg"])
