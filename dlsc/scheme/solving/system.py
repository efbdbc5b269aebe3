"""One block of a code as a linear system, which is judged from its coefficients alone.

The small regime is Kc blocks and the large one is many; one dense system over all pieces of all
messages would not scale.
"""

import math
from functools import cached_property

import numpy as np

from ...algebra import Array, Field
from ...paper.code import Block
from .parity import ParityChecks

ESCAPE_BITS = 30  # a contradiction among spare rows goes unseen once in 2^30 times


class System:
    """Worker `owner[i]` sends the row `sent[i]`, and the master wants the rows `target`.

    `present` marks the workers that answered, and the others' rows are lost. This class is for a
    finite field; `RealSystem` adds what rounding needs.
    """

    FEW_ROWS = 6  # up to so many, the shortcut by parity checks saves nothing

    def __init__(self, field: Field, block: Block) -> None:
        self.field, self.demand, self.packet = field, block.demand, block.packet
        self.counts = np.array([len(rows) for rows in block.sends])  # of each worker's rows
        self.owner = np.repeat(np.arange(len(self.counts)), self.counts)
        self.sent = np.concatenate(list(block.sends))
        self.pieces = self.sent.shape[1] // self.demand.shape[1]  # of a message; 1 with a packet
        self.target = field.spread(self.demand, self.pieces)

    def solve(self, present: Array) -> tuple[Array | None, float]:
        """The matrix D that turns the rows that arrived into the target, and its relative error."""
        sent, target = self._equations
        lost = ~present[self.owner]
        if self._few_are_lost(lost):
            D = self._parity.solve(lost)  # the same, sooner
        else:
            D = self.field.solve(sent[~lost], target)
        return D, np.inf if D is None else 0.0

    def error(self, present: Array) -> float:
        """That of `solve`, 0 or infinite, found if possible without making D."""
        lost = ~present[self.owner]
        if self._few_are_lost(lost) and self._parity.can_restore(lost):
            return 0.0
        _, error = self.solve(present)
        return error

    def spare_checks(self, present: Array) -> Array:
        """Random combinations of the rows that arrived that vanish, whatever the messages are."""
        bits_of_one_check = self.field.order.bit_length() - 1
        checks = self._random_checks(present, count=math.ceil(ESCAPE_BITS / bits_of_one_check))
        return checks[(checks != 0).any(axis=1)]

    def work(self, present: Array) -> int:
        """The entries of the matrix that `error` eliminates."""
        sent, target = self._equations
        lost = ~present[self.owner]
        count = int(lost.sum())
        if self._few_are_lost(lost):
            return count**2
        return (len(target) + len(sent) - count) * sent.shape[1]

    def _random_checks(self, present: Array, count: int) -> Array:
        field, rng = self.field, np.random.default_rng(0)
        lost = ~present[self.owner]
        if self._few_are_lost(lost):
            return self._parity.random_checks(lost, count, rng)

        # Two ways to reach the same combination of the rows differ by a check.
        sent, _ = self._equations
        arrived = sent[~lost]
        one_way = field.random(rng, count, len(arrived))
        other_way = field.solve(arrived, field.matmul(one_way, arrived))
        if other_way is None:  # over the reals, rounding can cause that
            return field.zeros(0, len(arrived))
        return field.subtract(one_way, other_way)

    def _few_are_lost(self, lost: Array) -> bool:
        """Whether it is quicker to eliminate on the lost rows than on those that arrived."""
        sent, _ = self._equations
        rows, columns = sent.shape
        count = np.count_nonzero(lost)
        is_smaller = count**2 < (rows - count) * columns
        checks_are_few = rows <= 2 * columns  # or finding them would be the larger job
        return bool(rows > self.FEW_ROWS and is_smaller and checks_are_few)

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        """`sent` and `target` without their unused columns; over the reals, in rows of length 1."""
        used = (self.sent != 0).any(axis=0) | (self.target != 0).any(axis=0)
        sent = self.sent.compress(used, axis=1)  # unlike indexing, this keeps each row in one piece
        target = self.target.compress(used, axis=1)
        return self.field.normalised(sent), self.field.normalised(target)

    @cached_property
    def _parity(self) -> ParityChecks:
        return ParityChecks(self.field, *self._equations)
