"""Ours: a converse that adds up what several cuts waste.

Let U_m be the messages with F·W = 0 that vanish on worker m's datasets. When m answers with a set
S of Nr - 1 others, S must send r(m) for the demand (see cuts.py), and only its surplus
Σ_S T - r(m) can depend on U_m. If the U_m together span all that worker n holds, n's whole answer
is such surplus, so the cuts cannot all be tight. Counting the dimensions gives, for Nr ≥ 3,

    R  ≥  Nr·ρ / (N(Nr - 1) - Nr),

where ρ is the rank of the conditions y_m·F_k = y_n·F_k on N unknown rows y_1, …, y_N, one for each
column F_k and each two workers m and n that lack dataset k. Chapter 15 has the proof.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..algebra.field import Array
from ..inputs.parameters import computation_cost
from .program import cutset

ENTRIES = 2**18  # of the largest system of conditions


def strongest(K: int, N: int, Nr: int, Kc: int, M: int | None = None) -> Fraction:
    """Our best converse for a generic F on any assignment: `cutset`, or the surplus bound.

    With Nr = 3, the datasets that two workers lack are the edges of a graph on the workers. Among
    any k workers, ρ reaches the number of edges unless some of them have Kc(k - 1) already, so

        R ≥ 3 · min(edges, Kc(k - 1)) / (2k - 3),  for 4 ≤ k ≤ N.

    >>> cutset(12, 4, 3, 4), strongest(12, 4, 3, 4)
    (Fraction(6, 1), Fraction(36, 5))
    """
    bound = cutset(K, N, Nr, Kc, M)
    K, N, Kc = int(K), int(N), min(int(Kc), int(K))
    if Nr == 3:
        edges = N * (K - computation_cost(M, K, N, 3)) - K  # at least
        for k in range(4, N + 1):
            among = math.ceil(Fraction(edges * math.comb(k, 2), math.comb(N, 2)))  # for some k
            bound = max(bound, Fraction(3 * min(among, Kc * (k - 1)), 2 * k - 3))
    return bound


def raised(
    bound: Fraction, rank: Callable[[Array], int], F: Array, held: Array, Nr: int
) -> Fraction:
    """The larger of `bound` and the surplus bound for this F and assignment, if that is quick."""
    N, (Kc, K) = len(held), F.shape
    workers, datasets = np.nonzero(~held)
    lacked = len(np.unique(datasets))
    if Nr < 3 or len(workers) * (N * Kc + K) > ENTRIES:
        return bound
    share = Fraction(Nr, N * (Nr - 1) - Nr)
    if share * min(len(workers) - lacked, (N - 1) * Kc) <= bound:
        return bound
    # Written as y_n·F_k + z_k = 0, the conditions gain one in rank for each z_k that occurs.
    on_y = np.zeros((len(workers), N, Kc), F.dtype)
    on_y[np.arange(len(workers)), workers] = F.T[datasets]
    on_z = np.eye(K, dtype=F.dtype)[datasets]
    rho = rank(np.hstack([on_y.reshape(len(workers), -1), on_z])) - lacked
    return max(bound, share * rho)
