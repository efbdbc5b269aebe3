"""Trying one candidate of `design`: from its draws to a scheme that can be trusted, or to none."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from .. import bounds
from ..algebra import Array, Field
from ..algebra.field import widened
from ..scheme import WARN_ABOVE, Block, NotDecodable, Scheme, verification
from ..scheme.assignment import Assignment, mask
from ..scheme.block import System
from ..scheme.code import Code
from ..scheme.draws import Problem, best
from .placement import with_idle
from .task import LARGE_FIELD, Candidate, Task

WORST_ERROR = 1e-6  # over the reals, for the rare set; screening holds the usual one to 1e-8
WAY_OUT = "pass a smaller max_split, or merge datasets"


def within_limits(
    problem: Problem, task: Task, candidates: list[Candidate], refuse: bool
) -> list[Candidate]:
    """Those small enough to build. If they all cost more than the paper's scheme, a refusal."""
    fitting = []
    for candidate in candidates:
        with suppress(ValueError):
            problem.check(candidate.size, WAY_OUT)
            fitting.append(candidate)
    paper = bounds.achievable(problem.K, problem.N, problem.Nr, max(len(task.F), 1))
    if refuse and (
        not fitting or (task.max_split is None and fitting[0].cost > paper >= candidates[0].cost)
    ):
        problem.check(candidates[0].size, WAY_OUT)
    return fitting


def attempt(
    problem: Problem, given: Assignment | None, candidate: Candidate, verify: bool, turn: int
) -> Scheme | None:
    """In a small field each set fails about once in q draws, so later turns get fewer draws."""
    draws = 1 if candidate.certain else problem.draws(candidate.size, candidate.draws)
    if needs_luck := 0 < problem.field.order < LARGE_FIELD and not candidate.certain:
        if math.comb(problem.N, problem.Nr) > 30 * problem.field.order:
            return None  # hopeless
        draws = math.ceil(draws / min(turn, 20))
    scheme = best(candidate.name, _screened(problem, given, candidate, draws), verify or needs_luck)
    if scheme is None or (report := scheme.report) is None:
        return scheme
    trusted = report.ok and report.error <= WORST_ERROR and (report.exhaustive or not needs_luck)
    return scheme if trusted else None


def _screened(
    problem: Problem, given: Assignment | None, candidate: Candidate, draws: int
) -> Iterator[Code]:
    """The draws whose first block serves a few sets of workers. Of the others, no more is built."""
    field, N, live = problem.field, problem.N, (problem.F != 0).any(axis=0)
    sets = [mask(A, N) for A in verification.sample(N, problem.Nr, 20)]
    for _ in range(draws):
        with suppress(NotDecodable):
            Z, lazy = candidate.draw()
            blocks = (_restored(field, block, live) for block in lazy)
            first = list(islice(blocks, 1))
            systems = [System(field, block) for block in first]
            if all(system.error(A) <= WARN_ABOVE for system in systems for A in sets):
                assignment = given or Assignment(with_idle(Z, live, N - problem.Nr + 1))
                yield problem.code(assignment, chain(first, blocks))


def _restored(field: Field, block: Block, live: Array) -> Block:
    """The block on all K datasets, less the rows that a worker's other rows determine."""
    pieces = live.repeat(block.sends[0].shape[1] // block.demand.shape[1])
    sends = (
        rows if len(rows) == 1 and rows.any() else field.basis(field.normalised(rows))
        for rows in block.sends
    )
    return Block(widened(block.demand, live), [widened(A, pieces) for A in sends], block.packet)
