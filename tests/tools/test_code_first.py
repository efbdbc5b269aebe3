"""Codes that are drawn before their demand, and the count that limits them."""

from fractions import Fraction

import numpy as np
import pytest
from oracle import assert_serves, generic, rank

import dlsc
from dlsc import bounds
from tools.code_first import Q, certified_code, even_assignment


def test_an_even_assignment_keeps_the_least_load_and_spreads_the_datasets():
    Z = even_assignment(20, 5, 3, np.random.default_rng(0))
    assert set(Z.sum(axis=0)) == {3}
    assert set(Z.sum(axis=1)) == {12}
    _, group_sizes = np.unique(Z, axis=1, return_counts=True)
    assert group_sizes.tolist() == [2] * 10


@pytest.mark.parametrize(("point", "t"), [((20, 5, 3, 3), 2), ((25, 5, 4, 5), 3)])
def test_the_code_serves_its_demand_at_the_cost_of_the_converse(point, t):
    K, N, Nr, Kc = point
    scheme = certified_code(*point, t)
    assert_serves(scheme, scheme.F.tolist())
    assert rank(scheme.F.tolist()) == Kc
    assert (scheme.M, scheme.cost) == (K // N * (N - Nr + 1), bounds.strongest(*point))


def test_no_code_below_the_converse_is_certified():
    assert 3 * 2 < bounds.strongest(12, 4, 3, 4)
    assert certified_code(12, 4, 3, 4, t=2) is None


@pytest.mark.parametrize("point", [(6, 4, 3, 2), (12, 4, 3, 3), (10, 5, 3, 3), (10, 5, 4, 4)])
def test_Q_bounds_the_dimensions_that_the_products_of_a_certified_code_leave_over(point):
    K, N, Nr, Kc = point
    M = K * (N - Nr + 1) // N
    scheme = dlsc.design(generic(Kc, K), N, Nr, M=M)
    assert dlsc.certify(scheme)
    sent = {n: np.array(scheme.encoder(n)) for n in scheme.assignment}
    Y, s = np.vstack(list(sent.values())), scheme.split
    products = 0
    for n, held in scheme.assignment.items():
        lacked = ~np.isin(np.arange(1, K + 1), held).repeat(s)
        products += rank(sent[n]) * (int(lacked.sum()) - rank(Y[:, lacked]))
    dimensions = (rank(Y) - Kc * s) * (K * s - rank(Y))
    mean_length = Fraction(sum(rank(rows) for rows in sent.values()), N * s)
    assert 0 <= Fraction(dimensions - products, s**2) <= Q(*point, mean_length)
