"""Section IV-C with far fewer pieces: cyclic windows of m rows, in place of all sets of m.

Of d rows, with g = gcd(d, m), the d/g windows that start at multiples of g cover each row m/g
times. So the split is m/g where the paper needs C(d - 1, m - 1), and the cost is still d. F is
padded to d rows and mixed at random, which leaves a window no structure once d is large enough.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from .. import limits
from ..algebra import Array, RowSpace
from ..scheme import Block
from ..scheme.draws import Draw, Size
from .aligned import null_spaces
from .task import Candidate, Task


def windows(task: Task) -> Iterator[Candidate]:
    field, (N, K), rank = task.field, task.Z.shape, len(task.F)
    t = math.ceil(task.unaligned)
    m = t * task.Nr

    def draw(d: int) -> Draw:
        g, rows = math.gcd(d, m), RowSpace(field, task.F).padded(min(d, K), task.rng).basis
        mixer = field.random(task.rng, d, d)
        mixer = mixer if field.exact else np.linalg.qr(mixer)[0]
        mixed = field.matmul(mixer[:, : len(rows)], rows)
        demands = (mixed[np.arange(start, start + m) % d] for start in range(0, d, g))
        pairs = zip(demands, tiling(d // g, m // g).astype(field.dtype), strict=True)
        return task.Z, (Block(A, null_spaces(task, A, t), packet) for A, packet in pairs)

    first = max(rank, m + 1)
    for d in range(first, min(N * t, first + limits.SPLIT) + 1) if m < K else ():
        count, split = d // math.gcd(d, m), m // math.gcd(d, m)
        name = "windows" + f", padded from rank {rank} to {d}" * (d > rank)
        yield Candidate(name, Fraction(d), Size(N * t, K, count, split, count), partial(draw, d))


def tiling(n: int, k: int) -> Array:
    """An n × k rectangle tiled with identity matrices, by Euclid's algorithm.

    Windows need less than an MDS code: only that any k cyclically consecutive rows be independent.
    This code of zeros and ones gives that in every field, and is well conditioned over the reals.

    >>> tiling(5, 3).tolist()
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]
    """
    code = rest = np.zeros((n, k), int)
    while side := min(rest.shape):
        rest[:side, :side] = np.eye(side)
        rest = rest[side:] if len(rest) > side else rest[:, side:]
    return code
