"""A new project that builds as it stands."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from cspnma_lib import __version__
from cspnma_lib.bundled import bundled
from cspnma_lib.errors import SettingsError
from cspnma_lib.report.analysis.files import is_dataset
from cspnma_lib.report.files import Files, asset, slug, under, write
from cspnma_lib.report.paper.numbers import DATASETS
from cspnma_lib.report.project.first_analysis import analysis_file, example, with_outcomes
from cspnma_lib.report.project.manuscript import manuscript
from cspnma_lib.report.project.remarks import remarks
from cspnma_lib.report.project.wheel import wheel

_WHEEL = f"vendor/cspnma-{__version__}-py3-none-any.whl"
_REQUIREMENTS = f"""# The publishing workflow installs the same cspnma that made this project.
./{_WHEEL}
"""
_ATTRIBUTES = "# Reports record the hash of their data, so git must not change line ends.\ndata/** -text\n"
_IGNORED = """# All of these are made by `cspnma build` or by Quarto.
.cspnma/
.quarto/
/.nojekyll
/_quarto.yml.local
/_site/
/index.qmd
/manuscript/manuscript.docx
/manuscript/manuscript.html
/manuscript/manuscript.pdf
/pages/
/reports/
"""


def _analysis(keys: dict[str, Any], with_manuscript: bool, note: Callable[[str], None]) -> Files:
    """The commented analysis file, and a copy of the data."""
    keys, refused = with_outcomes(keys if "data" in keys else example() | keys)
    files, name, data = {}, keys["data"], keys["data"]
    if not is_dataset(data):
        path = Path(data).expanduser()
        name = slug(path.stem, "analysis")
        data = f"../data/{name}{path.suffix.lower()}"
    text, analysis = analysis_file(keys, refused, name, data)
    if data != name:
        files[data.removeprefix("../")] = path.read_bytes()
    for line in remarks(analysis, notes=False):
        note(line)
    for entry, problem in refused:
        note(f'Warning: the outcome "{entry["name"]}" is written as a comment, and is not analysed. {problem}')
    if with_manuscript:
        files |= manuscript(f"analyses/{name}.yml", list(analysis.outcomes))
    return files | {f"analyses/{name}.yml": text.encode()}


def scaffold(
    folder: Path, keys: dict[str, Any], paper: bool, with_manuscript: bool, note: Callable[[str], None]
) -> list[str]:
    """Write a project, and return the names of its files. Nothing is written if any would be replaced."""
    if folder.is_file():
        raise SettingsError(f"{folder} is a file. Name a folder for the project: cspnma init DIR --data {folder}")
    files: Files = {}
    if paper:
        files |= under("analyses", {f"{n}.yml": (bundled("analyses") / f"{n}.yml").read_bytes() for n in DATASETS})
        files["templates/paper.ipynb"] = (bundled("templates") / "paper.ipynb").read_bytes()
    if not paper or "data" in keys or with_manuscript:
        files |= _analysis(keys, with_manuscript, note)
    files |= {"_quarto.yml": asset("_quarto.yml"), ".github/workflows/publish.yml": asset("publish.yml")}
    files |= {
        ".gitattributes": _ATTRIBUTES.encode(),
        ".gitignore": _IGNORED.encode(),
        "requirements.txt": _REQUIREMENTS.encode(),
        _WHEEL: wheel(),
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
