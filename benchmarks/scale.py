"""Measure time and memory for long messages and large problems, and how fast a refusal comes."""

import multiprocessing
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import dlsc

from .timing import P, Row, seconds, uniform


def rows() -> Iterator[Row]:
    for build, N, Nr, Kc in (dlsc.paper_scheme, 1000, 990, 100), (dlsc.design, 100, 90, 97):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            took, peak = fresh.submit(whole_job, build, N, Nr, Kc).result()
        what = f"{build.__name__}, K = N = {N}, Nr = {Nr}, Kc = {Kc}: to decoding"
        yield Row(what, f"{took:.1f} s, {peak:.2f} GB", "≤ 60 s, 2 GB", took <= 60 and peak <= 2)
    yield from growth()
    yield from designs()
    refused = [
        partial(dlsc.paper_scheme, uniform(P, 35, 40), 20, 10),
        partial(dlsc.paper_scheme, uniform(P, 900, 1000), 1000, 500),
        partial(dlsc.design, uniform(P, 599, 600), 600, 500),
    ]
    slowest = max(map(refusal, refused))
    yield Row("slowest of three refusals", f"{slowest:.2f} s", "≤ 1 s", slowest <= 1)


def check(value: Any, F: Any, W: Any) -> None:
    """Raise an error unless the last 20 columns of `value` equal F·W, in plain integers."""
    if value[:, -20:].tolist() != (F.astype(object) @ W[:, -20:].astype(object) % P).tolist():
        raise AssertionError("a benchmark decoded a wrong value")


def whole_job(build: Any, N: int, Nr: int, Kc: int) -> tuple[float, float]:
    """Build a scheme for K = N, encode and decode. Return the seconds and the peak gigabytes."""
    F, W, start = uniform(P, Kc, N), uniform(P, N, 10**4), time.perf_counter()
    scheme = build(F, N, Nr, P)
    X = scheme.encode_all(W)
    value = scheme.decode([X[n + 1] for n in np.random.default_rng(0).permutation(N)[:Nr]])
    took = time.perf_counter() - start
    check(value, F, W)
    unit = 1 if sys.platform == "darwin" else 1024
    return took, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def measure(work: Callable[[], Any]) -> tuple[float, int]:
    """Return the least time of five runs of `work`, and the peak bytes allocated in a sixth."""
    took = min(seconds(work) for _ in range(5))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak


def growth() -> Iterator[Row]:
    """Measure how the time and memory of encoding and decoding grow with the length L."""
    F = uniform(P, 16, 32)
    scheme, found = dlsc.paper_scheme(F, 8, 4, P), {}
    for L in 10**6, 10**7:
        W = uniform(P, 32, L)
        mine, answers = W[scheme.assignment.held[0]], list(scheme.encode_all(W).values())[:4]
        check(scheme.decode(answers), F, W)
        found["encode", L] = measure(partial(scheme.encode, 1, mine))
        found["decode", L] = measure(partial(scheme.decode, answers))
    for step in "encode", "decode":
        slower, larger = np.divide(found[step, 10**7], found[step, 10**6])
        measured = f"time {slower:.1f}×, peak memory {larger:.1f}×"
        yield Row(f"{step}, L = 10⁷ against 10⁶", measured, "≤ 15×", max(slower, larger) <= 15)
    forms = {"an array": mine, "a list": list(mine), "signed integers": mine.astype(np.int64) - P}
    for name, form in forms.items():
        size = np.asarray(form).nbytes + answers[0].symbols.nbytes
        ratio = measure(partial(scheme.encode, 1, form))[1] / size
        yield Row(
            f"memory to encode {name}, over input and output", f"{ratio:.2f}×", "≤ 2×", ratio <= 2
        )


def designs() -> Iterator[Row]:
    """Time the slowest of 15 calls of `design` with K = 60, for a random F and a sparse one."""
    sizes = [(Nr, Kc) for Nr in (3, 4, 5) for Kc in (4, 9, 13, 31, 53)]
    rng = np.random.default_rng(0)
    kinds: dict[str, Any] = {
        "random": partial(uniform, P),
        "sparse 0/1": lambda *shape: rng.random(shape) < 0.1,
    }
    for kind, draw in kinds.items():
        slowest = max(seconds(partial(dlsc.design, draw(Kc, 60), 6, Nr)) for Nr, Kc in sizes)
        yield Row(
            f"slowest of 15 designs, K = 60, N = 6, {kind} F",
            f"{slowest:.1f} s",
            "≤ 5 s",
            slowest <= 5,
        )


def refusal(call: Callable[[], Any]) -> float:
    """Return the seconds that `call` takes to raise `ValueError` for a problem past the limits."""
    start = time.perf_counter()
    with suppress(ValueError):
        call()
        raise AssertionError("a size past the limits was accepted")
    return time.perf_counter() - start
