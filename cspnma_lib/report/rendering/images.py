"""A chart as the files that pages and journals want."""

import io
import re
from typing import Any

import numpy as np
import typst
from PIL import Image

from cspnma_lib.display.drawing import painting
from cspnma_lib.report.files import Files
from cspnma_lib.report.rendering.fonts import families, fonts

# Figures print at this size; layout.lua sizes them to match.
_POINTS_PER_PIXEL = 0.73
_DPI = 300
_FIGURE_FONTS = {"Liberation Sans", "Arial", "Helvetica"}
_PAGE = "#set document(date: none)\n#set page(width: auto, height: auto, margin: 0pt, fill: white)\n"
_TOOLTIP = re.compile(rb'<path aria-label="[^"]*"[^>]* opacity="0"/>')
_AREA = 12  # pixels in a row
_GREY_STEP, _COLOUR_STEP = 51, 17  # a coarser step would show as a change of hue


def as_svg(chart: dict[str, Any]) -> bytes:
    svg = painting.svg(chart)
    # Vega numbers its clip paths and gradients across charts, which would make files depend on their order.
    ids = {name: f"d{i}" for i, name in enumerate(dict.fromkeys(re.findall(r' id="((?:clip|gradient_)\d+)"', svg)))}
    svg = re.sub(r'( id="|="url\(#)((?:clip|gradient_)\d+)', lambda found: found[1] + ids.get(found[2], found[2]), svg)
    return svg.encode()


def draw(chart: dict[str, Any]) -> Files:
    svg = as_svg(chart)
    printed = from_svg(_TOOLTIP.sub(b"", svg), f"{width(svg) * _POINTS_PER_PIXEL}pt", painting.is_figure(chart))
    return printed | {"svg": svg}


def from_svg(svg: bytes, printed_width: str = "auto", flat: bool = False) -> Files:
    """`flat` says that it holds no gradient or photograph."""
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
    return {"svg": svg, "pdf": compiler.compile(project), "png": _finished(png, flat)}


def _with_palette(picture: Image.Image) -> Image.Image:
    """A third of the size. Colours that fill an area stay exact, and the blends at their edges are rounded."""
    pixels = np.frombuffer(picture.tobytes(), "<u4")
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])
    lengths = np.diff(starts, append=len(pixels))
    colours, of_run = np.unique(pixels[starts], return_inverse=True)
    channels = colours.view(np.uint8).reshape(-1, 4)
    step = np.where(np.ptp(channels[:, :3], axis=1, keepdims=True), _COLOUR_STEP, _GREY_STEP)
    rounded = ((channels / step).round() * step).astype(np.uint8).view("<u4")[:, 0]
    filling = of_run[lengths >= _AREA]
    rounded[filling] = colours[filling]
    palette, of_colour = np.unique(rounded, return_inverse=True)
    if len(palette) > 256:
        return picture
    result = Image.frombytes("P", picture.size, np.repeat(of_colour.astype(np.uint8)[of_run], lengths).tobytes())
    result.putpalette(palette.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    return result


def _finished(png: bytes, flat: bool) -> bytes:
    """With the resolution that journals look for, which Typst does not write."""
    picture: Image.Image = Image.open(io.BytesIO(png))
    buffer = io.BytesIO()
    (_with_palette(picture) if flat and picture.mode == "RGBA" else picture).save(buffer, "PNG", dpi=(_DPI, _DPI))
    return buffer.getvalue()


def width(svg: bytes) -> int:
    """Of a chart's SVG, in pixels."""
    return round(float(re.findall(rb'<svg[^>]* width="([\d.]+)"', svg[:1000])[0]))
