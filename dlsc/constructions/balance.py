"""Assignments for the grouped construction: many small groups, and equal loads."""

import math
import random
from collections.abc import Callable

import numpy as np

from .. import assignment
from ..algebra.field import Array
from .problem import Problem


def placer(problem: Problem, groups: int, largest: int) -> Callable[[], Array | None]:
    """Draws from `balanced`, which stop for good if the first two searches find nothing."""
    outcomes: list[bool] = []

    def place() -> Array | None:
        if outcomes[:2] == [False, False]:
            return None
        held = balanced(problem, groups, largest)
        outcomes.append(held is not None)
        return held

    return place


def balanced(problem: Problem, groups: int, largest: int) -> Array | None:
    """An assignment at the least M, the demanded datasets in at most so many groups of that size.

    A short annealing search over holder sets and group sizes; None if it finds none.
    """
    N, holders, live = problem.N, problem.holders, problem.live.nonzero()[0]
    M, idle = -(-problem.K * holders // N), problem.K - len(live)
    chance = random.Random(int(problem.rng.integers(2**62)))
    sizes = [(len(live) + i) // groups for i in range(groups)]
    sets: list[frozenset[int]] = []
    load = [0] * N
    for size in sizes:  # start from the least loaded workers, or any if that set is taken
        T = frozenset(sorted(range(N), key=lambda n: load[n] + size * chance.random())[:holders])
        while T in sets:
            T = frozenset(chance.sample(range(N), holders))
        sets.append(T)
        for n in T:
            load[n] += size

    for _ in range(min(500 * max(N, 6), 50_000)):
        if max(load) <= M and sum(min(idle, M - x) for x in load) >= idle * holders:
            held = np.zeros((N, problem.K), bool)
            order = sorted(range(groups), key=lambda i: sorted(sets[i]))
            parts = np.split(live, np.cumsum([sizes[i] for i in order])[:-1])
            for i, part in zip(order, parts, strict=True):
                held[np.array([*sets[i]])[:, None], part] = True
            return assignment.top_up(held, (~problem.live).nonzero()[0], holders)
        i, j = chance.randrange(groups), chance.randrange(2 * groups)
        if j < groups:  # move a dataset from group i to group j
            other, amount = sets[j], int(i != j and sizes[i] > 0 and sizes[j] < largest)
        else:  # hand group i from one of its holders to another worker
            other = sets[i] - {chance.choice(sorted(sets[i]))} | {chance.randrange(N)}
            amount = sizes[i] if len(other) == holders and other not in sets else 0
        less, more = sets[i] - other, other - sets[i]
        rise = sum(load[n] for n in more) - sum(load[n] for n in less) + amount * len(more)
        if amount and (rise <= 0 or chance.random() < math.exp(-2 * amount * rise / largest)):
            for n in less | more:
                load[n] += amount if n in more else -amount
            if j < groups:
                sizes[i], sizes[j] = sizes[i] - 1, sizes[j] + 1
            else:
                sets[i] = other
    return None
