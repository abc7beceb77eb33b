"""Running templates with papermill, on kernels that need no kernelspec."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from cspnma_lib.errors import BuildError, SettingsError
from cspnma_lib.report.files import as_json
from cspnma_lib.report.notebooks.kernel import PATIENCE

# Starting a kernel costs more than most notebooks do, so each thread keeps one and empties it in between.
_RESET = """
__import__("os").chdir({folder!a})
get_ipython().reset(new_session=True)
__import__("cspnma_lib.report.notebooks.kernel", fromlist=["set_up"]).set_up({narrow})
"""
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class NotebookFailed(BuildError):
    def __init__(self, message: str, notebook: bytes) -> None:
        super().__init__(message)
        self.notebook = notebook


class _Client(AsyncKernelClient):
    """Connects once. papermill would do so for each notebook, which takes a fifth of a second of waiting."""

    _ready = False

    def start_channels(self, *args: Any, **options: Any) -> None:
        if not self._ready:
            super().start_channels(stdin=False, hb=False, control=False)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        if not self._ready:
            await super().wait_for_ready(PATIENCE)
            self._ready = True


class _Manager(AsyncKernelManager):
    def __init__(self, **options: Any) -> None:
        super().__init__(client_factory=_Client, **options)
        self.connected: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        launch = [sys.executable, "-m", "cspnma_lib.report.notebooks.kernel", "-f", "{connection_file}"]
        return KernelSpec(argv=[*launch, "--HistoryManager.enabled=False"], language="python")

    def client(self, **options: Any) -> Any:
        self.connected = self.connected or super().client(**options)
        return self.connected


@cache
def _unrun(template: bytes) -> Any:
    """A template without its stored outputs, which papermill would copy and validate several times over."""
    notebook = nbformat.reads(template.decode("utf-8-sig"), as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    return notebook


class Kernels:
    """A kernel for each thread that asks. `close` ends them all, even in the middle of a cell."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._own = threading.local()
        self._managers: list[_Manager] = []
        self._lock = threading.Lock()
        self._closed = False
        # A user's own template need not declare every parameter.
        logging.getLogger("papermill").setLevel(logging.CRITICAL)

    def _start(self) -> _Manager:
        environment = dict.fromkeys(_THREADS, "1") | dict(os.environ) | {"IPYTHONDIR": str(self._scratch / "ipython")}
        if "PYTHONPATH" in environment:
            paths = environment["PYTHONPATH"].split(os.pathsep)
            environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths))
        with self._lock:
            if self._closed:
                raise BuildError("The build was stopped.")
            manager = _Manager(connection_file=str(self._scratch / f"kernel-{len(self._managers)}.json"))
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            run_sync(manager.start_kernel)(env=environment, cwd=str(self._scratch), **quiet)
            self._managers.append(manager)
        return manager

    def _fresh(self, folder: Path, narrow: bool) -> _Manager:
        # Another program can take a port between its choice and its use, so a start is tried again.
        for _ in range(3):
            manager = self._own.manager = getattr(self._own, "manager", None) or self._start()
            client = manager.client()
            try:
                client.start_channels()
                run_sync(client.wait_for_ready)()
                client.execute(_RESET.format(folder=str(folder), narrow=narrow), silent=True)
                return manager
            except RuntimeError:
                self._own.manager = None
        raise BuildError("A Jupyter kernel could not be started. Check that programs may connect to 127.0.0.1.")

    def run(
        self, template: bytes, name: str, parameters: Mapping[str, Any], folder: Path, narrow: bool = False
    ) -> bytes:
        """The executed notebook. `folder` is its working directory, in a temporary folder of its own."""
        try:
            notebook = _unrun(template)
        except Exception as error:
            raise SettingsError(
                f"The template {name} is not a notebook ({error}). Save it again from Jupyter."
            ) from None
        manager = self._fresh(folder, narrow)
        result = folder.parent / "executed.ipynb"
        try:
            papermill.execute_notebook(
                notebook,
                str(result).replace("{", "{{").replace("}", "}}"),  # papermill formats its paths
                dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                km=manager,
                iopub_timeout=PATIENCE,
            )
        except papermill.PapermillExecutionError as error:
            first = error.source.strip().split("\n")[0]
            message = (
                f"The template {name} failed in code cell {error.exec_count} ({first}): {error.ename}: {error.evalue}"
            )
            raise NotebookFailed(message, result.read_bytes()) from None
        except DeadKernelError:
            self._own.manager = None
            raise BuildError(
                f"The kernel died while it ran the template {name}. It may have run out of memory."
            ) from None
        except CellTimeoutError:
            self._own.manager = None
            raise BuildError(f"The kernel stopped answering while it ran the template {name}. Build again.") from None
        return tidy(json.loads(result.read_bytes()))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for manager in self._managers:
            process = getattr(manager.provisioner, "process", None)
            if process is not None:
                process.kill()
                process.wait()

    def disconnect(self) -> None:
        """To be called once no thread runs a notebook."""
        for manager in self._managers:
            if manager.connected:
                manager.connected.stop_channels()


def tidy(notebook: dict[str, Any]) -> bytes:
    """The notebook without the times, paths and random names that a run leaves in it."""
    for number, cell in enumerate(notebook["cells"]):
        if "outputs" in cell:
            # Warnings name the files of this machine.
            cell["outputs"] = [output for output in cell["outputs"] if output.get("name") != "stderr"]
        cell["id"] = f"cell-{number}"
        cell["metadata"] = {"tags": tags} if (tags := cell["metadata"].get("tags")) else {}
    notebook["metadata"] = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    return as_json(notebook | {"nbformat_minor": 5})
