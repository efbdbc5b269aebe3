"""A few numbers for each message, which travel with an answer so that the master can check.

Decoding cancels one holder's copy of a message against another's. If the copies differ, as they do
with dropout or stale code, the result is wrong by many times the difference.

Over a finite field a sketch is a hash, and copies must be equal. Over the reals it is eight fixed
random combinations of each array's entries. That map is linear, and keeps the ratio of two lengths
roughly as it is: `measurement` needs no more. The same pass gives a message's size, and finds NaN.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import xxhash

from ...algebra import Array, Field, products
from ...inputs.numbers import magnitudes
from .sketched_parts import DIRECTIONS, Part, widths

LONG = 2**13  # entries, from which an array is folded first: that is an eighth of the arithmetic
NARROWEST = 2**11  # entries of a fold, about; so two given entries seldom fall on each other
MOST_FOLDS = 61  # a prime, so that the folds of a periodic array are seldom alike
BANDS = 8  # of columns with weights of their own, so that no pattern cancels in all of them
SHARE = 2**20  # entries that a thread takes at a time
LARGEST = np.finfo(float).max


class Sketch(NamedTuple):
    """Of one message. Over the reals, its `numbers` are those of each part in turn."""

    numbers: tuple[Any, ...]
    parts: tuple[Part, ...] = ()
    precisions: tuple[float, ...] = ()  # of the type that each part came in


def hashes(field: Field, rows: Array) -> list[Sketch]:
    """They depend on the elements alone, and not on the type that those came in."""

    def of_share(share: Array) -> list[Sketch]:
        return [Sketch(numbers=(_hash(field, row),)) for row in share]

    return _in_shares(of_share, rows)


def _hash(field: Field, message: Array) -> int:
    if field.dtype == object:
        content: Any = repr(message.tolist()).encode()
    else:
        content = np.ascontiguousarray(message, field.dtype.newbyteorder("<"))
    return xxhash.xxh3_64_intdigest(content)


class Shortened(NamedTuple):
    """One part of some real rows, after the only pass over the whole of it."""

    entries: Array
    folds: int  # by which they were divided, so that nothing overflows


def shortened(rows: Array, part: Part) -> Shortened:
    arrays = [rows[:, start:stop] for start, stop in part]
    entries = arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=1)
    if entries.shape[1] < LONG:
        return Shortened(entries, folds=1)
    folds = min(entries.shape[1] // NARROWEST, MOST_FOLDS)
    return Shortened(np.array(_in_shares(partial(_folded, folds), entries)), folds)


def combined(parts: Sequence[Shortened]) -> Array:
    """The numbers of each row's sketch."""
    numbers = []
    for entries, _ in parts:
        count = entries.shape[1]
        capacity = 2 ** count.bit_length()  # so that few tables of directions are kept
        numbers.append(entries if count <= DIRECTIONS else entries @ _directions(capacity)[:count])
    return np.concatenate(numbers, axis=1, dtype=np.result_type(numbers[0], float))


def sizes(parts: Sequence[Shortened]) -> Array:
    """Each row's largest magnitude; for a long array that of its folds, up to thirty times more.

    It is finite just if all the entries are.
    """
    found = []
    for folds in {part.folds for part in parts}:
        alike = [part.entries for part in parts if part.folds == folds]
        largest = magnitudes(alike[0] if len(alike) == 1 else np.concatenate(alike, axis=1))
        found.append(np.where(np.isfinite(largest), np.minimum(folds * largest, LARGEST), np.inf))
    return np.asarray(np.max(found, axis=0))


def by_part(numbers: Array, parts: tuple[Part, ...]) -> Array:
    """Rows of numbers as a table of rows × parts × DIRECTIONS, filled up with zeros."""
    table = np.zeros((len(numbers), len(parts), DIRECTIONS), numbers.dtype)
    table[:, np.arange(DIRECTIONS) < widths(parts)[:, None]] = numbers
    return table


def lengths(table: Array) -> Array:
    """Of each sketch in such a table, with no square that could overflow."""
    return np.asarray(np.hypot.reduce(np.abs(table), axis=-1))


def _folded(folds: int, rows: Array) -> Array:
    """Each row cut into `folds` and added up with random weights, and then its remainder."""
    widest = rows.shape[1] // (folds * BANDS)
    band = widest - 1 + widest % 2  # odd, so that a matrix's rows seldom fall on each other
    stop = folds * BANDS * band
    bands = rows[:, :stop].reshape(len(rows), folds, BANDS, band).swapaxes(1, 2)
    sums = np.empty((len(rows), BANDS, 1, band), np.result_type(rows, float))
    strips = 1 if rows.dtype == sums.dtype else 1 + rows.size // SHARE  # so as to widen few
    step = 1 + band // strips
    with np.errstate(invalid="ignore"):  # each thread has its own setting
        for first in range(0, band, step):
            strip = np.s_[..., first : first + step]
            widened = bands[strip].astype(sums.dtype, copy=False)  # sooner than matmul would
            np.matmul(_fold_weights(folds), widened, out=sums[strip])
    remainder = rows[:, stop:].astype(sums.dtype) / folds
    return np.concatenate([sums.reshape(len(rows), -1), remainder], axis=1)


def _in_shares(function: Callable[[Array], Iterable[Any]], rows: Array) -> list[Any]:
    """What the function gives for each row. It takes some at a time, on several cores."""
    found = len(rows) * [None]

    def fill(first: int, last: int) -> None:
        found[first:last] = function(rows[first:last])

    products.in_threads(fill, len(rows), step=max(SHARE // (1 + rows.shape[1]), 1))
    return found


@cache
def _directions(count: int) -> Array:
    """Columns of Gaussian weights, by Box and Muller's formula; so small that no sum overflows."""
    u, v = _uniform(2, count, DIRECTIONS)
    return np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v) / (8 * count)


@cache
def _fold_weights(folds: int) -> Array:
    """A row for each band. Each is 1/2 to 1 in magnitude at first, so none hides an entry."""
    centred = _uniform(BANDS, 1, folds) - 0.5
    return (centred + np.copysign(0.5, centred)) / folds


def _uniform(*shape: int) -> Array:
    """The same on every worker: between its versions, NumPy keeps only the raw stream as it is."""
    return np.random.PCG64(0).random_raw(shape) / 2.0**64
