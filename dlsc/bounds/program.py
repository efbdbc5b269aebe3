"""Our cut-set lower bound for a generic F, on every assignment at once. See chapter 15.

For a set B of workers, let ℓ(B) be the number of datasets that no one in B holds. A generic F has
rank min(Kc, ℓ(B)) on those datasets, and any Nr - |B| other workers must send that many messages'
worth (see `cuts`). So the bound depends only on the numbers ℓ(B). An extra dataset never raises the
cost, so we let each worker hold exactly M. We number the workers so that the lengths of their
answers are t_1 ≤ … ≤ t_N.
"""

import math
import warnings
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..algebra import Array
from ..inputs.parameters import computation_cost
from ..solver import Constraint, at_least, exactly, minimise, unknowns
from .theorems import achievable, checked_sizes

MOST_WORKERS, MOST_DATASETS = 6, 200  # past these, the integer program takes too long
NODE_LIMIT = 5000  # the solver stops after so many nodes, which is the same on every machine
OPTIONS = {"presolve": False}  # with presolve on, the solver prints to the terminal
TOLERANCE = 1e-4  # subtracted from the solver's bound; it is 100 times the solver's own tolerance
DENOMINATOR = 32  # the largest that the optimum can have: see `_next_fraction`


def cutset(K: int, N: int, Nr: int, Kc: int, M: int | None = None) -> Fraction:
    """Our cut-set converse: no code for a generic F costs less, on any assignment.

    Generic means here that every Kc columns of F are independent, as those of a random F are when
    the field grows. The bound comes from an integer program for N ≤ 6 and K ≤ 200, and otherwise
    from a formula. At the least M it is never below Theorem 1. If the solver stops early, a
    RuntimeWarning says so: the result is then still a lower bound, but a full search might give a
    higher one.

    Args:
        K: The number of datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        Kc: The number of combinations.
        M: The most datasets that a worker holds. Left out, it is the least that Lemma 1 allows.

    Returns:
        A lower bound on the communication cost.

    Raises:
        TypeError: An argument is not an integer.
        ValueError: Nr > N, M is below the least that Lemma 1 allows, or N is above 2,000.

    Example:
        >>> [str(cutset(12, 4, 3, Kc)) for Kc in range(3, 9)]
        ['6', '6', '15/2', '9', '9', '9']
    """
    return cutset_program(*checked(K, N, Nr, Kc, M))


def checked(K: Any, N: Any, Nr: Any, Kc: Any, M: Any) -> tuple[int, int, int, int, int]:
    """Check a user's K, N, Nr, Kc and M, and return them as Python ints.

    Kc and M are capped at K. If M is None, it is the least that Lemma 1 allows.
    """
    K, N, Nr, Kc = checked_sizes(K, N, Nr, Kc)
    M = computation_cost(M, K, N, Nr)
    limits.check("N", N, limits.WORKERS, "use bounds.converse, which takes any N")
    return K, N, Nr, Kc, M


