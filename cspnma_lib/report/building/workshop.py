"""The shared means of a build: its threads, kernels, cache and renderer."""

import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from cspnma_lib.bundled import bundled
from cspnma_lib.errors import BuildError
from cspnma_lib.progress import Progress
from cspnma_lib.report.building.unchanged import tally
from cspnma_lib.report.document.compose import Part, compose, without_narrow
from cspnma_lib.report.files import Files, digest, fingerprint, write
from cspnma_lib.report.notebooks.cache import Cache
from cspnma_lib.report.output.publish import locked
from cspnma_lib.report.rendering import images
from cspnma_lib.report.rendering.fonts import families, unprintable
from cspnma_lib.report.rendering.render import Renderer, render_report

if TYPE_CHECKING:
    from cspnma_lib.report.notebooks.execute import Kernels

T = TypeVar("T")
# In the order of rendering. The PDF takes longest, and Word uses a part of its work.
_PICTURES = {"pdf": ".pdf", "html": ".svg", "docx": ".png"}
_LONG = 400_000  # bytes of Markdown, from which Typst needs the memory that idle kernels hold


class Workshop:
    def __init__(
        self,
        workspace: Path,
        scratch: Path,
        templates: Path,
        renderer: Renderer,
        jobs: int,
        progress: Progress,
    ) -> None:
        self.renderer, self.progress = renderer, progress
        self.cache = Cache(workspace / "cache")
        self.notebooks_run: list[str] = []
        self._workspace, self._scratch, self._templates = workspace, scratch, templates
        self._threads = ThreadPoolExecutor(jobs)
        self._kernels: Kernels | None = None
        self._lock = threading.Lock()

    def start(self, tasks: Iterable[Callable[[], T]]) -> list[Future[T]]:
        """Queue tasks behind those that were started before, so that no thread is idle between two stages."""
        return [self._threads.submit(task) for task in tasks]

    def together(self, title: str, tasks: Sequence[Callable[[], T]]) -> list[T]:
        return self.finish(title, self.start(tasks))

    def finish(self, title: str, futures: Sequence[Future[T]]) -> list[T]:
        """Wait for started tasks, and stop at the first that fails."""
        while True:
            # A wait without a limit cannot be interrupted on Windows.
            done, waiting = wait(futures, timeout=0.2, return_when=FIRST_EXCEPTION)
            for future in futures:
                if future in done:
                    future.result()
            self.progress.stage(title, len(done), len(futures))
            if not waiting:
                return [future.result() for future in futures]

    def notebook(
        self,
        template: str,
        name: str,
        parameters: Mapping[str, Any],
        data: Files,
        prefix: str = "",
        identity: str | None = None,
        printed: bool = True,
        narrow: bool = False,
    ) -> tuple[bytes, Part]:
        """A template executed beside its data, and what it shows. The project's own template comes first.

        `identity` stands for all that a bundled template takes from the data. Figures that are not `printed` are
        drawn as SVG alone, and with `narrow` they are laid out for a phone as well.
        """
        own = self._templates / f"{template}.ipynb"
        source = (own if own.is_file() else bundled("templates") / own.name).read_bytes()
        inputs = [digest(source), parameters, narrow, identity if identity and not own.is_file() else fingerprint(data)]
        make = partial(self._execute, source, own.name, name, parameters, data, narrow)
        executed = self.cache.get("notebook", inputs, make)["notebook"]
        part = compose(executed, prefix, partial(self._figure, printed))
        return without_narrow(executed) if part.narrow else executed, part

    def _figure(self, printed: bool, chart: dict[str, Any]) -> Files:
        if not printed:
            return {"svg": images.as_svg(chart)}
        return self.cache.get("figure", [chart, families()], partial(images.draw, chart))

    def _execute(
        self, source: bytes, template: str, name: str, parameters: Mapping[str, Any], data: Files, narrow: bool
    ) -> Files:
        from cspnma_lib.report.notebooks.execute import Kernels, NotebookFailed

        with self._lock:
            kernels = self._kernels = self._kernels or Kernels(Path(tempfile.mkdtemp(dir=self._scratch)))
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        write(folder, data)
        (folder / "notebooks").mkdir()
        try:
            executed = kernels.run(source, template, parameters, folder / "notebooks", narrow)
        except NotebookFailed as error:
            failed = self._workspace / "failed"
            write(failed, data | {f"notebooks/{name}.ipynb": error.notebook})
            raise BuildError(f"{error}\nThe failed notebook is kept as {failed / 'notebooks' / name}.ipynb") from None
        self.notebooks_run.append(name)
        return {"notebook": executed}

    def render(self, title: str, files: Files, formats: Sequence[str]) -> Files:
        """`report.qmd` in each format. No notebook may be running."""
        if self._kernels and len(files["report.qmd"]) > _LONG:
            self._kernels.close()
            self._kernels.disconnect()
            self._kernels = None
        if "pdf" in formats and (boxes := unprintable(files["report.qmd"].decode())):
            self.progress.note(
                f"Warning: no font on this machine has {boxes}, so the PDF shows "
                "boxes. Install one that does, such as Noto."
            )

        def one(form: str) -> Files:
            drawn = {name.removesuffix(".pdf") for name in files if name.endswith(".pdf")}
            needed = {
                name: content
                for name, content in files.items()
                if name.startswith(("report.qmd", "assets/"))
                or (name.startswith("figures/") and (name.endswith(_PICTURES[form]) or name[:-4] not in drawn))
            }
            inputs = [self.renderer.version, form, families(), fingerprint(needed)]
            return self.cache.get(
                "render", inputs, lambda: {f"report.{form}": render_report(self.renderer, needed, form)}
            )

        rendered = self.together(f"{title}: rendering", [partial(one, form) for form in _PICTURES if form in formats])
        return {name: content for files in rendered for name, content in files.items()}

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._kernels:
            self._kernels.close()
        self._threads.shutdown()
        if self._kernels:
            self._kernels.close()
            self._kernels.disconnect()


@contextmanager
def open_workshop(
    workspace: Path, templates: Path, renderer: Renderer, jobs: int | None, progress: Progress
) -> Iterator[Workshop]:
    with (
        locked(workspace, progress.event),
        tempfile.TemporaryDirectory(prefix="cspnma-", ignore_cleanup_errors=True) as scratch,
    ):
        shutil.rmtree(workspace / "failed", ignore_errors=True)
        shop = Workshop(workspace, Path(scratch), templates, renderer, jobs or min(4, os.cpu_count() or 1), progress)
        # A thread that computes would otherwise hold up each message to a kernel by 5 ms, many times over.
        interval = sys.getswitchinterval()
        sys.setswitchinterval(0.0005)
        try:
            yield shop
        finally:
            sys.setswitchinterval(interval)
            shop.close()
        shop.cache.prune()
        progress.event(tally(len(shop.notebooks_run), renderer))
