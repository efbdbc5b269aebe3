"""Section IV-C with far fewer pieces: windows of m neighbouring rows, in place of all sets of m.

Each sub-problem delivers m of the d rows of the demand. Put the d rows round a circle, and start a
window at every multiple of the step gcd(d, m). That makes d / step windows, and each row lies in
m / step of them. So a message is cut into m / step pieces where the paper needs C(d - 1, m - 1),
and the cost is still d. See chapter 12.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.code import Block
from .padding import padded_code


def windows(
    field: Field, F: Array, Z: Array, Nr: int, rng: Generator, d: int, t: int
) -> Iterator[Block]:
    """Yield the sub-problems of a code of cost d, like Section IV-C's but with fewer pieces.

    Random rows extend F to d rows, which are put round a circle. Each sub-problem serves a window
    of Nr·t neighbouring rows. For each window, a worker combines the pieces of each message into
    one packet, and sends t combinations of its packets.
    """
    m = Nr * t
    step = math.gcd(d, m)
    mixed = _padded_and_mixed(field, F, rng, d)
    V = packet_code(d // step, m // step).astype(field.dtype)
    for start, packet in zip(range(0, d, step), V, strict=True):
        window = mixed[np.arange(start, start + m) % d]
        block = padded_code(field, window, Z, Nr, rng, rows=len(Z) * [t])
        yield Block(window, block.sends, packet)


def _padded_and_mixed(field: Field, F: Array, rng: Generator, d: int) -> Array:
    """Pad F with random rows to rank min(d, K), and return d random combinations of the rows.

    Any subset of the result's rows is then a random demand within the span of the padded F,
    whatever structure F has.
    """
    K = F.shape[1]
    padded = RowSpace(field, F).padded(min(d, K), rng).basis
    mixer = field.random(rng, d, d)
    if not field.exact:
        mixer, _ = np.linalg.qr(mixer)  # an orthogonal matrix does not amplify rounding errors
    return field.matmul(mixer[:, : len(padded)], padded)


def packet_code(packets: int, split: int) -> Array:
    """Return a `packets` × `split` matrix of 0s and 1s whose neighbouring rows are independent.

    Any `split` cyclically consecutive rows are independent, in every field, and well conditioned
    over the reals. Each row combines the pieces of a message into one packet. The matrix can
    replace the MDS code of Section IV-C, since `windows` decodes only from consecutive packets. It
    is tiled with identity matrices, each as large as still fits, as in Euclid's algorithm.

    >>> packet_code(5, 3).tolist()
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]
    """
    V = np.zeros((packets, split), int)
    untiled = V  # a view: writing to it writes to V
    while untiled.size:
        side = min(untiled.shape)
        untiled[:side, :side] = np.eye(side)
        is_tall = len(untiled) > side
        untiled = untiled[side:] if is_tall else untiled[:, side:]
    return V
