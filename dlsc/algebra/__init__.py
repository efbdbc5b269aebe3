"""Linear algebra over finite fields and the reals. Nothing here is specific to the paper.

A matrix is an ordinary NumPy array, and a `Field` object does its arithmetic.

- `field` defines the operations. `prime` implements them for GF(p), `extension` for GF(p^m), and
  `real` for the real and complex numbers. `choice` turns a user's argument into one of the three.
- `space` has `RowSpace`, the span of some rows, and `codes` has MDS and Vandermonde matrices. The
  constructions of schemes are written with these and with a field's operations.
- `products` and `elimination` have the fast inner loops for multiplication and row reduction.
- `imports` imports galois and numba when they are first needed.
"""

from .field import Array, Field
from .space import RowSpace

__all__ = ["Array", "Field", "RowSpace"]
