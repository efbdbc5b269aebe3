"""A shortcut for a `System` that has lost few of its rows. It changes no result.

Work out once which combinations of all rows vanish: the *parity checks*. For each set of workers,
it is then enough to eliminate on the lost rows, in place of all those that arrived.
"""

import numpy as np
from numpy.random import Generator

from ...algebra import Array, Field


class ParityChecks:
    """Of the rows `sent`, from which the master wants the `target`. `lost` marks rows."""

    def __init__(self, field: Field, sent: Array, target: Array) -> None:
        self.field = field
        self.checks = field.kernel(sent.T)
        self.from_all_rows = field.solve(sent, target)  # a decoder for when no row is lost

    def solve(self, lost: Array) -> Array | None:
        """Take the decoder of all rows, and subtract checks until it needs no lost row."""
        field, D = self.field, self.from_all_rows
        if D is None:
            return None
        weights = field.solve(self.checks[:, lost], D[:, lost])
        if weights is None:
            return None
        correction = field.matmul(weights, self.checks)
        return field.subtract(D, correction)[:, ~lost]

    def can_restore(self, lost: Array) -> bool:
        """Whether all rows give the target, and the lost ones follow from the others."""
        if self.from_all_rows is None:
            return False
        checks_on_lost = self.checks.compress(lost, axis=1)
        return self.field.rank(checks_on_lost) == int(np.count_nonzero(lost))

    def random_checks(self, lost: Array, count: int, rng: Generator) -> Array:
        """Of those that need no lost row."""
        field = self.field
        without_lost = field.kernel(self.checks[:, lost].T)  # weights on the checks
        weights = field.matmul(field.random(rng, count, len(without_lost)), without_lost)
        return field.matmul(weights, self.checks[:, ~lost])
