"""Sketches: a few numbers for each message, which a worker sends so that the master can check.

Decoding cancels a message in one worker's answer against the same message in another's. If the two
workers computed it differently, as they do with dropout or stale code, the result can be wrong by
many times the difference.

Over a finite field, a sketch is a hash of the message, and the two workers' hashes must be equal.

Over the reals, a sketch is a random projection. A message may consist of several arrays, and for
each we take eight fixed Gaussian combinations of its entries. The projection is linear, and it
multiplies the Euclidean norms of all arrays of one length by roughly the same factor. A long array
is first *folded*: it is cut into several segments of equal length, which are added up with random
weights. Folding and projecting take an eighth of the arithmetic of projecting the whole array.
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
    """A few numbers that summarise one message, with which the master checks its result.

    Over a finite field, `numbers` holds only a hash of the message, and the other attributes are
    empty. Over the reals, each of the arrays of which the message consists is summarised
    separately.

    Attributes:
        numbers: Eight fixed random combinations of the entries of each array, one array after
            another. An array of up to eight entries contributes those entries instead.
        lengths: The number of entries in each array.
        precisions: The machine epsilon of each array's dtype.
        column_ratios: A pair for each array that has named columns, as a data frame does: the
            array's index, and the size of its smallest nonzero column over that of its largest. It
            is filled in only if the code cuts messages into pieces, which can mix the columns.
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
    """The same array from each of several floating-point messages, shortened if it is long.

    A message may consist of several arrays. To shorten, or *fold*, one of them, we cut it into
    segments of equal length and add those up with random weights.

    Attributes:
        entries: The shortened array, in a row for each message. The sums are divided by `folds`, so
            that none overflows.
        folds: The number of segments that were added up; 1 if the array was left as it is.
        length: The number of entries that the array had before it was shortened.
    """

    entries: Array
    folds: int
    length: int


def fold(rows: Array, lengths: Sequence[int]) -> list[Folded]:
    """Cut floating-point messages into their arrays, and shorten the long arrays.

    Each of the `rows` is a flattened message, which consists of arrays of the given `lengths`. A
    long array is cut into equal segments, and replaced by their sum with random weights. The result
    has an item for each of the `lengths`.
    """
    found = []
    for entries, length in zip(cut_into_arrays(rows, lengths), lengths, strict=True):
        folds = 1 if length < LONG else min(length // NARROWEST, MOST_FOLDS)
        if folds > 1:
            entries = np.array(_in_batches(partial(_add_segments, folds), entries))
        found.append(Folded(entries, folds, length))
    return found


def project(arrays: Sequence[Folded]) -> Array:
    """Reduce each message to eight fixed random combinations of each of its arrays.

    `arrays` has an item for each of the arrays of which a message consists, already shortened by
    `fold`. The result has a row for each message, which becomes its `Sketch.numbers`.
    """
    numbers = []
    for entries, folds, length in arrays:
        if length > DIRECTIONS:
            count = entries.shape[1]
            capacity = 2 ** count.bit_length()  # a power of two, so that few tables are cached
            entries = entries @ _directions(capacity)[:count] * (capacity * folds / length)
        numbers.append(entries)
    return np.concatenate(numbers, axis=1, dtype=np.result_type(numbers[0], float))


def norm_factors(lengths: Array) -> Array:
    """Estimate ‖array‖ / ‖its random projection‖, for arrays with the given numbers of entries.

    The projection is the eight combinations of an array's entries that `project` computes.
    """
    return np.where(lengths > DIRECTIONS, 8 * lengths / np.sqrt(DIRECTIONS), 1)


def sizes(arrays: Sequence[Folded]) -> Array:
    """Estimate the largest absolute value in each message, from the output of `fold`.

    `arrays` has an item for each of the arrays of which a message consists. A short array is there
    in full, and gives its exact maximum. A long one has been replaced by a weighted sum of its
    segments, so its estimate can be thirty times too large. A message's estimate is infinite
    exactly when the message has a NaN or an infinity.
    """
    found = []
    for folds in {array.folds for array in arrays}:
        alike = [array.entries for array in arrays if array.folds == folds]
        largest = magnitudes(alike[0] if len(alike) == 1 else np.concatenate(alike, axis=1))
        found.append(np.where(np.isfinite(largest), np.minimum(folds * largest, LARGEST), np.inf))
    return np.asarray(np.max(found, axis=0))


def by_array(numbers: Array, lengths: Array) -> Array:
    """Rearrange the random projections of messages into a table of shape (messages, arrays, 8).

    A message consists of arrays with the given `lengths`. Its row of `numbers` has eight values for
    each array, or fewer for an array of under eight entries; those are padded with zeros.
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
    """Return fixed random weights for adding up the `folds` equal segments of a long array.

    Each segment is cut further into `BANDS` stretches, and each stretch has its own row of weights.
    A weight is between 1/2 and 1 in absolute value, divided by `folds`, so none hides an entry.
    """
    centred = _uniform(BANDS, 1, folds) - 0.5
    return (centred + np.copysign(0.5, centred)) / folds


def _uniform(*shape: int) -> Array:
    """Return pseudo-random numbers between 0 and 1 that are the same on every machine.

    We use the generator's raw bits, since NumPy may change its other streams between versions.
    """
    return np.random.PCG64(0).random_raw(shape) / 2.0**64
