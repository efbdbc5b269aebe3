"""Offer `design` codes in which the workers' answers differ in length. See chapter 16.

The lengths, and sometimes the assignment, are the cheapest that our lower bound on the cost, the
cut-set bound of chapter 15, allows.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ..algebra import Array
from ..beyond.aligned import vectors_for_lengths
from ..beyond.aligned_program import AlignedProgram
from ..beyond.padding import padded_code
from ..beyond.unequal_short_dot import has_enough_rows, unequal_short_dot
from ..bounds.cuts import lower_bound
from ..bounds.plans import best_assignment, shortest_lengths
from ..bounds.surplus import without_solver
from ..scheme.building import Candidate, Draw
from .aligned_candidates import MOST_COLUMNS, can_align, counted_draw
from .reduction import Task

MOST_WORKERS_TO_CUT = 8  # the linear program grows exponentially with N
MOST_WORKERS_TO_PLACE, MOST_DATASETS_TO_PLACE = 6, 16  # past these, the integer program is slow
SMALL_PROBLEM = 36  # up to this N × K, a small field can be given the many draws that it needs
LENGTH_VARIANTS = 3  # how many optimal solutions of the linear program are tried
MOST_PROPOSALS = 12  # the same for the integer program, at most
PROPOSAL_EFFORT = 2100  # proposals × datasets × sets of workers; this takes seconds at each M


def offer_unequal(task: Task) -> Iterator[Candidate]:
    """Yield candidates on the task's assignment whose answers may differ in length.

    A linear program finds the cheapest lengths that chapter 15's cut-set lower bound allows.
    """
    can_afford_luck = task.N * task.K <= SMALL_PROBLEM
    if task.N > MOST_WORKERS_TO_CUT or not (can_align(task) or can_afford_luck):
        return
    bound = lower_bound(task.field, task.F, task.Z, task.Nr, enough=task.cost_to_beat)
    if bound >= task.cost_to_beat:
        return

    program = AlignedProgram(task.Z, task.Nr, task.Kc)
    for rows, split in _rows_and_splits(task):
        cost = Fraction(sum(sorted(rows)[-task.Nr :]), split)
        if cost < bound:
            continue  # the surplus bound rules out what the cuts allow
        plain = Candidate(
            name="aligned padding, with lengths from the cuts",
            cost=cost,
            draw=partial(_draw, task, rows, split),
            total_rows=sum(rows),
            columns=task.K * split,
            split=split,
        )
        yield plain
        if len(program.sets):  # dependent kernel vectors restrict the padding less
            draw = counted_draw(task, program, with_relations=True, rows=rows, split=split)
            yield replace(plain, name=f"{plain.name} and relations", draw=draw)
        if has_enough_rows(task.Z, task.Nr, task.Kc, rows, split):
            draw = partial(_draw_short_dot, task, rows, split)
            name = "Short-Dot, with lengths from the cuts"
            yield replace(plain, name=name, draw=draw, certain=task.field.order >= sum(rows))


def _draw(task: Task, rows: tuple[int, ...], split: int) -> Draw:
    """Draw a code in which worker n sends `rows[n]` combinations of pieces of messages.

    A message has `split` pieces. F is extended by rows that are chosen to allow such short answers
    (see `beyond.aligned`). The result is the assignment, and the code as a single sub-problem.
    """
    field, F, Z, Nr, rng = task.field, task.F, task.Z, task.Nr, task.rng
    vectors = vectors_for_lengths(field, F, Z, Nr, rng, rows, split)
    block = padded_code(field, F, Z, Nr, rng, rows, split, aligned_with=vectors)
    return _held_by_senders(Z, rows), [block]


def _draw_short_dot(task: Task, rows: tuple[int, ...], split: int) -> Draw:
    """Draw a Short-Dot code in which worker n sends `rows[n]` combinations.

    A message has `split` pieces. The result is the assignment, and the code as a single
    sub-problem.
    """
    block = unequal_short_dot(task.field, task.F, task.Z, task.Nr, task.rng, rows, split)
    return _held_by_senders(task.Z, rows), [block]


def _held_by_senders(Z: Array, rows: tuple[int, ...]) -> Array:
    """Return the assignment Z, changed so that a worker n with `rows[n]` = 0 holds nothing."""
    sends_something = np.array(rows) > 0
    return Z & sends_something[:, None]


def _rows_and_splits(task: Task) -> list[tuple[tuple[int, ...], int]]:
    """Return pairs (rows, split), where worker n's answer is `rows[n] / split` messages long.

    `split` is the number of pieces in a message. A linear program finds the cheapest lengths that
    the cut-set lower bound allows. Each of its solutions is given exactly, and also rounded up to
    whole pieces for smaller values of `split`.
    """
    found = []
    for variant in range(LENGTH_VARIANTS):
        lengths = shortest_lengths(task.field, task.F, task.Z, task.Nr, variant)
        exact_split = math.lcm(*(t_n.denominator for t_n in lengths))
        for split in [*task.splits[: exact_split - 1], exact_split]:
            rows = tuple(math.ceil(t_n * split) for t_n in lengths)
            is_new = math.gcd(split, *rows) == 1 and (rows, split) not in found
            if is_new and task.K * split <= MOST_COLUMNS:
                found.append((rows, split))
    return found


def proposal_count(task: Task) -> int:
    """Return how many optimal assignments to request from the cut-set bound's integer program.

    Larger tasks get fewer, and those for which the program is too slow get none.
    """
    if task.N > MOST_WORKERS_TO_PLACE or task.K > MOST_DATASETS_TO_PLACE or not can_align(task):
        return 0
    sets = sum(math.comb(task.N, size) for size in range(task.Nr))
    return min(PROPOSAL_EFFORT // (task.K * sets), MOST_PROPOSALS)


def proposed(task: Task, variant: int) -> Task | None:
    """Return the task moved to an assignment that minimises the cut-set lower bound.

    An integer program finds the assignment, and `variant` chooses among its optimal solutions. The
    result is None if none is found, or if its bound is no less than the task's `cost_to_beat`.
    """
    K, N, Nr, Kc, M = task.K, task.N, task.Nr, task.Kc, task.capacity
    if without_solver(K, N, Nr, Kc, M) >= task.cost_to_beat:
        return None
    for each in 0, variant:  # if variant 0 cannot beat the cost, no other can
        placement = best_assignment(K, N, Nr, Kc, M, variant=each)
        if placement is None or placement.cost >= task.cost_to_beat:
            return None
    assert placement is not None
    return replace(task, Z=placement.Z, must_use_Z=True)
