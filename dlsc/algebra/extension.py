"""GF(p^m) for m > 1, by galois. Integers stand for polynomials, as they do there."""

from typing import Any

import numpy as np

from . import products
from .field import Array, FiniteField
from .prime import PrimeField

SMALL = 2**16  # entries × m³


class ExtensionField(FiniteField):
    def __init__(self, public: Any) -> None:
        self.public, self.base = public, PrimeField(int(public.characteristic))
        self.order = int(public.order)
        self.name = f"{public.name} modulo {public.irreducible_poly}"
        self.dtype = np.dtype(public.dtypes[0])

    def matmul(self, A: Array, *parts: Array) -> Array:
        """Never by galois's `@`, whose parallel loop is unsafe in threads and after a fork."""
        out, left = self.zeros(len(A), parts[0].shape[1]), self.wrap(A)
        if not (work := A.size * out.shape[1]):
            return out
        if self.order % 2 == 0 and 4 * self.order <= out.shape[1] and A.size * self.order <= 2**24:
            self._by_tables(A, parts, out)
        elif work <= products.STRIP:
            out[:] = np.add.reduce(left.T[:, :, None] * self.wrap(np.concatenate(parts))[:, None])
        else:
            for columns, B in products.strips(parts):
                for i, row in enumerate(left):
                    out[i, columns] = np.add.reduce(row[:, None] * self.wrap(B))
        return out

    def _by_tables(self, A: Array, parts: tuple[Array, ...], out: Array) -> None:
        """One look-up gives a symbol's multiples for all rows at once, and sums are XORs."""
        tables = np.ascontiguousarray(self.multiply(A.T[:, None], np.arange(self.order)[:, None]))
        for columns, B in products.strips(parts):
            total = self.zeros(B.shape[1], len(A))
            for table, symbols in zip(tables, B, strict=True):
                total ^= table.take(symbols.astype(np.intp), axis=0)
            out[:, columns] = total.T

    def basis(self, A: Array) -> Array:
        """galois is slow on small matrices. They go to GF(p), where an entry is an m × m block."""
        (rows, columns), p, m = A.shape, self.base.order, self.public.degree
        if A.size * m**3 > SMALL or self.order >= 2**63:
            R = np.asarray(self.public(A, dtype=self.dtype).row_reduce())
            return R[(R != 0).any(axis=1)]
        powers = p ** np.arange(m)  # 1, x, x², …, and also the places of an integer's digits
        digits = self.multiply(A[:, None], powers[:, None]).astype(int)[..., None] // powers % p
        R = self.base.basis(digits.reshape(rows * m, columns * m))[::m]
        return (R.reshape(len(R), columns, m) @ powers).astype(self.dtype)
