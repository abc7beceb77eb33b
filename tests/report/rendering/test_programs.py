"""Finding Pandoc and Quarto, with stand-ins for the machines where that fails."""

import os
import sys
from types import SimpleNamespace

import pytest

from cspnma_lib.errors import BuildError, SettingsError
from cspnma_lib.report.rendering import programs
from cspnma_lib.report.rendering.render import choose, convert, word_file

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(script if isinstance(script, bytes) else f"#!/bin/sh\n{script}\n".encode())
    path.chmod(0o755)
    return path


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Nothing on PATH or beside Python, and a pypandoc-binary for another processor."""
    [real] = programs.pandoc()
    program(tmp_path / "pypandoc/files/pandoc", b"\xcf\xfa\xed\xfe\x07\x00\x00\x01")
    monkeypatch.setattr(programs, "find_spec", lambda _: SimpleNamespace(origin=tmp_path / "pypandoc/__init__.py"))
    monkeypatch.setattr(programs.sysconfig, "get_path", lambda _: str(tmp_path / "env/bin"))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "env"))
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    programs.pandoc.cache_clear()
    yield SimpleNamespace(path=tmp_path / "path", env=tmp_path / "env", pandoc=real)
    programs.pandoc.cache_clear()


@pytest.mark.parametrize(
    ("name", "first"),
    [("pandoc", ""), ("quarto", '[ "$1" = pandoc ] || exit 9; shift; [ "$1" = --version ] || exec >/dev/null; ')],
)
def test_another_pandoc_stands_in(machine, name, first):
    program(machine.path / name, f'{first}exec "{machine.pandoc}" "$@"')
    assert convert("*a*", "--to=html") == "<p><em>a</em></p>\n"
    assert word_file("a").startswith(b"PK")


def test_without_any_pandoc_the_causes_are_named(machine):
    program(machine.path / "pandoc", "echo pandoc 2.9.2")
    with pytest.raises(BuildError, match=r"another kind of processor.*version 2\.9\.2, not 3\.8.*Rosetta"):
        convert("a")


def test_choosing_the_renderer_starts_no_pandoc(machine):
    assert choose("auto", pytest.fail).name == "embedded"
    assert programs.pandoc.cache_info().misses == 0


@pytest.mark.parametrize(
    ("version", "used"), [("1.8.27", False), ("1.9.16", False), ("1.9.17", True), ("1.10.2", True)]
)
def test_a_quarto_that_cannot_place_pdf_figures_is_passed_over(machine, version, used):
    program(machine.path / "quarto", f"echo {version}")
    notes = []
    assert choose("auto", notes.append).name == ("quarto" if used else "embedded")
    assert ["not 1.9.17 or later" in note for note in notes] == [True] * (not used)
    if not used:
        with pytest.raises(SettingsError, match=version):
            choose("quarto", notes.append)


def test_quarto_is_found_in_an_environment_that_is_not_activated(machine):
    program(machine.path / "quarto", "echo 1.4.0")
    own = program(machine.env / "bin/quarto", f'[ "$QUARTO_DENO" = "{machine.env}/bin/deno" ] && echo 1.9.37')
    program(machine.env / "etc/conda/activate.d/quarto.sh", 'export QUARTO_DENO="${CONDA_PREFIX}/bin/deno"')
    assert choose("quarto", pytest.fail).program == str(own)
