"""GF(p): by FLINT and NumPy, and by compiled loops once there is enough work to repay compiling."""

from functools import cached_property
from typing import Any

import flint
import numpy as np

from . import elimination, products
from .field import Array, FiniteField


class PrimeField(FiniteField):
    """Needs galois only to `wrap`, so that workers run without importing it."""

    def __init__(self, p: int, public: Any = None) -> None:
        self.order = self.prime = p
        self.name = f"GF(2^{p.bit_length()} - 1)" if p in (2**31 - 1, 2**127 - 1) else f"GF({p})"
        self._word = p < products.WORD_PRIME
        self.dtype = np.min_scalar_type(p - 1) if self._word else np.dtype(object)
        self._wide = np.dtype(np.int64 if self._word else object)
        self._eliminated = 0  # entries, so far
        if public is not None:
            self.public = public

    @cached_property
    def public(self) -> Any:
        import galois

        p = self.order
        if any(made.order == p for made in galois.FieldArray.__subclasses__()):
            return galois.GF(p)  # the user's own class, whose compile mode is theirs to choose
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

    def basis(self, A: Array) -> Array:
        self._eliminated += min(A.size, 2**13)  # one large matrix alone would not repay it
        if self._word and self._eliminated > elimination.WORTH_COMPILING:
            R = A.astype(np.uint32, order="C")
            return R[: elimination.compiled()(R, self.order)].astype(self.dtype, copy=False)
        return self._from_flint(*self._to_flint(A).rref())

    def _to_flint(self, A: Array) -> Any:
        rows, columns = A.shape
        if self.order < 2**64:
            return flint.nmod_mat(rows, columns, A.ravel().tolist(), self.order)
        return flint.fmpz_mod_mat(rows, columns, A.ravel().tolist(), flint.fmpz_mod_ctx(self.order))

    def _from_flint(self, A: Any, rows: int) -> Array:
        count = rows * A.ncols()
        return np.fromiter(map(int, A.entries()), self.dtype, count).reshape(rows, A.ncols())

    def __reduce__(self) -> tuple[Any, ...]:
        return PrimeField, (self.order,)
