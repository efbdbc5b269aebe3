"""The lower bounds for a generic F on every assignment."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from oracle import P, generic
from scipy.optimize import linprog, milp

import dlsc
from dlsc import bounds
from dlsc.algebra.prime import PrimeField
from dlsc.bounds import cuts, program, surplus


def least_M(K, N, Nr):
    return -(-K * (N - Nr + 1) // N)


def assignments(K, N, Nr, M):
    """Every assignment up to the order of datasets, as the workers that lack each dataset."""
    sizes = [Nr - 1] if M * N == K * (N - Nr + 1) else range(Nr)
    sets = [B for size in sizes for B in combinations(range(N), size)]
    for lackers in combinations_with_replacement(sets, K):
        if all(sum(n not in B for B in lackers) <= M for n in range(N)):
            yield lackers


@cache
def least_cost(N, Nr, ranks):
    rows, most = [], []
    for A in combinations(range(N), Nr):
        rows.append([n in A for n in range(N)] + [-1])
        most.append(0)
        for B, rank in ranks:
            if set(B) <= set(A):
                rows.append([-(n in A and n not in B) for n in range(N)] + [0])
                most.append(-rank)
    return Fraction(linprog([0] * N + [1], rows, most).fun).limit_denominator(1000)


def by_listing(K, N, Nr, Kc, M):
    sets = [B for size in range(Nr) for B in combinations(range(N), size)]
    return min(
        least_cost(N, Nr, tuple((B, min(Kc, sum({*B} <= {*L} for L in lackers))) for B in sets))
        for lackers in assignments(K, N, Nr, M)
    )


@pytest.mark.parametrize(
    ("K", "N", "Nr", "M"),
    [
        (2, 3, 2, 2),
        (4, 3, 2, 3),
        (4, 3, 3, 2),
        (5, 3, 3, 3),
        (2, 4, 3, 1),
        (3, 4, 3, 2),
        (3, 4, 4, 1),
        (5, 4, 2, 4),
        (8, 4, 3, 4),
        (12, 4, 3, 6),
        (2, 5, 4, 1),
        (5, 5, 4, 2),
    ],
)
def test_the_program_agrees_with_a_list_of_all_assignments(K, N, Nr, M):
    listed = {Kc: by_listing(K, N, Nr, Kc, M) for Kc in range(1, min(K, 5) + 1)}
    assert {Kc: bounds.cutset(K, N, Nr, Kc, M) for Kc in listed} == listed
    assert all(program.cutset_formula(K, N, Nr, Kc, M) <= cost for Kc, cost in listed.items())


@pytest.mark.parametrize(
    "point", [(6, 4, 3, 2), (12, 4, 3, 4), (16, 4, 3, 5), (16, 4, 3, 6), (10, 5, 3, 2)]
)
def test_the_formula_for_three_answers_holds_on_each_assignment(point):
    """Each assignment's bound is the best of those for all the workers and for any four."""
    K, N, Nr, Kc = point
    F, found = generic(Kc, K).astype(np.uint32), []
    for lackers in assignments(K, N, Nr, least_M(K, N, Nr)):
        held = np.array([[n not in B for B in lackers] for n in range(N)])
        teams = [list(team) for size in {4, N} for team in combinations(range(N), size)]
        found.append(max(cuts.lower_bound(PrimeField(P), F, held[team], Nr) for team in teams))
    assert bounds.strongest(*point) == min(found)


def test_twelve_datasets_on_four_workers():
    assert [str(bounds.cutset(12, 4, 3, Kc)) for Kc in range(3, 9)] == "6 6 15/2 9 9 9".split()
    assert [str(bounds.strongest(12, 4, 3, Kc)) for Kc in range(3, 7)] == "6 36/5 15/2 9".split()


def test_the_formula_lies_between_the_theorems_and_settles_large_Kc():
    for N, a in product([1, 2, 3, 4, 5, 6, 7, 11], [1, 2, 5, 8]):
        for Nr, Kc in product(range(1, N + 1), range(1, a * N + 1)):
            point, M = (a * N, N, Nr, Kc), a * (N - Nr + 1)
            low, high = bounds.converse(*point), bounds.achievable(*point)
            formula = program.cutset_formula(*point, M)
            assert low <= formula <= surplus.without_solver(*point, M) <= high
            assert Kc < a * (Nr - 1) or formula == high
    assert bounds.cutset(4000, 2000, 1000, 1998) == 2000


