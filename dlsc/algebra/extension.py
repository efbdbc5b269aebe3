"""GF(p^m) for m > 1, by galois. Integers stand for polynomials, as they do there."""

from typing import Any

import numpy as np

from . import products
from .field import Array, FiniteField


class ExtensionField(FiniteField):
    def __init__(self, public: Any) -> None:
        self._public = public
        self.order = int(public.order)
        self.name = f"{public.name} modulo {public.irreducible_poly}"
        self.dtype = np.dtype(public.dtypes[0])

    @property
    def public(self) -> Any:
        return self._public

    def multiply(self, A: Array, B: Array) -> Array:
        return np.asarray(self.wrap(A) * self.wrap(B))

    def subtract(self, A: Array, B: Array) -> Array:
        return np.asarray(self.wrap(A) - self.wrap(B))

    def matmul(self, A: Array, *parts: Array) -> Array:
        out, left = self.zeros(len(A), parts[0].shape[1]), self.wrap(A)
        if not (work := A.size * out.shape[1]):
            return out
        if self.order % 2 == 0 and 4 * self.order <= out.shape[1] and A.size * self.order <= 2**24:
            self._by_tables(A, parts, out)
        elif work <= products.STRIP:  # galois would compile its product for 1.5 s
            out[:] = np.add.reduce(left.T[:, :, None] * self.wrap(np.concatenate(parts))[:, None])
        else:
            for columns, B in products.strips(parts):
                out[:, columns] = left @ self.wrap(B)
        return out

    def _by_tables(self, A: Array, parts: tuple[Array, ...], out: Array) -> None:
        """One look-up gives a symbol's multiples for all rows at once, and sums are XORs."""
        tables = np.ascontiguousarray(self.multiply(A.T[:, None], np.arange(self.order)[:, None]))
        for columns, B in products.strips(parts):
            total = self.zeros(B.shape[1], len(A))
            for table, symbols in zip(tables, B, strict=True):
                total ^= table.take(symbols.astype(np.intp), axis=0)
            out[:, columns] = total.T

    def effort(self, rows: int, columns: int) -> float:
        step = 4e-9 if self.order <= 2**20 else 2e-7 if self.dtype != object else 1e-4
        return 1e-4 + min(rows, columns) * (1.5e-4 + step * rows * columns)

    def _reduce(self, A: Array) -> Array:
        R = np.asarray(self._public(A, dtype=self.dtype).row_reduce())
        return R[(R != 0).any(axis=1)]
