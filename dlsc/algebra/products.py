"""Matrix products A·B in which A is small and B may have millions of columns.

In encoding, A holds the coefficients and B the messages. B is processed in strips, which are ranges
of its columns. There are two methods for a product modulo a prime: `numpy_product` starts at once,
while `compiled_product` is faster but must first be compiled.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

import numpy as np

from .field import Array
from .imports import imported

WORD_PRIME = 2**31  # for a smaller prime, a sum of four products of residues fits in 64 bits
LONGEST_INNER = 2**15  # with at most this many columns in A, neither method overflows
WORTH_COMPILING = 2**24  # a product with this many multiplications is worth compiling for

STRIP = 2**18  # the entries in a strip: few enough to stay in the processor's cache
CHUNK = 2**22  # the multiplications that a thread takes at once, so that a slow one delays little
FEWEST_COLUMNS = 512  # in a strip or a chunk, so that the overhead of a Python call stays small
MOST_THREADS = 8  # so that one product does not take over a large machine

# The compiled loop reads a block of B's columns once for each row of A.
BLOCK = 2**16  # the entries in a block: few enough to stay in the cache between those readings
NARROWEST_BLOCK = 256  # columns, so that the inner loops are long enough for vector instructions
WIDEST_BLOCK = 4096  # columns, so that the running sums stay in the cache too


def strips(
    B_stack: Sequence[Array], first: int = 0, last: int | None = None
) -> Iterator[tuple[slice, Array]]:
    """Yield a wide matrix B in ranges of columns, each as a pair (slice, B[:, slice]).

    B is the matrices of `B_stack` placed one under another, and is never assembled as a whole. The
    ranges run from column `first` up to but not including `last`, which defaults to the end.
    """
    if last is None:
        last = B_stack[0].shape[1]
    height = max(sum(map(len, B_stack)), 1)
    step = max(STRIP // height, FEWEST_COLUMNS)
    for start in range(first, last, step):
        columns = slice(start, min(start + step, last))
        if len(B_stack) == 1:
            yield columns, B_stack[0][:, columns]  # a view, with no copy
        else:
            yield columns, np.concatenate([B_rows[:, columns] for B_rows in B_stack])


def numpy_product(A: Array, B: Array, p: int) -> Array:
    """Return A·B modulo the prime p < 2^31, using only NumPy.

    Each entry of A is cut into its upper and lower 16 bits, so that the sums fit in 64 bits.
    """
    A = A.astype(np.int64)
    B = B.astype(np.int64)
    upper = A >> 16
    lower = A & 0xFFFF
    total = (upper @ B % p) << 16
    total += lower @ B
    total %= p
    return total


def compiled_product(A: Array, B_stack: Sequence[Array], p: int, out: Array) -> None:
    """Write A·B modulo p into `out`, using a compiled loop on several threads.

    B is the matrices of `B_stack` placed one under another, and the prime p is below 2^31.
    """
    loop = compiled()
    A = np.ascontiguousarray(A, np.uint32)

    def fill_directly(first: int, last: int) -> None:
        loop(A, B_stack[0], p, out, first, last)

    def fill_by_strips(first: int, last: int) -> None:
        for columns, strip in strips(B_stack, first, last):
            width = strip.shape[1]
            result = np.empty((len(A), width), np.uint32)
            loop(A, np.ascontiguousarray(strip, np.uint32), p, result, 0, width)
            out[:, columns] = result

    # The loop takes only contiguous uint32 arrays. Others are converted a strip at a time.
    one_array = len(B_stack) == 1 and B_stack[0].flags.c_contiguous
    of_32_bits = B_stack[0].dtype == out.dtype == np.uint32
    fill = fill_directly if one_array and of_32_bits else fill_by_strips

    step = max(CHUNK // max(A.size, 1), FEWEST_COLUMNS)
    in_threads(fill, width=out.shape[1], step=step)


def in_threads(fill: Callable[[int, int], None], width: int, step: int) -> None:
    """Cut range(width) into ranges of length `step`, and call `fill(first, last)` on each.

    If there are several ranges, threads share them. The calling thread takes ranges too, so the
    work is finished even if no other thread starts, as happens after a fork.
    """
    starts = iter(range(0, width, step))  # shared by the threads, so each takes the next range

    def work() -> None:
        for first in starts:
            fill(first, min(first + step, width))

    threads = min(_cores(), width // step, MOST_THREADS)
    others = []
    with suppress(RuntimeError):  # no new thread can start once the main thread has ended
        for _ in range(threads - 1):
            others.append(_pool().submit(work))
    work()
    for other in others:
        never_started = other.cancel()
        if not never_started:
            other.result()


def _cores() -> int:
    """Return the number of cores that this process may use, or of all cores if that is unknown."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS, thread_name_prefix="dlsc")


