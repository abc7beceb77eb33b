"""Output appears whole or not at all, wherever the work is cut off."""

import errno
import os
import pathlib
import shutil
from itertools import count

import pytest
from building import TRIALS, cspnma, snapshot

from cspnma_lib.errors import SettingsError
from cspnma_lib.report.files import write
from cspnma_lib.report.output import publish

OLD = {"a.txt": b"old", "deep/b.txt": b"old", "stale.txt": b"old"}
NEW = {"a.txt": b"new", "deep/b.txt": b"new", "deep/er/c.txt": b"new"}


def prepared(root, foreign):
    shutil.rmtree(root, ignore_errors=True)
    for name in ("one", "two"):
        write(root / name, OLD | foreign)
    return [publish.Output(root / name, NEW, lambda folder: set(OLD)) for name in ("one", "two")]


def failing(real, at, error):
    calls = count()

    def call(*arguments):
        if next(calls) == at:
            raise error
        return real(*arguments)

    return call


@pytest.mark.parametrize("foreign", [{}, {"mine.txt": b"mine"}])
@pytest.mark.parametrize("fault", ["disk full", "file in use", "killed"])
def test_a_fault_at_any_step_is_undone(tmp_path, monkeypatch, foreign, fault):
    root, workspace = tmp_path / "root", tmp_path / "root" / ".cspnma"
    owner, name = (pathlib.Path, "write_bytes") if fault == "disk full" else (os, "replace")
    for step in count():
        outputs = prepared(root, foreign)
        before = snapshot(root)
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, failing(getattr(owner, name), step, OSError(errno.ENOSPC, fault)))
            if fault == "killed":
                patch.setattr(publish, "_recover", lambda workspace: None)
            try:
                publish.publish(outputs, workspace, print)
                break
            except OSError:
                pass
        if fault == "killed":
            with publish.locked(workspace, print):
                pass
        assert snapshot(root) == before
    assert step >= 4
    assert snapshot(root / "one") == snapshot(root / "two") == NEW | foreign


def windows_lock(monkeypatch, path, tries):
    """As on Windows, where neither an open file nor a folder that holds one can be moved."""
    real, left = os.replace, count()

    def replace(source, destination):
        if path.is_relative_to(source) and next(left) < tries:
            raise PermissionError(errno.EACCES, "In use by another process", str(source), None, str(destination))
        real(source, destination)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(publish, "_PAUSES", [0] * len(publish._PAUSES))


@pytest.mark.parametrize("foreign", [{}, {"mine.txt": b"mine"}])
def test_a_file_that_is_locked_for_a_moment_is_waited_for(tmp_path, monkeypatch, foreign):
    outputs = prepared(tmp_path / "root", foreign)
    windows_lock(monkeypatch, tmp_path / "root/two/a.txt", 3)
    publish.publish(outputs, tmp_path / ".cspnma", print)
    assert snapshot(tmp_path / "root/two") == NEW | foreign


def test_a_file_that_stays_locked_is_named(tmp_path, monkeypatch):
    outputs = prepared(tmp_path / "root", {})
    before = snapshot(tmp_path)
    windows_lock(monkeypatch, tmp_path / "root/two/deep/b.txt", 1000)
    with pytest.raises(PermissionError) as caught:
        publish.publish(outputs, tmp_path / ".cspnma", print)
    assert (caught.value.filename, caught.value.filename2) == (str(tmp_path / "root/two/deep/b.txt"), None)
    assert snapshot(tmp_path) == before


def test_an_open_file_that_need_not_change_stops_nothing(tmp_path, monkeypatch):
    write(tmp_path / "out", OLD)
    windows_lock(monkeypatch, tmp_path / "out/a.txt", 1000)
    files = OLD | {"stale.txt": b"new"}
    publish.publish([publish.Output(tmp_path / "out", files, lambda folder: set(OLD))], tmp_path / ".cspnma", print)
    assert snapshot(tmp_path / "out") == files


def test_an_input_is_known_by_any_of_its_names(tmp_path):
    # A second link stands for a disk that ignores case: two spellings, and one file.
    write(tmp_path, {"Mine/Trials.csv": TRIALS.encode(), "out/data/other.csv": b""})
    os.link(tmp_path / "Mine/Trials.csv", tmp_path / "out/data/trials.csv")
    failure = cspnma("report", "Mine/Trials.csv", "-o", "out", cwd=tmp_path, status=2).stderr
    assert f"would take the place of {pathlib.Path('Mine/Trials.csv')}" in failure


def test_a_drive_without_file_numbers_is_judged_by_name(tmp_path, monkeypatch):
    write(tmp_path, {"Trials.csv": b"", "out/a.csv": b""})
    monkeypatch.setattr(pathlib.Path, "stat", lambda path, **options: os.stat_result([0] * 10))
    publish.protect([tmp_path / "Trials.csv"], tmp_path, ["out/a.csv"], "")
    with pytest.raises(SettingsError):
        publish.protect([tmp_path / "Trials.csv"], tmp_path, ["trials.csv"], "")
