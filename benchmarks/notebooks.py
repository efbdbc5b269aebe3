"""Measures each notebook's time and peak memory when it runs on one core, as on Binder."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from tools.execute import NOTEBOOKS, execute

from .timing import Row

SECONDS, SECONDS_WITH_WORKERS, GIGABYTES = 20, 30, 1


def resident() -> int:
    """Return the resident memory, in bytes, of the notebook's kernel and all its child processes.

    Memory that several processes share is counted once for each.
    """
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def processor_time() -> float:
    """Return the processor time, in seconds, used by the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def rows() -> Iterator[Row]:
    # macOS cannot keep a process on one core. There, the processor time stands in for the time
    # that one core would need, whenever it is more than the time on the clock.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with ThreadPoolExecutor(1) as pool:
        for path in NOTEBOOKS:
            start, used, peak = time.monotonic(), processor_time(), 0.0
            running = pool.submit(execute, path)
            while not running.done():
                peak = max(peak, resident() / 1e9)
                time.sleep(0.25)
            running.result()
            took = max(time.monotonic() - start, processor_time() - used)
            allowed = SECONDS_WITH_WORKERS if path.stem.endswith("real-workers") else SECONDS
            met = took <= allowed and peak <= GIGABYTES
            target = f"≤ {allowed} s, {GIGABYTES} GB"
            yield Row(path.stem, f"{took:.0f} s, {peak:.2f} GB", target, met)
