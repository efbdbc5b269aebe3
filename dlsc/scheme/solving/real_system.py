"""`RealSystem`: one sub-problem of a code over the reals, where solving has a rounding error."""

from functools import cached_property

import numpy as np

from ...algebra import Array, Field
from ...algebra.real import EPSILON, norms
from ...paper.code import Block
from .system import System

NO_CHECK = 1e-8  # a parity check of a smaller norm is only a rounding error


def system_of(field: Field, block: Block) -> System:
    """Return the linear system of one sub-problem, `block`, in the class that suits the field."""
    return System(field, block) if field.exact else RealSystem(field, block)


class RealSystem(System):
    """The linear system for decoding one sub-problem of a code in floating point.

    Unlike its base class, it scales all rows to norm 1, and estimates its own rounding error.
    """

    FEW_ROWS = 64  # higher than in a finite field, since solving directly is more accurate

    def solve(self, present: Array) -> tuple[Array | None, float]:
        D, _ = super().solve(present)
        sent, target = self._equations
        kept = present[self.owner]
        arrived = sent[kept]
        # A wanted message that no answer involves is missing, however small its coefficient is.
        never_heard = target.any(axis=0) & ~arrived.any(axis=0)
        if D is None or never_heard.any():
            return None, np.inf
        residual = np.linalg.norm(D @ arrived - target, axis=1)
        rounding = EPSILON * np.linalg.norm(D, axis=1)
        error = (residual + rounding).max(initial=0)
        return D * self._scales[:, kept], float(error)

    def error(self, present: Array) -> float:
        _, error = self.solve(present)
        return error

    def spare_checks(self, present: Array) -> Array:
        checks = self._random_checks(present, count=1)
        is_real_check = np.linalg.norm(checks, axis=1) > NO_CHECK
        arrived = self.sent[present[self.owner]]
        return checks[is_real_check] / norms(arrived).T  # undo the normalisation of the rows

    @cached_property
    def _scales(self) -> Array:
        """The factors that turn a decoder for rows of norm 1 into one for the given rows."""
        return norms(self.target) / norms(self.sent).T
