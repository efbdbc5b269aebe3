"""Gauss–Jordan elimination modulo a prime below 2^31, compiled by numba.

FLINT eliminates as fast, but converting a matrix to it and back takes ten times as long.
"""

from collections.abc import Callable
from functools import cache

from .field import Array

WORTH_COMPILING = 2**18  # entries eliminated


@cache
def compiled() -> Callable[[Array, int], int]:
    import numba

    return numba.njit("intp(uint32[:, ::1], int64)", nogil=True, error_model="numpy")(_reduce)


def _reduce(A: Array, p: int) -> int:
    """Bring A to reduced echelon form in place, and return its rank."""
    rank, (rows, columns) = 0, A.shape
    for column in range(columns):
        found = rank
        while found < rows and A[found, column] == 0:
            found += 1
        if found == rows:
            continue
        remainder, divisor, inverse, other = A[found, column] % p, p, 1, 0
        while divisor:  # Euclid's algorithm
            quotient, rest = divmod(remainder, divisor)
            remainder, divisor, inverse, other = divisor, rest, other, inverse - quotient * other
        for j in range(column, columns):
            A[found, j], A[rank, j] = A[rank, j], A[found, j] * inverse % p
        pivot = A[rank, column:]
        for i in range(rows):
            if i != rank and A[i, column] != 0:
                row, factor = A[i, column:], p - A[i, column]
                ratio = (factor << 32) // p  # Shoup's: gives each quotient to within one
                for j in range(len(row)):
                    x = row[j] + factor * pivot[j] - (ratio * pivot[j] >> 32) * p
                    row[j] = x - p * (x >= p) - p * (x >= 2 * p)
        rank += 1
    return rank
