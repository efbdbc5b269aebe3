"""Recompute dlsc/open-region.csv: the points with N ≤ 6 and K ≤ 36 that the paper leaves open.

The table's bounds hold for a generic F. Its column `cost` is what `design` gives for one seeded F
over GF(2^31 - 1), or for a demand of more rows if that is cheaper. `certify` proves that cost for a
generic F. Three further steps give the columns `best_cost` and `converse`: drawing a code before
its demand, cutting the messages into more pieces, and listing all the assignments. docs/converse.md
describes every column.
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
    """Return the (K, N, Nr, Kc) with N ≤ 6, K ≤ 36 and N | K where Theorems 1 and 2 differ."""
    return [
        (K, N, Nr, Kc)
        for N in range(1, 7)
        for Nr in range(1, N + 1)
        for K in range(N, 37, N)
        for Kc in range(1, K + 1)
        if bounds.optimal(K, N, Nr, Kc) is None
    ]


def designed(point: Point, max_split: int | None = None) -> dlsc.Scheme:
    """Return the scheme from `design` for a seeded random demand at the point (K, N, Nr, Kc)."""
    K, N, Nr, Kc = point
    F = np.random.default_rng(point).integers(2**31 - 1, size=(Kc, K))
    return dlsc.design(F, N, Nr, max_split=max_split)


def cheapest_codes() -> Iterator[tuple[Point, dlsc.Scheme]]:
    """Yield each (K, N, Nr, Kc) that the paper leaves open, with the cheapest scheme for it.

    The scheme comes from `design`. It may be one for a larger Kc, if that is cheaper, since the
    master can drop the extra results. So the points come in order of falling Kc.
    """
    best: dict[tuple[int, int, int], dlsc.Scheme] = {}  # the cheapest so far for each K, N, Nr
    for point in reversed(points()):
        own = designed(point)
        for_more_rows = best.get(point[:3], own)
        best[point[:3]] = for_more_rows if for_more_rows.cost < own.cost else own
        yield point, best[point[:3]]


def row(point: Point, code: dlsc.Scheme) -> Row:
    """Return the columns from `K` to `evidence` of open-region.csv, for one point.

    `code` serves a demand of at least Kc rows. We keep the first Kc rows, verify the scheme on
    every set of workers, and try to certify its cost.
    """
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
    """Return the columns of open-region.csv with a point's best cost and best converse.

    Each of the two comes with the name of its source. `line` has the point's other columns.
    """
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
    """Return the least cost that we can prove for a generic F, and the name of its source.

    `line` has the columns of open-region.csv that `row` gives for this point (K, N, Nr, Kc).
    """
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
    """Return our highest lower bound on the cost at the point (K, N, Nr, Kc), and its source.

    If several arguments give that bound, the simplest is named.
    """
    K, N, Nr, Kc = point
    M = K // N * (N - Nr + 1)
    strongest = bounds.strongest(*point)
    found = [
        (cutset_formula(*point, M), "cut-set formula"),
        (without_solver(*point, M), "surplus formula"),
        (strongest, "solver"),
    ]
    # `strongest` already has the cuts, so only the surplus bound could give the list a gain.
    if Nr == N - 1 and highest_surplus_bound(point) > strongest:
        found.append((every_assignment.least_bound(K, N, Kc), "every assignment"))
    return max(found, key=lambda found: found[0])  # among equal bounds, the first


def highest_surplus_bound(point: Point) -> Fraction:
    """Return the highest value that chapter 15's surplus bound could have on any assignment.

    That is its value if its rank ρ is as large as the size of its matrix allows. The chapter
    conjectures that this value is a lower bound on the optimal cost.
    """
    K, N, Nr, Kc = point
    rho = min((Nr - 2) * K, (N - 1) * Kc)
    return Fraction(Nr * rho, N * (Nr - 1) - Nr)


def write(rows: list[Row]) -> None:
    """Write the rows to open-region.csv, and print at how many the cost meets the converse."""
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
