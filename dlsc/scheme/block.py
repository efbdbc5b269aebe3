"""A sub-problem of a code, and its linear system.

The small regime is Kc sub-problems and the large one is many; one dense system over all pieces
of all messages would not scale. A block is judged from its coefficients alone, whatever made them.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..algebra import Array, Field
from ..algebra.real import EPSILON, norms


class Block(NamedTuple):
    """The master wants `demand`, which has K columns, and the worker with index n sends `sends[n]`.

    With a `packet`, all this is about that one combination of each message's pieces. Without, it is
    about whole messages, and the rows sent have a column for each piece, dataset by dataset.
    """

    demand: Array
    sends: Sequence[Array] | Array
    packet: Array | None = None


class System:
    """A block as equations: worker `owner[i]` sends `sent[i]`, and the master wants `target`."""

    def __init__(self, field: Field, block: Block) -> None:
        self.field, self.demand, self.packet = field, block.demand, block.packet
        self.counts = np.array([len(rows) for rows in block.sends])
        self.owner = np.repeat(np.arange(len(self.counts)), self.counts)
        self.sent = np.concatenate(list(block.sends))
        self.pieces = self.sent.shape[1] // self.demand.shape[1]
        self.target = field.spread(self.demand, self.pieces)

    def error(self, present: Array) -> float:
        """Of decoding from the workers marked in `present`: 0 if exact, infinite if impossible."""
        lost = (~present[self.owner]).nonzero()[0]
        if self.field.exact and self._by_checks(len(lost)) and self._whole is not None:
            if self.field.rank(self._checks.take(lost, axis=1)) == len(lost):
                return 0.0  # the lost rows follow from the others
        return self.decoder(present)[1]

    def decoder(self, present: Array) -> tuple[Array | None, float]:
        """The matrix that turns the rows that arrived into the target, and its relative error."""
        field, (sent, target), lost = self.field, self._equations, ~present[self.owner]
        if not self._by_checks(lost.sum()):
            D = field.solve(sent[~lost], target)
        elif (D := self._whole) is not None:  # less the parity checks that cancel the lost rows
            Y = field.solve(self._checks[:, lost], D[:, lost])
            D = None if Y is None else field.subtract(D, field.matmul(Y, self._checks))[:, ~lost]
        if D is None or field.exact:
            return D, np.inf if D is None else 0.0
        if (target.any(axis=0) & ~sent[~lost].any(axis=0)).any():
            return None, np.inf  # a needed message reached no one, however small its weight
        misfit = np.linalg.norm(D @ sent[~lost] - target, axis=1)
        error = (misfit + EPSILON * np.linalg.norm(D, axis=1)).max(initial=0)
        return D * self._scales[:, ~lost], float(error)

    def spare_checks(self, present: Array) -> Array:
        """Random combinations of the rows that arrived that vanish, whatever the messages are.

        There are so many that a contradiction escapes once in 2^30 times.
        """
        field, lost, rng = self.field, ~present[self.owner], np.random.default_rng(0)
        count = -(-30 // (field.order.bit_length() - 1)) if field.exact else 1
        if self._by_checks(lost.sum()):  # the parity checks that involve no lost row
            weights = field.kernel(self._checks[:, lost].T)
            mixed = field.matmul(field.random(rng, count, len(weights)), weights)
            checks = field.matmul(mixed, self._checks[:, ~lost])
        else:  # the difference between two ways to the same combination
            sent, one_way = self._equations[0][~lost], field.random(rng, count, (~lost).sum())
            other_way = field.solve(sent, field.matmul(one_way, sent))
            checks = field.subtract(one_way, one_way if other_way is None else other_way)
        if field.exact:
            return checks[(checks != 0).any(axis=1)]
        return checks[np.linalg.norm(checks, axis=1) > 1e-8] / norms(self.sent[~lost]).T

    def entries(self, present: Array) -> int:
        """Of the matrix that `error` eliminates."""
        lost, (rows, columns) = int((~present[self.owner]).sum()), self._equations[0].shape
        return lost**2 if self._by_checks(lost) else (len(self.target) + rows - lost) * columns

    def _by_checks(self, lost: int) -> bool:
        """Whether the system on so many lost rows is smaller than that on the rows that arrived."""
        rows, columns = self._equations[0].shape
        if not self.field.exact and rows <= 64:
            return False  # the direct solve is quick, and the more accurate
        return lost**2 < (rows - lost) * columns and rows <= 2 * columns

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        used = (self.sent != 0).any(axis=0) | (self.target != 0).any(axis=0)
        normalised = self.field.normalised
        return normalised(self.sent[:, used]), normalised(self.target[:, used])

    @cached_property
    def _scales(self) -> Array:
        return norms(self.target) / norms(self.sent).T

    @cached_property
    def _whole(self) -> Array | None:
        """A decoder that uses every worker."""
        return self.field.solve(*self._equations)

    @cached_property
    def _checks(self) -> Array:
        """The combinations of all rows that vanish."""
        return self.field.kernel(self._equations[0].T)
