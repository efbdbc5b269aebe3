"""After decoding over the reals: how many digits of the value can be trusted?

Two things tell. The `rehearsal` foresees what rounding does with these workers and with messages of
these sizes. It needs no sketches, chooses among spare answers, and refuses where waiting for
another answer may help. The `measurement` then reads the error that the value really has.
"""

from collections.abc import Collection

import numpy as np

from ...algebra import Array
from ...notation import braces
from ...paper.code import NotDecodable
from ..code import Code
from ..errors import contradiction, warn
from ..verification import REFUSE_ABOVE, WARN_ABOVE
from .measurement import Measurement
from .received import Received
from .rehearsal import BADLY_CONDITIONED, NEAR_OVERFLOW, Rehearsal, best_subset, rehearse

ZERO_FACTOR = 1e4  # times the rehearsal's error: an entry below it is taken for an exact zero
UNEXPLAINED = (
    "the result does not fit the answers' sketches: pass the symbols on unchanged and unrounded, "
    "and bring the arrays of all messages to one scale"
)


def judged(code: Code, received: Received, value: Array, misfits: Array) -> Array:
    """The decoder's value, or a better one, after a warning or a refusal if it may be wrong."""
    symbols, precisions = received.symbols, received.precisions
    sizes = np.ones(code.K) if received.sizes is None else received.sizes  # or taken to be alike
    _check_finite(code, symbols, value, sizes)
    with_all = rehearse(code, precisions, sizes)
    best = best_subset(code, precisions, sizes, with_all)
    _refuse_if_hopeless(best.error, symbols, best.advice)
    if best is not with_all:
        value, _ = code.decode({n: symbols[n] for n in best.workers})
    _clear_rows_without_terms(code, value, sizes, best)

    measurement = Measurement(code, received, value)
    measurement.clear_arrays_without_terms(value)
    doubt = None
    if (misfits > with_all.honest_misfits).any() and not measurement.explains_misfits:
        doubt = contradiction(symbols)
    elif best.error > max(WARN_ABOVE, measurement.harmless_error):
        doubt = _badly_conditioned(best.error, symbols, best.advice)

    if loss := measurement.loss():
        warn(f"{loss.holders or doubt or UNEXPLAINED}. {loss.size}")
    elif doubt:
        warn(doubt)
    return value


def judge(error: float, workers: Collection[int]) -> None:
    """For a code alone: warn where half of the digits may be lost, and refuse at three quarters."""
    _refuse_if_hopeless(error, workers, BADLY_CONDITIONED)
    if error > WARN_ABOVE:
        warn(_badly_conditioned(error, workers, BADLY_CONDITIONED))


def _refuse_if_hopeless(error: float, workers: Collection[int], advice: str) -> None:
    if not error <= REFUSE_ABOVE:  # a NaN too
        raise NotDecodable(_badly_conditioned(error, workers, advice), workers)


def _badly_conditioned(error: float, workers: Collection[int], advice: str) -> str:
    return (
        f"decoding from workers {braces(workers)} is badly conditioned, with a relative error "
        f"near {error:.0e}: {advice}"
    )


def _check_finite(code: Code, workers: Collection[int], value: Array, sizes: Array) -> None:
    """A NaN in an answer spoils every row of its block, so one row often tells for all."""
    largest_coefficient = max(float(np.abs(code.F).max()), 1)
    may_overflow = sizes.max() > NEAR_OVERFLOW / largest_coefficient
    telling = value if may_overflow or len(code.systems) > 1 else value[0]
    if not np.isfinite(telling).all():
        raise NotDecodable("the answers overflow or hold NaN: scale the messages down", workers)


def _clear_rows_without_terms(code: Code, value: Array, sizes: Array, rehearsal: Rehearsal) -> None:
    """Such a row holds nothing but other rows' rounding, and is made exactly 0."""
    has_terms = np.abs(code.F) @ sizes > 0
    for j in np.flatnonzero(~has_terms):
        is_rounding = np.abs(value[j]) <= ZERO_FACTOR * rehearsal.row_errors[j]
        value[j, is_rounding] = 0
