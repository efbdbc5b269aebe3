"""Sketches: a few numbers for each message, which a worker sends so that the master can check.

Decoding cancels one holder's copy of a message against another holder's. If the copies differ, as
they do with dropout or stale code, the result can be wrong by many times the difference.

Over a finite field, a sketch is a hash of the message, and the hashes of two copies must be equal.

Over the reals, a sketch is a random projection: eight fixed Gaussian combinations of the entries of
each array. The projection is linear, and it multiplies the Euclidean norm of any array by roughly
the same factor. A long array is first *folded*: it is cut into several segments of equal length,
which are added up with random weights. That takes an eighth of the arithmetic.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import xxhash

from ...algebra import Array, Field, products
from ...inputs.form import cut_into_arrays
from ...inputs.numbers import magnitudes

DIRECTIONS = 8  # numbers for each array; with four, one error in 3,000 would look ten times smaller
LONG = 2**13  # an array with at least this many entries is folded
NARROWEST = 2**11  # about the shortest segment, so that two given entries are seldom added together
MOST_FOLDS = 61  # a prime, so that the segments of a periodic array are seldom equal
BANDS = 8  # a segment has this many stretches with weights of their own, so no pattern cancels all
BATCH = 2**20  # entries that one thread takes at a time
LARGEST = np.finfo(float).max


class Sketch(NamedTuple):
    """The sketch of one message. Over a finite field, it has one number, the hash, and no more.

    Attributes:
        numbers: The projections of the message's arrays, one array after another. An array of up
            to eight entries is not projected, and contributes those entries.
        lengths: The number of entries in each array.
        precisions: The machine epsilon of each array's dtype.
        column_ratios: A pair for each array that has named columns, if the code cuts messages into
            pieces: the array's index, and the size of its smallest nonzero column over its largest.
    """

    numbers: tuple[Any, ...]
    lengths: tuple[int, ...] = ()
    precisions: tuple[float, ...] = ()
    column_ratios: tuple[tuple[int, float], ...] = ()


def hashes(field: Field, rows: Array) -> list[Sketch]:
    """Hash each row of finite-field elements. Equal elements hash alike, whatever their dtype."""

    def hash_batch(batch: Array) -> list[Sketch]:
        return [Sketch(numbers=(_hash(field, row),)) for row in batch]

    return _in_batches(hash_batch, rows)


def _hash(field: Field, message: Array) -> int:
    if field.dtype == object:
        content: Any = repr(message.tolist()).encode()
    else:
        content = np.ascontiguousarray(message, field.dtype.newbyteorder("<"))
    return xxhash.xxh3_64_intdigest(content)


class Folded(NamedTuple):
    """One array of several real messages, shortened by folding if it is long.

    Attributes:
        entries: A row for each message. The sums are divided by `folds`, so that none overflows.
        folds: The number of segments that were added up; 1 if the array was left as it is.
        length: The number of entries that the array had before.
    """

    entries: Array
    folds: int
    length: int


def fold(rows: Array, lengths: Sequence[int]) -> list[Folded]:
    """Cut flattened real messages into arrays of the given lengths, and fold the long arrays."""
    found = []
    for entries, length in zip(cut_into_arrays(rows, lengths), lengths, strict=True):
        folds = 1 if length < LONG else min(length // NARROWEST, MOST_FOLDS)
        if folds > 1:
            entries = np.array(_in_batches(partial(_add_segments, folds), entries))
        found.append(Folded(entries, folds, length))
    return found


def project(arrays: Sequence[Folded]) -> Array:
    """Return the `Sketch.numbers` of the messages that `fold` has cut up, a row per message."""
    numbers = []
    for entries, folds, length in arrays:
        if length > DIRECTIONS:
            count = entries.shape[1]
            capacity = 2 ** count.bit_length()  # a power of two, so that few tables are cached
            entries = entries @ _directions(capacity)[:count] * (capacity * folds / length)
        numbers.append(entries)
    return np.concatenate(numbers, axis=1, dtype=np.result_type(numbers[0], float))


def norm_factors(lengths: Array) -> Array:
    """Estimate ‖array‖ / ‖its sketch‖, for arrays with the given numbers of entries."""
    return np.where(lengths > DIRECTIONS, 8 * lengths / np.sqrt(DIRECTIONS), 1)


def sizes(arrays: Sequence[Folded]) -> Array:
    """Estimate the largest absolute value in each of the messages that `fold` has cut up.

    For a folded array, the estimate can be thirty times too large. The estimate is infinite
    exactly when the message has a NaN or an infinity.
    """
    found = []
    for folds in {array.folds for array in arrays}:
        alike = [array.entries for array in arrays if array.folds == folds]
        largest = magnitudes(alike[0] if len(alike) == 1 else np.concatenate(alike, axis=1))
        found.append(np.where(np.isfinite(largest), np.minimum(folds * largest, LARGEST), np.inf))
    return np.asarray(np.max(found, axis=0))


def by_array(numbers: Array, lengths: Array) -> Array:
    """Rearrange rows of `Sketch.numbers` into a table of shape (rows, arrays, 8).

    `lengths` has the number of entries in each array. An array of under eight is padded with zeros.
    """
    table = np.zeros((len(numbers), len(lengths), DIRECTIONS), numbers.dtype)
    table[:, np.arange(DIRECTIONS) < lengths[:, None]] = numbers
    return table


def norms(table: Array) -> Array:
    """Return the Euclidean norms along the last axis, without squares that could overflow."""
    return np.asarray(np.hypot.reduce(np.abs(table), axis=-1))


def _add_segments(folds: int, rows: Array) -> Array:
    """Cut each row into `folds` segments of equal length, and add those up with random weights.

    Entries that are left over at the end of a row are appended to the sum.
    """
    widest = rows.shape[1] // (folds * BANDS)
    band = widest - 1 + widest % 2  # odd, so that the rows of a matrix seldom line up
    stop = folds * BANDS * band
    bands = rows[:, :stop].reshape(len(rows), folds, BANDS, band).swapaxes(1, 2)
    sums = np.empty((len(rows), BANDS, 1, band), np.result_type(rows, float))
    # A narrower dtype is converted to double one strip at a time, to save memory.
    strips = 1 if rows.dtype == sums.dtype else 1 + rows.size // BATCH
    step = 1 + band // strips
    with np.errstate(invalid="ignore"):  # each thread has its own setting
        for first in range(0, band, step):
            strip = np.s_[..., first : first + step]
            widened = bands[strip].astype(sums.dtype, copy=False)  # matmul converts more slowly
            np.matmul(_fold_weights(folds), widened, out=sums[strip])
    remainder = rows[:, stop:].astype(sums.dtype) / folds
    return np.concatenate([sums.reshape(len(rows), -1), remainder], axis=1)


def _in_batches(function: Callable[[Array], Iterable[Any]], rows: Array) -> list[Any]:
    """Call `function` on batches of rows, in several threads, and list its result for each row."""
    found = len(rows) * [None]

    def fill(first: int, last: int) -> None:
        found[first:last] = function(rows[first:last])

    products.in_threads(fill, len(rows), step=max(BATCH // (1 + rows.shape[1]), 1))
    return found


@cache
def _directions(count: int) -> Array:
    """Return a fixed count × 8 matrix of Gaussian weights, made by the Box-Muller transform.

    The weights are divided by 8 · count, so that no weighted sum of `count` doubles overflows.
    """
    u, v = _uniform(2, count, DIRECTIONS)
    return np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v) / (8 * count)


@cache
def _fold_weights(folds: int) -> Array:
    """Return fixed random weights for adding up `folds` segments, with a row for each band.

    Each weight is between 1/2 and 1 in absolute value, divided by `folds`, so none hides an entry.
    """
    centred = _uniform(BANDS, 1, folds) - 0.5
    return (centred + np.copysign(0.5, centred)) / folds


def _uniform(*shape: int) -> Array:
    """Return pseudo-random numbers between 0 and 1 that are the same on every machine.

    We use the generator's raw bits, since NumPy may change its other streams between versions.
    """
    return np.random.PCG64(0).random_raw(shape) / 2.0**64
