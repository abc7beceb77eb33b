"""A project's analyses, and those of them that a command names."""

from collections.abc import Sequence
from pathlib import Path

from cspnma_lib.errors import SettingsError, suggest
from cspnma_lib.report.files import digest, slug

_PAPER = "paper"


def members_of(root: Path) -> dict[str, Path]:
    """The project's analysis files by name, and last the paper's template if the project has one."""
    found: dict[str, Path] = {}
    paths = sorted(p for p in (root / "analyses").glob("[!._]*") if p.suffix.lower() in (".yml", ".yaml"))
    for path in [*paths, *(root / "templates").glob(f"{_PAPER}.ipynb")]:
        _admit(found, path)
    return found


def _admit(members: dict[str, Path], path: Path) -> str:
    name = slug(path.stem, f"analysis-{digest(path.stem.encode(errors='replace'))[:6]}")
    name += "-analysis" * (name == "assets")
    if members.setdefault(name, path).resolve() != path.resolve():
        raise SettingsError(f"{members[name]} and {path} would both be built as reports/{name}. Rename one of them.")
    return name


def select(members: dict[str, Path], wanted: Sequence[str]) -> list[str]:
    if not members and not wanted:
        raise SettingsError(
            "There is no analysis here: the folder analyses/ is missing or has no .yml file. Go to the project's "
            "folder, or start a project with: cspnma init DIR"
        )
    chosen = []
    for text in wanted:
        if Path(text).is_file():
            chosen.append(_admit(members, Path(text)))
        elif found := [name for name, path in members.items() if text in (name, path.stem, path.name)]:
            chosen += found
        else:
            remedy = suggest(text, members) if members else "Give the path of an analysis file."
            raise SettingsError(f'There is no analysis "{text}" in analyses/. {remedy}')
    return list(dict.fromkeys(chosen or members))
