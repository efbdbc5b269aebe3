"""Recompute dlsc/open-region.csv: the points with N ≤ 6 and K ≤ 36 that the paper leaves open.

The bounds hold for a generic F. The column `cost` is that of `design` for one seeded draw of F over
GF(2^31 - 1), or for a demand of more rows if that is cheaper. `certify` proves it for a generic F.
Three further steps give `best_cost` and `converse`: a code that is drawn before its demand, a
larger split, and a list of all the assignments. docs/converse.md describes every column.
"""

import csv
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from tqdm import tqdm

import dlsc
from dlsc import bounds
from dlsc.bounds.program import cutset_formula
from dlsc.bounds.surplus import without_solver
from dlsc.certificate import certify

from . import code_first, every_assignment

TABLE = Path(__file__).resolve().parent.parent / "dlsc" / "open-region.csv"
Point = tuple[int, int, int, int]  # K, N, Nr, Kc
Row = dict[str, str]  # a line of the table, by the names of its columns

# The points at which `design` meets the converse once it may use this `max_split`. A larger split
# lowers the cost at many other points too, but certifying all those codes would take too long.
LARGER_SPLIT = {
    (10, 5, 4, 5): 11,
    (20, 5, 4, 10): 11,
    (25, 5, 4, 13): 11,
    (30, 5, 4, 15): 11,
    (30, 5, 4, 16): 11,
    (35, 5, 4, 17): 11,
    (35, 5, 4, 18): 11,
    (36, 6, 3, 7): 9,
    (18, 6, 5, 11): 19,
}


def points() -> list[Point]:
    """The points at which Theorems 1 and 2 differ, in the order of the table."""
    return [
        (K, N, Nr, Kc)
        for N in range(1, 7)
        for Nr in range(1, N + 1)
        for K in range(N, 37, N)
        for Kc in range(1, K + 1)
        if bounds.optimal(K, N, Nr, Kc) is None
    ]


def designed(point: Point, max_split: int | None = None) -> dlsc.Scheme:
    """The scheme that `design` gives for a random demand, which is seeded by the point."""
    K, N, Nr, Kc = point
    F = np.random.default_rng(point).integers(2**31 - 1, size=(Kc, K))
    return dlsc.design(F, N, Nr, max_split=max_split)


def cheapest_codes() -> Iterator[tuple[Point, dlsc.Scheme]]:
    """Yield each point with its code from `design`, or with a cheaper code for a larger Kc.

    The points come in reverse order, so that the codes for a larger Kc are known already.
    """
    best: dict[tuple[int, int, int], dlsc.Scheme] = {}  # so far, for each K, N and Nr
    for point in reversed(points()):
        own = designed(point)
        for_more_rows = best.get(point[:3], own)
        best[point[:3]] = for_more_rows if for_more_rows.cost < own.cost else own
        yield point, best[point[:3]]


def row(point: Point, code: dlsc.Scheme) -> Row:
    """The columns up to `evidence`, for a master that keeps the first Kc results of `code`."""
    K, N, Nr, Kc = point
    encoders = {n: code.encoder(n) for n in code.assignment}
    scheme = dlsc.Scheme(code.F[:Kc], Nr, code.assignment, encoders, split=code.split)
    if not scheme.verify(exhaustive=True).ok:
        raise RuntimeError(f"the scheme at {point} fails on some set of workers")
    if scheme.cost < bounds.strongest(*point):
        raise RuntimeError(f"the scheme at {point} costs {scheme.cost}, less than the converse")
    values = {
        "K": K,
        "N": N,
        "Nr": Nr,
        "Kc": Kc,
        "theorem1": bounds.converse(*point),
        "cutset": bounds.cutset(*point),
        "strongest": bounds.strongest(*point),
        "cyclic": bounds.achievable(*point),
        "cost": scheme.cost,
        "construction": code.construction,
        "split": scheme.split,
        "designed_for": code.Kc,
        "evidence": "proved" if certify(scheme) else "verified only",
    }
    return {name: str(value) for name, value in values.items()}


def best_columns(point: Point, line: Row) -> Row:
    """The last four columns of a point's line, given the columns before them."""
    converse, converse_from = best_converse(point)
    cost, cost_from = best_cost(point, line)
    if cost < converse:
        raise RuntimeError(f"the cost {cost} at {point} is less than the converse {converse}")
    return {
        "best_cost": str(cost),
        "best_cost_from": cost_from,
        "converse": str(converse),
        "converse_from": converse_from,
    }


def best_cost(point: Point, line: Row) -> tuple[Fraction, str]:
    """The least cost that we can prove for a generic F, and the name of its source."""
    _, _, Nr, _ = point
    proved = []
    if line["evidence"] == "proved":
        proved.append((Fraction(line["cost"]), "design"))
    t = code_first.least_length(*point, converse=Fraction(line["strongest"]))
    if Nr * t < Fraction(line["cost"]) and code_first.certified_code(*point, t):
        proved.append((Fraction(Nr * t), "code first"))
    if point in LARGER_SPLIT:
        scheme = designed(point, max_split=LARGER_SPLIT[point])
        if certify(scheme):
            proved.append((scheme.cost, f"design with max_split={LARGER_SPLIT[point]}"))
    proved.append((Fraction(line["cyclic"]), "Theorem 2"))
    return min(proved, key=lambda found: found[0])  # among equal costs, the first


def best_converse(point: Point) -> tuple[Fraction, str]:
    """The highest converse that we have, and the name of the simplest argument that gives it."""
    K, N, Nr, Kc = point
    M = K // N * (N - Nr + 1)
    strongest = bounds.strongest(*point)
    found = [
        (cutset_formula(*point, M), "cut-set formula"),
        (without_solver(*point, M), "surplus formula"),
        (strongest, "solver"),
    ]
    # The list can only beat the cuts where some assignment's surplus bound can.
    if Nr == N - 1 and highest_surplus_bound(point) > strongest:
        found.append((every_assignment.least_bound(K, N, Kc), "every assignment"))
    return max(found, key=lambda found: found[0])  # among equal bounds, the first


def highest_surplus_bound(point: Point) -> Fraction:
    """The surplus bound with ρ as large as it can be, which chapter 15 conjectures to hold."""
    K, N, Nr, Kc = point
    rho = min((Nr - 2) * K, (N - 1) * Kc)
    return Fraction(Nr * rho, N * (Nr - 1) - Nr)


def write(rows: list[Row]) -> None:
    """Save the table, and print how many of its points are settled."""
    with TABLE.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    proved = sum(line["evidence"] == "proved" for line in rows)
    settled = sum(line["best_cost"] == line["converse"] for line in rows)
    print(f"{TABLE.name} has {len(rows)} points. The cost of design is proved at {proved}.")
    print(f"The best cost meets the converse at {settled}.")


def main() -> None:
    lines = {}
    for point, code in tqdm(cheapest_codes(), total=len(points()), unit="point", disable=None):
        line = row(point, code)
        lines[point] = line | best_columns(point, line)
    write([lines[point] for point in points()])


if __name__ == "__main__":
    main()
