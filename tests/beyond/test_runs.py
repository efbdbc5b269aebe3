"""The code on runs: `design` meets the bound of the cyclic assignment wherever N divides K."""

from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest
from oracle import P, assert_serves, generic

import dlsc
from dlsc.algebra.choice import field_of
from dlsc.beyond.runs import code_on_runs, cyclic_bound, vector_counts
from dlsc.paper import cyclic

ON_RUNS = "aligned padding, on runs"
POINTS = [
    (a * N, N, Nr, Kc, h)
    for N, a in product(range(2, 9), range(1, 4))
    for Nr in range(2, N + 1)
    for Kc, h in product(range(1, a * N + 1), range(1, Nr + 1))
]


def bound_from_neighbours(K, N, Nr, Kc, h):
    """Return chapter 16's bound, counting on the assignment itself what b neighbours lack."""
    held, cuts = cyclic(K, N, Nr - h + 1), [Kc]
    for b in range(1, Nr):
        lacked = K - len({k for n in range(1, b + 1) for k in held[n]})
        cuts.append(Fraction(Nr * min(Kc, lacked), Nr - b))
    return max(cuts)


@pytest.mark.parametrize(("K", "N", "Nr", "Kc", "h"), Random(0).sample(POINTS, 25))
def test_the_code_alone_meets_the_bound(K, N, Nr, Kc, h):
    F, field, bound = generic(Kc, K), field_of(P), bound_from_neighbours(K, N, Nr, Kc, h)
    assert cyclic_bound(K, N, Nr, Kc, h) == bound
    rows, split = Fraction(bound, Nr).as_integer_ratio()
    rng = np.random.default_rng(0)
    _, (block,) = code_on_runs(field, F.astype(field.dtype), N, Nr, rng, h, rows, split)
    sent = dict(enumerate(block.sends, 1))
    scheme = dlsc.Scheme(F, Nr, cyclic(K, N, Nr - h + 1), sent, P, split)
    assert scheme.cost == bound
    assert_serves(scheme, F)


def test_the_vectors_fit_their_kernels_and_leave_room_for_the_padding():
    for K, N, Nr, Kc, h in POINTS:
        rows, split = (cyclic_bound(K, N, Nr, Kc, h) / Nr).as_integer_ratio()
        counts = vector_counts(K // N, Nr, h, rows, split)
        assert N * sum(counts.values()) + Nr * rows <= K * split
        for w in range(1, Nr - h + 1):
            inside = sum((w - v + 1) * count for v, count in counts.items() if v <= w)
            assert inside <= max(K // N * w - Kc, 0) * split


@pytest.mark.parametrize(
    ("K", "N", "Nr", "Kc", "M", "cost"),
    [(10, 10, 8, 2, 6, "16/5"), (20, 20, 18, 2, 4, 12), (28, 14, 13, 3, 8, "39/4")],
)
def test_design_meets_the_bound_with_M_and_on_the_assignment(K, N, Nr, Kc, M, cost):
    F, h = generic(Kc, K), M * N // K - (N - Nr)
    held = cyclic(K, N, Nr - h + 1)
    free, given = dlsc.design(F, N, Nr, M=M), dlsc.design(F, N, Nr, assignment=held)
    assert free.cost == given.cost == Fraction(cost) == bound_from_neighbours(K, N, Nr, Kc, h)
    assert free.M <= M and given.assignment == held
    assert_serves(free, F)


def test_the_cost_falls_along_the_bound_as_M_grows():
    F = generic(2, 13)
    costs = [dlsc.design(F, 13, 12, M=M).cost for M in range(2, 14)]
    assert costs == [bound_from_neighbours(13, 13, 12, 2, h) for h in range(1, 13)]


def test_at_equal_cost_another_construction_wins():
    scheme = dlsc.design(generic(2, 6), 6, 5, M=3)
    assert (scheme.cost, scheme.construction) == (cyclic_bound(6, 6, 5, 2, 2), "aligned padding")


def test_the_split_keeps_to_max_split():
    F = generic(2, 14)
    free, capped = (dlsc.design(F, 14, 13, M=11, max_split=cap) for cap in (None, 10))
    assert (free.construction, free.split, free.cost) == (ON_RUNS, 11, Fraction(26, 11))
    assert capped.split <= 10 and capped.cost > free.cost


def test_the_split_keeps_to_the_cap():
    """With all the data on every worker, the cost Kc needs Nr pieces."""
    within, past = (dlsc.design(generic(2, K), 10, 9, M=K) for K in (110, 120))
    assert (within.cost, within.split) == (2, 9)
    assert past.cost > 2 and past.K * past.split <= 1000


@pytest.mark.parametrize("field", ["real", 101, 2**16])
def test_it_is_only_for_large_prime_fields(field):
    scheme = dlsc.design(generic(2, 14, q=100) + 1, 14, 13, field, assignment=cyclic(14, 14, 12))
    assert scheme.construction != ON_RUNS and scheme.report.ok


def test_over_the_integers():
    F, W = generic(2, 14, q=1000) + 1, generic(14, 3, q=1000) - 500
    scheme = dlsc.design(F, 14, 13, "integer", M=3)
    answers = scheme.encode_all(W)
    assert scheme.cost == bound_from_neighbours(14, 14, 13, 2, h=2)
    assert np.array_equal(scheme.decode([answers[n] for n in range(2, 15)]), F @ W)


def test_a_demand_with_structure_is_still_served():
    F = np.repeat(np.eye(2, dtype=int), 7, axis=1)
    schemes = [dlsc.design(F, 14, 13, M=M) for M in (3, 4, 7)]
    assert schemes[0].cost >= schemes[1].cost >= schemes[2].cost
    assert_serves(schemes[2], F)
