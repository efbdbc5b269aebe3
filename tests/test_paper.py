from math import ceil, comb

import galois
import numpy as np
import pytest
from oracle import assert_serves, assert_serves_reals, generic, paper_cost, rank

import dlsc
from dlsc import baselines, bounds

TEAMS = [(N, Nr) for N in range(1, 7) for Nr in range(1, N + 1)]


@pytest.mark.parametrize(("N", "Nr"), TEAMS)
def test_every_small_problem(N, Nr):
    for K in range(1, 10):
        for Kc in range(1, K + 2):
            F = generic(Kc, K)
            scheme = dlsc.paper_scheme(F, N, Nr)
            assert (
                scheme.cost == paper_cost(K, N, Nr, min(Kc, K)) == bounds.achievable(K, N, Nr, Kc)
            )
            assert_serves(scheme, F)
            m = ceil(K / N) * Nr
            assert scheme.split == (comb(min(Kc, K) - 1, m - 1) if min(Kc, K) > m else 1)
        a, b = divmod(K, N)
        assert scheme.M <= a * (N - Nr + 1) + (ceil((N - Nr + 1) / (N // b)) if b else 0)
        for k in range(1, a * N + 1):
            holders = {n for n, Z in scheme.assignment.items() if k in Z}
            assert holders == {(k - i - 1) % N + 1 for i in range(N - Nr + 1)}


@pytest.mark.parametrize("q", [2**16, 7**5])
@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [(9, 3, 2, 2), (7, 4, 3, 4), (5, 5, 2, 4)])
def test_extension_fields(q, K, N, Nr, Kc):
    GF = galois.GF(q)
    F, W = GF(generic(Kc, K, q=q)), GF(generic(K, 7, q=q))
    scheme = dlsc.paper_scheme(F, N, Nr)
    X = scheme.encode_all(W)
    value = scheme.decode([X[n] for n in range(N, N - Nr, -1)])
    assert type(value) is scheme.field is GF
    assert np.array_equal(value, F @ W) and scheme.cost == paper_cost(K, N, Nr, Kc)


@pytest.mark.parametrize(
    ("K", "N", "Nr", "Kc"), [(9, 3, 2, 2), (7, 4, 3, 4), (6, 6, 3, 5), (2, 5, 3, 2)]
)
@pytest.mark.parametrize("unit", [0, 1j])
def test_reals(K, N, Nr, Kc, unit):
    rng = np.random.default_rng(0)
    F = rng.standard_normal((Kc, K)) + unit * rng.standard_normal((Kc, K))
    scheme = dlsc.paper_scheme(F, N, Nr)
    assert scheme.field == "real" and scheme.cost == paper_cost(K, N, Nr, Kc)
    assert_serves_reals(scheme, F, 1e-10)


def test_an_unlucky_draw_is_redrawn():
    F = [[1] * 5]
    first = [dlsc.paper_scheme(F, 5, 3, 11, seed, verify=False).verify().ok for seed in range(12)]
    assert not all(first)
    for seed in range(12):
        assert_serves(dlsc.paper_scheme(F, 5, 3, 11, seed), F, 11)


def test_badly_conditioned_padding_is_redrawn():
    def errors(verify):
        schemes = (dlsc.paper_scheme(np.ones(12), 12, 9, seed=s, verify=verify) for s in range(25))
        return max(scheme.verify().error for scheme in schemes)

    assert errors(True) <= 3e-11 < errors(False)


def test_a_demand_drawn_from_the_same_seed_is_not_its_own_padding():
    F = np.random.default_rng(0).integers(2**31 - 1, size=(2, 6))
    assert dlsc.paper_scheme(F, 6, 4, seed=0, verify=False).verify().ok


def test_remark_3_names_the_workers_and_the_way_out():
    with pytest.raises(dlsc.NotDecodable, match=r"\{1, 3\}.*dlsc\.design") as caught:
        dlsc.paper_scheme([[1, 1, 1], [2, 1, 1]], 3, 2)
    assert caught.value.workers == {1, 3}


def test_a_tiny_field_is_named():
    with pytest.raises(dlsc.NotDecodable, match=r"GF\(2\) is too small"):
        dlsc.paper_scheme([1] * 6, 6, 3, field=2)


def test_the_converse_case_by_case():
    for N, Nr in TEAMS:
        for K in range(N, 37, N):
            g = ceil(K / comb(N, N - Nr + 1))
            for Kc in range(1, K + 1):
                low = Nr * Kc if Kc <= g else max(Nr * g, Kc)
                assert bounds.converse(K, N, Nr, Kc) == low
                assert bounds.optimal(K, N, Nr, Kc) == (
                    low if low == paper_cost(K, N, Nr, Kc) else None
                )
    assert bounds.converse(10**12, 10**12, 10**11, 1) == 10**11


def test_theorem_1_is_not_applied_where_n_does_not_divide_k():
    """Its formula would give 2 here, and this scheme, at the least M, costs 1."""
    sends = {1: [1, 0], 2: [0, 1], 3: [1, 1]}
    scheme = dlsc.Scheme([1], 2, dict.fromkeys(sends, (1,)), sends, split=2)
    assert_serves(scheme, [[1]])
    assert scheme.M == 1 and scheme.cost == bounds.converse(1, 3, 2, 1) == 1
    assert bounds.optimal(7, 3, 1, 5) == 5


@pytest.mark.parametrize(("N", "Nr"), TEAMS)
def test_baselines(N, Nr):
    for Kc in range(1, Nr + 1):
        F = generic(Kc, 2 * N)
        expected = {
            baselines.gradient_coding(F, N, Nr): (2 * (N - Nr + 1), Nr * Kc),
            baselines.short_dot(F, N, Nr): (2 * (N - Nr + Kc), Nr),
            baselines.uncoded(F, N): (2, N * rank(F[:, :2])),
        }
        for scheme, (M, cost) in expected.items():
            assert (scheme.M, scheme.cost) == (M, cost)
            assert_serves(scheme, F)
    real = np.random.default_rng(0).standard_normal((Nr, N + 1)) * 10.0 ** np.arange(Nr)[:, None]
    assert_serves_reals(baselines.short_dot(real, N, Nr), real)


def test_baselines_refuse_what_they_cannot_do():
    with pytest.raises(ValueError, match="Kc ≤ Nr = 2, not 3"):
        baselines.short_dot(generic(3, 3), 3, 2)
    with pytest.raises(ValueError, match="at least N = 3 elements"):
        baselines.gradient_coding([1, 1, 1], 3, 2, field=2)
