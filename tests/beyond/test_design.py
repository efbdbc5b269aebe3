import csv
from fractions import Fraction
from itertools import combinations
from math import ceil, gcd
from pathlib import Path

import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import P, assert_serves, assert_serves_reals, generic, paper_cost, rank, seeded
from scipy.linalg import dft, hadamard

import dlsc
from dlsc.beyond.windows import packet_code

HAAR = np.repeat([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 0, 0], [0, 0, 1, -1]], 2, axis=1)
# Costs that the grouped construction is known to reach on a random F, with a split up to 8.
GROUPED = list(
    csv.DictReader(Path(__file__).with_name("grouped-costs.csv").read_text().splitlines())
)


@st.composite
def problems(draw, most_K=9):
    """Draw (F, N, Nr), where F is small and sparse, and may repeat rows and columns."""
    K, N = draw(st.integers(1, most_K)), draw(st.integers(1, 5))
    row = st.lists(st.sampled_from([0, 0, 1, 1, -1, 2]), min_size=K, max_size=K)
    F = np.array(draw(st.lists(row, min_size=1, max_size=K + 1)))
    if draw(st.booleans()):
        F = F[:, draw(st.lists(st.integers(0, K - 1), min_size=K, max_size=K))]
        F = np.vstack([F, F[0] - F[-1]])
    return F, N, draw(st.integers(1, N))


@pytest.mark.parametrize("field", [None, "real"])
@pytest.mark.parametrize(
    ("F", "N", "Nr", "cost"),
    [
        ([[1, 1, 1], [2, 1, 1]], 3, 2, 3),
        ([[1, 0, 0], [0, 1, 0]], 3, 2, 2),
        (hadamard(8)[:4], 8, 4, 6),
        (HAAR, 8, 6, 7),
        (np.repeat(np.eye(3, dtype=int), 4, axis=1), 12, 9, 9),
        (np.zeros((2, 4), int), 4, 2, 0),
        ([[1, 2, 3, 4]] * 7, 4, 2, 2),
    ],
)
def test_structured_demands(F, N, Nr, cost, field):
    scheme = dlsc.design(F, N, Nr, field)
    assert scheme.cost == cost
    (assert_serves_reals if field else assert_serves)(scheme, F)


@pytest.mark.parametrize("rows", [1, 3, 4, 8])
def test_fourier(rows):
    assert_serves_reals(dlsc.design(dft(8)[:rows], 4, 3), dft(8)[:rows], 1e-10)


@pytest.mark.parametrize("N", range(1, 7))
def test_a_generic_demand_never_costs_more_than_in_the_paper(N):
    for K in range(1, 12):
        for Nr in range(1, N + 1):
            for Kc in range(1, K + 1):
                scheme = dlsc.design(F := generic(Kc, K), N, Nr)
                assert dlsc.bounds.converse(K, N, Nr, Kc) <= scheme.cost <= paper_cost(K, N, Nr, Kc)
                assert scheme.M == ceil(K * (N - Nr + 1) / N)
                assert_serves(scheme, F)


@settings(seeded, max_examples=300)
@given(problems(most_K=14))
def test_any_demand_over_a_large_field(problem):
    F, N, Nr = problem
    scheme, K = dlsc.design(F, N, Nr), F.shape[1]
    assert rank(F) <= scheme.cost <= min(Nr * rank(F), N * ceil(K / N))
    assert scheme.M == ceil(K * (N - Nr + 1) / N)
    assert_serves(scheme, F)


@settings(seeded, max_examples=60)
@given(problems(), st.sampled_from([2, 3, 5, 101, 2**61 - 1]), st.sampled_from([None, 1, 2]))
def test_any_demand_over_any_prime_field(problem, p, max_split):
    F, N, Nr = problem
    scheme = dlsc.design(F, N, Nr, p, max_split=max_split)
    assert scheme.split <= (max_split or scheme.split)
    assert scheme.M == ceil(F.shape[1] * (N - Nr + 1) / N)
    assert_serves(scheme, F, p)


