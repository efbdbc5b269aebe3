"""`RowSpace`, the span of some rows, from which the constructions choose what workers send."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from .field import Array, Field, widened


class RowSpace:
    """The vector space of all linear combinations of `rows`, over a field.

    Pass `independent=True` if the rows are known to be independent. They then serve as the basis,
    which saves computing one.
    """

    def __init__(self, field: Field, rows: Array, independent: bool = False) -> None:
        self.field = field
        self.rows = field.normalised(rows)
        if independent:
            self.basis = self.rows

    @cached_property
    def basis(self) -> Array:
        """A matrix whose rows are independent and span this space."""
        return self.field.basis(self.rows)

    @cached_property
    def checks(self) -> Array:
        """A parity-check matrix H of this space: a vector x is in the space just when H·x = 0."""
        return self.field.kernel(self.rows)

    def padded(self, count: int, rng: Generator) -> "RowSpace":
        """Return the span of this space's rows and of random ones, `count` rows in all."""
        given, length = self.rows.shape
        padding = self.field.random(rng, count - given, length)
        return RowSpace(self.field, np.concatenate([self.rows, padding]))

    def zero_outside(self, columns: Array) -> "RowSpace":
        """Return the subspace of vectors that are 0 where the boolean mask `columns` is False."""
        vectors = self.field.kernel(self.checks[:, columns])
        return RowSpace(self.field, widened(vectors, columns), independent=True)

    def sample(self, count: int, rng: Generator) -> Array:
        """Return `count` independent vectors of this space, chosen at random, as rows.

        If the dimension is `count` or less, return a basis, followed by rows of zeros up to
        `count`.
        """
        field = self.field
        rows = self.basis
        while len(rows) > count:
            weights = field.random(rng, count, len(rows))
            mixtures = field.basis(field.matmul(weights, rows))
            if len(mixtures) == count:  # otherwise they were dependent, and are drawn again
                rows = mixtures
        padding = field.zeros(count - len(rows), rows.shape[1])
        return np.concatenate([rows, padding])
