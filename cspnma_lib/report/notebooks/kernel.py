"""The kernel process: ipykernel on this interpreter, which ends when the build that started it does."""

import gc
import os
import threading
import time
from functools import cache
from importlib import import_module

# Seconds to wait for a living kernel or its messages. Jupyter's limits, from 4 s, are passed on a busy machine.
# A kernel's death is noticed at once, whatever this is.
PATIENCE = 1800


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


@cache
def _load() -> None:
    from cspnma_lib.report.analysis.fitting import remember_fits

    import_module("cspnma_lib.report.sections")
    remember_fits()
    # IPython collects garbage whenever it is emptied. Searching the libraries would take as long as a short notebook.
    gc.freeze()


def set_up(narrow: bool) -> None:
    """Before each notebook. `narrow` asks that figures are laid out for a phone as well."""
    import altair

    from cspnma_lib.display.drawing.showing import BUILD_RENDERER, CHART_TYPE

    _load()
    # Altair's default output would load scripts from the network.
    altair.renderers.register(BUILD_RENDERER, lambda spec, **options: {CHART_TYPE: spec})
    altair.renderers.enable(BUILD_RENDERER, narrow=narrow)


def main() -> None:
    # ipykernel's own watch starts late, and misses a parent that dies first. On Windows it holds a handle.
    if os.name != "nt":
        threading.Thread(target=_watch, args=(int(os.environ["JPY_PARENT_PID"]),), daemon=True).start()
    gc.set_threshold(200_000)  # the libraries load faster
    from ipykernel.iostream import OutStream
    from ipykernel.kernelapp import IPKernelApp

    OutStream.flush_timeout = PATIENCE  # after which printed text would be lost in silence
    IPKernelApp.launch_instance()


if __name__ == "__main__":
    main()
