"""Over the reals, the master measures the error of a result whose true value it never sees.

Each answer carries a `sketch` S(W_k) of its messages, and S is linear. So for row j of the result,

    S(result_j) - Σ_k f_jk S(W_k)  =  S(result_j - Σ_k f_jk W_k)  =  S(error_j),

whatever caused the error. The master can compute the left side, and S keeps ratios of lengths
roughly as they are. Each array's error is compared with the size of its terms, Σ_k |f_jk| ‖W_k‖,
and never with the result, which may rightly be near 0. It may lose half of its type's digits.

Where holders differ, there is no one W_k. Against a stale holder's own copy the error may even be
0, so we try each holder's copies in turn, and take the worst.
"""

from typing import NamedTuple

import numpy as np

from ...algebra import Array
from ..answers import sketched_parts
from ..answers.sketch import by_part, combined, lengths, shortened
from ..code import Code
from .real_copies import Copies
from .received import Received

UNDERFLOW = 1e-316  # an error this small may be the sketch's own


class Loss(NamedTuple):
    """Of more digits than a type allows, in words."""

    size: str
    holders: str | None  # those whose copies differ most, if any do


class Measurement:
    """Its tables have a row for each row of F, and a column for each part: mostly, each array."""

    def __init__(self, code: Code, received: Received, value: Array) -> None:
        self.F, self.form = code.F, received.form
        self.copies = copies = Copies(code, received)
        self.terms = np.abs(self.F) @ copies.lengths
        self.allowed = np.abs(self.F) @ (np.sqrt(copies.precisions) * copies.lengths) + UNDERFLOW

        # A row is known if each of its terms has a sketch. An array whose terms are all 0 holds
        # only what other arrays and rows have spilled into it, if there is anything to spill.
        self.known_rows = np.count_nonzero(np.delete(self.F, copies.seen, axis=1), axis=1) == 0
        self.without_terms = (self.terms == 0) & self.known_rows[:, None] & copies.sketches.any()
        self.errors = self._worst_errors(value)

    def _worst_errors(self, value: Array) -> Array:
        """Against the first copies; and then with each worker's put in their place, in turn."""
        copies, of_messages = self.copies, self.copies.first_sketches.copy()
        if not copies.parts:
            return np.zeros_like(self.terms)
        numbers = combined([shortened(value, part) for part in copies.parts])
        error = by_part(numbers, copies.parts) - np.tensordot(self.F, of_messages, 1)
        error[~self.known_rows] = 0  # there we see only how far other copies would move the row
        error[self.without_terms] = 0
        worst = lengths(error)
        if not copies.differ:
            return worst
        for n in np.unique(copies.workers):
            own = copies.workers == n
            datasets, sketches = copies.datasets[own], copies.sketches[own]
            error -= np.tensordot(self.F[:, datasets], sketches - of_messages[datasets], 1)
            of_messages[datasets] = sketches
            worst = np.maximum(worst, lengths(error))
        return worst

    def loss(self) -> Loss | None:
        """The worst, if some array has lost half of its digits."""
        if (self.errors <= self.allowed).all():
            return None
        j, p = np.unravel_index((self.errors / self.allowed).argmax(), self.errors.shape)
        name = sketched_parts.name(self.form, self.copies.parts[p])
        row = f"In {name}, row {j + 1} of the result" if name else f"Row {j + 1} of the result"
        if terms := self.terms[j, p]:
            size = (
                f"{row} is off by about {self.errors[j, p] / terms:.0e} times the size of its "
                f"terms, where its type allows {self.allowed[j, p] / terms:.0e}"
            )
        else:
            size = f"{row} should be 0, as all its terms are"
        return Loss(size, self.copies.furthest_apart(int(p)))

    def clear_arrays_without_terms(self, value: Array) -> None:
        """Make them exactly 0, as the gradient of a frozen layer should be."""
        for p in np.flatnonzero(self.without_terms.any(axis=0)):
            for start, stop in self.copies.parts[p]:
                value[self.without_terms[:, p], start:stop] = 0

    @property
    def is_complete(self) -> bool:
        return bool(self.copies.parts) and bool(self.known_rows.all())

    @property
    def explains_misfits(self) -> bool:
        """Spare answers cannot fit if copies differ. The error then tells whether that matters."""
        return self.is_complete and self.copies.differ

    @property
    def harmless_error(self) -> float:
        """The relative error that even the finest type allows; 0 if we cannot tell."""
        if not self.is_complete:
            return 0
        return float(np.sqrt(self.copies.precisions[self.copies.seen].min()))
