"""The list of all assignments for one straggler, and the converse that it gives."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations

import numpy as np
import pytest
from oracle import generic

import dlsc
from dlsc import bounds
from tools.every_assignment import assignments, least_bound


def with_equal_loads(K, N):
    """Every way to give each dataset to a pair of workers, up to the order of the datasets."""
    for holders in combinations_with_replacement(combinations(range(N), 2), K):
        loads = Counter(n for pair in holders for n in pair)
        if max(loads.values()) <= 2 * K // N:
            yield holders


def renamed(holders, names):
    return tuple(sorted(tuple(sorted(names[n] for n in pair)) for pair in holders))


@pytest.mark.parametrize(("K", "N"), [(6, 3), (12, 4), (5, 5), (10, 5), (6, 6)])
def test_each_assignment_is_a_renaming_of_exactly_one_in_the_list(K, N):
    covered = []
    for Z in assignments(K, N):
        holders = [np.flatnonzero(column).tolist() for column in Z.T]
        covered += {renamed(holders, names) for names in permutations(range(N))}
    assert sorted(covered) == list(with_equal_loads(K, N))


@pytest.mark.parametrize(("K", "N", "Kc"), [(10, 5, 5), (15, 5, 7), (12, 6, 7)])
def test_the_converse_is_the_least_lower_bound_of_a_scheme_on_each_assignment(K, N, Kc):
    found = []
    for Z in assignments(K, N):
        held = {n: np.flatnonzero(datasets) + 1 for n, datasets in enumerate(Z, 1)}
        silent = dict.fromkeys(held, [0] * K)
        found.append(dlsc.Scheme(generic(Kc, K), N - 1, held, silent).lower_bound)
    assert least_bound(K, N, Kc) == min(found) > bounds.strongest(K, N, N - 1, Kc)


def test_for_four_workers_it_gives_the_optimum_of_chapter_19():
    optimum = [3, 6, 6, Fraction(36, 5), Fraction(15, 2), 9]
    assert [least_bound(12, 4, Kc) for Kc in range(1, 7)] == optimum
