"""A chart as the files that pages and journals want."""

import re
from typing import Any

from cspnma_lib.report.pipeline.files import Files

# Figures print at 0.73 pt to the pixel; layout.lua sizes them to match.
_POINTS_PER_PIXEL = 0.73
_DPI = 300


def draw(chart: dict[str, Any]) -> Files:
    import vl_convert

    from cspnma_lib.display import figures

    svg = figures.svg(chart)
    # Vega numbers its clip paths and gradients across charts, which would make files depend on their order.
    ids = {name: f"d{i}" for i, name in enumerate(dict.fromkeys(re.findall(r' id="((?:clip|gradient_)\d+)"', svg)))}
    svg = re.sub(r'( id="|="url\(#)((?:clip|gradient_)\d+)', lambda found: found[1] + ids.get(found[2], found[2]), svg)
    png = vl_convert.svg_to_png(svg, scale=_POINTS_PER_PIXEL, ppi=_DPI)
    return {"svg": svg.encode(), "pdf": vl_convert.svg_to_pdf(svg), "png": png}


def width(svg: bytes) -> int | None:
    found = re.search(rb'<svg[^>]* width="([\d.]+)(?:px)?"', svg)
    return round(float(found[1])) if found else None
