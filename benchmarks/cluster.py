"""Rounds on four local worker processes. Work and delay are injected sleeps."""

import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import psutil
from distributed import get_worker

import dlsc

from .timing import Row, seconds, speedup

N, Nr, WORK = 4, 3, 0.1
DATA = np.random.default_rng(0).standard_normal((N, 10**4))


def compute(dataset: Any, work: float, slow: str | None = None) -> Any:
    time.sleep(work * (20 if get_worker().address == slow else 1))
    return dataset


def typical(one_round: Callable[[], Any], rounds: int) -> float:
    def checked() -> None:
        if not np.allclose(one_round(), DATA.sum(axis=0)):
            raise AssertionError("a round gave a wrong value")

    checked()
    return statistics.median(seconds(checked) for _ in range(rounds))


def rows() -> Iterator[Row]:
    with dlsc.Master(dlsc.design(np.ones(N), N, Nr), compute, DATA) as master:
        client, addresses = master.client, list(master.addresses.values())
        placed = [client.scatter([d], [a])[0] for d, a in zip(DATA, addresses, strict=True)]

        def plain(*args: Any) -> Any:
            pairs = zip(placed, addresses, strict=True)
            tasks = [client.submit(compute, d, *args, workers=[a], pure=False) for d, a in pairs]
            return sum(client.gather(tasks))

        def both(rounds: int, *args: Any) -> tuple[float, float]:
            theirs = typical(lambda: plain(*args), rounds)
            return typical(lambda: master.run(*args).value[0], rounds), theirs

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
        typical(lambda: master.run(0).value[0], 1000)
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
