"""`design` finds codes with unequal answers, with new assignments, and with unused workers."""

import csv
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest
from oracle import P, assert_serves, assert_serves_reals, generic

import dlsc
from dlsc.algebra.choice import field_of
from dlsc.beyond.unequal_short_dot import has_enough_rows, unequal_short_dot

# Each has a converse, and the cost that equal answers on cyclic and layered assignments reach.
SMALL = list(csv.DictReader(Path(__file__).with_name("small-costs.csv").read_text().splitlines()))
QUICK = [row for row in SMALL if int(row["N"]) + int(row["Nr"]) <= 8]
both_fields = pytest.mark.parametrize("real", [False, True])


def designed(real, K, N, Nr, Kc, **options):
    """Return the scheme for a random demand, after checking that every Nr workers decode it."""
    F = np.random.default_rng([K, Kc]).standard_normal((Kc, K)) if real else generic(Kc, K)
    scheme = dlsc.design(F, N, Nr, **options)
    (assert_serves_reals if real else assert_serves)(scheme, F)
    return scheme


@both_fields
def test_one_worker_that_holds_everything_speaks_alone(real):
    held = {1: (3,), 2: (1, 2, 3), 3: (3,)}
    scheme = designed(real, 3, 3, 3, 1, assignment=held)
    assert [len(scheme.encoder(n)) for n in held] == [0, 1, 0] and scheme.assignment == held


@both_fields
@pytest.mark.parametrize(
    ("point", "M", "cost"),
    [
        ((4, 3, 2, 2), 3, 2),
        ((12, 4, 3, 1), 8, Fraction(5, 2)),
        ((2, 5, 4, 1), 1, 3),
        ((7, 5, 4, 1), 4, 3),
    ],
)
def test_the_converse_chooses_the_assignment(real, point, M, cost):
    scheme = designed(real, *point, M=M)
    assert scheme.cost == cost == dlsc.bounds.cutset(*point, M) and scheme.M <= M


def test_relations_make_room_for_unequal_answers():
    assert designed(False, 7, 6, 5, 2, M=3).cost == Fraction(13, 3)


def test_a_sample_of_the_small_points():
    above = [row for row in QUICK if row["cost"] != row["converse"]]
    met = 0
    for row in Random(0).sample(above, 60):
        K, N, Nr, Kc, M = (int(row[name]) for name in ("K", "N", "Nr", "Kc", "M"))
        scheme = designed(False, K, N, Nr, Kc, M=M)
        assert Fraction(row["converse"]) <= scheme.cost <= Fraction(row["cost"]) and scheme.M <= M
        met += scheme.cost == Fraction(row["converse"])
    assert met >= 53  # all but seven of those that the sample is drawn from can be met


@both_fields
def test_random_assignments_meet_their_bound(real):
    met = 0
    for seed in range(300):
        draw = Random(seed)
        N, K = draw.randint(3, 6), draw.randint(3, 12)
        Nr, Kc = draw.randint(2, N), draw.randint(1, K)
        workers = range(1, N + 1)
        holders = [draw.sample(workers, draw.randint(N - Nr + 1, N)) for _ in range(K)]
        held = {n: [k for k, own in enumerate(holders, 1) if n in own] for n in workers}
        scheme = designed(real, K, N, Nr, Kc, assignment=held)
        met += scheme.cost == scheme.lower_bound
    assert met >= 0.98 * 300


def test_max_split_and_idle_datasets_are_respected():
    assert designed(False, 12, 4, 3, 1, M=8, max_split=1).split == 1
    F = np.insert(generic(2, 4), [0, 2], 0, axis=1)
    for M in range(4, 7):
        scheme = dlsc.design(F, 3, 2, M=M)
        assert scheme.M <= M and all(map(len, scheme.assignment.groups()))
        assert_serves(scheme, F)
    assert scheme.cost == 2


def test_a_small_problem_over_a_tiny_field_reaches_its_bound():
    F = [[1, 1, 0, 1, 1, 1], [0, 1, 1, 0, 0, 1]]
    for seed in range(3):
        scheme = dlsc.design(F, 5, 4, 2, seed)
        assert scheme.cost <= 6
        assert_serves(scheme, F, 2)


@both_fields
def test_teams_where_all_workers_answer(real):
    """Five runs of Kc + M - 1 = 8 datasets, with three workers each."""
    scheme = designed(real, 40, 20, 20, 3, M=6)
    assert (scheme.cost, scheme.M, scheme.construction) == (15, 6, "teams")


