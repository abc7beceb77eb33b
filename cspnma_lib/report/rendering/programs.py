"""Finding a Quarto and a Pandoc that run on this machine."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from cspnma_lib.errors import BuildError

# Earlier releases carry a Typst that cannot place a PDF figure.
OLDEST_QUARTO = "1.9.17"
_OLDEST_PANDOC = "3.8"
_VARIABLE = re.compile(r"""(?im)^\s*(?:export|@?set)\s+"?(QUARTO_\w+)=["']?(.*?)["']?\s*$""")


def environment(program: str) -> dict[str, str]:
    """Conda's Quarto finds its own tools through variables, which only activation sets."""
    found = dict(os.environ)
    if Path(program).is_relative_to(sys.prefix):
        for script in Path(sys.prefix).glob(f"etc/conda/activate.d/*quarto*.{'bat' if os.name == 'nt' else 'sh'}"):
            for name, value in _VARIABLE.findall(script.read_text("utf-8", "replace")):
                found[name] = re.sub(r"\$\{?CONDA_PREFIX\}?|%CONDA_PREFIX%", lambda _: sys.prefix, value)
    return found


def probe(command: Sequence[str], oldest: str) -> tuple[str, str]:
    """A program's version, and why it will not do, if so."""
    try:
        done = subprocess.run([*command, "--version"], env=environment(command[0]), capture_output=True, check=False)
    except OSError as error:
        # macOS and Linux have a number each for a program of another processor.
        foreign = error.errno in (8, 86)
        return "", "is built for another kind of processor" if foreign else f"does not start ({error.strerror})"
    found = re.search(r"\d+(\.\d+)+", done.stdout.decode(errors="replace"))
    if done.returncode or not found:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        return "", f"does not run ({said or f'exit status {done.returncode}'})"
    recent = [*map(int, found[0].split("."))] >= [*map(int, oldest.split("."))]
    return found[0], "" if recent else f"is version {found[0]}, not {oldest} or later"


def installed(name: str) -> list[str]:
    """The program on PATH, then the one beside this Python, whose environment need not be activated."""
    own = [Path(sysconfig.get_path("scripts")), Path(sys.prefix, "bin"), Path(sys.prefix, "Library", "bin")]
    found = [shutil.which(name), *(shutil.which(name, path=folder) for folder in own)]
    return list(dict.fromkeys(os.path.abspath(program) for program in found if program))


def _pandocs() -> Iterator[tuple[str, ...]]:
    package = find_spec("pypandoc")
    if package and package.origin and (own := shutil.which("pandoc", path=Path(package.origin).parent / "files")):
        yield (own,)
    yield from ((quarto, "pandoc") for quarto in installed("quarto"))
    yield from ((program,) for program in installed("pandoc"))


@cache
def pandoc() -> tuple[str, ...]:
    """The command of the first Pandoc that runs: that of pypandoc-binary, Quarto's, or one on PATH."""
    problems = []
    for command in _pandocs():
        if not (problem := probe(command, _OLDEST_PANDOC)[1]):
            return command
        problems.append(f"{' '.join(command)} {problem}.")
    remedy = f"Install Quarto from quarto.org, or Pandoc {_OLDEST_PANDOC} or later from pandoc.org"
    if any("processor" in problem for problem in problems):
        remedy += ". On Apple silicon, Rosetta also does: softwareupdate --install-rosetta"
    else:
        remedy += ", or run: pip install --force-reinstall pypandoc-binary"
    raise BuildError(" ".join(["No Pandoc here can be used.", *(problems or ["The embedded one is missing."]), remedy]))
