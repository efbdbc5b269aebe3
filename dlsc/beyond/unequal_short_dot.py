"""Short-Dot with answers of unequal lengths: treat each row that is sent as a worker of its own.

Short-Dot needs only that each dataset may be used in enough of the rows that arrive, whoever sends
them. For Kc = 1 and Nr = N, that means that the holders of each dataset send one message's length
together, as they must in any code. So in that case this code is optimal on every assignment, if the
field has at least as many elements as there are rows.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field
from ..paper.code import Block
from ..paper.relatives import short_dot_code


def has_enough_rows(Z: Array, Nr: int, Kc: int, rows: Sequence[int], split: int) -> bool:
    """Return whether Short-Dot can work on the assignment Z, if worker n sends `rows[n]` rows.

    The holders of each dataset must send at least Kc · split rows, beyond the number of rows in the
    N - Nr longest answers, which may be lost. Messages are cut into `split` pieces.
    """
    most_lost = sum(sorted(rows)[Nr:])
    rows_with_dataset = np.array(rows) @ Z
    return bool(rows_with_dataset.min() - most_lost >= Kc * split)


def unequal_short_dot(
    field: Field, F: Array, Z: Array, Nr: int, rng: Generator, rows: Sequence[int], split: int
) -> Block:
    """Build a Short-Dot code for F on the assignment Z, with answers of unequal lengths.

    Messages are cut into `split` pieces, and worker n sends `rows[n]` combinations of pieces. The
    caller must first check these numbers with `has_enough_rows`.
    """
    held_by_row = Z.repeat(rows, axis=0).repeat(split, axis=1)
    sure_to_arrive = sum(sorted(rows)[:Nr])
    block = short_dot_code(field, field.spread(F, split), held_by_row, sure_to_arrive, rng)
    all_rows = np.concatenate(list(block.sends))
    return Block(F, sends=np.split(all_rows, np.cumsum(rows)[:-1]))
