"""A build is left undone only if nothing that it read or wrote has changed."""

import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from building import TRIALS, cspnma, short_templates

from cspnma_lib.progress import Progress
from cspnma_lib.report.building.unchanged import Built, unless_unchanged
from cspnma_lib.report.files import write
from cspnma_lib.report.output.publish import Output


class Heard(Progress):
    def __init__(self):
        self.notes = []

    def note(self, text):
        self.notes.append(text)


@pytest.fixture
def build(tmp_path, monkeypatch):
    """A stand-in for a build, which copies one file. It returns what it said."""
    monkeypatch.chdir(tmp_path)
    write(tmp_path, {"deep/in.txt": b"one", "analyses/a.yml": b"", ".cspnma/lock": b""})

    def run(request="same", meanwhile=lambda: None):
        def work(progress):
            files = {"out.txt": Path("deep/in.txt").read_bytes()}
            with suppress(FileNotFoundError):
                Path("deep/optional.txt").read_bytes()
            meanwhile()
            write(Path("out"), files)
            progress.note("Warning")
            progress.event("Worked")
            return Built([Output(Path("out"), files, set)], [Path("out/out.txt")])

        heard = Heard()
        assert list(unless_unchanged(work, request, Path(".cspnma"), "embedded", heard)) == [Path("out/out.txt")]
        return heard.notes

    return run


WORKED = ["Warning", "Worked"]
SKIPPED = ["Warning", "Nothing has changed. Notebooks run: 0. Renderer: embedded."]


@pytest.mark.parametrize(
    "name",
    ["deep/in.txt", "deep/optional.txt", "out/out.txt", "analyses/b.yml", "templates/network.ipynb", "_quarto.yml"],
)
def test_a_change_to_any_file_is_seen(build, name):
    assert [build(), build()] == [WORKED, SKIPPED]
    write(Path(), {name: b"two"})
    assert [build(), build()] == [WORKED, SKIPPED]


def test_so_are_other_options_lost_output_and_a_damaged_record(build):
    assert [build(), build("other"), build()] == [WORKED] * 3
    shutil.rmtree("out")
    assert build() == WORKED
    record = Path(".cspnma/last-build")
    record.write_bytes(record.read_bytes().replace(b"Warning", b"Altered"))
    assert build() == WORKED


def test_an_edit_during_a_build_is_seen_by_the_next(build):
    build(meanwhile=lambda: write(Path(), {"deep/in.txt": b"two"}))
    assert [build(), build()] == [WORKED, SKIPPED]


@pytest.mark.parametrize("command", [["report", "analyses/a.yml"], ["build"]])
def test_an_unchanged_build_repeats_its_warnings_and_loads_no_statistics(tmp_path, command):
    data = TRIALS + "Four,Beta,33,120,low,2012\n"  # a repeated row
    settings = b"data: ../trials.csv\nchapters: none\ntargets: [Beta vs Alpha]\nformats: html\ntext: {methods: own.md}"
    write(tmp_path, {"trials.csv": data.encode(), "analyses/a.yml": settings, "analyses/own.md": b"First."})
    short_templates(tmp_path)
    command = [*command, "--renderer", "embedded"]
    first = cspnma(*command, cwd=tmp_path)
    again = cspnma(*command, cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    warnings = [line for line in first.stderr.splitlines() if "Warning" in line]
    assert warnings and set(warnings) <= set(again.stderr.splitlines())
    assert again.stdout == first.stdout
    loaded = {line.rpartition("|")[2].strip() for line in again.stderr.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", "pandas", "altair", "papermill"}
    write(tmp_path, {"analyses/own.md": b"Second."})
    [report, *_] = cspnma(*command, cwd=tmp_path).stdout.splitlines()
    assert "Second." in (tmp_path / report).read_text("utf-8")
