"""For a tiny field: the workers choose their rows one after another.

A set of workers fails by chance about once in q draws. If all draw at once, every set must be
lucky in the same draw. Here a worker draws again until it suits those who have chosen before it,
so only the sets that it completes must be lucky together.
"""

from itertools import combinations

import numpy as np

from ..algebra import Array, RowSpace
from ..scheme import NotDecodable
from .task import Task

TRIES = 30  # of each worker


def stepwise(task: Task, wanted: Array, spaces: list[RowSpace], t: int) -> list[Array]:
    """t rows from each worker's space, such that those of any Nr workers span the `wanted` ones."""
    chosen: dict[int, Array] = {}

    def suits(rows: Array) -> bool:
        sets = (np.concatenate([rows, *A]) for A in combinations(chosen.values(), task.Nr - 1))
        return all(task.field.solve(sent, wanted) is not None for sent in sets)

    for n, space in sorted(enumerate(spaces), key=lambda pair: len(pair[1].basis)):
        tries = (space.sample(t, task.rng) for _ in range(TRIES if len(space.basis) > t else 1))
        if (rows := next(filter(suits, tries), None)) is None:
            raise NotDecodable(f"worker {n + 1} found no rows that suit the others")
        chosen[n] = rows
    return [chosen[n] for n in sorted(chosen)]
