"""The kernel process: ipykernel on this interpreter, which ends when the build that started it does."""

import gc
import os
import threading
import time


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def main() -> None:
    # ipykernel's own watch starts late, and misses a parent that dies first. On Windows it holds a handle.
    if os.name != "nt":
        threading.Thread(target=_watch, args=(int(os.environ["JPY_PARENT_PID"]),), daemon=True).start()
    gc.set_threshold(200_000)  # the libraries load faster
    from ipykernel.kernelapp import IPKernelApp

    IPKernelApp.launch_instance()


if __name__ == "__main__":
    main()
