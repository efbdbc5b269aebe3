"""Theorems 1–5 as exact functions.

They speak of a generic F, one drawn at random from a large field, at the least computation cost.
A particular F can cost more (Remark 3) or less. Kc > K counts as Kc = K.
"""

from math import comb

from ..inputs.parameters import integer, workers_and_quorum


def converse(K: int, N: int, Nr: int, Kc: int) -> int:
    """Theorem 1: no scheme costs less than max(Kc, Nr · min(Kc, ⌈K / C(N, N - Nr + 1)⌉)).

    The theorem assumes that N divides K. Otherwise some workers have room to spare and its
    formula can be beaten, so this returns the bound that always holds, Kc.

    >>> converse(12, 4, 3, 3)
    6
    """
    K, N, Nr, Kc = _checked(K, N, Nr, Kc)
    if K % N:
        return Kc
    # C(N, j) ≥ 2^j up to the middle, so past K's length in bits a larger j changes nothing.
    holder_sets = comb(N, min(Nr - 1, N - Nr + 1, K.bit_length()))
    return max(Kc, Nr * min(Kc, -(-K // holder_sets)))


def achievable(K: int, N: int, Nr: int, Kc: int) -> int:
    """Theorems 2 and 5: the paper's scheme costs max(Kc, Nr · min(Kc, ⌈K/N⌉)).

    >>> [achievable(9, 3, 2, Kc) for Kc in range(1, 10)]
    [2, 4, 6, 6, 6, 6, 7, 8, 9]
    """
    K, N, Nr, Kc = _checked(K, N, Nr, Kc)
    return max(Kc, Nr * min(Kc, -(-K // N)))


def optimal(K: int, N: int, Nr: int, Kc: int) -> int | None:
    """The least cost R* where the two bounds meet (Theorem 3), and None where they do not.

    >>> optimal(6, 3, 2, 4), optimal(12, 4, 3, 3)
    (4, None)
    """
    cost = achievable(K, N, Nr, Kc)
    return cost if cost == converse(K, N, Nr, Kc) else None


def _checked(K: int, N: int, Nr: int, Kc: int) -> tuple[int, int, int, int]:
    K = integer(K, "K")
    return K, *workers_and_quorum(N, Nr), min(integer(Kc, "Kc"), K)
