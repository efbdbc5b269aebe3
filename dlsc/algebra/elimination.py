"""Gauss–Jordan elimination modulo a prime below 2^31, compiled by numba.

The library FLINT eliminates as fast, but converting a matrix to FLINT's format and back takes ten
times as long as the elimination.
"""

from collections.abc import Callable
from functools import cache

from .field import Array
from .imports import imported

# Compiling takes time, which only many eliminations win back. So a field first uses FLINT, and
# counts the entries of its matrices. One large matrix counts for no more than `MOST_COUNTED`.
WORTH_COMPILING = 2**18  # the count past which the field switches to the compiled loop
MOST_COUNTED = 2**13


@cache
def compiled() -> Callable[[Array, int], int]:
    """Return the row reduction `_reduce(A, p)`, compiled by numba on the first call."""
    numba = imported("numba")
    signature = "intp(uint32[:, ::1], int64)"
    return numba.njit(signature, nogil=True, error_model="numpy")(_reduce)


def _reduce(A: Array, p: int) -> int:
    """Bring A to reduced row echelon form modulo the prime p, in place, and return its rank."""
    rows, columns = A.shape
    rank = 0
    for column in range(columns):
        # Find a pivot among the rows that have none yet.
        found = rank
        while found < rows and A[found, column] == 0:
            found += 1
        if found == rows:
            continue

        # Invert the pivot by the extended Euclidean algorithm. Throughout, `remainder` equals
        # `inverse` times the pivot modulo p, and `remainder` ends at 1.
        remainder, next_remainder = A[found, column] % p, p
        inverse, next_inverse = 1, 0
        while next_remainder:
            quotient, rest = divmod(remainder, next_remainder)
            remainder, next_remainder = next_remainder, rest
            inverse, next_inverse = next_inverse, inverse - quotient * next_inverse

        # Swap the pivot's row into place, scaled so that the pivot is 1.
        for j in range(column, columns):
            scaled = A[found, j] * inverse % p
            A[found, j] = A[rank, j]
            A[rank, j] = scaled
        pivot_row = A[rank, column:]

        # Clear the rest of the column, by adding a multiple of that row to each other row.
        for i in range(rows):
            if i == rank or A[i, column] == 0:
                continue
            row = A[i, column:]
            factor = p - A[i, column]
            # Shoup's method: factor / p, in fixed point, gives each product's quotient by p to
            # within one. The inner loop then has no division and no branch.
            ratio = (factor << 32) // p
            for j in range(len(row)):
                quotient = (ratio * pivot_row[j]) >> 32
                entry = row[j] + factor * pivot_row[j] - quotient * p  # 0 ≤ entry < 3p
                row[j] = entry - p * (entry >= p) - p * (entry >= 2 * p)  # entry mod p
        rank += 1
    return rank
