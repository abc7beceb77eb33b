"""Running commands in this process, on one kernel that all tests share. Starting both costs more than a small build."""

import atexit
import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from functools import cache
from pathlib import Path
from unittest.mock import patch

from typer.testing import CliRunner

from cspnma_lib.cli.commands import app
from cspnma_lib.report.building import workshop
from cspnma_lib.report.notebooks import execute
from cspnma_lib.report.rendering import images

# A kernel belongs to the thread that started it.
_THREAD = ThreadPoolExecutor(1)
_Kernels, _draw = execute.Kernels, images.draw


class _Threads:
    def __init__(self, jobs):
        self._futures = []

    def submit(self, task):
        self._futures.append(_THREAD.submit(task))
        return self._futures[-1]

    def shutdown(self, **options):
        for future in self._futures:
            future.cancel()
        _THREAD.submit(list).result()


class _Lasting(_Kernels):
    def close(self):
        pass

    disconnect = close


@cache
def _kernels():
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    kernels = _Lasting(Path(scratch.name))
    atexit.register(scratch.cleanup)
    atexit.register(_Kernels.close, kernels)
    return kernels


@cache
def _drawn(chart):
    return _draw(json.loads(chart))


def run_warm(arguments, cwd):
    with (
        chdir(cwd),
        patch.object(workshop, "ThreadPoolExecutor", _Threads),
        patch.object(execute, "Kernels", lambda scratch: _kernels()),
        patch.object(images, "draw", lambda chart: _drawn(json.dumps(chart))),
    ):
        result = CliRunner().invoke(app, arguments, prog_name="cspnma", catch_exceptions=False)
    return subprocess.CompletedProcess(arguments, result.exit_code, result.stdout, result.stderr)
