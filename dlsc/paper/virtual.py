"""Section V-A: the scheme of Theorem 5, for any K and N."""

from itertools import accumulate

from numpy.random import Generator

from ..algebra import Array, Field
from .assignment import cyclic_assignment
from .code import Block
from .regimes import cyclic_scheme
from .theorems import laps


def real_positions(K: int, N: int) -> list[int]:
    """Return where the K real datasets lie among all ⌈K/N⌉·N, real and virtual (Appendix E).

    Positions count from 0. With b = K mod N, the first K - b datasets take the first positions. The
    other b are spread over the last N positions, in steps of ⌊N/b⌋ and then of ⌈N/b⌉. So a worker
    holds at most ⌈(N - Nr + 1) / ⌊N/b⌋⌉ of those b, which gives the computation cost M₁ of
    Theorem 5.

    >>> real_positions(3, 6), real_positions(10, 6)
    ([0, 2, 4], [0, 1, 2, 3, 4, 5, 6, 7, 8, 10])
    """
    b = K % N
    positions = list(range(K - b))
    if b:
        step, longer = divmod(N, b)
        steps = [step] * (b - longer) + [step + 1] * longer
        positions += accumulate(steps[:-1], initial=K - b)
    return positions


def with_virtual_datasets(
    field: Field, F: Array, N: int, Nr: int, rng: Generator
) -> tuple[Array, list[Block]]:
    """Return the assignment and the sub-problems of the scheme of Theorem 5, for any K and N.

    Add virtual datasets, whose messages are 0, until N divides the number of datasets. Their
    columns of F do not change F·W, so they can be random, which keeps F generic. Run the scheme of
    Section IV on all ⌈K/N⌉·N datasets, and drop the virtual columns from what the workers send.
    """
    Kc, K = F.shape
    effective, real = laps(K, N) * N, real_positions(K, N)
    wide = field.random(rng, Kc, effective).astype(F.dtype)
    wide[:, real] = F
    Z = cyclic_assignment(effective, N, Nr)
    blocks = []
    for demand, sends, packet in cyclic_scheme(field, wide, Z, Nr, rng):
        real_sends = [rows[:, real] for rows in sends]
        blocks.append(Block(demand[:, real], real_sends, packet))
    return Z[:, real], blocks
