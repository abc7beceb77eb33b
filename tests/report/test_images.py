import io
import struct

import pypdf
import pytest

import cspnma_lib as csp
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