def test_for_one_sum_it_is_the_known_tradeoff_or_below():
    """Ye and Abbe reach Nr / m when each dataset has N - Nr + m holders."""
    for N, Nr in (4, 3), (5, 4), (9, 5):
        for m in range(1, Nr + 1):
            assert 1 <= bounds.strongest(N, N, Nr, 1, M=N - Nr + m) <= Fraction(Nr, m)
        assert bounds.cutset(N, N, Nr, 1, M=N - Nr + 2) == Fraction(Nr, 2)


@pytest.mark.parametrize("seed", range(30))
def test_no_designed_scheme_costs_less(seed):
    draw = random.Random(seed)
    N, K = draw.choice([3, 4, 4, 5, 7]), draw.randint(2, 14)
    Nr, Kc = draw.choice([3, draw.randint(1, N)]), draw.randint(1, K // 2 + 1)
    M = least_M(K, N, Nr) + draw.choice([0, 0, 1, 2])
    scheme = dlsc.design(generic(Kc, K), N, Nr, M=M)
    assert Kc <= bounds.cutset(K, N, Nr, Kc, M) <= bounds.strongest(K, N, Nr, Kc, M) <= scheme.cost


def test_a_search_cut_short_says_so_and_gives_only_what_it_has_proved(monkeypatch):
    """SciPy's solver is stopped after one node, so that an easy problem acts like a hard one.

    Results are cached, so no other test may use this point. A full search gives 18 there.
    """
    searches = []

    def stopped_early(*arguments, options, **others):
        searches.append(milp(*arguments, options=options | {"node_limit": 1}, **others))
        return searches[-1]

    monkeypatch.setattr("scipy.optimize.milp", stopped_early)
    for function in bounds.cutset, bounds.strongest:
        with pytest.warns(RuntimeWarning, match=r"\(42, 6, 4, 13, 21\) was cut short") as told:
            assert Fraction(52, 3) <= function(42, 6, 4, 13) < 18
        assert told[0].filename == __file__
    assert len(searches) == 1, "the second call warns again, from the cached result"


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_one_sum_costs_at_least_K_over_M():
    assert bounds.strongest(7, 6, 6, 1, M=3) == bounds.cutset(7, 6, 6, 1, M=3) == Fraction(7, 3)
    assert bounds.cutset(70, 60, 60, 1, M=3) >= Fraction(70, 3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("K", "N"), [(3, 6), (4, 5), (5, 3), (6, 4), (7, 4)])
def test_an_easier_problem_has_no_higher_bound(K, N):
    found = {}
    for Nr in range(1, N + 1):
        for Kc, M in product(range(1, K + 1), range(least_M(K, N, Nr), K + 1)):
            found[Nr, Kc, M] = bounds.strongest(K, N, Nr, Kc, M)
            assert surplus.without_solver(K, N, Nr, Kc, M) <= found[Nr, Kc, M]
    for (Nr, Kc, M), bound in found.items():
        for easier in (Nr + 1, Kc, M), (Nr, Kc - 1, M), (Nr, Kc, M + 1):
            assert found.get(easier, 0) <= bound, f"(Nr, Kc, M) = {easier}, against {Nr, Kc, M}"


def test_arguments_are_checked():
    for function in bounds.cutset, bounds.strongest:
        assert function(np.int8(100), np.int8(10), np.int8(3), 200, M=500) == 100
        with pytest.raises(ValueError, match=r"M must be at least .* 6 .*not 5"):
            function(12, 4, 3, 4, M=5)
        with pytest.raises(ValueError, match="Nr must be at most"):
            function(12, 4, 5, 4)
        with pytest.raises(TypeError, match="Kc must be an integer"):
            function(12, 4, 3, 4.5)
        with pytest.raises(ValueError, match="past the limit"):
            function(10**9, 10**9, 10**8, 4)


def test_four_workers_and_one_straggler_follow_the_formula_of_chapter_19():
    for K in range(6, 49, 6):
        for Kc in range(1, K + 1):
            thirtieths = min(90 * Kc, 15 * K), min(54 * Kc, 18 * K), min(45 * Kc, 45 * K // 2)
            cost = max(Fraction(max(thirtieths), 30), Kc)
            assert bounds.strongest(K, 4, 3, Kc, M=K // 2) == cost
