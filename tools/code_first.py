"""Prove a cost by drawing a code first, and then a demand that the code serves. See chapter 15.

`certify` proves a cost for a generic demand from a code for any one demand, so we are free to
choose that demand last. This gives no code for a given F, which is why `design` cannot use it.
"""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
from numpy.random import Generator

import dlsc
from dlsc.algebra import Array
from dlsc.algebra.prime import PrimeField
from dlsc.paper.assignment import cyclic_assignment

FIELD = PrimeField(2**31 - 1)
TRIES = 5  # the most assignments, each with a code, that are drawn for one point
SWAPS = 2000  # how many swaps are tried to even out one assignment


def least_length(K: int, N: int, Nr: int, Kc: int, converse: Fraction) -> int:
    """Return the least integer answer length t for which `certify` might accept a code.

    Lengths are in units of one message. The cost Nr·t must be at least the lower bound `converse`,
    and t must satisfy chapter 15's necessary condition Q(t) ≥ 0.
    """
    t = math.ceil(converse / Nr)
    while Q(K, N, Nr, Kc, t) < 0:
        t += 1
    return t


def Q(K: int, N: int, Nr: int, Kc: int, t: Fraction | int) -> Fraction | int:
    """Evaluate chapter 15's quadratic Q(t), for answers whose mean length is t messages.

    If Q(t) < 0, then `certify` accepts no code with that mean length at the least M.
    """
    return (N * (Nr - 1) - Nr**2) * t**2 + (K + Nr * Kc) * t - K * Kc


def certified_code(K: int, N: int, Nr: int, Kc: int, t: int) -> dlsc.Scheme | None:
    """Draw a few codes, each with its own demand, and return one that `certify` accepts.

    Each has the least M, and answers of t messages' length, so it costs Nr·t. Returns None if
    `certify` accepts none of them.
    """
    rng = np.random.default_rng((K, N, Nr, Kc))
    for _ in range(TRIES):
        scheme = draw_code(even_assignment(K, N, Nr, rng), Nr, Kc, t, rng)
        if dlsc.certify(scheme):
            return scheme
    return None


def draw_code(Z: Array, Nr: int, Kc: int, t: int, rng: Generator) -> dlsc.Scheme:
    """Draw a code on the assignment Z with t rows for each worker, and a demand that it serves.

    Worker n sends U_n·Y, for a random t × Nr·t matrix U_n. It can compute that if U_n maps to 0
    each column of Y that it lacks. At the least M, Nr - 1 workers lack a dataset, which leaves t
    dimensions to draw its column from. The demand is Kc random combinations of the rows of Y.
    """
    U = np.array([FIELD.random(rng, t, Nr * t) for _ in Z])
    columns = []
    for holders in Z.T:
        allowed = FIELD.kernel(np.vstack(U[~holders]))
        columns.append(_random_combinations(allowed, 1, rng))
    Y = np.vstack(columns).T

    F = _random_combinations(Y, Kc, rng)
    assignment = {n: np.flatnonzero(held) + 1 for n, held in enumerate(Z, 1)}
    encoders = {n: FIELD.matmul(U_n, Y) for n, U_n in enumerate(U, 1)}
    return dlsc.Scheme(F, Nr, assignment, encoders, field=FIELD.order)


def even_assignment(K: int, N: int, Nr: int, rng: Generator) -> Array:
    """Return an assignment at the least M in which sets of workers lack few datasets in common.

    We start from the cyclic assignment, and repeatedly let two random workers exchange a dataset.
    That changes neither their loads nor the number of holders. An exchange is kept unless it raises
    the sum of the squared numbers of datasets that the sets lack in common.
    """
    sets = [B for size in range(2, Nr) for B in combinations(range(N), size)]
    members = np.array([[n in B for n in range(N)] for B in sets])

    def unevenness(Z: Array) -> int:
        someone_holds = members @ Z  # a row for each set, and a column for each dataset
        lacked_in_common = K - someone_holds.sum(axis=1)
        return (lacked_in_common**2).sum()

    Z = cyclic_assignment(K, N, Nr)
    for _ in range(SWAPS):
        n, i = rng.choice(N, 2, replace=False)
        only_n, only_i = np.flatnonzero(Z[n] & ~Z[i]), np.flatnonzero(Z[i] & ~Z[n])
        if len(only_n) == 0:
            continue
        swapped = Z.copy()
        swapped[np.ix_([n, i], [rng.choice(only_n), rng.choice(only_i)])] ^= True
        if unevenness(swapped) <= unevenness(Z):
            Z = swapped
    return Z


def _random_combinations(rows: Array, count: int, rng: Generator) -> Array:
    """Return `count` random linear combinations of the `rows`, over GF(2^31 - 1)."""
    return FIELD.matmul(FIELD.random(rng, count, len(rows)), rows)
