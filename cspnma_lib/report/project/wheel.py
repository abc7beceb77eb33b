"""The installed package as a wheel, for a project to carry."""

import base64
import hashlib
import io
import zipfile
from importlib.metadata import distribution
from pathlib import Path

from cspnma_lib import __version__
from cspnma_lib.bundled import bundled


def wheel() -> bytes:
    """The installed package, packed up again: it is on no registry for a workflow to install it from."""
    package, installed = Path(__file__).parents[2], distribution("cspnma")
    folders = {"cspnma_lib": package} | {
        f"cspnma_lib/_bundled/{n}": bundled(n) for n in ("analyses", "datasets", "templates")
    }
    files = {
        f"{prefix}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for prefix, folder in folders.items()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.parent.name not in ("__pycache__", ".ipynb_checkpoints")
    }
    info = f"cspnma-{__version__}.dist-info"
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: cspnma\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = [
        f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip('=')},{len(content)}\n"
        for name, content in files.items()
    ]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
