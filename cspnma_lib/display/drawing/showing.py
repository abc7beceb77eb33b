"""A spec as the outputs that Jupyter and Quarto show without a network."""

import base64
import os
import re
from html import escape
from typing import Any

import altair as alt

from cspnma_lib.display.drawing import painting

# JupyterLab and VS Code draw this type themselves, with tooltips.
CHART_TYPE = "application/vnd.vegalite.v5+json"
# The kernels of a build enable a renderer of this name. They store the spec alone, and the builder draws it.
BUILD_RENDERER = "cspnma"
_SHARPNESS = 3  # pixels of a PNG to each pixel of the figure: near 300 to the inch
_DESCRIBED = re.compile(r'<(path|line|rect) ((?:[^>]*? )?aria-label="([^"]*)"[^>]*?)(?:/>|></\1>)')

Bundle = dict[str, Any]


def in_build() -> bool:
    return bool(alt.renderers.active == BUILD_RENDERER)


def quarto_format() -> str:
    """The kind of image that Quarto asks of the kernel for the format in hand. Empty outside Quarto."""
    return os.environ.get("QUARTO_FIG_FORMAT", "")


def svg_width(svg: str) -> int:
    return round(float(re.findall(r'<svg[^>]* width="([\d.]+)"', svg[:1000])[0]))


def inline(svg: str, description: str) -> str:
    """SVG for a web page: it shrinks to the page, and a browser shows each mark's label as a tooltip."""
    svg = _DESCRIBED.sub(r"<\1 \2><title>\3</title></\1>", svg)
    start = f'<svg role="img" aria-label="{escape(description)}" style="max-width:100%;height:auto" '
    # Quarto would read a label in braces as a shortcode, and one in backticks as the end of the block.
    return svg.replace("<svg ", start, 1).replace("{", "&#123;").replace("`", "&#96;").replace("\n", " ")


def png(svg: str) -> str:
    import vl_convert

    return base64.b64encode(vl_convert.svg_to_png(svg, ppi=96 * _SHARPNESS, scale=72 / 96)).decode()


def image(svg: str) -> tuple[str, str]:
    """The media type and base64 text of the image that suits Quarto's format: a vector one where it can be."""
    import vl_convert

    if quarto_format() in ("pdf", "svg"):
        # Typst takes a PDF too, which brings its own font.
        return "application/pdf", base64.b64encode(vl_convert.svg_to_pdf(svg)).decode()
    return "image/png", png(svg)


def bundle(spec: dict[str, Any], text: str) -> tuple[Bundle, Bundle]:
    """The data and metadata of an output."""
    data: Bundle = {CHART_TYPE: spec, "text/plain": text}
    if in_build():
        return data, {}
    svg = painting.svg(spec)
    if quarto_format():
        data["text/html"] = inline(svg, text)
    if quarto_format() == "svg":
        return data | {"image/svg+xml": svg}, {}
    kind, picture = image(svg)
    return data | {kind: picture}, {"image/png": {"width": svg_width(svg)}}
