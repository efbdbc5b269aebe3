"""Section II-A: the computing phase and the decoding phase of a linear code.

The messages W are K rows of L symbols, and the master wants F·W. A worker sends some rows of
coefficients times W, so a code is a matrix for each worker. It may cut each message into `split`
pieces. Its rows then have K · split columns, with piece j of message k in column k · split + j.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..algebra import Array, Field


def encode(field: Field, rows: Array, W: Array, split: int) -> Array:
    """Return a worker's answer X_n: its coefficients `rows` times its own messages W.

    Each message is cut into `split` pieces, and `rows` has a column for each piece of each message
    in W. Each row gives L / split symbols of the answer.
    """
    count, L = W.shape
    pieces = W.reshape(count * split, L // split)
    return field.matmul(rows, pieces)


def decode(field: Field, F: Array, sent: Array, X: Array, split: int) -> Array | None:
    """Return F·W from the answers X, or None if they do not determine it.

    `sent` has the rows of coefficients of the workers that answered, in the order of X, with a
    column for each of the `split` pieces of each message.

    The method is to find the combinations D of the rows of `sent` that give F, and take the same
    combinations of the answers. In Section IV-A the rows are C·F', and D is the first Kc rows of
    the inverse of C. The paper decodes its sub-problems one by one, whereas this function solves
    them as one system.
    """
    wanted = field.spread(F, split)  # F ⊗ I: row j of F, once for each piece
    D = field.solve(sent, wanted)  # D · sent = wanted
    if D is None:
        return None
    pieces = field.matmul(D, X)
    return pieces.reshape(len(F), split * X.shape[1])


class Block(NamedTuple):
    """A sub-problem: the master wants the rows `demand`, and worker n sends the rows `sends[n]`.

    All these rows are coefficients on the messages. A scheme is a list of blocks, and a worker's
    answer has its rows for each block in turn. `Scheme` decodes each block's `demand` separately.

    Only a scheme like that of Section IV-C gives a block a `packet`. That is a vector of weights,
    which combines the pieces of each message into one coded piece. The block's rows are then
    coefficients on those K coded pieces, in place of the messages.
    """

    demand: Array
    sends: Sequence[Array] | Array
    packet: Array | None = None


def on_pieces(field: Field, rows: Array, packet: Array | None) -> Array:
    """Rewrite rows of coefficients on K packets as coefficients on the pieces of the messages.

    A packet is one combination of a message's pieces, with the weights `packet`. So each
    coefficient c becomes the vector c · `packet`. If `packet` is None, the rows stay as they are.
    """
    if packet is None:
        return rows
    products = field.multiply(rows[:, :, None], packet)
    return products.reshape(len(rows), rows.shape[1] * len(packet))


class NotDecodable(ValueError):
    """The answers of some workers do not determine the demand.

    Args:
        message: The text of the error.
        workers: The numbers of those workers, which are kept as a set in the attribute `workers`.

    Example:
        >>> NotDecodable("workers {1, 3} send the same row", [1, 3]).workers
        {1, 3}
    """

    def __init__(self, message: str, workers: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.workers: set[int] = set(workers)
