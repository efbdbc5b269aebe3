"""`Field`, the operations that every field offers, and the code that the finite fields share.

Inside the package, matrices are ordinary NumPy arrays and a `Field` does their arithmetic. Only
`Field.wrap` makes the galois arrays that users see.
"""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

INT64_ORDER = 2**63  # a field of smaller order has its order and its elements fit in int64
SPARE_BYTES = 8  # extra random bytes, so that reducing a draw modulo q biases it by under 2^-64


def widened(A: Array, columns: Array) -> Array:
    """Spread A's columns over the places where the mask `columns` is True, with zeros elsewhere."""
    wide = np.zeros((len(A), len(columns)), A.dtype)
    wide[:, columns] = A
    return wide


class Field(ABC):
    """Linear algebra over one field, on matrices that are ordinary NumPy arrays.

    Vectors are rows: a basis, a kernel or a solution is returned as a matrix with one vector in
    each row.
    """

    name: str
    order: int  # 0 for the reals
    prime = 0  # the order if that is a prime, and otherwise 0
    dtype: np.dtype[Any]
    public: Any  # the field as users name it: its galois class, or "real"

    @property
    def exact(self) -> bool:
        """Whether arithmetic is free of rounding, which holds for every field but the reals."""
        return self.order > 0

    @abstractmethod
    def wrap(self, A: Array) -> Array:
        """Return A in the type that users get: a galois array, or over the reals A itself."""

    @abstractmethod
    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        """Return a random matrix.

        Over a finite field its entries are independent and uniform. Over the reals its rows are
        Gaussian vectors, scaled to length 1.
        """

    @abstractmethod
    def matmul(self, A: Array, *B_stack: Array) -> Array:
        """Return A·B, where B is the matrices of `B_stack` placed one under another.

        A very wide B is never assembled in memory as a whole.
        """

    @abstractmethod
    def basis(self, A: Array) -> Array:
        """Return independent rows that span the same space as the rows of A."""

    @abstractmethod
    def kernel(self, A: Array) -> Array:
        """Return a matrix whose rows are a basis of the vectors x with A·x = 0."""

    @abstractmethod
    def solve(self, A: Array, B: Array) -> Array | None:
        """Return an X with X·A = B, or None if some row of B is no combination of A's rows."""

    def multiply(self, A: Array, B: Array) -> Array:
        """Return the entrywise product of A and B in this field, with NumPy's broadcasting."""
        return np.asarray(self.wrap(A) * self.wrap(B))

    def subtract(self, A: Array, B: Array) -> Array:
        """Return the entrywise difference A - B in this field, with NumPy's broadcasting."""
        return np.asarray(self.wrap(A) - self.wrap(B))

    def rank(self, A: Array) -> int:
        return len(self.basis(A))

    def normalised(self, A: Array) -> Array:
        """Return A with each non-zero row scaled to length 1; over a finite field, A unchanged."""
        return A

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, self.dtype)

    def eye(self, size: int) -> Array:
        return np.eye(size, dtype=self.dtype)

    def spread(self, A: Array, split: int) -> Array:
        """Return the Kronecker product A ⊗ I, where the identity I has `split` rows.

        If each message is cut into `split` pieces, the product combines the pieces just as A
        combines whole messages.
        """
        if split == 1:
            return A
        return np.kron(A, np.eye(split, dtype=A.dtype))


class FiniteField(Field):
    """The linear algebra that is common to all finite fields GF(q).

    Elements are stored as the integers 0, …, q - 1. A subclass's `basis` must return the reduced
    row echelon form, from which kernels and solutions are read.
    """

    def wrap(self, A: Array) -> Array:
        A = A.astype(self.public.dtypes[0], copy=False)
        if A.dtype == object or not A.flags.c_contiguous:
            return A.view(self.public)
        # This equals `A.view(self.public)`, but skips galois's check of every entry's range.
        return np.ndarray.__new__(self.public, A.shape, A.dtype, buffer=A)

    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        if self.order < INT64_ORDER:
            return rng.integers(self.order, size=(rows, columns)).astype(self.dtype)
        order_bytes = self.order.bit_length() // 8 + 1
        draws = []
        for _ in range(rows * columns):
            long_draw = int.from_bytes(rng.bytes(order_bytes + SPARE_BYTES))
            draws.append(long_draw % self.order)
        return np.array(draws, object).reshape(rows, columns)

    def _echelon(self, A: Array) -> tuple[Array, Array]:
        """Return the non-zero rows of A's reduced echelon form, and the column of each pivot."""
        R = self.basis(A)
        if len(R) == 0:
            return R, np.zeros(0, int)
        pivots = (R != 0).argmax(axis=1)  # the first non-zero entry of each row
        return R, pivots

    def rank(self, A: Array) -> int:
        if min(A.shape) <= 1:  # one row or column needs no elimination
            return 1 if np.count_nonzero(A) else 0
        return len(self.basis(A))

    def kernel(self, A: Array) -> Array:
        """Return a matrix whose rows are a basis of the vectors x with A·x = 0.

        There is one row for each free unknown of the echelon form. In that row the unknown is 1,
        and the other free unknowns are 0.
        """
        R, pivots = self._echelon(A)
        unknowns = A.shape[1]
        free = np.bincount(pivots, minlength=unknowns) == 0  # the columns with no pivot
        X = self.zeros(unknowns - len(R), unknowns)
        X[:, free] = self.eye(len(X))
        X[:, pivots] = self.subtract(self.zeros(1), R[:, free].T)
        return X

    def solve(self, A: Array, B: Array) -> Array | None:
        """Return an X with X·A = B, or None if there is none.

        This row-reduces the augmented matrix [Aᵀ | Bᵀ], and sets the free unknowns to 0.
        """
        unknowns = len(A)
        augmented = np.concatenate([A, B]).T
        R, pivots = self._echelon(augmented)
        if len(pivots) and pivots[-1] >= unknowns:  # a pivot on the right side says that 0 = 1
            return None
        X = self.zeros(len(B), unknowns)
        X[:, pivots] = R[:, unknowns:].T
        return X
