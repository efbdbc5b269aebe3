"""Find an assignment like Example 4's, with many small groups of datasets and equal loads.

A group is a set of datasets with the same holders, and a worker's load is the number of datasets
that it holds. We search by simulated annealing. Small random changes are kept if they make the
loads more even, and sometimes even if they do not, so that the search can leave a local minimum.
"""

import math
import random

import numpy as np
from numpy.random import Generator

from ..algebra import Array
from ..paper.code import NotDecodable

# A search that succeeds does so early, so it is better to start a new one than to go on for long.
STEPS_PER_WORKER, FEWEST_STEPS, MOST_STEPS = 500, 3_000, 50_000


def small_groups(
    K: int, N: int, Nr: int, rng: Generator, M: int, idle: int, group_count: int, largest: int
) -> Array:
    """Search for an assignment of K datasets in which few datasets have the same holders.

    There are at most `group_count` sets of N - Nr + 1 holders, and each holds at most `largest`
    datasets. No worker gets more than M datasets, and room is left for `idle` further datasets,
    which F does not use. Returns N × K booleans, or raises `NotDecodable` if the search fails.
    """
    chance = random.Random(int(rng.integers(2**62)))  # far quicker than NumPy for single draws
    copies = N - Nr + 1
    groups = _Groups(K, N, copies, group_count, largest, chance)
    steps = np.clip(STEPS_PER_WORKER * N, FEWEST_STEPS, MOST_STEPS)
    for _ in range(steps):
        if groups.fit(M, idle):
            return groups.assignment()
        i = chance.randrange(group_count)
        j = chance.randrange(2 * group_count)  # half of the time, this names no group
        if j < group_count:
            groups.try_moving_a_dataset(i, j)
        else:
            groups.try_another_holder(i)
    raise NotDecodable("no balanced assignment was found")


class _Groups:
    """An assignment that simulated annealing changes in place, stored as groups of datasets.

    Group i has `sizes[i]` datasets, all held by the workers `holders[i]`. Worker n holds `loads[n]`
    datasets in all.
    """

    def __init__(
        self, K: int, N: int, copies: int, count: int, largest: int, chance: random.Random
    ) -> None:
        self.N, self.copies, self.largest, self.chance = N, copies, largest, chance
        self.sizes = [(K + i) // count for i in range(count)]  # as equal as can be
        self.holders: list[frozenset[int]] = []
        self.loads = [0] * N
        for size in self.sizes:
            holders = self._first_holders(size)
            self.holders.append(holders)
            for n in holders:
                self.loads[n] += size

    def _first_holders(self, size: int) -> frozenset[int]:
        """Choose the workers that hold a new group of `size` datasets, at the start of the search.

        They are roughly the workers that hold the fewest datasets so far. If exactly that set
        already holds a group, a random unused set is taken.
        """
        blurred_loads = [load + size * self.chance.random() for load in self.loads]
        by_load = sorted(range(self.N), key=lambda n: blurred_loads[n])
        holders = frozenset(by_load[: self.copies])
        while holders in self.holders:
            holders = frozenset(self.chance.sample(range(self.N), self.copies))
        return holders

    def fit(self, M: int, idle: int) -> bool:
        """Return whether `idle` more datasets can be added with no worker holding more than M."""
        if max(self.loads) > M:
            return False
        room = sum(min(idle, M - load) for load in self.loads)  # a worker takes one copy of each
        return room >= idle * self.copies

    def try_moving_a_dataset(self, i: int, j: int) -> None:
        """Try one move of simulated annealing: shift a dataset from group i to group j.

        A group is a set of datasets that the same workers hold. Nothing changes if group j already
        has the largest size allowed, or if the move is rejected.
        """
        if i == j or self.sizes[i] == 0 or self.sizes[j] >= self.largest:
            return
        if self._try_shifting(1, self.holders[i], self.holders[j]):
            self.sizes[i] -= 1
            self.sizes[j] += 1

    def try_another_holder(self, i: int) -> None:
        """Try one move of simulated annealing: give group i of datasets a different worker.

        A random worker replaces a random one of those that hold the group. Nothing changes if the
        move is rejected.
        """
        old = self.holders[i]
        leaving = self.chance.choice(sorted(old))
        joining = self.chance.randrange(self.N)
        new = (old - {leaving}) | {joining}
        if self.sizes[i] == 0 or len(new) < self.copies or new in self.holders:
            return
        if self._try_shifting(self.sizes[i], old, new):
            self.holders[i] = new

    def _try_shifting(self, datasets: int, old: frozenset[int], new: frozenset[int]) -> bool:
        """Decide whether to move `datasets` datasets from the holders `old` to the holders `new`.

        A worker's load is the number of datasets that it holds. A move that makes the loads more
        even is always accepted, and one that makes them less even only with some probability. If
        the move is accepted, the loads are updated and the result is True.
        """
        changes = dict.fromkeys(old - new, -datasets) | dict.fromkeys(new - old, datasets)
        worsening = 0  # the rise in the sum of the squared loads, which is least if they are equal
        for n, change in changes.items():
            worsening += (self.loads[n] + change) ** 2 - self.loads[n] ** 2
        temperature = self.largest  # the scale of one change of load
        if worsening > 0 and self.chance.random() >= math.exp(-worsening / temperature):
            return False
        for n, change in changes.items():
            self.loads[n] += change
        return True

    def assignment(self) -> Array:
        """Return the current assignment, as an N × K array of booleans."""
        groups = zip(map(sorted, self.holders), self.sizes, strict=True)
        columns = []
        for holders, size in sorted(groups):
            column = [n in holders for n in range(self.N)]
            columns += size * [column]
        return np.array(columns).T
