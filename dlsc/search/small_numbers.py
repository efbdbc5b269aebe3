"""Draw the chosen code again with small numbers, so that a reader can check it by hand.

A code's random choices are uniform in the field, and a printed scheme shows a star in place of each
such long number. The paper's examples choose small numbers instead. A code with small numbers fails
to decode more often, which does no harm, since each new code is tested on every set of Nr workers.
"""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np
from numpy.random import Generator

from .. import notation
from ..algebra import Array
from ..algebra.prime import PrimeField
from ..scheme import Scheme, describe
from ..scheme.building import Candidate, Problem
from .attempt import attempt
from .steps import Step

SMALL_NUMBERS = [-2, -1, 0, 1, 2, 3]
DRAWS = 20  # for Remark 3, about one draw in three succeeds
MOST_WORKERS = 8  # up to this N, verification always tries every set of workers


class _SmallDraws(PrimeField):
    """A prime field whose random matrices have only entries from `SMALL_NUMBERS`."""

    def random(self, rng: Generator, rows: int, columns: int) -> Array:
        residues = np.array([x % self.order for x in SMALL_NUMBERS], self.dtype)
        return rng.choice(residues, size=(rows, columns))


def with_small_numbers(problem: Problem, scheme: Scheme, step: Step, winner: Candidate) -> Scheme:
    """Try to rebuild `scheme` with coefficients that are short enough to print.

    The new scheme has the same cost, M and number of pieces per message. If `scheme` needs no
    change, or no draw succeeds, `scheme` itself is returned. `winner` is the construction, with its
    parameters, that gave `scheme`, and `step` is the step of the search that offered `winner`.
    """
    p = problem.field.prime
    if not p or problem.N > MOST_WORKERS or not _prints_a_star(scheme):
        return scheme
    if any(notation.small(int(x), p) is None for x in np.unique(problem.F)):
        return scheme  # F has long numbers itself, and so will any code for it

    # A candidate draws from the field of its task, so the winner has to be listed again.
    small_step = Step(replace(step.task, field=_SmallDraws(p)), step.constructions)
    alike = [candidate for candidate in small_step.candidates() if candidate == winner]
    for candidate in islice(cycle(alike), DRAWS):
        drawn = attempt(problem, candidate, verify=True, turn=1)
        if drawn is None or _prints_a_star(drawn):
            continue
        if (drawn.cost, drawn.M, drawn.split) == (scheme.cost, scheme.M, scheme.split):
            return drawn
    return scheme


def _prints_a_star(scheme: Scheme) -> bool:
    """Return whether some coefficient has so many digits that a display shows a star for it."""
    return any(r"\ast" in describe.sends(scheme.code, n) for n in scheme.assignment)
