"""A converse for one straggler, from a list of all the assignments.

Let Nr = N - 1, let N divide K, and let M = 2K/N be least. Each dataset needs two holders, and the
workers have room for only 2K copies. So an assignment is a multigraph on the workers, with an edge
for each dataset, in which every worker has M edges. Renaming workers or datasets changes no bound
for a generic demand, so one multigraph of each isomorphism class is enough.

The cut-set and surplus bounds grow with certain ranks, and a rank at one F is at most the generic
rank. So the bounds at one random F hold for a generic F, in the characteristic of that F and in all
others but finitely many. An unlucky F could make the converse weak, but never wrong.
docs/converse.md has the proof.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from operator import itemgetter

import numpy as np

from dlsc.algebra import Array
from dlsc.algebra.prime import PrimeField
from dlsc.bounds.cuts import lower_bound
from dlsc.bounds.surplus import with_surplus

FIELD = PrimeField(2**31 - 1)
Pair = tuple[int, int]  # two workers, counted from 0
Counts = tuple[int, ...]  # the number of datasets that each pair of workers holds


def least_bound(K: int, N: int, Kc: int) -> Fraction:
    """Return a lower bound on the cost of a generic demand, for Nr = N - 1 and the least M.

    It is the least value of `lower_bound` over all the assignments, for one random F. N must divide
    K.
    """
    Nr = N - 1
    F = FIELD.random(np.random.default_rng((K, N, Nr, Kc)), Kc, K)
    first, *others = assignments(K, N)
    least = lower_bound(FIELD, F, first, Nr)
    for Z in others:
        # The surplus bound takes a single rank. Where it is high enough, we can skip the cuts.
        if with_surplus(Fraction(0), FIELD.rank, F, Z, Nr) < least:
            least = min(least, lower_bound(FIELD, F, Z, Nr, enough=least))
    return least


@cache
def assignments(K: int, N: int) -> list[Array]:
    """List every assignment with two holders for each dataset and equal loads, up to renaming.

    Each is an N × K array of booleans. An assignment is determined by the number of datasets that
    each pair of workers holds. Of all the ways to number its workers, we keep the one for which
    that list of numbers comes last in lexicographic order.
    """
    pairs = list(combinations(range(N), 2))
    place_of = {frozenset(pair): place for place, pair in enumerate(pairs)}
    renamings = []  # each reorders a list of counts as one renaming of the workers would
    for names in permutations(range(N)):
        places = [place_of[frozenset({names[n], names[i]})] for n, i in pairs]
        renamings.append(itemgetter(*places))

    holders = np.array([[n in pair for pair in pairs] for n in range(N)])
    found = []
    for counts in _completions((), pairs, room=[2 * K // N] * N):
        if all(counts >= renamed(counts) for renamed in renamings):
            found.append(holders.repeat(counts, axis=1))
    return found


def _completions(counts: Counts, pairs: list[Pair], room: list[int]) -> Iterator[Counts]:
    """Yield every way to extend `counts` to a number of datasets for each of the `pairs`.

    `counts` has the numbers for the first pairs of workers. The remaining pairs must give worker n
    exactly `room[n]` more datasets. No number may exceed the first, since the caller needs only one
    numbering of the workers, and can let the first pair be one that holds the most.
    """
    if len(counts) == len(pairs):
        if not any(room):
            yield counts
        return
    n, i = pairs[len(counts)]
    is_last_pair_of_n = i == len(room) - 1
    fewest = room[n] if is_last_pair_of_n else 0
    most = min(room[n], room[i], *counts[:1])
    for count in range(fewest, most + 1):
        left = room.copy()
        left[n] -= count
        left[i] -= count
        yield from _completions((*counts, count), pairs, left)
