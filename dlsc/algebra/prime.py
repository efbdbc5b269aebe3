"""GF(p): elimination by FLINT, products by whichever path is fastest for their size."""

from functools import cached_property
from typing import Any

import flint
import numpy as np

from . import products
from .field import Array, FiniteField


class PrimeField(FiniteField):
    """Needs galois only to `wrap`, so that workers run without importing it."""

    def __init__(self, p: int, public: Any = None) -> None:
        self.order = self.prime = p
        self.name = "GF(2^31 - 1)" if p == 2**31 - 1 else f"GF({p})"
        self._word = p < products.WORD_PRIME
        self.dtype = np.min_scalar_type(p - 1) if self._word else np.dtype(object)
        self._wide = np.dtype(np.int64 if self._word else object)
        if public is not None:
            self.__dict__["public"] = public

    @cached_property
    def public(self) -> Any:
        import galois

        p = self.order
        factors = [int(f) for f, _ in flint.fmpz(p - 1).factor()]
        root = next(g for g in range(1, p) if all(pow(g, (p - 1) // f, p) != 1 for f in factors))
        # Made in its default mode, a new class spends a second compiling, to check itself.
        made = galois.GF(p, 1, primitive_element=root, verify=False, compile="python-calculate")
        made.compile("auto")
        return made

    def multiply(self, A: Array, B: Array) -> Array:
        return (A.astype(self._wide) * B.astype(self._wide) % self.order).astype(self.dtype)

    def subtract(self, A: Array, B: Array) -> Array:
        return ((A.astype(self._wide) - B.astype(self._wide)) % self.order).astype(self.dtype)

    def matmul(self, A: Array, *parts: Array) -> Array:
        out, p = self.zeros(len(A), parts[0].shape[1]), self.order
        if not (work := A.size * out.shape[1]):
            return out
        if not self._word or A.shape[1] > products.LONGEST_INNER:
            left = self._to_flint(A)
            for columns, B in products.strips(parts):
                out[:, columns] = self._from_flint(left * self._to_flint(B), len(A))
        elif work >= products.WORTH_COMPILING or products.compiled.cache_info().currsize:
            products.delayed(A, parts, p, out)
        else:
            for columns, B in products.strips(parts):
                out[:, columns] = products.halves(A, B, p)
        return out

    def rank(self, A: Array) -> int:
        return int(self._to_flint(A).rank()) if A.size else 0

    def effort(self, rows: int, columns: int) -> float:
        slowness = 1 if self._word else 2 if self.order < 2**64 else 10
        return 3e-5 + slowness * rows * columns * (3e-7 + 2e-10 * min(rows, columns))

    def _reduce(self, A: Array) -> Array:
        R, rank = self._to_flint(A).rref()
        return self._from_flint(R, rank)

    def _to_flint(self, A: Array) -> Any:
        rows, columns = A.shape
        if self.order < 2**64:
            return flint.nmod_mat(rows, columns, A.ravel().tolist(), self.order)
        return flint.fmpz_mod_mat(rows, columns, A.ravel().tolist(), self._context)

    def _from_flint(self, A: Any, rows: int) -> Array:
        count = rows * A.ncols()
        return np.fromiter(map(int, A.entries()), self.dtype, count).reshape(rows, A.ncols())

    @cached_property
    def _context(self) -> Any:
        return flint.fmpz_mod_ctx(self.order)

    def __reduce__(self) -> tuple[Any, ...]:
        return PrimeField, (self.order,)
