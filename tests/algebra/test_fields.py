"""Each method of multiplication and of elimination, checked against Python's integers."""

import os
import subprocess
import sys

import flint
import galois
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import P, product, rank, seeded

from dlsc.algebra import RowSpace, elimination, products
from dlsc.algebra.choice import field_of
from dlsc.paper.regimes import mixtures

# The orders at which the dtype or the method changes, in dlsc or in galois.
EDGES = [2**8, 2**16, 2**31, 3037000500, 2**32, 2**63, 2**64]
PRIMES = [2, 3, 2**127 - 1] + [
    f(edge) for edge in EDGES for f in (sympy.prevprime, sympy.nextprime)
]


def compiled(A, B, p):
    out = np.empty((len(A), B.shape[1]), np.uint32)
    products.compiled_product(A, [B], p, out)
    return out.tolist()


def entries(field, seed, rows, columns, extreme):
    if extreme:
        return np.full((rows, columns), field.order - 1, field.dtype)
    return field.random(np.random.default_rng(seed), rows, columns)


@pytest.mark.parametrize("p", PRIMES)
@settings(seeded, max_examples=15)
@given(st.integers(0, 3), st.integers(1, 13), st.sampled_from([1, 7, 513]), st.booleans())
def test_prime_products(p, rows, inner, width, extreme):
    field = field_of(p)
    A, B = entries(field, 0, rows, inner, extreme), entries(field, 1, inner, width, extreme)
    expected = product(A, B, p)
    assert field.wrap(field.matmul(A, B[:2], B[2:])).tolist() == expected
    if p < products.WORD_PRIME:
        assert products.numpy_product(A, B, p).tolist() == compiled(A, B, p) == expected


@pytest.mark.parametrize("p", [2, 65521, P, sympy.nextprime(P)])
@pytest.mark.parametrize("inner", [products.LONGEST_INNER, products.LONGEST_INNER + 1, 2**17 + 3])
@pytest.mark.parametrize("extreme", [False, True])
def test_inner_dimensions_that_would_overflow(p, inner, extreme):
    field = field_of(p)
    A, B = entries(field, 0, 1, inner, extreme), entries(field, 1, inner, 2, extreme)
    expected = product(A, B, p)
    assert field.matmul(A, B).tolist() == expected
    if p <= P and inner <= products.LONGEST_INNER:
        assert products.numpy_product(A, B, p).tolist() == compiled(A, B, p) == expected


def test_strips_and_threads_cover_every_column():
    field = field_of(P)
    A, B = entries(field, 0, 2, 9, False), entries(field, 1, 9, 1_000_001, False)
    expected = A.astype(object) @ B.astype(object) % P
    assert (field.matmul(A, B) == expected).all()
    assert (field.matmul(A, B[:4, ::-1], B[4:, ::-1]) == expected[:, ::-1]).all()


def carryless(a, b):
    """The product in GF(2^8) modulo x^8 + x^4 + x^3 + x^2 + 1."""
    total = 0
    for bit in range(8):
        total ^= a * (b >> bit & 1)
        a = (a << 1) ^ (0x11D * (a >> 7))
    return total


@settings(seeded, max_examples=20)
@given(st.integers(1, 5), st.integers(1, 70), st.sampled_from([1, 1023, 1024, 5000]), st.booleans())
def test_gf256_products(rows, inner, width, extreme):
    field = field_of(256)
    A, B = entries(field, 0, rows, inner, extreme), entries(field, 1, inner, width, extreme)
    terms = carryless(A.astype(int)[:, :, None], B.astype(int)[None])
    assert np.array_equal(field.matmul(A, B), np.bitwise_xor.reduce(terms, axis=1))


@pytest.mark.parametrize("width", [3, 100_000])
def test_odd_extension_products(width):
    field, GF = field_of(343), galois.GF(343)
    A, B = entries(field, 0, 2, 5, False), entries(field, 1, 5, width, False)
    assert np.array_equal(field.matmul(A, B), GF(A) @ GF(B))


@settings(seeded, max_examples=150)
@given(
    st.sampled_from([2, 3, P, 2**64 - 59, 2**127 - 1]),
    st.integers(1, 5),
    st.integers(1, 5),
    st.data(),
)
def test_elimination(p, rows, columns, data):
    field = field_of(p)
    row = st.lists(st.sampled_from([0, 1, p - 1]), min_size=columns, max_size=columns)
    A = np.array([data.draw(row) for _ in range(rows)], field.dtype)
    B = np.array([data.draw(row) for _ in range(2)], field.dtype)
    kernel, X = field.kernel(A), field.solve(A, B)
    assert field.rank(A) == len(field.basis(A)) == rank(A, p) == columns - rank(kernel, p)
    assert len(kernel) == rank(kernel, p) and not any(map(any, product(kernel, A.T, p)))
    if rank([*A, *B], p) > rank(A, p):
        assert X is None
    else:
        assert product(X, A, p) == B.tolist()


@settings(seeded, max_examples=150)
@given(st.sampled_from([2, 3, 65521, P]), st.integers(1, 7), st.integers(1, 40), st.data())
def test_the_compiled_elimination(p, rows, columns, data):
    entry = st.sampled_from([0, 1, p - 1]) | st.integers(0, p - 1)
    A = [data.draw(st.lists(entry, min_size=columns, max_size=columns)) for _ in range(rows)]
    R = np.array([*A, A[0]], np.uint32)
    expected, found = flint.nmod_mat([*A, A[0]], p).rref()
    assert elimination.compiled()(R, p) == found == rank(A, p)
    assert R.tolist() == [list(map(int, row)) for row in expected.table()]


@settings(seeded, max_examples=100)
@given(st.sampled_from([4, 256, 343]), st.integers(0, 14), st.integers(0, 14), st.booleans())
def test_echelon_forms_over_an_extension_field_are_those_of_galois(q, rows, columns, sparse):
    field = field_of(q)
    A = entries(field, rows, rows, columns, False)
    A = np.vstack([A, A[:1]]) * (A[:1] % 3 > 0 if sparse else True)
    assert field.basis(A).tolist() == [R for R in galois.GF(q)(A).row_reduce().tolist() if any(R)]


@settings(seeded, max_examples=100)
@given(
    st.sampled_from([2, 5, P]), st.integers(1, 6), st.lists(st.booleans(), min_size=1, max_size=6)
)
def test_mixtures_are_the_whole_intersection(p, rows, marks):
    field, columns = field_of(p), np.array(marks)
    A = entries(field, len(marks), rows, len(marks), False)
    found = mixtures(RowSpace(field, A), columns).basis
    assert not found[:, ~columns].any() and rank([*A, *found], p) == rank(A, p)
    assert len(found) == rank(found, p) == rank(A, p) - rank(A[:, ~columns], p)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_long_extension_products_in_threads_and_after_a_fork():
    script = """if True:
        import os, numpy as np, dlsc
        from concurrent.futures import ThreadPoolExecutor
        scheme = dlsc.design([1, 1, 1], 3, 2, 343)
        W = scheme.field.Random((3, 100_000), seed=0)
        def right(_=None):
            return np.array_equal(scheme.decode(scheme.encode_all(W))[0], W[0] + W[1] + W[2])
        assert right()
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(right, range(4)))
        if not os.fork():
            os._exit(not right())
        assert os.wait()[1] == 0"""
    for layer in "workqueue", "default":  # the first aborts on concurrent use, OpenMP on a fork
        env = os.environ | {"NUMBA_THREADING_LAYER": layer}
        done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True)
        assert done.returncode == 0, done.stderr
