"""The extension fields GF(p^m) with m > 1, whose arithmetic is done by the library galois.

An element is a polynomial over GF(p). As in galois, it is stored as the integer whose digits in
base p are the polynomial's coefficients.
"""

from typing import Any

import numpy as np

from . import products
from .field import INT64_ORDER, Array, FiniteField
from .prime import PrimeField

MOST_BASE_FIELD_WORK = 2**16  # up to this many entries × m³, eliminating in GF(p) beats galois
MOST_TABLE_ENTRIES = 2**24  # the limit on the look-up tables of one product, to bound their memory
USES_PER_ENTRY = 4  # tables save time only if their average entry is looked up this often


class ExtensionField(FiniteField):
    """The field GF(p^m) with m > 1. The argument `public` is the galois library's class for it.

    The attribute `base` is the prime subfield GF(p).
    """

    def __init__(self, public: Any) -> None:
        self.public = public
        self.base = PrimeField(int(public.characteristic))
        self.order = int(public.order)
        self.name = f"{public.name} modulo {public.irreducible_poly}"
        self.dtype = np.dtype(public.dtypes[0])

    def matmul(self, A: Array, *B_stack: Array) -> Array:
        """Return A·B, where B is the matrices of `B_stack` placed one under another.

        This avoids galois's own `@`, whose parallel loop is unsafe in threads and after a fork.
        """
        width = B_stack[0].shape[1]
        out = self.zeros(len(A), width)
        multiplications = A.size * width
        if multiplications == 0:
            return out
        if self._tables_pay(A, width):
            self._by_tables(A, B_stack, out)
        elif multiplications <= products.STRIP:
            self._all_at_once(A, B_stack, out)
        else:
            self._row_by_row(A, B_stack, out)
        return out

    def _tables_pay(self, A: Array, width: int) -> bool:
        """Whether look-up tables are the best way to multiply A by a matrix of `width` columns."""
        binary = self.order % 2 == 0
        used_enough = width >= USES_PER_ENTRY * self.order
        small_enough = A.size * self.order <= MOST_TABLE_ENTRIES
        return binary and used_enough and small_enough

    def _by_tables(self, A: Array, B_stack: tuple[Array, ...], out: Array) -> None:
        """Write A·B into `out` by table look-up, which works only in GF(2^m).

        B is the matrices of `B_stack` placed one under another. For each column of A, a table holds
        that column times every field element. The entries that are looked up are added by XOR.
        """
        elements = np.arange(self.order)
        multiples = self.multiply(A.T[:, None], elements[:, None])  # [k, x, i] is A[i, k] · x
        tables = np.ascontiguousarray(multiples)
        for columns, B in products.strips(B_stack):
            total = self.zeros(B.shape[1], len(A))
            for table, symbols in zip(tables, B, strict=True):
                total ^= table.take(symbols.astype(np.intp), axis=0)
            out[:, columns] = total.T

    def _all_at_once(self, A: Array, B_stack: tuple[Array, ...], out: Array) -> None:
        """Write A·B into `out`, by forming all the products A[i, k] · B[k, j] in one array.

        B is the matrices of `B_stack` placed one under another. This method suits matrices so small
        that the array fits in the processor's cache.
        """
        left = self.wrap(A)
        right = self.wrap(np.concatenate(B_stack))
        terms = left.T[:, :, None] * right[:, None]  # [k, i, j] is A[i, k] · B[k, j]
        out[:] = np.add.reduce(terms)

    def _row_by_row(self, A: Array, B_stack: tuple[Array, ...], out: Array) -> None:
        """Write A·B into `out` one row at a time, which needs little extra memory.

        B is the matrices of `B_stack` placed one under another, and is read in ranges of columns.
        """
        left = self.wrap(A)
        for columns, B in products.strips(B_stack):
            for i, row in enumerate(left):
                terms = row[:, None] * self.wrap(B)  # [k, j] is A[i, k] · B[k, j]
                out[i, columns] = np.add.reduce(terms)

    def basis(self, A: Array) -> Array:
        """Return the non-zero rows of the reduced row echelon form of A.

        The library galois does the elimination, except for small matrices, on which galois is slow.
        """
        work = A.size * self.public.degree**3
        if work <= MOST_BASE_FIELD_WORK and self.order < INT64_ORDER:
            return self._basis_by_base_field(A)
        R = np.asarray(self.public(A, dtype=self.dtype).row_reduce())
        return R[(R != 0).any(axis=1)]

    def _basis_by_base_field(self, A: Array) -> Array:
        """Return the non-zero rows of A's reduced echelon form, by eliminating over GF(p).

        Each entry a of A, a polynomial in x, is replaced by the m × m block over GF(p) that
        multiplies by a. The block's rows are the coefficients of a, a·x, a·x², and so on. The
        echelon form of the enlarged matrix consists of such blocks too, and the first row of each
        block gives the coefficients of one entry of the result.
        """
        rows, columns = A.shape
        p = self.base.order
        m = self.public.degree
        powers = p ** np.arange(m)  # the integers 1, p, p², …, which stand for 1, x, x², …

        multiples = self.multiply(A[:, None], powers[:, None])  # [i, e, j] is A[i, j] · x^e
        digits = multiples.astype(int)[..., None] // powers % p
        blocks = digits.reshape(rows * m, columns * m)

        first_rows = self.base.basis(blocks)[::m]
        reduced_digits = first_rows.reshape(len(first_rows), columns, m)
        return (reduced_digits @ powers).astype(self.dtype)
