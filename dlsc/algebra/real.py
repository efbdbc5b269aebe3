"""Linear algebra over the real and complex numbers, in double precision.

Bases are orthonormal. Ranks, kernels and solutions come from the singular value decomposition.
"""

import numpy as np
from numpy.random import Generator

from . import products
from .field import Array, Field, widened

EPSILON = float(np.finfo(float).eps)
ROUNDING = 1e-13  # a number counts as zero if it is this small relative to 1, or to its matrix


def norms(A: Array) -> Array:
    """Return the Euclidean norm of each row of A, as a column, without overflow in the squares.

    A row of zeros gets the norm 1, so that A can always be divided by the result.
    """
    largest = np.abs(A).max(axis=1, initial=0, keepdims=True)
    nonzero = largest > 0
    scaled = A / np.where(nonzero, largest, 1)  # no entry is above 1, so no square overflows
    lengths = largest * np.linalg.norm(scaled, axis=1, keepdims=True)
    return np.where(nonzero, lengths, 1)


class RealField(Field):
    """The real and complex numbers, in double precision.

    The tolerances assume that rows have a norm near 1. So scale a user's matrix with the method
    `normalised` before asking for a rank, a basis, a kernel or a solution.
    """

    name = "the reals"
    order = 0
    dtype = np.dtype(float)
    public = "real"

    def wrap(self, A: Array) -> Array:
        return A

    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        return self.normalised(rng.standard_normal((rows, columns)))

    def normalised(self, A: Array) -> Array:
        return A / norms(A)

    def matmul(self, A: Array, *B_stack: Array) -> Array:
        B_dtypes = {B_rows.dtype for B_rows in B_stack}
        dtype = np.result_type(A, *B_dtypes)
        if len(B_stack) == 1 and B_stack[0].dtype == dtype:  # nothing to stack or to convert
            return A @ B_stack[0]
        out = np.empty((len(A), B_stack[0].shape[1]), dtype)
        for columns, B in products.strips(B_stack):
            np.matmul(A, B, out=out[:, columns])
        return out

    def basis(self, A: Array) -> Array:
        used = np.count_nonzero(A, axis=0) > 0  # a column of zeros must stay exactly zero
        _, singular_values, Vh = np.linalg.svd(A[:, used], full_matrices=False)
        rank = _rank(singular_values)
        return widened(Vh[:rank], used)

    def kernel(self, A: Array) -> Array:
        rows, columns = A.shape
        # For a wide matrix, only the full decomposition has all the rows of Vh.
        _, singular_values, Vh = np.linalg.svd(A, full_matrices=rows < columns)
        rank = _rank(singular_values)
        return Vh[rank:].conj()

    def solve(self, A: Array, B: Array) -> Array | None:
        """Return the least-squares solution X of X·A = B, or None if it does not solve the system.

        X counts as solving it if the residual of each row is small enough to be rounding error.
        """
        U, singular_values, Vh = np.linalg.svd(A, full_matrices=False)
        rank = _rank(singular_values)
        # A's pseudo-inverse is V Σ⁻¹ times Uh. The two factors are applied in turn.
        V_over_sigma = Vh[:rank].conj().T / singular_values[:rank]
        Uh = U[:, :rank].conj().T
        X = B @ V_over_sigma @ Uh
        X += (B - X @ A) @ V_over_sigma @ Uh  # one step of iterative refinement

        # The rounding error grows with the norms of both sides of X·A = B.
        norm_of_A = singular_values.max(initial=0)
        left_sizes = np.linalg.norm(X, axis=1) * norm_of_A
        right_sizes = np.linalg.norm(B, axis=1)
        tolerances = ROUNDING * (1 + right_sizes + left_sizes)
        residuals = np.linalg.norm(X @ A - B, axis=1)
        if (residuals <= tolerances).all():
            return X
        return None


def _rank(singular_values: Array) -> int:
    """Return the numerical rank of a matrix with these singular values.

    A singular value counts as zero if it is negligible relative to 1, or to the largest one.
    """
    threshold = ROUNDING * singular_values.max(initial=1)
    return int((singular_values > threshold).sum())
