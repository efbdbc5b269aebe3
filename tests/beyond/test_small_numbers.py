"""A small matrix gets a code with small numbers, at the cost that the search found."""

import numpy as np
import pytest
from oracle import P, assert_serves, generic

import dlsc
from dlsc.search import small_numbers

RAMP = [[1, 1, 1, 1], [1, 2, 3, 4]], 4, 3
REMARK_3 = [[1, 1, 1], [2, 1, 1]], 3, 2


def is_readable(scheme, p):
    """Return whether every coefficient is a fraction of two numbers of at most two digits."""
    coefficients = {int(x) for n in scheme.assignment for x in scheme.encoder(n).flat}
    return all(
        any(min(x * bottom % p, -x * bottom % p) < 100 for bottom in range(1, 100))
        for x in coefficients
    )


@pytest.mark.parametrize(("field", "p"), [(None, P), ("integer", 2**127 - 1)])
@pytest.mark.parametrize(("F", "N", "Nr"), [RAMP, REMARK_3])
def test_the_code_can_be_checked_by_hand(F, N, Nr, field, p):
    for seed in range(3):
        scheme = dlsc.design(F, N, Nr, field, seed)
        assert is_readable(scheme, p) and scheme.cost == 3 and scheme.report.exhaustive
        assert_serves(scheme, F, p)


def test_only_the_coefficients_change(monkeypatch):
    rng, changed = np.random.default_rng(0), 0
    for _ in range(20):
        F = rng.integers(-1, 5, size=(2, 4))
        scheme = dlsc.design(F, 4, 3)
        with monkeypatch.context() as patch:
            patch.setattr(small_numbers, "DRAWS", 0)
            first = dlsc.design(F, 4, 3)
        for name in "cost", "M", "split", "construction":
            assert getattr(scheme, name) == getattr(first, name)
        assert_serves(scheme, F)
        changed += is_readable(scheme, P) and not is_readable(first, P)
    assert changed >= 5


def test_verify_does_not_change_the_code():
    checked, unchecked = dlsc.design(*RAMP), dlsc.design(*RAMP, verify=False)
    assert unchecked.report is None
    assert all(np.array_equal(checked.encoder(n), unchecked.encoder(n)) for n in range(1, 5))


def test_a_random_demand_keeps_its_draw(monkeypatch):
    scheme = dlsc.design(generic(2, 4), 4, 3)
    monkeypatch.setattr(small_numbers, "DRAWS", 0)
    assert np.array_equal(scheme.encoder(1), dlsc.design(generic(2, 4), 4, 3).encoder(1))
