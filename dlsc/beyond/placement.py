"""Assignments that load the workers evenly for any K and N, as Appendix E does not always do.

An assignment is an N × K array of booleans, and a worker's load is the number of datasets that it
holds. `copies` is the number of holders of each dataset. A dataset is *demanded* if F uses it, and
*idle* if its column of F is zero. Codes are made for the demanded datasets, but the idle ones need
holders too.
"""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from ..algebra import Array
from ..algebra.field import widened
from ..paper.assignment import cyclic_assignment

MOST_WIDENINGS = 6  # the most steps from one number of copies to the next; each costs a search
MOST_MIXES = 100  # the most assignments that `layered` returns; each costs a linear program
SETS_IN_ALL_PROGRAMS = 6400  # each program has 2^N sets of workers, so a large N gets fewer


def evenly_cyclic(K: int, N: int, copies: int) -> Array:
    """Return the cyclic assignment in which each dataset has `copies` holders, for any K.

    The last K mod N datasets are spaced evenly round the circle of workers, so that the workers
    hold nearly equal numbers of datasets.
    """
    b = K % N
    whole_rounds = [k % N for k in range(K - b)]
    last_round = [i * N // b for i in range(b)]
    circle = cyclic_assignment(K=N, N=N, Nr=N - copies + 1)
    return circle[:, whole_rounds + last_round]


def evenly_shared(K: int, N: int, copies: int) -> Array:
    """Return an assignment in which every set of `copies` workers shares equally many datasets.

    Example 4 uses such an assignment. The number of sets, C(N, copies), must divide K.
    """
    holder_sets = np.array([np.isin(range(N), S) for S in combinations(range(N), copies)])
    return holder_sets.T.repeat(K // len(holder_sets), axis=1)


def cyclic_for(demanded: Array, N: int, copies: int) -> Array:
    """Return a cyclic assignment of only the datasets that are marked in `demanded`.

    Each dataset goes to `copies` workers. The marked datasets either keep the workers that they
    would have in the cyclic assignment of all K, or are renumbered without gaps. We take whichever
    way puts fewer datasets on any one set of workers.
    """
    in_place = evenly_cyclic(len(demanded), N, copies)[:, demanded]
    closed_up = evenly_cyclic(int(demanded.sum()), N, copies)
    return min(in_place, closed_up, key=_largest_group)


def _largest_group(Z: Array) -> int:
    """Return the largest number of datasets that have the same holders in the assignment Z."""
    _, sizes = np.unique(Z, axis=1, return_counts=True)
    return sizes.max(initial=0)


def with_idle(Z: Array, demanded: Array, copies: int) -> Array:
    """Extend an assignment Z of the `demanded` datasets to the datasets that F does not use.

    Each unused dataset goes in turn to the `copies` workers that hold the fewest datasets so far.
    """
    held = widened(Z, demanded)
    loads = Z.sum(axis=1)
    for k in np.flatnonzero(~demanded):
        least_loaded = np.argsort(loads, kind="stable")[:copies]
        held[least_loaded, k] = True
        loads[least_loaded] += 1
    return held


def widening(K: int, N: int, copies: int) -> Iterator[Array]:
    """Yield cyclic assignments with more and more holders, until all workers hold everything.

    We start from `copies` holders for each dataset. Each step gives N datasets one more holder, or
    gives all the datasets one more if K is much larger than N.
    """
    step = N if K <= MOST_WIDENINGS * N else K
    for count in range(copies, N):
        fewer = evenly_cyclic(K, N, count)
        more = evenly_cyclic(K, N, count + 1)
        for widened_so_far in range(step, K + step, step):
            yield np.where(np.arange(K) < widened_so_far, more, fewer)


def layered(K: int, N: int, copies: int) -> list[Array]:
    """Return assignments that put each dataset on `copies` workers, and load the workers evenly.

    Each assignment is built from layers. A layer is N datasets whose sets of holders are the N
    cyclic shifts of one set of workers, and the cyclic assignment repeats one layer. The
    assignments in which the fewest datasets have the same holders come first. See chapter 13.
    """
    layers = _layers(N, copies)
    groups_in_layer = np.array([len(np.unique(layer, axis=0)) for layer in layers])
    last_round = evenly_cyclic(K % N, N, copies)
    assignments = []
    for mix in _even_mixes(
        groups_in_layer, K // N, keep=min(SETS_IN_ALL_PROGRAMS // 2**N, MOST_MIXES)
    ):
        whole_rounds = np.repeat(layers, mix, axis=0).reshape(-1, N).T
        assignments.append(np.hstack([whole_rounds, last_round]))
    return assignments


def _layers(N: int, copies: int) -> Array:
    """List the ways to assign N datasets to the N cyclic shifts of a set of `copies` workers.

    The result is an array of booleans, whose axes are the way, the dataset and the worker.
    """
    layers = set()
    for holders in product([False, True], repeat=N):
        if sum(holders) == copies:
            turns = [holders[n:] + holders[:n] for n in range(N)]
            layers.add(tuple(sorted(turns)))
    return np.array(sorted(layers))


def _even_mixes(groups_in_layer: Array, layers: int, keep: int) -> Array:
    """Choose how many layers of each kind make up an assignment, with `layers` layers in all.

    A layer is N datasets, and a layer of kind i spreads them over `groups_in_layer[i]` different
    sets of workers. Each row of the result is one choice, with a count for each kind. We add one
    layer at a time, and keep the `keep` choices that spread the datasets most evenly: those with
    the least sum of the squared numbers of datasets on each set of workers.
    """
    one_more = np.eye(len(groups_in_layer), dtype=int)
    mixes = np.zeros((1, len(groups_in_layer)), int)
    for _ in range(layers):
        grown = np.vstack([mixes + layer for layer in one_more])
        grown = np.unique(grown, axis=0)
        unevenness = grown**2 @ (1 / groups_in_layer)
        most_even = np.argsort(unevenness, kind="stable")[:keep]
        mixes = grown[most_even]
    return mixes
