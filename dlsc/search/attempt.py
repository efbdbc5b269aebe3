"""Build one candidate code for `design`, with new random coefficients until it decodes.

A candidate is a construction with its parameters fixed. A code that may fail on some set of Nr
workers, or that is inaccurate in floating point, is rejected.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from ..algebra import Array, Field
from ..algebra.field import widened
from ..beyond.placement import with_idle
from ..paper.code import Block, NotDecodable
from ..scheme import WARN_ABOVE, Scheme, verification
from ..scheme.assignment import mask
from ..scheme.building import Candidate, Draw, Problem, build
from ..scheme.solving.real_system import system_of
from .reduction import LARGE_FIELD

# A bad draw fails on most sets of workers. So each draw is first tried on the N sets of neighbours
# and on this many random sets, where a real code's relative error must stay within WARN_ABOVE.
SCREENING_SETS = 20
WORST_ERROR = 1e-6  # the largest estimated relative error on any verified set, over the reals
HOPELESS = 30  # with more than 30·q sets of workers, no draw over GF(q) decodes on all of them
LAST_CUTBACK = 20  # in a small field, candidate number n gets 1/min(n, 20) of the usual draws


def attempt(problem: Problem, candidate: Candidate, verify: bool, turn: int) -> Scheme | None:
    """Build a scheme by the construction `candidate`, or return None if no random draw decodes.

    A scheme is also rejected if its rounding error over the reals is too large, or if it was drawn
    at random in a small field and tested on only a sample of the sets of Nr workers. `turn` is the
    candidate's position, from 1, in the list that `design` is trying. In a small field, later
    candidates get fewer draws.
    """
    field, N, Nr = problem.field, problem.N, problem.Nr
    is_small = field.exact and field.order < LARGE_FIELD
    needs_luck = is_small and not candidate.certain
    draws = problem.draws_for(candidate)
    if needs_luck:
        if math.comb(N, Nr) > HOPELESS * field.order:
            return None
        draws = math.ceil(draws / min(turn, LAST_CUTBACK))  # or a long list would take minutes

    sets = [mask(workers, N) for workers in verification.sample(N, Nr, SCREENING_SETS)]
    screened = replace(candidate, draw=partial(_screened_draw, problem, candidate, sets))
    try:
        scheme = build(problem, screened, verify or needs_luck, draws)
    except NotDecodable:
        return None

    report = scheme.report
    if report is None:
        return scheme
    untried_sets_may_fail = needs_luck and not report.exhaustive
    return None if untried_sets_may_fail or report.error > WORST_ERROR else scheme


def _screened_draw(problem: Problem, candidate: Candidate, sets: list[Array]) -> Draw:
    """Draw the candidate's code once, and extend it to the datasets that F does not use.

    Return the assignment and the code's sub-problems (blocks). As a quick test, each of the `sets`
    of workers tries to decode the first sub-problem. If a set fails, `NotDecodable` is raised
    before the other sub-problems are built.
    """
    field, demanded = problem.field, problem.demanded
    Z, drawn = candidate.draw()
    blocks = (_on_all_datasets(field, block, demanded) for block in drawn)
    first = list(islice(blocks, 1))  # there is none if F is zero
    for block in first:
        system = system_of(field, block)
        if not all(system.error(present) <= WARN_ABOVE for present in sets):
            raise NotDecodable("the first block fails a set of workers")
    return with_idle(Z, demanded, copies=problem.N - problem.Nr + 1), chain(first, blocks)


def _on_all_datasets(field: Field, block: Block, demanded: Array) -> Block:
    """Return the sub-problem `block` with zero columns for the datasets that F does not use.

    `demanded` marks the datasets that F does use. If a row that a worker sends is a linear
    combination of that worker's other rows, it is dropped.
    """
    pieces = block.sends[0].shape[1] // block.demand.shape[1]
    demanded_pieces = demanded.repeat(pieces)
    sends = [widened(_independent(field, rows), demanded_pieces) for rows in block.sends]
    return Block(widened(block.demand, demanded), sends, block.packet)


def _independent(field: Field, rows: Array) -> Array:
    """Return linearly independent rows with the same span as `rows`."""
    if len(rows) == 1 and rows.any():
        return rows  # the usual case with many workers, where eliminations would add up
    return field.basis(field.normalised(rows))
