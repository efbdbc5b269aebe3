"""A quicker way to find a decoding matrix, for when few of the workers' rows are lost.

We work out once which combinations of all the rows that the N workers send vanish; these are the
*parity checks*. For each set of workers, Gaussian elimination is then needed only on the lost rows,
not on all that arrived.
"""

import numpy as np
from numpy.random import Generator

from ...algebra import Array, Field


class ParityChecks:
    """The linear dependences among the rows `sent`, for decoding `target` when some are lost.

    In each method, `lost` is True for each row of `sent` that did not arrive.
    """

    def __init__(self, field: Field, sent: Array, target: Array) -> None:
        self.field = field
        self.checks = field.kernel(sent.T)
        self.from_all_rows = field.solve(sent, target)  # a decoder for when no row is lost

    def solve(self, lost: Array) -> Array | None:
        """Return the matrix that turns the rows that are not `lost` into the target, or None.

        None means that there is no such matrix. We start from the decoder that uses all rows, and
        subtract parity checks until its coefficients on the lost rows are 0.
        """
        field, D = self.field, self.from_all_rows
        if D is None:
            return None
        weights = field.solve(self.checks[:, lost], D[:, lost])
        if weights is None:
            return None
        correction = field.matmul(weights, self.checks)
        return field.subtract(D, correction)[:, ~lost]

    def can_restore(self, lost: Array) -> bool:
        """Tell whether the `lost` rows are combinations of the rows that arrived.

        The result is also False if even all the rows together do not span the wanted rows.
        """
        if self.from_all_rows is None:
            return False
        checks_on_lost = self.checks.compress(lost, axis=1)
        return self.field.rank(checks_on_lost) == int(np.count_nonzero(lost))

    def random_checks(self, lost: Array, count: int, rng: Generator) -> Array:
        """Return `count` random parity checks that involve only the rows that are not `lost`."""
        field = self.field
        without_lost = field.kernel(self.checks[:, lost].T)  # weights on the checks
        weights = field.matmul(field.random(rng, count, len(without_lost)), without_lost)
        return field.matmul(weights, self.checks[:, ~lost])
