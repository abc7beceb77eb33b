"""A chart as the files that pages and journals want."""

import re
import struct
import zlib
from typing import Any

import typst

from cspnma_lib.display.drawing import painting
from cspnma_lib.report.files import Files
from cspnma_lib.report.rendering.fonts import families, fonts

# Figures print at this size; layout.lua sizes them to match.
_POINTS_PER_PIXEL = 0.73
_DPI = 300
_FIGURE_FONTS = {"Liberation Sans", "Arial", "Helvetica"}
_PAGE = "#set document(date: none)\n#set page(width: auto, height: auto, margin: 0pt, fill: white)\n"


def draw(chart: dict[str, Any]) -> Files:
    svg = painting.svg(chart)
    # Vega numbers its clip paths and gradients across charts, which would make files depend on their order.
    ids = {name: f"d{i}" for i, name in enumerate(dict.fromkeys(re.findall(r' id="((?:clip|gradient_)\d+)"', svg)))}
    svg = re.sub(r'( id="|="url\(#)((?:clip|gradient_)\d+)', lambda found: found[1] + ids.get(found[2], found[2]), svg)
    return from_svg(svg.encode(), f"{width(svg.encode()) * _POINTS_PER_PIXEL}pt")


def from_svg(svg: bytes, printed_width: str = "auto") -> Files:
    # Typst converts many times faster, but only vl-convert brings the figures' font with it.
    if _FIGURE_FONTS & set(families()):
        source = '"figure.svg"'
    else:
        import vl_convert

        # A project in memory holds only text, so the PDF is written out as numbers.
        source = f'bytes({tuple(vl_convert.svg_to_pdf(svg.decode()))}), format: "pdf"'
    compiler: Any = typst.Compiler(font_paths=fonts())
    project = {"main.typ": f"{_PAGE}#image({source}, width: {printed_width})".encode(), "figure.svg": svg}
    png = compiler.compile(project, format="png", ppi=_DPI)
    return {"svg": svg, "pdf": compiler.compile(project), "png": _with_resolution(png)}


def _with_resolution(png: bytes) -> bytes:
    """Journals read the resolution from a chunk that Typst does not write. It goes after the 33-byte header."""
    per_metre = round(_DPI / 0.0254)
    chunk = b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1)
    return png[:33] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[33:]


def width(svg: bytes) -> int:
    """Of an SVG that Vega wrote, in pixels."""
    return round(float(re.findall(rb'<svg[^>]* width="([\d.]+)"', svg[:1000])[0]))
