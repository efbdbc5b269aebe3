"""What the rest of the package may ask of a field.

Inside the package, matrices are plain NumPy arrays and a `Field` does their arithmetic.
Only `wrap` makes the galois arrays that users see.
"""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]


def widened(A: Array, columns: Array) -> Array:
    """The matrix that is A on the columns marked True, and 0 on the others."""
    wide = np.zeros((len(A), len(columns)), A.dtype)
    wide[:, columns] = A
    return wide


class Field(ABC):
    """Linear algebra on rows: a basis, a kernel or a solution is always a stack of rows."""

    name: str
    order: int  # 0 for the reals
    prime = 0  # the order, if that is a prime
    dtype: np.dtype[Any]
    public: Any  # the galois class, or "real"

    @property
    def exact(self) -> bool:
        return self.order > 0

    @abstractmethod
    def wrap(self, A: Array) -> Array:
        """A, as users see it."""

    @abstractmethod
    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        """Independent entries: uniform, or Gaussian over the reals."""

    @abstractmethod
    def matmul(self, A: Array, *parts: Array) -> Array:
        """A times the parts stacked, without stacking long ones in memory."""

    @abstractmethod
    def basis(self, A: Array) -> Array:
        """Independent rows that span the rows of A."""

    @abstractmethod
    def kernel(self, A: Array) -> Array:
        """A basis of the x with A x = 0."""

    @abstractmethod
    def solve(self, A: Array, B: Array) -> Array | None:
        """An X with X A = B, or None if a row of B lies outside the span of A."""

    def multiply(self, A: Array, B: Array) -> Array:
        """Entry by entry, with broadcasting."""
        return np.asarray(self.wrap(A) * self.wrap(B))

    def subtract(self, A: Array, B: Array) -> Array:
        """Entry by entry, with broadcasting."""
        return np.asarray(self.wrap(A) - self.wrap(B))

    def rank(self, A: Array) -> int:
        return len(self.basis(A))

    def normalised(self, A: Array) -> Array:
        """A with rows of one scale, in a field that has such a thing."""
        return A

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, self.dtype)

    def eye(self, size: int) -> Array:
        return np.eye(size, dtype=self.dtype)

    def spread(self, A: Array, split: int) -> Array:
        """A ⊗ I: the map that A induces on messages cut into `split` pieces."""
        return A if split == 1 else np.kron(A, np.eye(split, dtype=A.dtype))


class FiniteField(Field):
    """Elements are the integers 0, …, q - 1, and `basis` gives the reduced echelon form."""

    def wrap(self, A: Array) -> Array:
        return A.astype(self.public.dtypes[0], copy=False).view(self.public)

    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        if self.order < 2**63:
            return rng.integers(self.order, size=(rows, columns)).astype(self.dtype)
        size = self.order.bit_length() // 8 + 9  # 64 spare bits: the bias is below 2^-64
        draws = [int.from_bytes(rng.bytes(size)) % self.order for _ in range(rows * columns)]
        return np.array(draws, object).reshape(rows, columns)

    def _echelon(self, A: Array) -> tuple[Array, Array]:
        """The non-zero rows of the reduced echelon form, and the columns of their pivots."""
        R = self.basis(A)
        return R, (R != 0).argmax(axis=1) if len(R) else np.zeros(0, int)

    def rank(self, A: Array) -> int:
        return len(self.basis(A)) if min(A.shape) > 1 else int(np.count_nonzero(A) > 0)

    def kernel(self, A: Array) -> Array:
        R, pivots = self._echelon(A)
        free = np.bincount(pivots, minlength=A.shape[1]) == 0
        X = self.zeros(A.shape[1] - len(R), A.shape[1])
        X[:, free] = self.eye(len(X))
        X[:, pivots] = self.subtract(self.zeros(1), R[:, free].T)
        return X

    def solve(self, A: Array, B: Array) -> Array | None:
        R, pivots = self._echelon(np.concatenate([A, B]).T)
        if len(pivots) and pivots[-1] >= len(A):
            return None
        X = self.zeros(len(B), len(A))
        X[:, pivots] = R[:, len(A) :].T
        return X