@settings(seeded, max_examples=20)
@given(problems(), st.sampled_from([4, 256, 343]))
def test_any_demand_over_an_extension_field(problem, q):
    F, N, Nr = problem
    F = galois.GF(q)(F % q)
    scheme, W = dlsc.design(F, N, Nr), type(F)(generic(F.shape[1], 3, q=q))
    X = scheme.encode_all(W)
    for workers in combinations(X, Nr):
        assert np.array_equal(scheme.decode([X[n] for n in workers]), F @ W)


@settings(seeded, max_examples=200)
@given(problems(most_K=12), st.sampled_from([1, 1e6, 1j]))
def test_any_demand_over_the_reals(problem, step):
    F, N, Nr = problem
    scaled = (
        F * np.array([step**i for i in range(len(F))], complex if step == 1j else float)[:, None]
    )
    scheme = dlsc.design(scaled, N, Nr)
    assert scheme.cost <= min(Nr * rank(F), N * ceil(F.shape[1] / N))
    assert_serves_reals(scheme, scaled)


@settings(seeded, max_examples=80)
@given(problems(), st.sampled_from([P, P, 101, "real"]), st.data())
def test_any_M(problem, field, data):
    F, N, Nr = problem
    K = F.shape[1]
    less = data.draw(st.integers(ceil(K * (N - Nr + 1) / N), K))
    more = data.draw(st.integers(less, K))
    first, second = (dlsc.design(F, N, Nr, field, M=M) for M in (less, more))
    assert first.M <= less and second.M <= more and second.cost <= first.cost
    assert_serves_reals(second, F) if field == "real" else assert_serves(second, F, field)


@settings(seeded, max_examples=200)
@given(problems(), st.sampled_from([P, P, 2, "real"]), st.data())
def test_any_assignment(problem, field, data):
    F, N, Nr = problem
    holders = [data.draw(st.sets(st.integers(1, N), min_size=N - Nr + 1)) for _ in F.T]
    held = {n: tuple(k for k, T in enumerate(holders, 1) if n in T) for n in range(1, N + 1)}
    scheme = dlsc.design(F, N, Nr, field, assignment=held)
    assert scheme.assignment == held and (field == 2 or scheme.cost <= Nr * rank(F))
    assert_serves_reals(scheme, F) if field == "real" else assert_serves(scheme, F, field)


@pytest.mark.parametrize(
    ("K", "N", "Nr", "Kc"),
    [(12, 4, 3, 3), (12, 4, 3, 4), (10, 5, 3, 6), (10, 5, 3, 9), (7, 5, 3, 6)],
)
def test_a_relabelled_assignment_costs_no_more(K, N, Nr, Kc):
    F, rng = generic(Kc, K), np.random.default_rng(3)
    workers, datasets = rng.permutation(N) + 1, rng.permutation(K) + 1
    for own in dlsc.paper_scheme(F, N, Nr), dlsc.design(F, N, Nr):
        held = {workers[n - 1]: datasets[np.array(Z) - 1] for n, Z in own.assignment.items()}
        scheme = dlsc.design(F, N, Nr, assignment=held)
        assert scheme.cost <= own.cost
        assert_serves(scheme, F)


def test_spare_copies_lower_the_cost():
    F = generic(2, 6)
    scheme = dlsc.design(F, 4, 3, assignment=dict.fromkeys(range(1, 5), range(1, 7)))
    assert scheme.cost == 2
    assert_serves(scheme, F)


def test_a_dataset_on_too_few_workers():
    with pytest.raises(dlsc.NotDecodable, match=r"Lemma 1.*dataset 3 is on 1, \{2\}") as caught:
        dlsc.design([1, 1, 1], 3, 2, assignment={1: [1, 2], 2: [2, 3], 3: [1]})
    assert caught.value.workers == {1, 3}


