"""Real and complex numbers in double precision: orthonormal bases, rank by singular values."""

import numpy as np
from numpy.random import Generator

from . import products
from .field import Array, Field, widened

EPSILON = float(np.finfo(float).eps)
ROUNDING = 1e-13  # what is this small beside 1, or beside the whole matrix, counts as zero


def norms(A: Array) -> Array:
    """The length of each row, without overflow; 1 for a zero row, so that it may divide."""
    top = np.abs(A).max(axis=1, initial=0, keepdims=True)
    length = top * np.linalg.norm(A / np.where(top > 0, top, 1), axis=1, keepdims=True)
    return np.where(top > 0, length, 1)


class RealField(Field):
    """Expects rows of length near 1: pass a user's matrix through `normalised` first."""

    name, order, dtype, public = "the reals", 0, np.dtype(float), "real"

    def wrap(self, A: Array) -> Array:
        return A

    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        return self.normalised(rng.standard_normal((rows, columns)))

    def normalised(self, A: Array) -> Array:
        return A / norms(A)

    def matmul(self, A: Array, *parts: Array) -> Array:
        dtype = np.result_type(A, *{part.dtype for part in parts})
        if len(parts) == 1 and parts[0].dtype == dtype:
            return A @ parts[0]
        out = np.empty((len(A), parts[0].shape[1]), dtype)
        for columns, B in products.strips(parts):
            np.matmul(A, B, out=out[:, columns])
        return out

    def basis(self, A: Array) -> Array:
        used = np.count_nonzero(A, axis=0) > 0  # a column of zeros must stay exactly that
        _, values, V = np.linalg.svd(A[:, used], full_matrices=False)
        return widened(V[: _rank(values)], used)

    def kernel(self, A: Array) -> Array:
        _, values, V = np.linalg.svd(A, full_matrices=len(A) < A.shape[1])
        return V[_rank(values) :].conj()

    def solve(self, A: Array, B: Array) -> Array | None:
        U, values, V = np.linalg.svd(A, full_matrices=False)
        rank = _rank(values)
        right, left = V[:rank].conj().T / values[:rank], U[:, :rank].conj().T
        X = B @ right @ left
        X += (B - X @ A) @ right @ left  # one step of refinement
        size = 1 + np.linalg.norm(B, axis=1) + np.linalg.norm(X, axis=1) * values.max(initial=0)
        return X if (np.linalg.norm(X @ A - B, axis=1) <= ROUNDING * size).all() else None


def _rank(values: Array) -> int:
    return int((values > ROUNDING * values.max(initial=1)).sum())
