"""Over the reals: what will rounding do, with these workers and messages of these sizes?

Short random messages of the same sizes as the true ones are encoded, rounded as the answers were,
and decoded. Each row's error is judged beside that row's own terms.

A spare answer can make the value worse: it may be coarsely rounded, or hold a huge message that the
others need not touch. So where digits would be lost, we rehearse with fewer answers too.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ...algebra import Array
from ...algebra.real import EPSILON
from ...inputs.numbers import magnitudes
from ..assignment import mask
from ..code import Code
from ..verification import WARN_ABOVE

REHEARSED = 8  # symbols of each piece: enough for the order of magnitude of the worst error
SUBSETS = 32  # of each size, that are rehearsed; there may be too many to try them all
NEAR_OVERFLOW = 1e200  # from a term of this size on, one row may overflow while the others do not
USUAL_FACTOR = 100  # by which an error may pass its estimate by chance
CONTRADICTS_FROM = 1e-10  # a relative misfit below this may be rounding, on long messages
BADLY_CONDITIONED = "add another answer, or use design or a finite field"


class Rehearsal(NamedTuple):
    """What to expect of one set of workers."""

    workers: list[int]
    error: float  # relative, of the worst row
    advice: str  # on how to lower it
    row_errors: Array  # absolute
    honest_misfits: Array  # the most that rounding can add to each block's checks on spare rows


def rehearse(code: Code, precisions: dict[int, float], sizes: Array) -> Rehearsal:
    """For the workers in `precisions`, which must be able to decode."""
    workers, rng = sorted(precisions), np.random.default_rng(0)
    scale = max(sizes.max() / NEAR_OVERFLOW, 1)  # or the rehearsal alone might overflow
    sizes = sizes / scale
    W = sizes[:, None] * rng.uniform(-1, 1, (code.K, REHEARSED * code.split))
    symbols = {}
    for n in workers:
        pieces = W[code.assignment.held[n - 1]].reshape(-1, REHEARSED)
        sent = code.encoder(n).matrix @ pieces
        symbols[n] = sent + sent * precisions[n] * rng.uniform(-1, 1, sent.shape)
    value, misfits = code.decode(symbols)

    row_errors = magnitudes(value - code.F @ W)
    terms = np.abs(code.F) @ sizes  # the sum of the magnitudes of each row's terms
    error = (row_errors[terms > 0] / terms[terms > 0]).max(initial=0)

    # If digits are lost, the advice depends on the cause: the code, the type, or the scales.
    error_of_code = code.error(mask(workers, code.N), keep_solution=True) or 0.0
    if error <= USUAL_FACTOR * error_of_code:
        error, advice = max(error, error_of_code), BADLY_CONDITIONED
    elif max(precisions.values()) > EPSILON:
        advice = "keep the answers in double precision"
    else:
        advice = f"bring the messages, the largest being W{sizes.argmax() + 1}, to one scale"
    margin = max(CONTRADICTS_FROM / max(precisions.values()), USUAL_FACTOR)
    return Rehearsal(workers, error, advice, row_errors * scale, margin * misfits * scale)


def best_subset(
    code: Code, precisions: dict[int, float], sizes: Array, with_all: Rehearsal
) -> Rehearsal:
    """All the workers, or the first subset, that lose few digits; or else the best of those."""
    best = with_all
    if best.error <= WARN_ABOVE:
        return best
    for workers in _subsets(code, precisions, sizes):
        if code.error(mask(workers, code.N), keep_solution=True) is None:
            continue
        rehearsal = rehearse(code, {n: precisions[n] for n in workers}, sizes)
        if rehearsal.error < best.error:
            best = rehearsal
        if best.error <= WARN_ABOVE:
            break
    return best


def _subsets(code: Code, precisions: dict[int, float], sizes: Array) -> Iterator[tuple[int, ...]]:
    """Sets of Nr workers, and then all but one. Those whose answers round least come first."""

    def rounding(n: int) -> float:
        return precisions[n] * sizes[code.uses[n - 1]].max(initial=0)

    ranked = sorted(precisions, key=rounding)
    all_but_one = len(ranked) - 1
    for size in sorted({min(code.Nr, all_but_one), all_but_one} - {0}):
        yield from islice(combinations(ranked, size), SUBSETS)
