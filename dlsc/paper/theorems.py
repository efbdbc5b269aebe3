"""Section III: the costs, for a random F as the field grows, and with Kc ≤ K.

The communication cost R is the most that the master downloads from Nr workers, counted in
messages. The computation cost M is the most datasets that a worker holds.
"""

from fractions import Fraction
from math import ceil, comb
from typing import Literal


def least_M(K: int, N: int, Nr: int) -> int:
    """Return the least computation cost M, the most datasets that one worker holds (Lemma 1).

    Each dataset must be on N - Nr + 1 workers. Theorems 1 to 4 assume this M.
    """
    return ceil(Fraction(K * (N - Nr + 1), N))


def converse(K: int, N: int, Nr: int, Kc: int) -> int:
    """Return the lower bound of Theorem 1 on the communication cost, where N divides K.

    It holds for every scheme and assignment at the least M. Each worker holds some group of at
    least ⌈K / C(N, N - Nr + 1)⌉ datasets that are all on the same workers. If the group's other
    holders are the stragglers, that worker alone must send the group's contribution to F·W. The
    cost is also at least Kc, which is the size of F·W.
    """
    # There are C(N, N - Nr + 1) = C(N, Nr - 1) sets of holders, which can be a huge number. But any
    # number above K gives a group of 1. Since C(N, j) ≥ 2^j for j ≤ N/2, j can be capped at the
    # number of bits of K.
    holder_sets = comb(N, min(N - Nr + 1, Nr - 1, K.bit_length()))
    group = ceil(Fraction(K, holder_sets))
    return max(Nr * min(Kc, group), Kc)


def laps(K: int, N: int) -> int:
    """Return ⌈K/N⌉, the number of rounds needed to deal out K datasets, N at a time.

    Theorem 5 adds virtual datasets until there are ⌈K/N⌉·N in all, which fills the last round.
    """
    return ceil(Fraction(K, N))


def regime(K: int, N: int, Nr: int, Kc: int) -> Literal["small", "middle", "large"]:
    """Return which of the three cases of Theorems 2 and 5 applies.

    It is "small" for Kc < ⌈K/N⌉, "large" for Kc > ⌈K/N⌉·Nr, and "middle" in between.
    """
    a = laps(K, N)
    if Kc < a:
        return "small"
    if Kc <= a * Nr:
        return "middle"
    return "large"


def achievable(K: int, N: int, Nr: int, Kc: int) -> int:
    """Return the communication cost of the paper's scheme (Theorems 2 and 5).

    Where N divides K, no scheme on the cyclic assignment costs less (Theorem 4). Theorem 3 lists
    cases in which this cost equals the lower bound of Theorem 1, so that no scheme at all costs
    less.
    """
    costs = {"small": Nr * Kc, "middle": Nr * laps(K, N), "large": Kc}
    return costs[regime(K, N, Nr, Kc)]
