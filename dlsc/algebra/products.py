"""Long products: few rows of coefficients times millions of columns, a strip at a time."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from .field import Array

STRIP = 2**18  # entries of a strip, so that it stays in the processor's cache
WORD_PRIME = 2**31  # below it, four products add up within 64 bits
LONGEST_INNER = 2**15  # within it, neither `halves` nor `delayed` overflows
WORTH_COMPILING = 2**24  # multiplications
SHARE = 2**22  # multiplications that a thread takes at a time
THREADS = 8

Strips = Iterator[tuple[slice, Array]]


def strips(parts: Sequence[Array], first: int = 0, last: int | None = None) -> Strips:
    """The stacked parts in slices of columns, so that they are never stacked or converted whole."""
    last = parts[0].shape[1] if last is None else last
    step = max(STRIP // max(sum(map(len, parts)), 1), 512)
    for start in range(first, last, step):
        columns = slice(start, min(start + step, last))
        cut = [part[:, columns] for part in parts]
        yield columns, np.concatenate(cut) if cut[1:] else cut[0]


def halves(A: Array, B: Array, p: int) -> Array:
    """A B mod p in NumPy alone, with A cut into 16-bit halves. Needs no compiling."""
    A, B = A.astype(np.int64), B.astype(np.int64)
    return (((A >> 16) @ B % p << 16) + (A & 0xFFFF) @ B) % p


def delayed(A: Array, parts: Sequence[Array], p: int, out: Array) -> Array:
    """Fill `out` with A B mod p by the compiled loop, on several cores if the product is long."""
    loop, A, B, width = compiled(), np.ascontiguousarray(A, np.uint32), parts[0], out.shape[1]
    in_place = len(parts) == 1 and B.dtype == out.dtype == np.uint32 and B.flags.c_contiguous

    def fill(first: int, last: int) -> None:
        if in_place:
            return loop(A, B, p, out, first, last)
        for columns, strip in strips(parts, first, last):
            result = np.empty((len(A), strip.shape[1]), np.uint32)
            loop(A, np.ascontiguousarray(strip, np.uint32), p, result, 0, strip.shape[1])
            out[:, columns] = result

    step = max(SHARE // max(A.size, 1), 512)
    shares = iter(range(0, width, step))

    def work() -> None:
        for first in shares:
            fill(first, min(first + step, width))

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    helpers = [_pool().submit(work) for _ in range(min(cores or 1, width // step, THREADS) - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():  # one that never started, as after a fork, is not waited for
            helper.result()
    return out


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(THREADS, "dlsc")


@cache
def compiled() -> Callable[[Array, Array, int, Array, int, int], None]:
    import numba

    given = numba.types.Array(numba.uint32, 2, "C", readonly=True)
    signature = numba.void(given, given, numba.int64, numba.uint32[:, ::1], numba.intp, numba.intp)
    return numba.njit(signature, nogil=True)(_delayed)


def _delayed(A: Array, B: Array, p: int, out: Array, first: int, last: int) -> None:
    """Keep each sum twice: modulo 2^64, and as the sum of its terms' upper halves.

    Together they give the sum as a float, hence its quotient by p to within one; the remainder
    then follows exactly from the sum modulo 2^64. No division is left in the loop.
    """
    u64, inner, bits = np.uint64, A.shape[1], np.uint64(32)
    block = min(max(2**16 // inner, 256), 4096)
    wrapped, upper = np.empty(block, u64), np.empty(block, u64)
    inverse = 1.0 / p
    for start in range(first, last, block):
        stop = min(start + block, last)
        for i in range(len(A)):
            for j in range(stop - start):
                wrapped[j] = upper[j] = 0
            for k in range(0, inner - 3, 4):
                a0, a1, a2, a3 = u64(A[i, k]), u64(A[i, k + 1]), u64(A[i, k + 2]), u64(A[i, k + 3])
                b0, b1 = B[k, start:stop], B[k + 1, start:stop]
                b2, b3 = B[k + 2, start:stop], B[k + 3, start:stop]
                for j in range(stop - start):
                    term = a0 * u64(b0[j]) + a1 * u64(b1[j]) + a2 * u64(b2[j]) + a3 * u64(b3[j])
                    wrapped[j] += term
                    upper[j] += term >> bits
            for k in range(inner - inner % 4, inner):
                a0, b0 = u64(A[i, k]), B[k, start:stop]
                for j in range(stop - start):
                    term = a0 * u64(b0[j])
                    wrapped[j] += term
                    upper[j] += term >> bits
            row = out[i, start:stop]
            for j in range(stop - start):
                lower = np.int64(wrapped[j] - (upper[j] << bits))
                quotient = np.int64((np.int64(upper[j]) * 4294967296.0 + lower) * inverse)
                rest = np.int64(wrapped[j] - u64(quotient) * u64(p))
                rest = rest + p if rest < 0 else rest
                row[j] = rest - p if rest >= p else rest
