"""Run `design` and the code on runs at every small problem, and compare with the lower bounds."""

import csv
import time
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from pathlib import Path

import dlsc
from dlsc.beyond.runs import cyclic_bound
from dlsc.bounds.plans import best_assignment
from dlsc.scheme.assignment import read_assignment
from dlsc.scheme.building import Problem, build
from dlsc.search.reduction import first_task
from dlsc.search.run_candidates import offer_runs

from .timing import P, Row, uniform

# The file has K ≤ 8, 2 ≤ Nr ≤ N ≤ 6, each Kc, and each M until the cost is Kc.
POINTS = Path(__file__).resolve().parent.parent / "tests" / "beyond" / "small-costs.csv"


def rows() -> Iterator[Row]:
    yield from design_with_M()
    yield from codes_on_runs()


def design_with_M() -> Iterator[Row]:
    """Count the `POINTS` at which `design(M=…)` meets the converse, and find the slowest."""
    dlsc.design(uniform(P, 6, 30), 5, 3)  # imports the solver and compiles the elimination
    met, risen, seconds = 0, 0, {}
    for recorded in csv.DictReader(POINTS.read_text().splitlines()):
        K, N, Nr, Kc, M = (int(recorded[name]) for name in ("K", "N", "Nr", "Kc", "M"))
        best_assignment.cache_clear()  # no point may profit from the one before
        start = time.perf_counter()
        cost = dlsc.design(uniform(P, Kc, K), N, Nr, M=M).cost
        seconds[K, N, Nr, Kc, M] = time.perf_counter() - start
        met += cost == Fraction(recorded["converse"])
        risen += cost > Fraction(recorded["cost"])

    what = f"design at the {len(seconds)} small points"
    yield Row(f"{what}: meet the converse", str(met), "≥ 1201", met >= 1201)
    yield Row(f"{what}: dearer than recorded", str(risen), "none", not risen)
    slowest = max(seconds, key=lambda point: seconds[point])
    measured = f"{seconds[slowest]:.1f} s, at {slowest}"
    yield Row(f"{what}: the slowest", measured, "≤ 10 s", seconds[slowest] <= 10)


def codes_on_runs() -> Iterator[Row]:
    """Build the code of `beyond.runs` at every point with N ≤ 8 and K = N, 2N or 3N.

    Count the codes that meet the bound of the cyclic assignment, and those that `certify` accepts.
    """
    points = [
        (a * N, N, Nr, Kc, h)
        for N, a in product(range(2, 9), range(1, 4))
        for Nr in range(2, N + 1)
        for Kc, h in product(range(1, a * N + 1), range(1, Nr + 1))
    ]
    met, certified = 0, 0
    for K, N, Nr, Kc, h in points:
        problem = Problem(uniform(P, Kc, K), N, Nr, field=P, seed=0)
        problem.assignment = read_assignment(dlsc.paper.cyclic(K, N, Nr - h + 1), K, N)
        (candidate,) = offer_runs(first_task(problem, max_split=None))
        scheme = build(problem, candidate)  # verifies every set of workers, since N ≤ 8
        met += scheme.cost == cyclic_bound(K, N, Nr, Kc, h)
        certified += bool(dlsc.certify(scheme))

    what = f"the code on runs at {len(points)} points"
    yield Row(f"{what}: meets the bound", str(met), "all", met == len(points))
    yield Row(f"{what}: certified", str(certified), "all", certified == len(points))