@both_fields
def test_fewer_workers_can_mean_a_shorter_download(real):
    """Eleven workers hold the 22 copies, so no more than eleven rows can arrive."""
    scheme = designed(real, 11, 14, 13, 2, M=2)
    assert scheme.cost == 11 and list(scheme.assignment.values()).count(()) == 3


@pytest.mark.parametrize("field", [P, "real"])
def test_one_sum_costs_Nr_over_the_holders_that_are_sure_to_answer(field):
    costs = []
    for M in range(2, 15):
        scheme = dlsc.design([1] * 14, 14, 13, field, M=M)
        assert scheme.cost <= Fraction(13, M - 1) and scheme.M <= M
        costs.append(scheme.cost)
    assert costs == sorted(costs, reverse=True) and (costs[-1], scheme.split) == (1, 13)
    (assert_serves_reals if field == "real" else assert_serves)(scheme, [[1] * 14])
    assert dlsc.design([1] * 14, 14, 13, field, M=14, max_split=4).split <= 4


def test_one_sum_from_two_hundred_workers():
    scheme = dlsc.design([1] * 200, 200, 190, P, M=40)
    assert (scheme.cost, scheme.M) == (Fraction(19, 3), 40)
    X = scheme.encode_all(np.arange(200))
    assert scheme.decode(X[n] for n in range(6, 196)).tolist() == [sum(range(200))]


def test_no_solver_is_asked_where_the_cost_meets_a_bound():
    script = """if True:
        import sys, numpy as np, dlsc
        F = np.random.default_rng(0).integers(10**9, size=(6, 7))
        dlsc.design(F[:1], 3, 2)
        dlsc.design(F[:2, :6], 3, 2, M=4)
        dlsc.design(F[:, :6], 3, 2, M=6)
        dlsc.design([1, 1, 1], 3, 2, assignment={1: [1, 2], 2: [2, 3], 3: [1, 3]})
        sys.exit("scipy.optimize" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("K", "N", "M", "cost"),
    [(5, 4, 3, "5/3"), (7, 5, 4, "7/4"), (7, 5, 5, "7/5"), (8, 4, 5, "5/3")],
)
def test_one_sum_when_all_answer_meets_the_converse(K, N, M, cost):
    F = generic(1, K)
    scheme = dlsc.design(F, N, N, M=M)
    assert scheme.cost == Fraction(cost) and scheme.M <= M
    assert_serves(scheme, F)


def test_short_dot_with_unequal_lengths_bears_stragglers():
    Z, rows = np.array([[1, 1], [1, 0], [1, 1], [0, 1], [1, 1]], bool), (2, 1, 1, 1, 1)
    assert has_enough_rows(Z, 4, 1, rows, split=3) and not has_enough_rows(Z, 4, 1, rows, split=4)
    field, F = field_of(P), generic(1, 2)
    block = unequal_short_dot(field, F, Z, 4, np.random.default_rng(0), rows, split=3)
    held = {n: np.flatnonzero(Z_n) + 1 for n, Z_n in enumerate(Z, 1)}
    assert_serves(dlsc.Scheme(F, 4, held, dict(enumerate(block.sends, 1)), P, split=3), F)


@pytest.mark.parametrize(("K", "Kc"), [(18, 5), (18, 7), (30, 12), (42, 13)])
def test_four_workers_get_the_even_assignment(K, Kc):
    terms = [(3 * Kc, Fraction(K, 2)), (Fraction(9 * Kc, 5), Fraction(3 * K, 5))]
    F = generic(Kc, K)
    scheme = dlsc.design(F, 4, 3, M=K // 2)
    assert scheme.cost == max(*map(min, terms), Fraction(3 * Kc, 2))
    assert_serves(scheme, F)


def test_a_refusal_gives_advice_that_can_be_followed(monkeypatch):
    F = generic(5, 6)
    monkeypatch.setattr(dlsc.limits, "SPLIT", 1)
    with pytest.raises(ValueError, match="max_split=1 to accept a cost of 6"):
        dlsc.design(F, 3, 2)
    assert dlsc.design(F, 3, 2, max_split=1).cost == 6
    monkeypatch.setattr(dlsc.limits, "COEFFICIENTS", 1)
    with pytest.raises(ValueError, match="merge datasets") as caught:
        dlsc.design(F, 3, 2, max_split=1)
    assert "max_split" not in str(caught.value)
