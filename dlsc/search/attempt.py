"""What `design` asks of a candidate beyond `build`: cheap failures, and a scheme to be trusted."""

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

WORST_ERROR = 1e-6  # over the reals, for the rare set; screening holds the usual one to WARN_ABOVE
SCREENING_SETS = 20  # random ones, beside the cyclic runs: a bad draw fails on most sets
HOPELESS = 30  # sets of workers for each element of the field; past it, no draw serves them all
LAST_CUTBACK = 20  # the turn after which a candidate's draws are cut back no further


def attempt(problem: Problem, candidate: Candidate, verify: bool, turn: int) -> Scheme | None:
    """The candidate's scheme, or None. `turn` counts the candidates tried, this one included."""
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
    """A draw on all datasets. It is stuck, and built no further, if its first block fails a set."""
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
    """The block with zero columns for the idle datasets, and without rows that add nothing."""
    pieces = block.sends[0].shape[1] // block.demand.shape[1]
    demanded_pieces = demanded.repeat(pieces)
    sends = [widened(_independent(field, rows), demanded_pieces) for rows in block.sends]
    return Block(widened(block.demand, demanded), sends, block.packet)


def _independent(field: Field, rows: Array) -> Array:
    if len(rows) == 1 and rows.any():
        return rows  # the usual case with many workers, where eliminations would add up
    return field.basis(field.normalised(rows))
