"""Output appears whole or not at all, wherever the work is cut off."""

import errno
import os
import pathlib
import shutil
from itertools import count

import pytest
from building import snapshot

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
