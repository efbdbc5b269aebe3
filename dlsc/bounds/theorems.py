"""The formulas of `dlsc.paper.theorems` for users, with their arguments checked.

The formulas hold at the least computation cost, for a generic F: one that is drawn at random as the
field grows. A particular F can cost more (Remark 3) or less. Kc > K counts as Kc = K.
"""

from ..inputs.parameters import integer, workers_and_quorum
from ..paper import theorems


def converse(K: int, N: int, Nr: int, Kc: int) -> int:
    """Theorem 1: no scheme costs less than max(Kc, Nr · min(Kc, ⌈K / C(N, N - Nr + 1)⌉)).

    The theorem assumes that N divides K. Otherwise the least M may leave workers room for extra
    datasets, and a scheme can cost less than the formula. For such K the result is the bound that
    always holds, Kc.

    Args:
        K: The number of datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        Kc: The number of combinations.

    Returns:
        A lower bound on the communication cost, for a generic F at the least M.

    Raises:
        TypeError: An argument is not an integer.
        ValueError: An argument is below 1, or Nr > N.

    Example:
        >>> converse(12, 4, 3, 3)
        6
    """
    K, N, Nr, Kc = checked_sizes(K, N, Nr, Kc)
    return Kc if K % N else theorems.converse(K, N, Nr, Kc)


def achievable(K: int, N: int, Nr: int, Kc: int) -> int:
    """Theorems 2 and 5: the paper's scheme costs max(Kc, Nr · min(Kc, ⌈K/N⌉)).

    Args:
        K: The number of datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        Kc: The number of combinations.

    Returns:
        The communication cost of `paper_scheme`.

    Raises:
        TypeError: An argument is not an integer.
        ValueError: An argument is below 1, or Nr > N.

    Example:
        >>> [achievable(9, 3, 2, Kc) for Kc in range(1, 10)]
        [2, 4, 6, 6, 6, 6, 7, 8, 9]
    """
    return theorems.achievable(*checked_sizes(K, N, Nr, Kc))


def optimal(K: int, N: int, Nr: int, Kc: int) -> int | None:
    """Theorem 3: the least cost R*, where `converse` and `achievable` meet.

    Args:
        K: The number of datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        Kc: The number of combinations.

    Returns:
        The common value of those two bounds, or None where they differ. There, our own lower
        bound `strongest` may close the gap.

    Raises:
        TypeError: An argument is not an integer.
        ValueError: An argument is below 1, or Nr > N.

    Example:
        >>> optimal(6, 3, 2, 4), optimal(12, 4, 3, 3)
        (4, None)
    """
    cost = achievable(K, N, Nr, Kc)
    return cost if cost == converse(K, N, Nr, Kc) else None


def checked_sizes(K: int, N: int, Nr: int, Kc: int) -> tuple[int, int, int, int]:
    """Check a user's K, N, Nr and Kc, and return them as Python ints, with Kc capped at K."""
    K = integer(K, "K")
    N, Nr = workers_and_quorum(N, Nr)
    return K, N, Nr, min(integer(Kc, "Kc"), K)
