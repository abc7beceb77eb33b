"""Clocks and memory."""

import subprocess
import time
from contextlib import suppress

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


def watched(command, folder):
    """A command's wall time in seconds, the peak memory in MB of all its processes together, and its messages."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        time.sleep(0.1)
    messages = process.stderr.read()
    if process.returncode:
        raise SystemExit(messages)
    return time.perf_counter() - start, peak / 1e6, messages