def cutset_program(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """Return the cut-set lower bound on the cost over all assignments, for checked arguments.

    It comes from an integer program if the problem is small enough, and otherwise from a formula. A
    RuntimeWarning is given if the solver stops before it has found the minimum.
    """
    bound = cutset_formula(K, N, Nr, Kc, M)
    is_met = bound >= achievable(K, N, Nr, Kc)
    if is_met or N > MOST_WORKERS or K > MOST_DATASETS:
        return bound
    bound, is_finished = _solved(K, N, Nr, Kc, M)
    if not is_finished:
        warnings.warn(
            f"the search at (K, N, Nr, Kc, M) = {K, N, Nr, Kc, M} was cut short after "
            f"{NODE_LIMIT:,} nodes: {bound} is a lower bound, but the cuts may give a higher one",
            RuntimeWarning,
            stacklevel=3,  # the line that called `cutset` or `strongest`
        )
    return bound


def cutset_formula(K: int, N: int, Nr: int, Kc: int, M: int) -> Fraction:
    """Return a closed-form lower bound on the cost of a generic F, on every assignment.

    Let S be some workers with the shortest answers, and let B be the Nr - |S| others that lack the
    most datasets in common. S must send the rank of F on those datasets, and the cost is at least
    Nr times the mean length in S. The result is the largest such bound, or K/M if that is larger.
    At the least M it is never below Theorem 1. docs/converse.md has the derivation.
    """
    bounds = [Fraction(K, M)]
    for size_of_S in range(1, Nr + 1):
        ell = _lacked_in_common(K, M, workers=N - size_of_S, size_of_B=Nr - size_of_S)
        least_mean = Fraction(min(Kc, ell), size_of_S)
        bounds.append(Nr * least_mean)
    return max(bounds)


def _lacked_in_common(K: int, M: int, workers: int, size_of_B: int) -> int:
    """Return a number of datasets that some `size_of_B` workers are sure to lack in common.

    Each of `workers` workers holds M of the K datasets, and we consider all their sets of that
    size. A dataset that j workers lack is lacked by C(j, size_of_B) sets. The sum of these counts
    is least when the j are as equal as possible, and some set reaches the average.
    """
    each, with_one_more = divmod(workers * (K - M), K)
    total = (K - with_one_more) * math.comb(each, size_of_B)
    total += with_one_more * math.comb(each + 1, size_of_B)
    return math.ceil(Fraction(total, math.comb(workers, size_of_B)))


class AssignmentProgram(NamedTuple):
    """The integer program that minimises our lower bound on the cost over all assignments.

    `group_sizes`, `switches` and `cost` are linear expressions in the program's unknowns, stored as
    rows of coefficients (see `dlsc.solver`). For each set B of workers in `sets`, the group size
    counts the datasets that exactly B lacks. The switch is 0 or 1, and selects the term of the
    minimum in min(ℓ, Kc), the rank of a generic F on the ℓ datasets that all of B lack.
    """

    sets: list[set[int]]  # each set B of fewer than Nr workers
    group_sizes: Array  # for each B, the number of datasets that B lacks and all others hold
    switches: Array
    cost: Array
    constraints: list[Constraint]

    def solve(self, goal: Array, node_limit: int, gap: float = 0) -> Any:
        """Minimise the linear expression `goal` under the constraints, and return SciPy's result.

        The search stops after `node_limit` nodes, or within the relative `gap` of the minimum.
        """
        integers = [self.group_sizes, self.switches]
        stop = {"node_limit": node_limit, "mip_rel_gap": gap}
        return minimise(goal, self.constraints, integers, **stop, **OPTIONS)


@lru_cache(maxsize=1024)
def _solved(K: int, N: int, Nr: int, Kc: int, M: int) -> tuple[Fraction, bool]:
    """Solve the integer program that minimises the cut-set bound over all assignments.

    Returns the lower bound on the cost that the solver has established, and whether it also found
    an assignment that attains the bound, so that a longer search could not raise it.
    """
    program = assignment_program(K, N, Nr, Kc, M)
    solution = program.solve(program.cost, NODE_LIMIT)
    proved = solution.mip_dual_bound or 0  # this holds even if the search was cut short
    bound = max(cutset_formula(K, N, Nr, Kc, M), _next_fraction(proved - TOLERANCE))
    is_reached = solution.x is not None and solution.fun <= bound + TOLERANCE
    return bound, is_reached


def assignment_program(K: int, N: int, Nr: int, Kc: int, M: int) -> AssignmentProgram:
    """Set up the integer program that minimises the cut-set bound over all assignments.

    The unknowns are the lengths of the answers, and two numbers for each set B of fewer than Nr
    workers. One counts the datasets that exactly B lacks. The other is a switch, 0 or 1, which
    models the rank min(Kc, ℓ(B)) of a generic F on the ℓ(B) datasets that all of B lack. The other
    answering workers must send Kc messages' worth if the switch is 1, and ℓ(B) if it is 0.
    """
    sets = [set(B) for size in range(Nr) for B in combinations(range(N), size)]
    t, group_sizes, switches = unknowns(N, len(sets), len(sets))
    constraints = [
        exactly(group_sizes.sum(axis=0), K),
        at_least(np.diff(t, axis=0), 0),  # the lengths ascend
        Constraint(switches, low=0, high=1),
    ]
    for B, switch in zip(sets, switches, strict=True):
        ell = group_sizes[[B <= lackers for lackers in sets]].sum(axis=0)
        others = [n for n in range(N) if n not in B]
        sent = t[others[: Nr - len(B)]].sum(axis=0)  # by the set S with the shortest answers
        most_lacked = K - M if B else K
        waiver = max(most_lacked - Kc, 0)  # enough for a switch of 1 to cancel the need for ℓ(B)
        constraints.append(at_least(sent - Kc * switch, 0))
        constraints.append(at_least(sent - ell + waiver * switch, 0))
        if len(B) == 1:
            constraints.append(exactly(ell, K - M))

    cost = t[-Nr:].sum(axis=0)
    return AssignmentProgram(
        sets=sets, group_sizes=group_sizes, switches=switches, cost=cost, constraints=constraints
    )


def _next_fraction(bound: float) -> Fraction:
    """Round a lower bound up to the next fraction whose denominator is at most 32.

    `bound` is a lower bound on the least cost that the cut-set bound allows on any assignment, for
    N ≤ 6. So is the result, since that least cost is such a fraction. To see why, note that it is
    the optimum of a linear program for the best assignment, whatever the order of the workers. That
    program's unknowns are the N answers' lengths and the cost R, and its right sides are integers.
    With -R as the unknown, each constraint can be written with the coefficients 0 and 1. By
    Cramer's rule, the denominator then divides a determinant of zeros and ones, of order at most
    N + 1 ≤ 7. Hadamard's bound for that is 8⁴ / 2⁷ = 32.
    """
    denominators = range(1, DENOMINATOR + 1)
    return min(Fraction(math.ceil(bound * each), each) for each in denominators)