@pytest.mark.parametrize("row", GROUPED, ids=lambda row: "-".join(list(row.values())[:4]))
def test_grouped_costs(row):
    K, N, Nr, Kc = (int(row[name]) for name in ("K", "N", "Nr", "Kc"))
    scheme = dlsc.design(F := generic(Kc, K), N, Nr)
    assert int(row["converse"]) <= scheme.cost <= Fraction(row["cost"]) < int(row["cyclic"])
    assert scheme.split <= 8 and scheme.M == K // N * (N - Nr + 1)
    assert_serves(scheme, F)


@pytest.mark.parametrize(
    ("K", "N", "Nr", "Kc"),
    [(60, 6, 4, 7), (42, 7, 6, 4), (32, 8, 5, 3), (23, 5, 4, 4), (60, 12, 10, 3)],
)
def test_grouped_past_that_table(K, N, Nr, Kc):
    scheme = dlsc.design(F := generic(Kc, K), N, Nr)
    assert scheme.construction.startswith("grouped") and scheme.cost < paper_cost(K, N, Nr, Kc)
    assert scheme.M == ceil(K * (N - Nr + 1) / N)
    assert_serves(scheme, F)


@pytest.mark.parametrize("p", [2, 3, P])
def test_consecutive_packets_are_independent(p):
    for k, n in combinations(range(1, 16), 2):
        rows = packet_code(n, k).tolist() * 2
        assert all(rank(rows[i : i + k], p) == k for i in range(n))


def test_windows_and_max_split():
    F = generic(17, 20)
    schemes = [dlsc.design(F, 10, 5, max_split=cap) for cap in (None, 9, 4, 1)]
    assert (schemes[0].split, schemes[0].cost) == (10 // gcd(17, 10), 17)
    assert [s.cost for s in schemes] == [17, 17, Fraction(35, 2), 20]
    assert all(s.split <= cap for s, cap in zip(schemes[1:], (9, 4, 1), strict=True))
    for scheme in schemes:
        assert_serves(scheme, F, L=11)


def test_a_huge_max_split_is_no_cap():
    assert dlsc.design([[1, 1, 1], [2, 1, 1]], 3, 2, max_split=10**12).cost == 3


def test_zero_columns_do_not_count_towards_a_layer():
    F = np.zeros((3, 12), int)
    F[:, [0, 4, 8, 9]] = generic(3, 4)
    scheme = dlsc.design(F, 4, 3)
    assert (scheme.cost, scheme.M) == (3, 6)
    assert_serves(scheme, F)


def test_the_seed_decides_the_scheme():
    a, b, c = (dlsc.design(generic(4, 24), 6, 4, seed=seed) for seed in (5, 5, 6))
    assert a.assignment == b.assignment and np.array_equal(a.encoder(1), b.encoder(1))
    assert not np.array_equal(a.encoder(1), c.encoder(1))


def test_no_lucky_draw_is_trusted_on_a_sample_over_a_small_field():
    scheme = dlsc.design(generic(3, 24, q=251), 24, 12, field=251)
    assert scheme.construction == "gradient coding" and "sample" in repr(scheme)


@pytest.mark.parametrize("seed", range(5))
def test_a_tiny_field_needs_little_luck(seed):
    """Over GF(3), each worker sends at most one row more than in the paper's scheme."""
    scheme = dlsc.design(F := generic(2, 12, q=3), 5, 3, 3, seed)
    assert scheme.cost <= paper_cost(12, 5, 3, 2) + 3
    assert_serves(scheme, F, 3)


def test_unverified_design_still_chooses_a_working_scheme():
    scheme = dlsc.design(hadamard(8)[:4], 8, 4, verify=False)
    assert scheme.report is None and "Not verified" in repr(scheme)
    assert_serves(scheme, hadamard(8)[:4])


@pytest.mark.parametrize("q", [2, 101])
def test_an_unverified_design_has_no_report_in_a_small_field_either(q):
    F = generic(2, 4, q=q)
    scheme = dlsc.design(F, 4, 3, field=q, verify=False)
    assert scheme.report is None
    assert_serves(scheme, F, q)
