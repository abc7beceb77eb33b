"""A spec as the outputs that Jupyter and Quarto show without a network."""

import base64
import os
import re
from html import escape
from typing import Any

from cspnma_lib.display import markdown
from cspnma_lib.display.drawing import painting

# JupyterLab and VS Code draw this type themselves, with tooltips.
CHART_TYPE = "application/vnd.vegalite.v5+json"
# The kernels of a build enable a renderer of this name. They store the spec alone, and the builder draws it.
BUILD_RENDERER = "cspnma"
_SHARPNESS = 3  # pixels of a PNG to each pixel of the figure: near 300 to the inch
_DESCRIBED = re.compile(r'<(path|line|rect) ((?:[^>]*? )?aria-label="([^"]*)"[^>]*?)(?:/>|></\1>)')

Bundle = dict[str, Any]


def _renderers() -> Any:
    import altair  # loaded late: the builder needs this module, and not Altair

    return altair.renderers


def in_build() -> bool:
    return bool(_renderers().active == BUILD_RENDERER)


def for_phones_too() -> bool:
    """Whether the build has pages that show a narrow layout."""
    return in_build() and bool(_renderers().options.get("narrow", True))


def _quarto_format() -> str:
    """The kind of image that Quarto asked of the kernel when it started it. Empty outside Quarto."""
    return os.environ.get("QUARTO_FIG_FORMAT", "")


def in_quarto() -> bool:
    """Whether Quarto reads the outputs. A build that Quarto started reads its own."""
    return bool(_quarto_format()) and not in_build()


def _width(svg: str) -> int:
    return round(float(re.findall(r'<svg[^>]* width="([\d.]+)"', svg[:1000])[0]))


def inline(svg: str, description: str) -> str:
    """SVG for a web page: it shrinks to the page, and a browser shows each mark's label as a tooltip."""
    svg = _DESCRIBED.sub(r"<\1 \2><title>\3</title></\1>", svg)
    start = f'<svg role="img" aria-label="{escape(description)}" style="max-width:100%;height:auto" '
    # Quarto would read a label in braces as a shortcode, and one in backticks as the end of the block.
    return svg.replace("<svg ", start, 1).replace("{", "&#123;").replace("`", "&#96;").replace("\n", " ")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _png(svg: str) -> str:
    import vl_convert  # loaded late: the kernels of a build never need it

    return _base64(vl_convert.svg_to_png(svg, ppi=96 * _SHARPNESS, scale=72 / 96))


def bundle(spec: dict[str, Any], text: str) -> tuple[Bundle, Bundle]:
    """The data and metadata of an output.

    Quarto may keep one kernel for several formats, so there is a picture for each. There is no HTML, for which
    it would load scripts from the network.
    """
    data: Bundle = {CHART_TYPE: spec, "text/plain": text}
    if in_build():
        return data, {}
    try:
        svg = painting.svg(spec)
    except ValueError:
        # A user's own chart may take its data from an address, which Jupyter can follow and we do not.
        if _quarto_format():
            raise
        return data, {}
    if _quarto_format():
        import vl_convert

        data["application/pdf"] = _base64(vl_convert.svg_to_pdf(svg))
    if _quarto_format() == "svg":
        data["image/svg+xml"] = svg
    return data | {"image/png": _png(svg)}, {"image/png": {"width": _width(svg)}}


def for_quarto(spec: dict[str, Any], label: str, caption: str) -> list[tuple[Bundle, Bundle]]:
    """A numbered figure in any format: the picture, between two outputs of Markdown that give label and caption.

    Quarto wraps each output in a div, unless the cell's output is `asis`. So the first opens a spare div and the
    last closes one more than it should, which balances either way. A picture inside the Markdown would not do:
    where one run makes several formats, Quarto deletes it before the PDF is typeset.
    """
    alt = spec.get("description") or caption or "Chart"
    opening = [
        f"::: {{#{label} fig-alt={markdown.attribute(alt)}}}",
        '::: {.content-visible when-format="html"}',
        f"```{{=html}}\n{inline(painting.svg(spec), alt)}\n```",
        ":::",
        '::: {.content-hidden when-format="html"}',
        "::: {}",
    ]
    closing = ["", ":::", ":::", markdown.escape(caption), ":::"]
    first, last = ({"text/markdown": "\n\n".join([*blocks, ""])} for blocks in (opening, closing))
    return [(first, {}), bundle(spec, alt), (last, {})]
