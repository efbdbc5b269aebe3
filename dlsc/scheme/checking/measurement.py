"""The measurement: estimate the error of a floating-point result without knowing the true result.

With its answer, a worker sends a short random projection S(W_k) of each of its messages, which we
call a *sketch*. S is linear, so for row j of the result,

    S(result_j) - Σ_k f_jk S(W_k)  =  S(result_j - Σ_k f_jk W_k)  =  S(error_j),

whatever caused the error. The master can compute the left side, and S roughly preserves ratios of
norms. A message may consist of several arrays. Each array's error is compared with the size of its
*terms*, Σ_k |f_jk| ‖W_k‖, and never with the result, which may rightly be near 0. We warn if the
error takes more than half of the digits of the array's dtype.

If two workers computed different messages for one dataset, there is no single W_k, and the error
may even be 0 against the wrong one. So we try each worker's versions in turn, and take the largest
error.
"""

import numpy as np

from ...algebra import Array
from ...algebra.real import EPSILON
from ...inputs.form import cut_into_arrays
from ..answers.sketch import by_array, fold, norms, project
from ..code import Code
from .real_copies import Copies
from .rehearsal import USUAL_FACTOR

UNDERFLOW = 1e-316  # an error this small may come from computing the sketch itself
MIXED_BY_PIECES = (
    "the code cuts each message into {split} pieces and adds one piece to another, so a large "
    "{what} spoils a small one: use design(..., max_split=1), or bring the {what}s to one scale"
)
UNEXPLAINED = (
    "the result does not fit the answers' sketches: pass the symbols on unchanged and unrounded"
)


