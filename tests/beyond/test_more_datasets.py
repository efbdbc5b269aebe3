"""`design` with `M=` uses the further datasets that a worker may hold to lower the cost."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from oracle import P, assert_serves, assert_serves_reals, generic, rank
from scipy.linalg import hadamard

import dlsc

# Each dataset is on N - Nr + m workers.
POINTS = [
    (K, N, Nr, Kc, m)
    for N in (4, 5, 6)
    for K in (N, 2 * N)
    for Nr in range(2, N + 1)
    for m in range(2, Nr + 1)
    for Kc in range(1, K + 1)
]
SPARSE = (np.random.default_rng(1).random((3, 10)) < 0.3).astype(int)


@pytest.mark.parametrize(("K", "N", "Nr", "Kc", "m"), Random(0).sample(POINTS, 40))
def test_the_cut_set_value_of_the_cyclic_assignment_is_reached(K, N, Nr, Kc, m):
    a, F = K // N, generic(Kc, K)
    cuts = (Fraction(Nr * min(Kc, a * max(0, Nr - m + 1 - j)), Nr - j) for j in range(1, Nr))
    value, M = max(Kc, *cuts), a * (N - Nr + m)
    held = {n + 1: [k + 1 for k in range(K) if (k - n) % N < N - Nr + m] for n in range(N)}
    cyclic, free = dlsc.design(F, N, Nr, assignment=held), dlsc.design(F, N, Nr, M=M)
    assert free.cost <= cyclic.cost == value and free.M <= M
    assert_serves(cyclic, F)
    assert_serves(free, F)


@pytest.mark.parametrize(
    ("F", "N", "Nr", "field"),
    [
        (generic(2, 6), 6, 5, P),
        (generic(3, 12), 4, 3, P),
        (generic(2, 7), 5, 4, P),
        (generic(1, 3), 6, 4, P),
        (hadamard(8)[:3], 5, 4, P),
        (SPARSE, 4, 3, P),
        (SPARSE, 4, 3, 2),
        (generic(2, 7, q=7), 4, 3, 7),
        (hadamard(8)[:3], 4, 4, "real"),
    ],
)
def test_the_cost_never_rises_with_M(F, N, Nr, field):
    K, costs = F.shape[1], [dlsc.design(F, N, Nr, field).cost]
    for M in range(-(-K * (N - Nr + 1) // N), K + 1):
        scheme = dlsc.design(F, N, Nr, field, M=M)
        assert scheme.M <= M and scheme.lower_bound <= scheme.cost <= costs[-1]
        assert_serves_reals(scheme, F) if field == "real" else assert_serves(scheme, F, field)
        costs.append(scheme.cost)
    assert costs[-1] < costs[0] and (field == 2 or costs[-1] == rank(F))


def test_an_M_between_two_numbers_of_holders_is_used():
    F = generic(4, 8)
    assert [dlsc.design(F, 4, 3, M=M).cost for M in (4, 5, 6)] == [6, Fraction(9, 2), 4]


def test_the_least_M_can_have_room_for_more_holders():
    plain, roomy = dlsc.design([1, 1, 1], 6, 4), dlsc.design([1, 1, 1], 6, 4, M=2)
    assert (plain.M, plain.cost, roomy.M, roomy.cost) == (2, 4, 2, 2)
    assert_serves(roomy, [[1, 1, 1]])


def test_max_split_holds_at_every_M():
    scheme = dlsc.design(F := generic(2, 6), 6, 5, max_split=2, M=6)
    assert (scheme.cost, scheme.split) == (Fraction(5, 2), 2)
    assert_serves(scheme, F)


def test_an_M_below_the_least():
    with pytest.raises(ValueError, match=r"M must be at least .* = 6 \(Lemma 1\), not 5"):
        dlsc.design(generic(3, 12), 4, 3, M=5)


@pytest.mark.parametrize("M", [6.5, "6", True, [6, 7]])
def test_an_M_that_is_no_integer(M):
    with pytest.raises(TypeError, match="M must be"):
        dlsc.design(generic(3, 12), 4, 3, M=M)


def test_M_beside_an_assignment():
    held = {1: (1, 2), 2: (1, 2, 3), 3: (1, 3)}
    assert dlsc.design([1, 1, 1], 3, 2, assignment=held, M=3).assignment == held
    with pytest.raises(ValueError, match=r"M must be at least 3.*worker 2, not 2"):
        dlsc.design([1, 1, 1], 3, 2, assignment=held, M=2)


def test_many_workers_serve_several_rows_in_pieces_at_once():
    scheme = dlsc.design(F := generic(2, 14), 14, 13, max_split=3, M=7)
    assert (scheme.cost, scheme.construction) == (Fraction(13, 3), "Short-Dot")
    assert_serves(scheme, F)
