"""Our cut-set lower bound for one demand on one assignment. See chapter 15.

Split Nr workers into two sets B and S, and fix every message that someone in B holds. B's answers
are then fixed too, yet the master must still tell apart all values of F·W. So the lengths t_n of
the answers, in units of one message, satisfy

    Σ_{n ∈ S} t_n  ≥  r(B),  the rank of F on the datasets that no one in B holds.

We call each such inequality a cut. Over the reals the argument counts dimensions, so there it holds
only for linear codes.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..algebra.field import Array, Field
from ..solver import in_own_thread
from . import surplus

EVERY_CUT = 8  # the most workers for which all cuts are tried
ENTRIES = 2**20  # the most entries in all the submatrices of F whose ranks are taken
PROGRAM_ENTRIES = 2**15  # the linear program is skipped if cuts × workers is more than this
NOISE = 1e-6  # over the reals a smaller singular value counts as zero, which only lowers a bound
WEIGHT_SCALE = math.lcm(*range(1, 25))  # turns weights with denominators up to 24 into integers
LONGEST_DENOMINATOR = 1000  # a bound with a larger denominator is rounded down to have this one


class Cuts(NamedTuple):
    """A list of inequalities on the lengths of the workers' answers.

    Inequality i says that the workers marked in the boolean row `senders[i]` have answers whose
    mean length is at least `means[i]` messages.
    """

    senders: Array
    means: Array  # the entries are Fractions


def lower_bound(
    field: Field, F: Array, Z: Array, Nr: int, enough: Fraction | float = math.inf
) -> Fraction:
    """Return a lower bound on the cost of every code for the demand F on the assignment Z.

    Z is an N × K array of booleans. The result is the largest of the rank of F and chapter 15's two
    lower bounds, the cut-set bound and the surplus bound. On a large problem some of their
    inequalities are left out, which can only lower the result. Once the result reaches `enough`,
    such as the cost of a known code, a linear program that might raise it further is skipped.
    """

    def rank(A: Array) -> int:
        return field.rank(A) if field.exact else int(np.linalg.matrix_rank(A, tol=NOISE))

    F = field.normalised(F)
    rank_F, N = field.rank(F), len(Z)
    senders, means = [np.ones(N, bool)], [Fraction(rank_F, Nr)]  # any Nr workers must send all of F
    most_columns = ENTRIES // max(len(F), 1)
    for B, lacked in _promising_sets(Z, Nr, rank_F, most_columns):
        r_B = rank(F[:, lacked]) if len(B) else rank_F
        size_of_S = Nr - len(B)
        others = np.delete(np.arange(N), B)
        # With many workers, we use one cut for this B: the average of those for all the sets S.
        teams = combinations(others, size_of_S) if N <= EVERY_CUT else [others]
        for S in teams:
            senders.append(np.bincount(S, minlength=N) > 0)
            means.append(Fraction(r_B, size_of_S))

    cuts = Cuts(senders=np.array(senders), means=np.array(means))
    bound = max(Fraction(rank_F), _least_cost(cuts, Nr, enough))
    return surplus.with_surplus(bound, rank, F, Z, Nr)


def _promising_sets(
    Z: Array, Nr: int, rank_F: int, most_columns: int
) -> Iterator[tuple[Array, Array]]:
    """Yield the sets B of workers to use in the cut-set bound, each with the datasets it lacks.

    That bound says that the other Nr - |B| answering workers must send the rank of F on those
    datasets. Such ranks are slow to compute. So the sets that would give the highest bound for a
    generic F come first, and we stop after `most_columns` datasets in all.
    """
    N, K = Z.shape
    if N <= EVERY_CUT:
        sets, no_gain = _all_sets(N, Nr), 0.0
    else:
        sets, no_gain = _usual_sets(Z, Nr, rank_F), rank_F / Nr

    packed = np.packbits(Z, axis=1)  # bits are eight times quicker, which matters for large N
    found = []
    for B in sets:
        held = np.unpackbits(np.bitwise_or.reduce(packed[B]), count=K)
        lacked = np.flatnonzero(held == 0)
        promise = _generic_mean(rank_F, len(lacked), size_of_S=Nr - len(B))
        if promise > no_gain:
            found.append((promise, B, lacked))

    for _, B, lacked in sorted(found, key=lambda entry: -entry[0]):
        if most_columns <= 0:
            return
        yield B, lacked[:most_columns]
        most_columns -= len(lacked)


def _generic_mean(rank_F: int, lacked_count: int, size_of_S: int) -> float:
    """Return the mean answer length that the cut-set bound demands of a set S, for a generic F.

    The `size_of_S` workers of S must together send the rank of F on the `lacked_count` datasets
    that the other answering workers lack.
    """
    return min(rank_F, lacked_count) / size_of_S


def _all_sets(N: int, Nr: int) -> list[Array]:
    """Return every set of fewer than Nr of the N workers, as arrays of indices from 0."""
    return [np.array(B, int) for size in range(Nr) for B in combinations(range(N), size)]


def _usual_sets(Z: Array, Nr: int, rank_F: int) -> list[Array]:
    """Return a few sets of workers for the cut-set bound, when there are too many to try all.

    That lower bound uses the datasets that a whole set lacks. We return three kinds of set: all the
    workers that lack a large group of datasets with the same holders; single workers; and
    consecutively numbered workers. Such sets give the highest bound on the cyclic assignment, and
    on one like Example 4's.
    """
    N, K = Z.shape
    group_sizes = Counter(holders.tobytes() for holders in Z.T)
    sets = []
    for holders, _ in group_sizes.most_common(N):
        sets.append(np.flatnonzero(~np.frombuffer(holders, bool)))

    held_by_first = np.logical_or.accumulate(Z[:Nr])  # row j - 1: what the first j workers hold
    lacked_counts = K - held_by_first.sum(axis=1)

    def promise_of_run(length: int) -> float:
        return _generic_mean(rank_F, lacked_counts[length - 1], size_of_S=Nr - length)

    best_length = max(range(Nr - 1, 0, -1), key=promise_of_run, default=1)
    for length in sorted({1, best_length}):
        if length != Nr - 1:  # on a cyclic assignment, runs of Nr - 1 were added above
            sets += [np.arange(n, n + length) % N for n in range(N)]
    return [B for B in sets if len(B) < Nr]


def _least_cost(cuts: Cuts, Nr: int, enough: Fraction | float) -> Fraction:
    """Return a lower bound on the cost, given the inequalities `cuts` on the answers' lengths.

    The bound is a weighted sum of those inequalities. We first give equal weights to the ones that
    demand the longest answers. A linear program then finds better weights, unless the first bound
    is clearly the best, or reaches `enough`, or the program is too large. The solver's rounding
    errors can make the bound weaker, but never wrong.
    """
    tightest = cuts.means.max()
    equal_weights = (cuts.means == tightest).astype(int)
    bound = _proved_by(equal_weights, cuts, Nr)
    cannot_be_raised = bound == Nr * tightest  # t_n = tightest for all n satisfies every cut
    if cannot_be_raised or bound >= enough or cuts.senders.size > PROGRAM_ENTRIES:
        return bound

    solved = _proved_by(_best_weights(cuts, Nr), cuts, Nr)
    if solved.denominator >= LONGEST_DENOMINATOR:
        solved = Fraction(math.floor(solved * LONGEST_DENOMINATOR), LONGEST_DENOMINATOR)
    return max(bound, solved)


def _best_weights(cuts: Cuts, Nr: int) -> Array:
    """Return integer weights for the `cuts`, whose weighted sum then best bounds the cost.

    Each cut is a lower bound on the total length of some workers' answers. We solve the dual of
    chapter 15's linear program, which maximises the weighted sum of those lower bounds. For each
    worker, the weights of the cuts that it occurs in add up to at most 1, and these N totals add up
    to at most Nr. The solution is then scaled up and rounded.
    """
    N = cuts.senders.shape[1]
    team_sizes = cuts.senders.sum(axis=1)
    right_sides = (team_sizes * cuts.means).astype(float)
    loads_and_their_sum = np.vstack([cuts.senders.T, team_sizes])
    most = [1] * N + [Nr]

    def solve() -> Array:
        from scipy.optimize import linprog

        return linprog(-right_sides, loads_and_their_sum, most, method="highs-ds").x

    return np.rint(in_own_thread(solve) * WEIGHT_SCALE).astype(int)


def _proved_by(weights: Array, cuts: Cuts, Nr: int) -> Fraction:
    """Return the lower bound on the cost from adding up the `cuts` with these integer weights.

    Each cut is an inequality on the lengths t_n of the workers' answers, and the weighted sum has
    the form Σ load_n·t_n ≥ total. We scale the sum, in exact arithmetic, so that each coefficient
    load_n is at most 1, and all add up to at most Nr. The left side is then at most the sum of the
    Nr longest answers, which is the cost.
    """
    used = weights > 0
    terms = cuts.senders[used] * weights[used, None]  # a row for each cut, a column for each worker
    total = sum(cuts.means[used] * terms.sum(axis=1).tolist())
    loads = terms.sum(axis=0).tolist()
    scale = max(Fraction(max(loads)), Fraction(sum(loads), Nr))
    return total / scale