class Measurement:
    """The error of a decoded F·W, estimated from the workers' random projections of the messages.

    Each attribute is a table, with a row for each row j of F, and a column for each of the arrays
    of which a message consists.

    Attributes:
        errors: The norm of the error's random projection.
        terms: The size of the terms that the row adds up, Σ_k |f_jk| ‖W_k‖, in the same units.
        allowed: The error at which half of the digits of the array's dtype are lost.
    """

    def __init__(self, code: Code, copies: Copies, value: Array) -> None:
        self.F, self.split, self.copies = code.F, code.split, copies
        self.terms = np.abs(self.F) @ copies.norms
        self.allowed = np.abs(self.F) @ (np.sqrt(copies.precisions) * copies.norms) + UNDERFLOW

        # A row can be measured only if each of its terms has a sketch.
        self.known_rows = np.count_nonzero(np.delete(self.F, copies.seen, axis=1), axis=1) == 0
        # An array whose terms are all 0 holds only the rounding errors of other arrays and rows.
        # If every sketch is 0, there are no such errors, so the symbols must have been changed.
        self.without_terms = (self.terms == 0) & self.known_rows[:, None] & copies.sketches.any()
        self.errors = self._worst_errors(value)

    def _worst_errors(self, value: Array) -> Array:
        """Estimate the error of the decoded F·W, `value`, for each row and each array of a message.

        Workers may have computed different messages for one dataset. So we take each worker's
        versions in turn as the true ones, and return the largest error.
        """
        copies, of_messages = self.copies, self.copies.first_sketches.copy()
        numbers = project(fold(value, copies.lengths.tolist()))
        error = by_array(numbers, copies.lengths) - np.tensordot(self.F, of_messages, 1)
        error[~self.known_rows] = 0  # for those rows, we see only the effect of changing copies
        error[self.without_terms] = 0
        worst = norms(error)
        if not copies.gaps.any():
            return worst
        for n in np.unique(copies.workers):
            own = copies.workers == n
            datasets, sketches = copies.datasets[own], copies.sketches[own]
            error -= np.tensordot(self.F[:, datasets], sketches - of_messages[datasets], 1)
            of_messages[datasets] = sketches
            worst = np.maximum(worst, norms(error))
        return worst

    def clear_arrays_without_terms(self, value: Array) -> None:
        """Set to exactly 0 the parts of the decoded F·W, `value`, that are sums of zeros.

        A message may consist of several arrays. One of them, such as the gradient of a network's
        frozen layer, may be 0 in all the messages that a row of F uses.
        """
        arrays = cut_into_arrays(value, self.copies.lengths.tolist())
        for j, a in np.argwhere(self.without_terms):
            arrays[a][j] = 0

    def warning(self, suspicion: str | None) -> str | None:
        """Return the text of a warning if some part of F·W has lost half of its digits.

        A message may consist of several arrays, and the text is about the worst row and array.
        `suspicion` is the text of a cause that other checks have found, or None. If nothing has
        lost that many digits, `suspicion` is returned as it is.
        """
        # A frame's error may fall on its smallest column. A sketch misses errors below EPSILON.
        errors = np.maximum(self.errors, EPSILON * self.terms)
        excess = errors / (self.allowed * self.copies.column_ratios + UNDERFLOW)
        if (excess <= 1).all():
            return suspicion
        j, a = map(int, np.unravel_index(excess.argmax(), excess.shape))
        text = f"{self._cause(j, a, suspicion)}. {self._sizes(j, a)}"
        others = [b for b in np.flatnonzero((excess > 1).any(axis=0)).tolist() if b != a]
        if others and (name := self.copies.name(others[0])):
            text += f". Digits are also lost in {len(others)} more of the arrays, such as {name}"
        return text

    def _cause(self, j: int, a: int, suspicion: str | None) -> str:
        """Say what has probably caused the error in row j of F·W, and how to cure it.

        The row consists of arrays, as a message does, and the error is in array number `a`.
        `suspicion` is the text of a cause that other checks have found, or None.
        """
        copies, error = self.copies, self.errors[j, a]
        if error <= self.allowed[j, a]:  # the frame as a whole is accurate, but not each column
            return MIXED_BY_PIECES.format(split=self.split, what="column")
        cause = copies.disagreement(a) or suspicion
        is_from_own_copies = USUAL_FACTOR * copies.gaps[:, a].max() * self.terms[j, a] > error
        if self.split == 1 or is_from_own_copies:
            return cause or UNEXPLAINED

        # Pieces carry errors from one array into another, so look at the other arrays too.
        cause = cause or copies.disagreement(int(copies.gaps.max(axis=0).argmax()))
        harmless_in_others = np.delete(self.allowed * copies.factors, a, axis=1).max(initial=0)
        if error * copies.factors[a] > harmless_in_others:
            return cause or UNEXPLAINED
        mixed = MIXED_BY_PIECES.format(split=self.split, what="array")
        return f"{mixed}. Also, {cause}" if cause else mixed

    def _sizes(self, j: int, a: int) -> str:
        """Say how large the error in row j of F·W is, in relative and absolute terms.

        The row consists of arrays, as a message does, and the error is in array number `a`.
        """
        name, factors = self.copies.name(a), self.copies.factors
        error, terms = self.errors[j, a] * factors[a], self.terms[j, a] * factors[a]
        row = f"In {name}, row {j + 1} of the result" if name else f"Row {j + 1} of the result"
        if not terms:
            return f"{row} should be 0, as all its terms are"
        if self.errors[j, a] <= self.allowed[j, a]:
            return (
                f"{row} has terms of size {terms:.0e}, but its smallest column is only "
                f"{self.copies.column_ratios[a]:.0e} times its largest, and may have lost half of "
                "its digits or more"
            )
        text = (
            f"{row} is off by about {self.errors[j, a] / self.terms[j, a]:.0e} times the size of "
            f"its terms, where its type allows {self.allowed[j, a] / self.terms[j, a]:.0e}. The "
            f"error has size {error:.0e}, and the terms {terms:.0e}"
        )
        largest = (self.terms[j] * factors).max()
        return f"{text}; the terms of the largest array have size {largest:.0e}" if name else text
