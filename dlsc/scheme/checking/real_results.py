"""Checks on a value that was decoded in floating point: how many of its digits can be trusted?

A message may consist of several arrays, and each is judged alone, in two steps. `rehearsal`
predicts the rounding error by decoding random messages. The prediction chooses which answers to
use, and a result is refused if the predicted error is too large. `measurement` then estimates the
error that the value really has, whatever its cause.

Both steps take the norms of the arrays from short random projections of the messages (*sketches*),
which come with the answers. If sketches are missing, the prediction treats a whole message as one
array, whose largest absolute value is in `Answer.sizes`.
"""

from collections.abc import Collection

import numpy as np

from ...algebra import Array
from ...algebra.real import EPSILON
from ...notation import braces
from ...paper.code import NotDecodable
from ..code import Code
from ..errors import AccuracyWarning, contradiction, warn
from ..verification import REFUSE_ABOVE, WARN_ABOVE
from .measurement import Measurement
from .real_copies import Copies
from .received import Received
from .rehearsal import USUAL_FACTOR, Rehearsal, best_rehearsal, simulate

NEAR_OVERFLOW = 1e200  # with a term this large, one row may overflow while the others do not
CONTRADICTS_FROM = 1e-10  # a smaller relative residual may be mere rounding, in a long message
ZERO_FACTOR = 1e4  # an entry below this many times its predicted error may be an exact zero
BETTER_CODE = "add another answer, or use design or a finite field"


def checked(code: Code, received: Received, value: Array, residuals: Array) -> Array:
    """Check the accuracy of the decoded F·W, `value`, and return the value to use.

    `residuals` are the values of the parity checks on redundant answers. F·W is decoded again from
    fewer answers if that is more accurate. If half of the digits may be lost, there is a warning;
    if three quarters, `NotDecodable` is raised.
    """
    workers = list(received.symbols)
    _check_finite(code, received, value)
    copies = Copies(code, received)
    sizes = copies.norms if copies.is_complete else received.whole_sizes
    rehearsal = best_rehearsal(code, received.precisions, sizes)
    if not rehearsal.error <= REFUSE_ABOVE:  # true for a NaN too
        worst = int(rehearsal.errors.argmax())
        raise NotDecodable(_prediction(received, copies, rehearsal, sizes, worst), workers)
    if rehearsal.workers != workers:
        value, _ = code.decode({n: received.symbols[n] for n in rehearsal.workers})
    _clear_rows_without_terms(code, received, value)

    # Spare answers cannot agree if the holders' copies differ. The measurement then decides alone.
    is_explained = copies.is_complete and copies.gaps.any()
    # A predicted error is no reason to warn if the array's own dtype has too few digits to show it.
    harmless = np.sqrt(copies.precisions[copies.seen].min(axis=0)) if copies.is_complete else 0
    harmful = rehearsal.errors * (rehearsal.errors > np.maximum(harmless, WARN_ABOVE))
    text = None
    if not is_explained and _exceed_rounding(code, received, residuals):
        text = contradiction(workers)
    elif harmful.any():
        text = _prediction(received, copies, rehearsal, sizes, int(harmful.argmax()))
    if len(copies.seen):
        measurement = Measurement(code, copies, value)
        measurement.clear_arrays_without_terms(value)
        text = measurement.warning(suspicion=text)
    if text:
        warn(text, AccuracyWarning)
    return value


def check_conditioning(error: float, workers: Collection[int]) -> None:
    """Warn or refuse if the relative rounding `error` of decoding from these workers is large."""
    text = _badly_conditioned("", workers, error, BETTER_CODE)
    if not error <= REFUSE_ABOVE:
        raise NotDecodable(text, workers)
    if error > WARN_ABOVE:
        warn(text, AccuracyWarning)


def _prediction(
    received: Received, copies: Copies, rehearsal: Rehearsal, sizes: Array, a: int
) -> str:
    """Return text that states a predicted rounding error, and the cure that fits its cause.

    A message may consist of several arrays, and the text is about array number `a`. `rehearsal`
    holds the prediction, which was made for messages of the given `sizes`, with a row per dataset
    and a column per array. `copies` supplies the array's name and scale.
    """
    name, factor = (copies.name(a), copies.factors[a]) if copies.is_complete else ("", 1)
    error, own = rehearsal.errors[a], sizes[:, a] * factor
    if error <= USUAL_FACTOR * rehearsal.error_of_code:
        advice = BETTER_CODE
    elif max(received.precisions[n] for n in rehearsal.workers) > EPSILON:
        advice = "keep the answers in double precision"
    else:
        advice = (
            f"the sizes range from {own[own > 0].min():.0e} to {own.max():.0e}, so try other "
            f"workers, or bring the messages, the largest being W{own.argmax() + 1}, to one scale"
        )
    return _badly_conditioned(name, received.symbols, error, advice)


def _badly_conditioned(name: str, workers: Collection[int], error: float, advice: str) -> str:
    return (
        f"{f'decoding {name}'.strip()} from workers {braces(workers)} is badly conditioned, with a "
        f"relative error near {error:.0e}: {advice}"
    )


def _check_finite(code: Code, received: Received, value: Array) -> None:
    """Refuse a `value`, decoded from the `received` answers, that has a NaN or an infinity.

    A NaN in an answer spoils every row of its sub-problem. So if the code has only one sub-problem,
    and the messages are far from overflow, we look only at the first row of `value`.
    """
    largest_coefficient = max(float(np.abs(code.F).max()), 1)
    may_overflow = received.whole_sizes.max() > NEAR_OVERFLOW / largest_coefficient
    examined = value if may_overflow or len(code.systems) > 1 else value[0]
    if not np.isfinite(examined).all():
        text = "the answers overflow or hold NaN: scale the messages down"
        raise NotDecodable(text, received.symbols)


def _exceed_rounding(code: Code, received: Received, residuals: Array) -> bool:
    """Tell whether redundant answers contradict each other by more than rounding can explain.

    `residuals` are the values of their parity checks, which would be 0 in exact arithmetic.
    """
    if not residuals.any():
        return False
    _, expected = simulate(code, received.precisions, received.whole_sizes)
    margin = max(CONTRADICTS_FROM / max(received.precisions.values()), USUAL_FACTOR)
    return bool((residuals > margin * expected).any())


def _clear_rows_without_terms(code: Code, received: Received, value: Array) -> None:
    """Set to 0 the rounding errors in each row of F·W that combines only messages of zeros.

    `value` is the decoded F·W, and is changed in place. The `received` answers report the largest
    absolute value in each message, which tells the messages of zeros.
    """
    without_terms = np.abs(code.F) @ received.whole_sizes == 0
    if without_terms.any():
        errors, _ = simulate(code, received.precisions, received.whole_sizes)
        value[without_terms & (np.abs(value) <= ZERO_FACTOR * errors)] = 0
