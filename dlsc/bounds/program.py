"""Ours: the cut-set converse for a generic F, on every assignment at once.

A generic F has rank min(Kc, ℓ(B)) on the ℓ(B) datasets that no one in B holds, so the cuts of
cuts.py depend only on how many datasets each set of workers lacks. More data never hurts a worker,
so let each hold exactly M. Number the workers so that T_1 ≤ … ≤ T_N.
"""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import numpy as np

from .. import limits
from ..inputs.parameters import computation_cost, integer, workers_and_quorum
from .theorems import achievable

MOST_WORKERS, MOST_DATASETS = 6, 200  # for the integer program
# Unlike a clock, a limit on nodes is the same on every machine. With presolve, the solver prints.
OPTIONS = {"node_limit": 5000, "mip_rel_gap": 0, "presolve": False}
TOLERANCE = 1e-4  # a hundred times the solver's own
DENOMINATOR = 54  # no optimum has a larger: Nr ≤ 6 times a 0/1 determinant of order 6, which is ≤ 9


def cutset(K: int, N: int, Nr: int, Kc: int, M: int | None = None) -> Fraction:
    """No code for a generic F costs less, on any assignment of at most M datasets a worker.

    M defaults to the least. The bound is an integer program for N ≤ 6 and K ≤ 200, and a formula
    beyond. It is never below Theorem 1.

    >>> [str(cutset(12, 4, 3, Kc)) for Kc in range(3, 9)]
    ['6', '6', '15/2', '9', '9', '9']
    """
    K, (N, Nr) = integer(K, "K"), workers_and_quorum(N, Nr)
    Kc, M = min(integer(Kc, "Kc"), K), computation_cost(M, K, N, Nr)
    limits.check("N", N, limits.WORKERS, "use bounds.converse, which takes any N")
    bound = averaged(K, N, Nr, Kc, M)
    if N > MOST_WORKERS or K > MOST_DATASETS or bound >= achievable(K, N, Nr, Kc):
        return bound
    return max(bound, _solved(K, N, Nr, Kc, M))


def averaged(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """The formula: S is the s smallest senders, and B is Nr - s others with ℓ(B) above average.

    Those N - s others lack (N - s)(K - M) datasets in all. The sum of ℓ(B) over all B is least when
    these spread evenly over the datasets. At the least M, s = 1 and s = Nr give Theorem 1.
    """
    bounds = []
    for s in range(1, Nr + 1):
        each, more = divmod((N - s) * (K - M), K)
        total = (K - more) * math.comb(each, Nr - s) + more * math.comb(each + 1, Nr - s)
        lacked = -(-total // math.comb(N - s, Nr - s))
        bounds.append(Fraction(Nr, s) * min(Kc, lacked))
    return max(bounds)


@lru_cache(maxsize=1024)
def _solved(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """The integer program: what the solver has proved of the least cost that the cuts allow.

    Its unknowns are the T_n and, for each set B of fewer than Nr workers, the size of the group
    that just B lacks, and a switch that is on if the cut at B needs only Kc, and off for ℓ(B).
    """
    from scipy.optimize import milp

    sets = [set(B) for size in range(Nr) for B in combinations(range(N), size)]
    unknowns = np.eye(N + 2 * len(sets))
    T, groups, switches = np.split(unknowns, [N, N + len(sets)])
    constraints = [(groups.sum(axis=0), K, K), (np.diff(T, axis=0), 0, np.inf), (switches, 0, 1)]
    for B, switch in zip(sets, switches, strict=True):
        lacked = groups[[B <= lackers for lackers in sets]].sum(axis=0)
        sent = T[[n for n in range(N) if n not in B][: Nr - len(B)]].sum(axis=0)
        excess = max((K - M if B else K) - Kc, 0)  # the most by which ℓ(B) can pass Kc
        constraints += [
            (sent - Kc * switch, 0, np.inf),
            (sent - lacked + excess * switch, 0, np.inf),
        ]
        if len(B) == 1:
            constraints.append((lacked, K - M, K - M))
    cost, whole = T[-Nr:].sum(axis=0), 1 - T.sum(axis=0)
    found = milp(cost, constraints=constraints, integrality=whole, options=dict(OPTIONS))
    # The dual bound holds even if the search was cut short. The optimum is a fraction with a small
    # denominator, so the next such fraction up is still a bound.
    proved = (found.mip_dual_bound or 0) - TOLERANCE
    return min(Fraction(math.ceil(proved * q), q) for q in range(1, DENOMINATOR + 1))
