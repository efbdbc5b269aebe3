"""Measures `Master` on local worker processes. Sleeping stands in for work and for delays."""

import logging
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import psutil
from dask.delayed import delayed
from distributed import Client, get_worker

import dlsc

from .timing import Row, seconds, speedup

N, Nr, WORK = 4, 3, 0.1
DATA = np.random.default_rng(0).standard_normal((N, 10**4))
LARGE, LIMIT = 100 * 10**6, "560 MiB"  # the bytes in a large dataset, and a worker's memory limit


def compute(dataset: Any, work: float, slow: str | None = None) -> Any:
    """Sleep for `work` seconds, or 20 times as long on the worker at the address `slow`."""
    time.sleep(work * (20 if get_worker().address == slow else 1))
    return dataset


def median_time(one_round: Callable[[], Any], rounds: int) -> float:
    """Return the median time of so many calls of `one_round`, checking each call's result."""

    def checked() -> None:
        if not np.allclose(one_round(), DATA.sum(axis=0)):
            raise AssertionError("a round gave a wrong value")

    checked()
    return statistics.median(seconds(checked) for _ in range(rounds))


def round_times() -> Iterator[Row]:
    with dlsc.Master(dlsc.design(np.ones(N), N, Nr), compute, DATA) as master:
        client, addresses = master.client, list(master.addresses.values())
        placed = [client.scatter([d], [a])[0] for d, a in zip(DATA, addresses, strict=True)]

        def uncoded_round(*args: Any) -> Any:
            pairs = zip(placed, addresses, strict=True)
            tasks = [client.submit(compute, d, *args, workers=[a], pure=False) for d, a in pairs]
            return sum(client.gather(tasks))

        def both(rounds: int, *args: Any) -> tuple[float, float]:
            theirs = median_time(lambda: uncoded_round(*args), rounds)
            return median_time(lambda: master.run(*args).value[0], rounds), theirs

        for what, work, rounds in ("no work", 0, 200), ("0.1 s a dataset", WORK, 10):
            ours, theirs = both(rounds, work)
            measured = (
                f"{ours / theirs:.2f}× the time ({1e3 * ours:.0f} ms against {1e3 * theirs:.0f})"
            )
            yield Row(f"no straggler, {what}, against plain Dask tasks", measured)

        def memory() -> int:
            me = psutil.Process()
            return sum(process.memory_info().rss for process in [me, *me.children(recursive=True)])

        before = memory()
        median_time(lambda: master.run(0).value[0], 1000)
        ratio = memory() / before
        yield Row(
            "memory of all processes, after 1000 more rounds",
            f"{ratio:.3f}×",
            "≤ 1.05×",
            ratio <= 1.05,
        )
        yield speedup(
            "one worker 20× slower, against waiting for all", both(5, WORK, addresses[0]), 5
        )


def moving_straggler() -> Row:
    """Compare rounds with and without coding, when a random worker is ten times slower in each.

    There are ten datasets on five workers.
    """
    data = np.random.default_rng(0).standard_normal((10, 10**4))
    slow_workers = np.random.default_rng(0).integers(1, 6, size=60).tolist()

    def delayed_on(dataset: Any, slow: str | None) -> Any:
        time.sleep(0.5 if get_worker().address == slow else 0.05)
        return dataset

    def mean_round(master: dlsc.Master, slow_workers: list[int]) -> float:
        master.run(None)
        results = [master.run(master.addresses[n]) for n in slow_workers]
        for result in results:
            if result.failures or not np.allclose(result.value, data.sum(axis=0)):
                raise AssertionError("a round gave a failure or a wrong value")
        return statistics.mean(result.seconds for result in results)

    with dlsc.Master(dlsc.design(np.ones(10), 5, 4), delayed_on, data) as coded:
        uncoded = dlsc.baselines.uncoded(np.ones(10), 5)
        with dlsc.Master(uncoded, delayed_on, data, coded.client) as waiting:
            theirs = mean_round(waiting, slow_workers[:10])  # few suffice: all take equally long
        ours = mean_round(coded, slow_workers)
    return speedup("a new worker 10× slower in each round, against no code", (ours, theirs), 2)


def large(k: int) -> Any:
    return np.full(LARGE // 8, float(k))


def large_datasets(kind: str, make: Callable[[int], Any], most: float) -> Row:
    """Measure the master's peak memory with three large datasets, which `make(k)` creates.

    The target is that no worker dies, and that the peak is at most `most` times the data's size.
    """
    with Client(
        n_workers=3,
        threads_per_worker=1,
        memory_limit=LIMIT,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
        set_as_default=False,
    ) as client:
        scheme, workers = dlsc.design(np.ones(3), 3, 2), set(client.nthreads())
        datasets = [make(k) for k in (1, 2, 3)]
        tracemalloc.start()
        with dlsc.Master(scheme, np.mean, datasets, client) as master:
            if not all(np.allclose(master.run(timeout=120).value, 6) for _ in range(20)):
                raise AssertionError("a round gave a wrong value")
            ratio = tracemalloc.get_traced_memory()[1] / (3 * LARGE)
            lost = len(workers - set(client.nthreads()))
        tracemalloc.stop()
    return Row(
        f"3 {kind} of 100 MB: master's peak, against their size",
        f"{ratio:.2f}×, {lost} workers lost",
        f"≤ {most}×, none lost",
        ratio <= most and not lost,
    )


def rows() -> Iterator[Row]:
    yield from round_times()
    yield moving_straggler()
    yield large_datasets("arrays", large, 2.5)
    yield large_datasets("delayed", delayed(large), 0.1)
