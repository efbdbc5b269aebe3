"""Section IV-A for any demand, any assignment and any length of the answers.

Pad F with rows G to a demand F′ that has as many rows as the Nr shortest answers together. Each
worker sends combinations of the rows of F′ that cancel the datasets that it lacks. With random
padding and equal answers this is the paper's middle regime. A demand that is not generic may need
longer answers, and so more padding. Once F′ is square, the structure of F no longer matters.

Such a scheme's `construction` is "null spaces", since that is how a worker finds its rows.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.code import Block
from ..paper.regimes import mixtures
from . import stepwise


def padded_code(
    field: Field,
    F: Array,
    Z: Array,
    Nr: int,
    rng: Generator,
    rows: Sequence[int],
    split: int = 1,
    aligned_with: Array | None = None,
) -> Block:
    """Build a code for F on the assignment Z as in Section IV-A, with answers of given lengths.

    Messages are cut into `split` pieces. F is padded with random rows, and worker n sends `rows[n]`
    combinations of the padded demand that use only its own datasets. If `aligned_with` is given,
    the padding is drawn so that its product with each of those vectors is zero.
    """
    wanted = field.spread(F, split)  # F ⊗ I: the demand, written in pieces
    held = Z.repeat(split, axis=1)
    pieces = held.shape[1]

    height = min(sum(sorted(rows)[:Nr]), pieces)
    G = field.random(rng, height - len(wanted), pieces)
    if aligned_with is not None:
        room = field.kernel(aligned_with)  # a basis of the rows that vanish on those vectors
        random_weights = G[:, : len(room)]
        G = field.matmul(random_weights, room)
    padded = RowSpace(field, np.concatenate([wanted, G]))

    computable = [mixtures(padded, Z_n) for Z_n in held]
    if stepwise.is_tiny(field):
        sends = stepwise.choose_in_turn(field, wanted, computable, Nr, rng, rows)
    else:
        sends = [space.sample(count, rng) for space, count in zip(computable, rows, strict=True)]
    return Block(F, sends)
