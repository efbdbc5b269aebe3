"""The prime fields GF(p).

Small jobs are done by NumPy and the library FLINT. For p below 2^31, loops compiled by numba take
over once there is enough work to be worth the time that compiling takes.
"""

from functools import cached_property
from typing import Any

import flint
import numpy as np

from . import elimination, products
from .field import Array, FiniteField
from .imports import imported

NAMED_PRIMES = {2**31 - 1: "2^31 - 1", 2**127 - 1: "2^127 - 1"}  # dlsc's default primes
FLINT_WORD = 2**64  # for a smaller prime, FLINT has a faster type of matrix
MOST_FOR_FLINT = 2**22  # more entries would take too much memory as Python integers for FLINT


class PrimeField(FiniteField):
    """The field GF(p) for a prime p. `public` is its galois class, if the caller has one.

    The arithmetic does not use galois, so a worker process need not import that library. Only the
    method `wrap` uses galois, to make the arrays that users get.
    """

    def __init__(self, p: int, public: Any = None) -> None:
        self.order = self.prime = p
        self.name = f"GF({NAMED_PRIMES.get(p, p)})"
        self._fits_word = p < products.WORD_PRIME
        if self._fits_word:
            self.dtype = np.min_scalar_type(p - 1)
            self._product_dtype: np.dtype[Any] = np.dtype(np.int64)
        else:
            self.dtype = self._product_dtype = np.dtype(object)  # Python's integers
        self._entries_eliminated = 0
        if public is not None:
            self.public = public

    @cached_property
    def public(self) -> Any:
        """The galois class of this field, which is made when it is first needed."""
        galois = imported("galois")
        p = self.order
        if any(made.order == p for made in galois.FieldArray.__subclasses__()):
            return galois.GF(p)  # the class exists already, so keep its compile mode
        root = _primitive_root(p)
        # In galois's default mode, making a class spends a second on compiling its own checks.
        made = galois.GF(p, 1, primitive_element=root, verify=False, compile="python-calculate")
        made.compile("auto")
        return made

    def multiply(self, A: Array, B: Array) -> Array:
        product = A.astype(self._product_dtype) * B.astype(self._product_dtype)
        product %= self.order
        return product.astype(self.dtype)

    def subtract(self, A: Array, B: Array) -> Array:
        difference = A.astype(self._product_dtype) - B.astype(self._product_dtype)
        difference %= self.order
        return difference.astype(self.dtype)

    def matmul(self, A: Array, *B_stack: Array) -> Array:
        width = B_stack[0].shape[1]
        out = self.zeros(len(A), width)
        multiplications = A.size * width
        if multiplications == 0:
            return out

        would_overflow = not self._fits_word or A.shape[1] > products.LONGEST_INNER
        if would_overflow:
            left = self._to_flint(A)
            for columns, B in products.strips(B_stack):
                product = left * self._to_flint(B)
                out[:, columns] = self._from_flint(product, len(A))
        elif multiplications >= products.WORTH_COMPILING or products.is_compiled():
            products.compiled_product(A, B_stack, self.order, out)
        else:
            for columns, B in products.strips(B_stack):
                out[:, columns] = products.numpy_product(A, B, self.order)
        return out

    def basis(self, A: Array) -> Array:
        self._entries_eliminated += min(A.size, elimination.MOST_COUNTED)
        pays = self._entries_eliminated > elimination.WORTH_COMPILING or A.size > MOST_FOR_FLINT
        if self._fits_word and pays:
            reduce_in_place = elimination.compiled()
            R = A.astype(np.uint32, order="C")
            rank = reduce_in_place(R, self.order)
            return R[:rank].astype(self.dtype, copy=False)
        reduced, rank = self._to_flint(A).rref()
        return self._from_flint(reduced, rank)

    def _to_flint(self, A: Array) -> Any:
        rows, columns = A.shape
        entries = A.ravel().tolist()
        if self.order < FLINT_WORD:
            return flint.nmod_mat(rows, columns, entries, self.order)
        return flint.fmpz_mod_mat(rows, columns, entries, flint.fmpz_mod_ctx(self.order))

    def _from_flint(self, A: Any, rows: int) -> Array:
        """Return the first `rows` rows of the FLINT matrix A as a NumPy array."""
        columns = A.ncols()
        entries = np.fromiter(map(int, A.entries()), self.dtype, count=rows * columns)
        return entries.reshape(rows, columns)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the prime p, so that unpickling on a worker does not import galois."""
        return PrimeField, (self.order,)


def _primitive_root(p: int) -> int:
    """Return the least primitive root modulo the prime p.

    That is the least g for which g^((p - 1) / f) differs from 1 for every prime factor f of p - 1.
    """
    factors = [int(factor) for factor, _ in flint.fmpz(p - 1).factor()]
    exponents = [(p - 1) // factor for factor in factors]
    root = 1
    while any(pow(root, exponent, p) == 1 for exponent in exponents):
        root += 1
    return root
