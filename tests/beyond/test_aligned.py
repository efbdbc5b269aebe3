"""Aligned padding: its linear program gives known values, and its codes decode correctly."""

import csv
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random

import numpy as np
import pytest
from oracle import assert_serves, assert_serves_reals, generic, paper_cost

import dlsc
from dlsc.beyond.aligned_program import AlignedProgram
from dlsc.beyond.placement import evenly_cyclic, layered

# The points that the paper leaves open, with the costs that were reached without relations.
OPEN = list(csv.DictReader(Path(__file__).with_name("open-costs.csv").read_text().splitlines()))
PAIRS = np.array([[n in T for T in combinations(range(4), 2) for _ in "ab"] for n in range(4)])


@pytest.mark.parametrize("row", Random(0).sample(OPEN, 40), ids=lambda r: "-".join(r.values()))
def test_a_sample_of_the_open_points(row):
    K, N, Nr, Kc = (int(row[name]) for name in ("K", "N", "Nr", "Kc"))
    scheme = dlsc.design(F := generic(Kc, K), N, Nr)
    assert Fraction(row["cutset"]) <= scheme.cost <= Fraction(row["cost"])
    assert scheme.split <= 8 and scheme.M == K // N * (N - Nr + 1)
    assert_serves(scheme, F)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("point", "cost", "construction"),
    [
        ((12, 4, 3, 5), Fraction(15, 2), "aligned padding"),
        ((20, 5, 3, 6), 9, "aligned padding"),
        ((12, 6, 4, 3), 6, "aligned padding"),  # it needs shared vectors
        ((15, 5, 3, 3), 6, "aligned padding, with relations"),
        ((15, 5, 4, 5), 10, "aligned padding, with relations"),
        ((18, 6, 4, 4), 8, "aligned padding, with relations"),  # and shared vectors too
    ],
)
def test_it_meets_the_converse(point, cost, construction, real):
    K, N, Nr, Kc = point
    F = np.random.default_rng(point).standard_normal((Kc, K)) if real else generic(Kc, K)
    scheme = dlsc.design(F, N, Nr)
    assert (scheme.cost, scheme.construction) == (cost, construction)
    assert cost == dlsc.bounds.cutset(*point)
    (assert_serves_reals if real else assert_serves)(scheme, F)


@pytest.mark.parametrize("p", [101, 65521, 2**61 - 1])
def test_other_fields(p):
    scheme = dlsc.design(F := generic(5, 12, q=p), 4, 3, field=p)
    assert scheme.cost == Fraction(15, 2)
    assert_serves(scheme, F, p)


def test_complex_numbers():
    F = np.random.default_rng(0).standard_normal((3, 15, 2)) @ [1, 1j]
    scheme = dlsc.design(F, 5, 3)
    assert scheme.cost == 6
    assert_serves_reals(scheme, F)


def test_on_a_given_assignment():
    held = {n: tuple(row.nonzero()[0] + 1) for n, row in enumerate(PAIRS, 1)}
    scheme = dlsc.design(F := generic(5, 12), 4, 3, assignment=held)
    assert scheme.cost == Fraction(15, 2) and scheme.assignment == held
    assert_serves(scheme, F)


@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [(23, 4, 3, 10), (22, 5, 3, 6), (21, 7, 3, 4)])
def test_past_that_table(K, N, Nr, Kc):
    scheme = dlsc.design(F := generic(Kc, K), N, Nr)
    assert scheme.construction.startswith("aligned") and scheme.cost < paper_cost(K, N, Nr, Kc)
    assert scheme.M == -(-K * (N - Nr + 1) // N)
    assert_serves(scheme, F)


def test_zero_columns_keep_their_room():
    F = np.insert(generic(5, 12), [0, 3, 3], 0, axis=1)
    scheme = dlsc.design(F, 4, 3)
    assert (scheme.cost, scheme.M) == (Fraction(15, 2), 8)
    assert_serves(scheme, F)


@pytest.mark.parametrize(("Kc", "t"), [(4, 12 / 5), (5, 5 / 2), (6, 3)])
def test_the_count_on_the_assignment_of_example_4(Kc, t):
    """Each worker needs d = 6 - 2t vectors, which takes d ≤ 6 - Kc and 4d ≤ 12 - 3t."""
    assert AlignedProgram(PAIRS, 3, Kc).least_length(with_relations=False) == pytest.approx(t)


@pytest.mark.parametrize(("K", "N", "holders"), [(12, 4, 2), (17, 5, 3), (36, 6, 3), (3, 6, 4)])
def test_layers_load_the_workers_evenly(K, N, holders):
    found, cyclic = layered(K, N, holders), evenly_cyclic(K, N, holders)
    assert len({Z.tobytes() for Z in found}) == len(found)
    for Z in found:
        assert set(Z.sum(axis=0)) == {holders} and np.array_equal(Z.sum(1), cyclic.sum(1))


def test_the_most_even_layers_are_those_of_example_4():
    first = layered(12, 4, 2)[0]
    assert sorted(first.T.tolist()) == sorted(PAIRS.T.tolist())
