"""Section IV: the scheme of Theorem 2, where N divides K. Throughout, a = K/N.

The scheme has three cases, or regimes: Kc is small (below a), in the middle, or large (above a·Nr).
The small and the large regime cut the problem into sub-problems for the middle one. A sub-problem
is a `Block`: what the master demands in it, and what each worker sends for it.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..algebra.codes import mds
from ..algebra.field import widened
from .code import Block
from .theorems import regime


def mixtures(span: RowSpace, Z_n: Array) -> RowSpace:
    """Return the vectors of `span` that worker n can compute from its own datasets (Remark 2).

    This is the paper's central idea. Z_n marks the worker's datasets, and the rows of F' are a
    basis of the span. A combination u·F', which we call a mixture, must cancel each message that
    the worker lacks. So its weights u lie in the left null space of the columns of F' outside Z_n.
    """
    if np.count_nonzero(Z_n) < len(span.rows):
        return span.zero_outside(Z_n)  # the same space, found faster when few datasets are held
    field = span.field
    lacked, held = span.basis[:, ~Z_n], span.basis[:, Z_n]
    u = field.kernel(lacked.T)  # a basis of the u with u · lacked = 0
    rows = widened(field.matmul(u, held), Z_n)  # u·F', which is 0 in the lacked columns
    return RowSpace(field, rows, independent=True)


def middle_regime(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Block:
    """Return the code of Section IV-A, for a ≤ Kc ≤ a·Nr, where a = K/N. The cost is a·Nr.

    Z is the cyclic assignment. Pad F with random rows to F', which has a·Nr rows. A worker lacks
    a·(Nr - 1) columns, so it can compute `a` independent combinations of the rows of F', and sends
    them. If F is not generic a worker may be able to compute more, but still sends only `a`.

    Any Nr workers then send a·Nr rows of the span of F'. With high probability they are independent
    (Lemma 2), so they give F'·W, and with it F·W.
    """
    N, K = Z.shape
    a = K // N
    span = RowSpace(field, F).padded(a * Nr, rng)
    return Block(demand=F, sends=[mixtures(span, Z_n).sample(a, rng) for Z_n in Z])


def small_regime(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Iterator[Block]:
    """Yield the sub-problems of Section IV-B, for Kc < K/N. The cost is Nr·Kc.

    The datasets i, i + N, i + 2N, … are on the same workers. For row j of F, those workers merge
    these datasets' messages into

        W'_{j,i} = Σ_p f_{j,i+pN} W_{i+pN}.

    Row j is then the sum W'_{j,1} + … + W'_{j,N}: the case K = N and Kc = 1 of Section IV-A.
    A worker whose coefficient on W'_{j,i} is c_i has c_i · f_{j,i+pN} on the message W_{i+pN}.
    """
    N, K = Z.shape
    ones = np.ones((1, N), field.dtype)
    sum_code = middle_regime(field, ones, Z[:, :N], Nr, rng)
    c = np.tile(sum_code.sends, K // N)  # each worker's c_i, at i, i + N, i + 2N, …
    for f_j in F:
        yield Block(f_j[None], sends=field.multiply(c, f_j))  # entry by entry


def large_regime(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Iterator[Block]:
    """Yield the sub-problems of Section IV-C, for Kc > m = Nr·K/N. The cost is Kc.

    Cut each message into comb(Kc - 1, m - 1) pieces, and encode them with an MDS code into a packet
    W_{k,S} = v_S · (the pieces of W_k) for each set S of m rows of F. The code of Section IV-A then
    delivers the rows in S, applied to those packets. Each block records its v_S as its `packet`.

    Each row is in comb(Kc - 1, m - 1) sets, whose packets give all its pieces. The master downloads
    comb(Kc, m) · m packets, which is Kc messages. Here is Example 3, from the blocks to F·W:

    >>> from dlsc.algebra.choice import field_of
    >>> from dlsc.paper import assignment, code
    >>> field, Z = field_of(101), assignment.cyclic_assignment(K=3, N=3, Nr=2)
    >>> F, W = np.array([[1, 1, 1], [1, 2, 3], [1, 4, 9]]), np.array([[1, 2], [3, 4], [5, 6]])
    >>> blocks = list(large_regime(field, F, Z, Nr=2, rng=np.random.default_rng(0)))
    >>> rows = [code.on_pieces(field, b.sends[n], b.packet) for n in (0, 2) for b in blocks]
    >>> sent = np.vstack(rows)  # by the first and the third worker
    >>> X = code.encode(field, sent, W, split=2)  # both answers at once
    >>> code.decode(field, F, sent, X, split=2).tolist()
    [[9, 12], [22, 28], [58, 72]]
    """
    (N, K), Kc = Z.shape, len(F)
    m = K // N * Nr
    v = mds(field, comb(Kc, m), comb(Kc - 1, m - 1), rng)
    for S, v_S in zip(combinations(range(Kc), m), v, strict=True):
        block = middle_regime(field, F[list(S)], Z, Nr, rng)
        yield Block(block.demand, block.sends, packet=v_S)


def cyclic_scheme(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Iterator[Block]:
    """Yield the sub-problems of the scheme of Theorem 2, on the cyclic assignment Z.

    The size of Kc decides whether they come from Section IV-A, IV-B or IV-C.
    """
    (N, K), Kc = Z.shape, len(F)
    match regime(K, N, Nr, Kc):
        case "small":
            yield from small_regime(field, F, Z, Nr, rng)
        case "middle":
            yield middle_regime(field, F, Z, Nr, rng)
        case "large":
            yield from large_regime(field, F, Z, Nr, rng)
