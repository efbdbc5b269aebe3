"""`System`: one sub-problem, or *block*, of a code, as a linear system in its coefficients.

The paper's small regime has Kc blocks, and its large regime many more. We solve them separately,
because one dense system over all pieces of all messages would be too large.
"""

import math
from functools import cached_property

import numpy as np

from ...algebra import Array, Field
from ...paper.code import Block
from .parity import ParityChecks

ESCAPE_BITS = 30  # a contradiction among spare rows goes unseen once in 2^30 times


class System:
    """The linear system for decoding one sub-problem of a code.

    The worker with index `owner[i]` sends the combination with coefficients `sent[i]`, and the
    master wants the combinations in the rows of `target`. In each method, `present` is True for
    each worker that answered, and the rows of the others are *lost*. This class is for a finite
    field; `RealSystem` extends it to floating point.
    """

    FEW_ROWS = 6  # with no more rows than this, solving through parity checks saves nothing

    def __init__(self, field: Field, block: Block) -> None:
        self.field, self.demand, self.packet = field, block.demand, block.packet
        self.counts = np.array([len(rows) for rows in block.sends])  # rows sent by each worker
        self.owner = np.repeat(np.arange(len(self.counts)), self.counts)
        self.sent = np.concatenate(list(block.sends))
        self.pieces = self.sent.shape[1] // self.demand.shape[1]  # per message; 1 for a packet
        self.target = field.spread(self.demand, self.pieces)

    def solve(self, present: Array) -> tuple[Array | None, float]:
        """Find the matrix that turns the rows of the `present` workers into the wanted rows.

        Returns:
            That matrix and its relative rounding error, or None and infinity if there is no such
                matrix.
        """
        sent, target = self._equations
        lost = ~present[self.owner]
        if self._few_are_lost(lost):
            D = self._parity.solve(lost)  # the same matrix, found more quickly
        else:
            D = self.field.solve(sent[~lost], target)
        return D, np.inf if D is None else 0.0

    def error(self, present: Array) -> float:
        """Return 0 if the `present` workers can decode this sub-problem, and otherwise infinity.

        Where possible, we avoid computing the decoding matrix.
        """
        lost = ~present[self.owner]
        if self._few_are_lost(lost) and self._parity.can_restore(lost):
            return 0.0
        _, error = self.solve(present)
        return error

    def spare_checks(self, present: Array) -> Array:
        """Return random parity checks on the rows that the `present` workers send.

        Each check is a combination of those rows that is 0 for any messages, unless an answer is
        wrong.
        """
        bits_of_one_check = self.field.order.bit_length() - 1
        checks = self._random_checks(present, count=math.ceil(ESCAPE_BITS / bits_of_one_check))
        return checks[(checks != 0).any(axis=1)]

    def work(self, present: Array) -> int:
        """Estimate, in matrix entries, the work of testing if the `present` workers can decode."""
        sent, target = self._equations
        lost = ~present[self.owner]
        count = int(lost.sum())
        if self._few_are_lost(lost):
            return count**2
        return (len(target) + len(sent) - count) * sent.shape[1]

    def _random_checks(self, present: Array, count: int) -> Array:
        """Return `count` random weight vectors that combine the `present` workers' rows to 0."""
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
        """Tell whether so few rows are `lost` to stragglers that parity checks decode more quickly.

        That method eliminates only on the lost rows, and the direct one on all that arrived.
        """
        sent, _ = self._equations
        rows, columns = sent.shape
        count = np.count_nonzero(lost)
        is_smaller = count**2 < (rows - count) * columns
        checks_are_few = rows <= 2 * columns  # or finding them would be the larger job
        return bool(rows > self.FEW_ROWS and is_smaller and checks_are_few)

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        """The coefficients of the sent and of the wanted rows, without columns that are 0 in both.

        Over the reals, each row is also scaled to norm 1.
        """
        used = (self.sent != 0).any(axis=0) | (self.target != 0).any(axis=0)
        sent = self.sent.compress(used, axis=1)  # unlike indexing, this keeps rows contiguous
        target = self.target.compress(used, axis=1)
        return self.field.normalised(sent), self.field.normalised(target)

    @cached_property
    def _parity(self) -> ParityChecks:
        return ParityChecks(self.field, *self._equations)
