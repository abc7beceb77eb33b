import io
import re
import struct
import sys
from html import unescape
from types import SimpleNamespace

import numpy as np
import pypdf
import pytest
import vl_convert
from PIL import Image

import cspnma_lib as csp
from cspnma_lib.display.drawing import painting
from cspnma_lib.display.drawing.canvas import Canvas
from cspnma_lib.display.drawing.specs import spec
from cspnma_lib.report.rendering import images


@pytest.mark.parametrize("system_fonts", [True, False])
def test_a_figure_has_its_printed_size_with_or_without_its_font(monkeypatch, system_fonts):
    if not system_fonts:
        monkeypatch.setattr(images, "families", list)
    files = images.draw(spec(csp.plot.network(csp.read("covid"))))
    [page] = pypdf.PdfReader(io.BytesIO(files["pdf"])).pages
    assert float(page.mediabox.width) == pytest.approx(640 * 0.73)
    assert "Remdesivir" in page.extract_text()
    assert struct.unpack(">I", files["png"][16:20])[0] == pytest.approx(640 * 0.73 / 72 * 300, abs=1)
    assert b"pHYs" + struct.pack(">II", 11811, 11811) in files["png"]


def figures():
    fit = csp.fit(csp.read("senn2013"), "random")
    parts = fit.decompose(*fit.network.treatments[:2])
    canvas = Canvas()
    symbols = ["circle", "square", "diamond", "cross", *(f"triangle-{way}" for way in ("up", "down", "left", "right"))]
    for place, symbol in enumerate(symbols):
        canvas.marker((20 + 30 * place, 20), symbol, 17, "#0072b2", tip='"<b>"')
    canvas.text((20, 50), "<b> & 'more'", 15, bold=True, colour="#555")
    charts = [canvas.chart(70, "Symbols", []), csp.plot.funnel(fit), csp.plot.forest(parts), csp.plot.paths(parts)]
    return [spec(chart) for chart in charts]


def pixels(png):
    return np.array(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def test_figures_are_painted_as_vega_would():
    for chart in figures():
        ours, vegas = painting.svg(chart), painting.by_vega(chart)
        assert ours != vegas
        assert np.array_equal(*(pixels(vl_convert.svg_to_png(svg, scale=2)) for svg in (ours, vegas)))
        tips = [[unescape(tip) for tip in re.findall('aria-label="([^"]*)"', svg)] for svg in (ours, vegas)]
        assert tips[0] == tips[1]


@pytest.mark.parametrize("change", [{"title": "Mine"}, {"background": "red"}, {"config": {"text": {"dx": 9}}}])
def test_a_figure_that_the_user_changed_is_left_to_vega(change):
    chart = spec(csp.plot.network(csp.read("covid"))) | change
    assert painting.svg(chart) == painting.by_vega(chart)


def test_a_palette_keeps_the_colours_of_areas():
    chart = figures()[0]
    small = images.draw(chart)
    whole = images.from_svg(small["svg"], f"{640 * 0.73}pt")["png"]
    assert len(small["png"]) < len(whole) / 2
    ours, exact = pixels(small["png"]), pixels(whole)
    assert abs(ours - exact).max() <= 25
    for colour in ((255, 255, 255), (0x00, 0x72, 0xB2), (0x55, 0x55, 0x55)):
        assert np.unique(ours[(exact == colour).all(axis=2)], axis=0).tolist() == [list(colour)]


def test_version_2_of_vl_convert_fetches_nothing_and_keeps_its_settings(monkeypatch):
    settings = {"allowed_base_urls": ["https:"]}
    second = SimpleNamespace(
        get_config=settings.copy,
        configure=settings.update,
        vegalite_to_svg=lambda chart: f"allowed: {settings['allowed_base_urls']}",
    )
    monkeypatch.setitem(sys.modules, "vl_convert", second)
    assert painting.svg({"mark": "point"}) == "allowed: []"
    assert settings == {"allowed_base_urls": ["https:"]}
