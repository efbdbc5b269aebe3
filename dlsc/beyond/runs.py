"""A code whose cost meets our lower bound for the cyclic assignment. See chapter 16.

Let N divide K. The datasets lie at N places round a circle, a = K/N at each. A worker holds
N - Nr + h consecutive places, so h holders of each dataset are sure to answer. What several
neighbouring workers all lack is a *run* of consecutive places. As in `aligned`, the code adds rows
to F that map chosen vectors of F's kernel to zero. Here those vectors can be counted run by run,
with no linear program.

Chapter 16 proves that enough such rows exist at any parameters. That the code decodes is not proved
in general, so `design` tests each code.
"""

from fractions import Fraction

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..algebra.field import widened
from ..paper.assignment import cyclic_assignment
from ..paper.code import Block, NotDecodable
from .padding import padded_code


def cyclic_bound(K: int, N: int, Nr: int, Kc: int, h: int) -> Fraction:
    """Return a lower bound on the cost of a generic demand, on a cyclic assignment.

    N divides K, and each dataset has N - Nr + h holders. Put dataset k at place k mod N of a
    circle, and take the datasets at w consecutive places. Among Nr workers, as few as h + w - 1 may
    hold any of these datasets, and those workers must send the rank of F on them.

    >>> print(cyclic_bound(K=10, N=10, Nr=8, Kc=2, h=4))
    16/5
    """
    a = K // N
    cuts = [Fraction(Nr * min(Kc, a * w), h + w - 1) for w in range(1, Nr - h + 1)]
    return max([Fraction(Kc), *cuts])


def vector_counts(a: int, Nr: int, h: int, rows: int, split: int) -> dict[int, int]:
    """Return {w: how many vectors of F's kernel to draw on each run of w consecutive places}.

    The cyclic assignment puts the datasets at N places round a circle, `a` at each. A dataset is on
    N - Nr + h workers, and a message has `split` pieces. F is extended by rows that map the drawn
    vectors to zero. On a run's datasets, the rank of the extended F may not exceed what h + w - 1
    workers send, which is `rows` combinations each. Each vector that is zero outside the run lowers
    that rank by one, including those drawn for shorter runs inside it. A w that needs no vectors is
    left out.

    >>> vector_counts(a=1, Nr=8, h=4, rows=2, split=5)
    {3: 3}
    """
    counts: dict[int, int] = {}
    for w in range(1, Nr - h + 1):
        needed = a * w * split - (h + w - 1) * rows
        supplied = sum((w - shorter + 1) * count for shorter, count in counts.items())
        if needed > supplied:
            counts[w] = needed - supplied
    return counts


def code_on_runs(
    field: Field, F: Array, N: int, Nr: int, rng: Generator, h: int, rows: int, split: int
) -> tuple[Array, list[Block]]:
    """Return the cyclic assignment with N - Nr + h workers per dataset, and a random code for F.

    Each worker sends `rows` combinations of pieces, and a message has `split` pieces. F is extended
    by rows that map some vectors of F's kernel to zero; `vector_counts` says how many. Whether the
    code decodes is not tested here.
    """
    K = F.shape[1]
    vectors = [field.zeros(0, K * split)]
    for width, count in vector_counts(K // N, Nr, h, rows, split).items():
        for start in range(N):
            run = (np.arange(K) - start) % N < width
            basis = field.spread(field.kernel(F[:, run]), split)
            drawn = RowSpace(field, basis, independent=True).sample(count, rng)
            vectors.append(widened(drawn, run.repeat(split)))

    Z = cyclic_assignment(K, N, Nr - h + 1)
    block = padded_code(field, F, Z, Nr, rng, N * [rows], split, np.concatenate(vectors))
    if not all(sent.any(axis=1).all() for sent in block.sends):
        raise NotDecodable("a worker has fewer mixtures than it would have for a generic F")
    return Z, [block]
