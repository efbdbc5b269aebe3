"""In a very small field, the workers choose the rows that they send one after another.

In such a field, random rows often leave some set of Nr workers unable to decode. If all workers
draw at once, every set must succeed in the same draw. Here each worker draws again until it can
decode together with those who chose before it, so fewer sets must succeed at once.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.code import NotDecodable

TINY_FIELD = 16  # in a field of at most this size, one draw seldom serves all sets of workers
TRIES = 30  # draws for each worker; if all fail, the earlier choices are probably at fault


def is_tiny(field: Field) -> bool:
    """Return whether the field is finite, and so small that random codes usually fail."""
    return field.exact and field.order <= TINY_FIELD


def choose_in_turn(
    field: Field,
    wanted: Array,
    mixtures: list[RowSpace],
    Nr: int,
    rng: Generator,
    rows: Sequence[int],
) -> list[Array]:
    """Choose the rows that each worker sends, so that any Nr answers span the `wanted` rows.

    Worker n draws `rows[n]` rows from `mixtures[n]`, the space of rows that it can compute. The
    workers with the smallest spaces go first. A worker draws again if its rows and those of some
    Nr - 1 earlier workers fail to span `wanted`. Raises `NotDecodable` if a worker runs out of
    tries.
    """
    choice = [len(space.basis) for space in mixtures]
    chosen: dict[int, Array] = {}
    for n in sorted(range(len(mixtures)), key=lambda n: choice[n]):
        tries = TRIES if choice[n] > rows[n] else 1  # otherwise it sends all that it can compute
        for _ in range(tries):
            sent = mixtures[n].sample(rows[n], rng)
            if _suits(field, wanted, sent, chosen.values(), Nr):
                chosen[n] = sent
                break
        else:
            raise NotDecodable(f"worker {n + 1} found no rows that decode with the others'")
    return [chosen[n] for n in sorted(chosen)]


def _suits(field: Field, wanted: Array, sent: Array, earlier: Iterable[Array], Nr: int) -> bool:
    """Return whether the rows `sent` and any Nr - 1 `earlier` answers span the `wanted` rows."""
    for others in combinations(earlier, Nr - 1):
        received = np.concatenate([sent, *others])
        if field.solve(received, wanted) is None:
            return False
    return True
