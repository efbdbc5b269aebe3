"""The paper's relatives as candidates. They ask nothing of F, and so are the last resort."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ..algebra import Array
from ..paper import relatives
from ..scheme import Block
from ..scheme.draws import Draw, Size
from .task import Candidate, Task


def uncoded(task: Task) -> Iterator[Candidate]:
    """It serves any field."""
    thin, (N, K) = _thinned(task), task.Z.shape
    shares = [T * rank for T, rank in thin.shares] or [np.zeros(N, int)]
    rows = np.sum(shares, axis=0)  # of each worker

    def draw() -> Draw:
        return task.Z, relatives.uncoded(task.field, task.F, thin.Z)

    cost = Fraction(int(np.sort(rows)[-task.Nr :].sum()))
    size = Size(int(rows.sum()) // len(shares), K, blocks=len(shares), solved=0)
    yield Candidate("uncoded shares", cost, size, draw, certain=True)


def gradient_coding(task: Task) -> Iterator[Candidate]:
    """It is certain in a field of N elements or more."""
    thin, (N, K), rank = _thinned(task), task.Z.shape, len(task.F)

    def draw() -> Draw:
        return task.Z, relatives.gradient_coding(task.field, task.F, thin.Z, task.Nr, task.rng)

    certain = task.field.order >= N
    yield Candidate("gradient coding", thin.cost(1) * rank, Size(N, K, rank), draw, certain)


def short_dot(task: Task) -> Iterator[Candidate]:
    """With c holders of each dataset sure to answer, it serves c rows of F ⊗ I at once."""
    field, F, Z, Nr, rng = task.field, task.F, task.Z, task.Nr, task.rng
    (N, K), c = Z.shape, int(Z.sum(axis=0).min()) - (len(Z) - Nr)

    def block(rows: Array, split: int) -> Block:
        code = relatives.short_dot(field, field.spread(rows, split), Z.repeat(split, 1), Nr, rng)
        return Block(rows, code.sends)

    def draw(starts: range, split: int) -> Draw:
        return Z, (block(F[j : j + starts.step], split) for j in starts)

    for split in task.splits[:c] if c > 1 else ():
        starts = range(0, len(F), c // split)
        size = Size(N, K * split, len(starts), split, solved=len(starts))
        cost = task.cost(1) * len(starts) / split
        yield Candidate("Short-Dot", cost, size, partial(draw, starts, split), field.order >= N)


def _thinned(task: Task) -> Task:
    """With the first N - Nr + 1 holders of each dataset alone; others would only add traffic."""
    return task._replace(Z=task.Z & (task.Z.cumsum(axis=0) <= len(task.Z) - task.Nr + 1))
