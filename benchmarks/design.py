"""Time `design` at every point that the paper leaves open, and on some larger problems."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from unittest.mock import patch

import numpy as np

import dlsc
from dlsc.search.aligned_candidates import offer_aligned

from .timing import P, Row, race, seconds, uniform

# The paper's scheme is optimal at these, or they are too large for aligned padding.
CANNOT_WIN = [(36, 6, 4, 2), (36, 6, 4, 18), (36, 6, 2, 3), (40, 8, 5, 30), (100, 100, 90, 20)]


def rows() -> Iterator[Row]:
    teams = [(N, Nr) for N in range(1, 7) for Nr in range(1, N + 1)]
    grid = [(K, N, Nr, Kc) for N, Nr in teams for K in range(N, 37, N) for Kc in range(1, K + 1)]
    points = [point for point in grid if dlsc.bounds.optimal(*point) is None]
    designs([(30, 5, 3, 6)])  # imports the solver and compiles the elimination
    times = np.array([seconds(partial(designs, [point])) for point in points])
    quick, slowest = int((times < 1).sum()), float(times.max())
    what = f"design at the {len(points)} open points"
    measured = f"{quick}, with a median of {np.median(times):.2f} s"
    yield Row(f"{what}: under 1 s", measured, "most", 2 * quick > len(points))
    measured = f"{slowest:.1f} s, at {points[times.argmax()]}"
    yield Row(f"{what}: the slowest", measured, "≤ 5 s", slowest <= 5)

    present, absent = race(partial(designs, CANNOT_WIN), without_aligned_padding, list.__eq__)
    measured = f"{present / absent:.2f}× ({1e3 * present:.0f} ms against {1e3 * absent:.0f})"
    what = "design where aligned padding cannot win, over none"
    yield Row(what, measured, "≤ 1.25×", present <= 1.25 * absent)

    for K, N, Nr, Kc, M in (36, 6, 4, 7, 30), (100, 100, 90, 60, 50):
        took = seconds(partial(dlsc.design, uniform(P, Kc, K), N, Nr, M=M))
        yield Row(f"design at {K, N, Nr, Kc} with M = {M}", f"{took:.1f} s")

    def with_room(K: int) -> float:
        call = partial(dlsc.design, uniform(P, 4, K), 6, 4, M=3 * K // 4)
        return min(seconds(call) for _ in range(3))

    fewer, more = with_room(6_000), with_room(60_000)
    measured = f"{more / fewer:.1f}× ({more:.2f} s against {fewer:.2f})"
    yield Row("design with M, K = 60,000 over 6,000", measured, "≤ 15×", more <= 15 * fewer)


def designs(points: list[tuple[int, int, int, int]]) -> list[object]:
    """Return the cost that `design` finds for a random demand at each (K, N, Nr, Kc)."""
    return [dlsc.design(uniform(P, Kc, K), N, Nr).cost for K, N, Nr, Kc in points]


def without_aligned_padding() -> list[object]:
    """Return the costs at the points `CANNOT_WIN`, with aligned padding left out of the search."""
    module = import_module("dlsc.search.steps")
    others = [each for each in module.CONSTRUCTIONS if each is not offer_aligned]
    with patch.object(module, "CONSTRUCTIONS", others):
        return designs(CANNOT_WIN)
