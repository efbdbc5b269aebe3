"""The rehearsal: predict the rounding error of a decoded result by decoding random messages.

Short random messages, with entries as large as the true ones, are encoded, rounded as the answers
were, and decoded. If a message consists of several arrays, each is treated as if it were the whole
message. The error of row j of F·W is compared with Σ_k |f_jk| · (size of W_k).

An answer beyond those needed can make the result worse: it may be coarsely rounded, or involve a
huge message that the other answers do not. So if digits would be lost, we try fewer answers too.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ...algebra import Array
from ..assignment import mask
from ..code import Code
from ..verification import WARN_ABOVE

REHEARSED = 8  # symbols in each piece of an array: enough for the error's order of magnitude
BATCH = 2**22  # symbols that are rehearsed at once, which bounds the memory
SUBSETS = 32  # the most sets of workers of one size that are rehearsed
SAFE_EXPONENT = 600  # sizes are scaled into 2^-600 … 2^600, far from underflow and overflow
USUAL_FACTOR = 100  # an error may exceed its estimate by this factor through chance alone


class Rehearsal(NamedTuple):
    """The rounding errors to expect when decoding from one set of workers.

    Attributes:
        workers: The numbers of those workers.
        errors: For each of the arrays of which a message consists, such as a model's weights and
            its biases, the largest relative error in any row of F·W.
        error_of_code: The relative error that the code has even if all messages are equally large.
    """

    workers: list[int]
    errors: Array
    error_of_code: float

    @property
    def error(self) -> float:
        return float(self.errors.max())


def simulate(code: Code, precisions: dict[int, float], sizes: Array) -> tuple[Array, Array]:
    """Encode and decode random messages, and return the absolute errors.

    Args:
        code: The code, over the reals.
        precisions: {worker: machine epsilon of its answer's dtype}, for workers that can decode.
        sizes: How large to make the entries. There is a row for each dataset, and a column for each
            of the arrays of which a message consists.

    Returns:
        The largest error, with a row per row of F and a column per array; and for each sub-problem,
            the largest residual of the parity checks on redundant answers. The residuals are
            meaningful only if `sizes` has one column.
    """
    rng, arrays = np.random.default_rng(0), sizes.shape[1]
    _, exponents = np.frexp(sizes.max(axis=0))
    shifts = exponents - np.clip(exponents, -SAFE_EXPONENT, SAFE_EXPONENT)
    # All arrays get the same random numbers, so no array's prediction depends on the others.
    pattern = rng.uniform(-1, 1, (code.K, code.split, 1, REHEARSED))
    W = pattern * np.ldexp(sizes, -shifts)[:, None, :, None]
    symbols = {}
    for n in sorted(precisions):
        pieces = W[code.assignment.held[n - 1]].reshape(-1, arrays * REHEARSED)
        sent = code.encoder(n).matrix @ pieces
        rounding = precisions[n] * rng.uniform(-1, 1, (len(sent), REHEARSED))
        symbols[n] = sent + sent * np.tile(rounding, arrays)
    value, residuals = code.decode(symbols)
    errors = np.abs(value - code.F @ W.reshape(code.K, -1))
    worst = errors.reshape(code.Kc, *W.shape[1:]).max(axis=1).max(axis=-1)
    return np.ldexp(worst, shifts), np.ldexp(residuals, shifts.max())


def best_rehearsal(code: Code, precisions: dict[int, float], sizes: Array) -> Rehearsal:
    """Choose the workers to decode from, and predict the rounding error of their result.

    `precisions` is {worker: machine epsilon of its answer}. `sizes` says how large the messages
    are, with a row per dataset and a column per array of a message.

    All the workers are used if the relative error is then at most `WARN_ABOVE`. Otherwise we take
    the first subset that is so accurate, or failing that, the set with the least error.
    """
    best = _rehearse(code, precisions, sizes)
    subsets = _subsets(code, precisions, sizes)
    while not best.error <= WARN_ABOVE and (workers := next(subsets, None)):
        if code.error(mask(workers, code.N), keep_solution=True) is None:
            continue
        rehearsal = _rehearse(code, {n: precisions[n] for n in workers}, sizes)
        if rehearsal.error < best.error:
            best = rehearsal
    return best


def _rehearse(code: Code, precisions: dict[int, float], sizes: Array) -> Rehearsal:
    """Predict the relative error of decoding from some workers, by a trial on random messages.

    `precisions` is {worker: machine epsilon of its answer}. `sizes` says how large the messages
    are, with a row per dataset and a column per array of a message.
    """
    step = 1 + BATCH // (max(code.K, code.Kc) * code.split * REHEARSED)
    batches = [sizes[:, first : first + step] for first in range(0, sizes.shape[1], step)]
    absolute = np.concatenate([simulate(code, precisions, batch)[0] for batch in batches], axis=1)
    terms = np.abs(code.F) @ sizes
    errors = (absolute / np.where(terms > 0, terms, np.inf)).max(axis=0)
    error_of_code = code.error(mask(precisions, code.N), keep_solution=True) or 0.0
    return Rehearsal(sorted(precisions), np.maximum(errors, error_of_code), error_of_code)


def _subsets(code: Code, precisions: dict[int, float], sizes: Array) -> Iterator[tuple[int, ...]]:
    """Yield subsets of the workers in `precisions`: sets of Nr, and then sets that omit one worker.

    The workers whose answers have the smallest rounding errors are tried first.
    """
    largest = sizes.max(axis=0)
    relative_sizes = sizes / np.where(largest > 0, largest, 1)

    def rounding(n: int) -> float:
        return precisions[n] * relative_sizes[code.uses[n - 1]].max(axis=0, initial=0).sum()

    ranked = sorted(precisions, key=rounding)
    all_but_one = len(ranked) - 1
    for size in sorted({min(code.Nr, all_but_one), all_but_one} - {0}):
        yield from islice(combinations(ranked, size), SUBSETS)
