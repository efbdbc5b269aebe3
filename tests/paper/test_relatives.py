import numpy as np
import pytest
from oracle import assert_serves, assert_serves_reals, generic, rank

from dlsc import baselines

TEAMS = [(N, Nr) for N in range(1, 7) for Nr in range(1, N + 1)]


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
    with pytest.raises(ValueError, match="Kc <= Nr = 2, not 3"):
        baselines.short_dot(generic(3, 3), 3, 2)
    with pytest.raises(ValueError, match="at least N = 3 elements"):
        baselines.gradient_coding([1, 1, 1], 3, 2, field=2)


def test_uncoded_counts_the_rank_of_a_share_and_not_its_size():
    assert baselines.uncoded(np.ones((30, 10000), int), 30).cost == 30