@cache
def compiled() -> Callable[[Array, Array, int, Array, int, int], None]:
    """Return `_product_loop`, which multiplies modulo p, compiled by numba on the first call."""
    numba = imported("numba")
    read = numba.types.Array(numba.uint32, 2, "C", readonly=True)
    written = numba.uint32[:, ::1]
    signature = numba.void(read, read, numba.int64, written, numba.intp, numba.intp)
    return numba.njit(signature, nogil=True)(_product_loop)


def is_compiled() -> bool:
    """Whether numba has already compiled the loop for matrix products modulo a prime."""
    return compiled.cache_info().currsize > 0


def _product_loop(A: Array, B: Array, p: int, out: Array, first: int, last: int) -> None:
    """Write the columns from `first` up to but not including `last` of A·B modulo p into `out`.

    Each entry is a sum of products, and is reduced modulo p only once, at the end. The sum may
    overflow 64 bits, so two totals are kept: `wrapped` is the sum modulo 2^64, and `upper` is the
    sum of the terms' upper 32 bits. Together they give the sum as a float, and so its quotient by p
    to within one. The exact remainder then follows from `wrapped`, without any division.
    """
    u64 = np.uint64
    half = u64(32)  # bits
    reciprocal = 1.0 / p
    inner = A.shape[1]
    in_fours = inner - inner % 4

    block = min(max(BLOCK // inner, NARROWEST_BLOCK), WIDEST_BLOCK)
    wrapped = np.empty(block, u64)
    upper = np.empty(block, u64)

    for start in range(first, last, block):
        stop = min(start + block, last)
        width = stop - start
        for i in range(len(A)):
            for j in range(width):
                wrapped[j] = upper[j] = 0

            # Four products fit in 64 bits, so four rows of B make one term.
            for k in range(0, in_fours, 4):
                a0, b0 = u64(A[i, k]), B[k, start:stop]
                a1, b1 = u64(A[i, k + 1]), B[k + 1, start:stop]
                a2, b2 = u64(A[i, k + 2]), B[k + 2, start:stop]
                a3, b3 = u64(A[i, k + 3]), B[k + 3, start:stop]
                for j in range(width):
                    term = a0 * u64(b0[j]) + a1 * u64(b1[j]) + a2 * u64(b2[j]) + a3 * u64(b3[j])
                    wrapped[j] += term
                    upper[j] += term >> half

            # The rows that are left over make a term each.
            for k in range(in_fours, inner):
                a0, b0 = u64(A[i, k]), B[k, start:stop]
                for j in range(width):
                    term = a0 * u64(b0[j])
                    wrapped[j] += term
                    upper[j] += term >> half

            # Reduce each sum modulo p.
            row = out[i, start:stop]
            for j in range(width):
                lower = np.int64(wrapped[j] - (upper[j] << half))  # the sum of the lower halves
                rounded_sum = np.int64(upper[j]) * 2.0**32 + lower
                quotient = np.int64(rounded_sum * reciprocal)
                remainder = np.int64(wrapped[j] - u64(quotient) * u64(p))
                if remainder < 0:  # the quotient was one too large
                    remainder += p
                if remainder >= p:  # the quotient was one too small
                    remainder -= p
                row[j] = remainder
