"""A new project that builds as it stands."""

import base64
import hashlib
import io
import json
import zipfile
from importlib.metadata import distribution
from pathlib import Path
from string import Template
from typing import Any

import yaml

from cspnma_lib import __version__
from cspnma_lib.bundled import bundled
from cspnma_lib.datasets.catalogue import datasets
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.analysis.analysis import analyse
from cspnma_lib.report.analysis.files import is_dataset
from cspnma_lib.report.files import Files, asset, slug, under, write
from cspnma_lib.report.paper.numbers import DATASETS
from cspnma_lib.report.settings.settings import validate

_EXAMPLE = "hasselblad1998"
_WHEEL = f"vendor/cspnma-{__version__}-py3-none-any.whl"
_REQUIREMENTS = f"""# The publishing workflow installs the same cspnma that made this project.
./{_WHEEL}
"""
_ATTRIBUTES = "# Reports record the hash of their data, so git must not change line ends.\ndata/** -text\n"
_IGNORED = "# All of these are made by `cspnma build`.\n.cspnma/\n.quarto/\n/_site/\n/index.qmd\n/pages/\n/reports/\n"


def _wheel() -> bytes:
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


def _analysis(keys: dict[str, Any]) -> Files:
    """The commented analysis file, and a copy of the data."""
    if "data" not in keys:
        example = datasets()[_EXAMPLE]
        about = {"outcome": example.outcome, "source": example.credit, "reference": "no_contact"}
        keys = (
            about | {"better": "higher", "model": "random"} | keys | {"data": str(bundled("datasets") / example.file)}
        )
    analysis, source = analyse(validate(keys)), keys["data"]
    files, name = {}, source
    if not is_dataset(source):
        path = Path(source)
        name = slug(path.stem, "analysis")
        files[f"data/{name}{path.suffix.lower()}"] = path.read_bytes()
        keys = keys | {"data": f"../data/{name}{path.suffix.lower()}"}
    defaults = {"reference": analysis.reference, "targets": "reference", "model": analysis.fit.model}
    keys = defaults | {"formats": ["html", "pdf", "docx"]} | keys | {"measure": analysis.network.measure}

    def lines(*names: str) -> str:
        return "".join(
            yaml.safe_dump({key: keys.pop(key)}, allow_unicode=True, sort_keys=False) for key in names
        ).strip()

    fields = {key: lines(key) for key in ("reference", "targets", "model", "formats")}
    fields["better"] = lines("better") if "better" in keys else "# better: lower"
    fields["outcome"] = lines("outcome") if "outcome" in keys else "# outcome: What was measured"
    fields["data"] = lines(*sorted(keys, key=lambda key: key != "data")) + "\n"
    examples = {"example": str(analysis.targets[0]), "study": analysis.network.studies[0].name}
    fields |= {key: json.dumps(text, ensure_ascii=False) for key, text in examples.items()}
    return files | {f"analyses/{name}.yml": Template(asset("analysis.yml").decode()).substitute(fields).encode()}


def scaffold(folder: Path, keys: dict[str, Any], paper: bool) -> list[str]:
    """Write a project, and return the names of its files. Nothing is written if any would be replaced."""
    if folder.is_file():
        raise SettingsError(f"{folder} is a file. Name a folder for the project: cspnma init DIR --data {folder}")
    files: Files = {}
    if paper:
        files |= under("analyses", {f"{n}.yml": (bundled("analyses") / f"{n}.yml").read_bytes() for n in DATASETS})
        files["templates/paper.ipynb"] = (bundled("templates") / "paper.ipynb").read_bytes()
    if not paper or "data" in keys:
        files |= _analysis(keys)
    files |= {"_quarto.yml": asset("_quarto.yml"), ".github/workflows/publish.yml": asset("publish.yml")}
    files |= {
        ".gitattributes": _ATTRIBUTES.encode(),
        ".gitignore": _IGNORED.encode(),
        "requirements.txt": _REQUIREMENTS.encode(),
        _WHEEL: _wheel(),
    }

    taken = [name for name in files if (folder / name).exists()]
    different = [name for name in taken if not (folder / name).is_file() or (folder / name).read_bytes() != files[name]]
    if different:
        raise SettingsError(
            f"{folder} has {', '.join(different)} already, and init never replaces a file. "
            "Choose a new folder, or move those files away."
        )
    write(folder, {name: content for name, content in files.items() if name not in taken})
    return list(files)
