"""Our surplus bound, which can exceed the cut-set bound. See chapter 15, Propositions 3 and 4.

When worker i answers with Nr - 1 others, the others must send the rank of F on the datasets that i
lacks. What they send beyond that is their surplus. Consider the values W of the messages that have
F·W = 0 and are zero on i's datasets. Only the surplus can depend on such a W. If those W, for all i
together, span what some worker holds, then that worker's whole answer is surplus, so not every
surplus can be zero. Counting the dimensions gives, for Nr ≥ 3,

    R  ≥  Nr·ρ / (N(Nr - 1) - Nr),

where ρ is the rank of the conditions y_i·f_k = y_n·f_k on N unknown rows y_1, …, y_N. There is one
condition for each column f_k of F and each two workers i and n that lack dataset k.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..algebra.field import Array
from .program import checked, cutset_formula, cutset_program

ENTRIES = 2**18  # the most entries in the matrix of conditions, so that its rank is quick to find


def strongest(K: int, N: int, Nr: int, Kc: int, M: int | None = None) -> Fraction:
    """Our best lower bound on the cost of a generic F, on any assignment.

    The result is the larger of chapter 15's two bounds: `cutset` and the surplus bound. It holds
    for a random F as the field grows. In a fixed field, even GF(2^31 - 1), an assignment that is
    chosen to suit F may be cheaper; `Scheme.lower_bound` is the bound for one F on one assignment.
    If the integer program of `cutset` stops early, a RuntimeWarning says that the bound may be
    weaker.

    Args:
        K: The number of datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice. The surplus bound needs Nr = 3.
        Kc: The number of combinations.
        M: The most datasets that a worker holds. Left out, it is the least that Lemma 1 allows.

    Returns:
        A lower bound on the communication cost.

    Raises:
        TypeError: An argument is not an integer.
        ValueError: Nr > N, M is below the least that Lemma 1 allows, or N is above 2,000.

    Example:
        >>> from dlsc.bounds import cutset
        >>> print(cutset(12, 4, 3, 4), strongest(12, 4, 3, 4))
        6 36/5
    """
    point = checked(K, N, Nr, Kc, M)
    return max(cutset_program(*point), surplus_formula(*point))


def without_solver(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """Return our best closed-form lower bound on the cost of a generic F, on any assignment.

    The arguments are not checked: Kc must be at most K, and M from ⌈K(N - Nr + 1)/N⌉ to K.

    >>> print(without_solver(6, 4, 3, 2, M=3))
    18/5
    """
    return max(cutset_formula(K, N, Nr, Kc, M), surplus_formula(K, N, Nr, Kc, M))


def surplus_formula(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """Return our surplus bound, a lower bound on the cost of a generic F on any assignment.

    This is chapter 15's Proposition 4, which docs/converse.md extends to any K and M. It needs
    Nr = 3, so the result is 0 for any other Nr.
    """
    bound = Fraction(0)
    if Nr != 3:
        return bound
    # At most two workers lack a dataset, and if two do, it is an edge between them. So the pairs
    # of a worker and a dataset that it lacks number at most K more than the edges.
    lacks = N * (K - M)
    fewest_edges = lacks - K
    for team_size in range(4, N + 1):  # some team of that size has the average number of edges
        share = Fraction(math.comb(team_size, 2), math.comb(N, 2))
        edges = math.ceil(fewest_edges * share)
        rho = min(edges, (team_size - 1) * Kc)
        bound = max(bound, _surplus_bound(rho, team_size, Nr=3))
    return bound


def with_surplus(
    bound: Fraction, rank: Callable[[Array], int], F: Array, Z: Array, Nr: int
) -> Fraction:
    """Return the larger of `bound` and chapter 15's surplus bound for F on the assignment Z.

    Both are lower bounds on the cost. `rank` computes the rank of a matrix in the field of F. If
    Nr < 3, or the matrix that the surplus bound needs is too large, `bound` is returned as it is.
    """
    N, K = Z.shape
    Kc = len(F)
    workers, datasets = np.nonzero(~Z)  # all pairs of a worker and a dataset that it lacks
    lacks = len(workers)
    if Nr < 3 or lacks * (N * Kc + K) > ENTRIES:
        return bound
    lacked_count = len(np.unique(datasets))
    most_rho = min(lacks - lacked_count, (N - 1) * Kc)
    if _surplus_bound(most_rho, N, Nr) <= bound:
        return bound

    # The y_n·f_k of all the workers n that lack dataset k must be equal. It is quicker to write
    # that as y_n·f_k + z_k = 0, with a new unknown z_k, than to list the pairs of workers. Each z_k
    # that occurs adds one to the rank.
    on_y = np.zeros((lacks, N, Kc), F.dtype)
    on_y[np.arange(lacks), workers] = F.T[datasets]
    on_z = np.eye(K, dtype=F.dtype)[datasets]
    conditions = np.hstack([on_y.reshape(lacks, -1), on_z])
    rho = rank(conditions) - lacked_count
    return max(bound, _surplus_bound(rho, N, Nr))


def _surplus_bound(rho: int, N: int, Nr: int) -> Fraction:
    """Return Nr·ρ / (N(Nr - 1) - Nr), the lower bound on the cost in chapter 15's Proposition 3.

    It holds for Nr ≥ 3. `rho` is the rank ρ of a linear system that F and the assignment define.
    """
    return Fraction(Nr * rho, N * (Nr - 1) - Nr)
