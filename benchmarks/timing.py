"""Timing functions, and the rows of results that every benchmark yields."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

P = 2**31 - 1


class Row(NamedTuple):
    """One line of results: what was measured, its value, any target, and whether that was met."""

    what: str
    measured: str
    target: str = ""
    met: bool = True


def uniform(q: int, *shape: int) -> Any:
    """Return an array of random integers below q, which is always the same for one shape."""
    return np.random.default_rng(shape).integers(q, size=shape, dtype=np.min_scalar_type(q - 1))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(
    ours: Callable[[], Any], theirs: Callable[[], Any], same: Callable[[Any, Any], Any]
) -> tuple[float, float]:
    """Time two functions, and return the shortest time of each, in seconds.

    Both are first called once, and `same` must accept their two results. Then they take turns at a
    run of calls, with a pause before each run. Without the pause, BLAS's threads would still be
    spinning after one function's call, and would take a core from the other.
    """
    start = time.perf_counter()
    if not same(ours(), theirs()):
        raise AssertionError("the two sides of a benchmark disagree")
    burst = int(np.clip(5 / (time.perf_counter() - start), 1, 30))
    times: tuple[list[float], list[float]] = [], []
    for _ in range(2 if burst == 1 else 5):
        for work, found in zip((ours, theirs), times, strict=True):
            time.sleep(0.3)
            found += [seconds(work) for _ in range(burst)]
    return min(times[0]), min(times[1])


def speedup(what: str, times: tuple[float, float], least: float) -> Row:
    """Return a row for the `times` (ours, theirs), with the target of a speed-up of `least`."""
    ours, theirs = times
    measured = f"{theirs / ours:.2f}× ({1e3 * ours:.1f} ms against {1e3 * theirs:.1f})"
    return Row(what, measured, f"≥ {least:.3g}×", theirs / ours >= least)
