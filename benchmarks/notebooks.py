"""Each notebook on one core, as on Binder: its time, and the memory of all its processes. Linux."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from tools.execute import NOTEBOOKS, execute

from .timing import Row


def resident() -> int:
    """Of the kernel and its children. Pages that they share count once for each."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def rows() -> Iterator[Row]:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with ThreadPoolExecutor(1) as pool:
        for path in NOTEBOOKS:
            start, peak, running = time.monotonic(), 0.0, pool.submit(execute, path)
            while not running.done():
                peak = max(peak, resident() / 1e9)
                time.sleep(0.25)
            running.result()
            took = time.monotonic() - start
            yield Row(
                path.stem, f"{took:.0f} s, {peak:.2f} GB", "< 60 s, 1 GB", took < 60 and peak < 1
            )
