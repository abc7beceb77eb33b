"""Clocks and memory."""

import os
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


def best_of(repeats, work, *arguments):
    """The least CPU time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def peak_memory():
    """Of this process, in MB."""
    if psutil.WINDOWS:
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if psutil.MACOS else 1e3)


class Run(NamedTuple):
    seconds: float
    cpu: float  # of all its processes; 0 on Windows
    memory: float  # the peak of all its processes together, in MB
    messages: str


def watched(command, folder):
    """Run a command to its end."""
    peak, before = 0, sum(os.times()[2:4])
    # A pipe would fill up and stop the command.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
        waiter = threading.Thread(target=process.wait)
        waiter.start()
        while waiter.is_alive():
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children(recursive=True)]))
            waiter.join(0.2)
        seconds = time.perf_counter() - start
        log.seek(0)
        messages = log.read()
    if process.returncode:
        raise SystemExit(messages)
    return Run(seconds, sum(os.times()[2:4]) - before, peak / 1e6, messages)
