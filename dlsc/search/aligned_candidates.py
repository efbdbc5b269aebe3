"""Offer `design` the codes of `beyond.aligned`, which adds rows to F so that workers send less.

The added rows, or padding, map chosen vectors of F's kernel to zero. A *relation* is a linear
dependence that is imposed on those vectors, so that they restrict the padding less.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache

from ..beyond.aligned import kernel_bases, kernel_vectors
from ..beyond.aligned_program import AlignedProgram
from ..beyond.padding import padded_code
from ..beyond.placement import layered
from ..bounds.program import cutset_formula
from ..scheme import NotDecodable
from ..scheme.building import Candidate, Draw
from .reduction import LARGE_FIELD, Task

# Past any of these, the search takes many seconds.
MOST_WORKERS_TO_ALIGN = 12
MOST_SETS = 300  # sets of workers in one linear program
MOST_COLUMNS = 400  # K · split
MOST_WEIGHTS = 1300  # unknowns in the equations of the relations, for a large prime below 2^64
MOST_WEIGHTS_ELSEWHERE = 300  # the same for other fields, which are slow or need many draws

SOLVER_NOISE = 1e-6  # the rounding error that we allow in a length from the solver


def offer_aligned(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes with aligned padding (chapter 13) and answers of equal length.

    Aligned padding adds rows to F that map chosen vectors of F's kernel to zero, which lets workers
    send less. A linear program gives the shortest answer on each of several assignments, and up to
    three assignments are kept. Each is offered for each number of pieces per message, both without
    and with linear dependences imposed on the kernel vectors.
    """
    # Other constructions already give answers of this length.
    length_to_beat = min(Fraction(task.Kc), task.unaligned_length, task.cost_to_beat / task.Nr)
    if not _is_worth_trying(task, length_to_beat):
        return
    programs = _promising_programs(task, length_to_beat)

    for with_relations in False, True:
        name = "aligned padding, with relations" if with_relations else "aligned padding"
        for program, length in _shortlist(programs, with_relations, length_to_beat):
            for split in task.splits[: MOST_COLUMNS // task.K]:
                rows = math.ceil(length * split - SOLVER_NOISE)
                is_new = math.gcd(rows, split) == 1  # otherwise a smaller split has this length
                if is_new and rows < length_to_beat * split:
                    yield Candidate(
                        name=name,
                        cost=Fraction(task.Nr * rows, split),
                        draw=counted_draw(task, program, with_relations, task.N * [rows], split),
                        total_rows=task.N * rows,
                        columns=task.K * split,
                        split=split,
                    )


def counted_draw(
    task: Task, program: AlignedProgram, with_relations: bool, rows: Sequence[int], split: int
) -> Callable[[], Draw]:
    """Return a function that draws a code with aligned padding (chapter 13).

    Such a code adds rows to F that map chosen vectors of F's kernel to zero. `program` gives the
    assignment and the number of those vectors, and `with_relations` lets the vectors be made
    linearly dependent. A message has `split` pieces, and worker n sends `rows[n]` combinations of
    pieces.
    """
    field, F, Z, Nr, rng = task.field, task.F, program.Z, task.Nr, task.rng
    is_quick = LARGE_FIELD < field.prime < 2**64
    most_weights = MOST_WEIGHTS if is_quick else MOST_WEIGHTS_ELSEWHERE
    vector_counts = cache(program.vector_counts)  # solved at the first draw, and kept for the rest

    def draw() -> Draw:
        counts = vector_counts(with_relations, tuple(rows), split)
        if counts is None or not counts.x.any():
            raise NotDecodable("no whole numbers of kernel vectors satisfy the linear program")
        bases = kernel_bases(field, F, program.lacked, counts.x)
        vectors = kernel_vectors(field, bases, rng, counts.relations, split, most_weights)
        return Z, [padded_code(field, F, Z, Nr, rng, rows, split, aligned_with=vectors)]

    return draw


def can_align(task: Task) -> bool:
    """Return whether N and K are small enough, and the field large enough, for `beyond.aligned`."""
    if task.N > MOST_WORKERS_TO_ALIGN or task.K > MOST_COLUMNS:
        return False
    # In a field with fewer elements than sets of workers, nearly every draw fails on some set.
    return not task.field.exact or task.field.order >= math.comb(task.N, task.Nr)


def _is_worth_trying(task: Task, length_to_beat: Fraction) -> bool:
    """Return whether `beyond.aligned` might give answers shorter than `length_to_beat` messages.

    This quick test uses only sizes and lower bounds, and solves no linear program.
    """
    K, N, Nr, Kc = task.K, task.N, task.Nr, task.Kc
    if not can_align(task):
        return False
    if Kc >= task.lacked_counts.max():
        return False  # a generic F has no kernel on what a worker lacks
    if not task.is_plain_cyclic:
        return True
    least_cost = cutset_formula(K, N, Nr, Kc, min(task.M, K))  # on any assignment
    return least_cost < Nr * length_to_beat


def _promising_programs(task: Task, length_to_beat: Fraction) -> list[AlignedProgram]:
    """Return a linear program for each assignment on which `beyond.aligned` is worth trying.

    A program finds how short that construction can make the answers. An assignment is left out if a
    lower bound already rules out answers shorter than `length_to_beat` messages, or if its program
    is too large. The assignments in which the fewest datasets share the same workers come first.
    """
    if not task.is_plain_cyclic:
        assignments = [task.Z]
    else:
        assignments = layered(task.K, task.N, copies=int(task.Z[:, 0].sum()))
    programs = []
    for Z in assignments:
        program = AlignedProgram(Z, task.Nr, task.Kc)
        if program.floor < length_to_beat - SOLVER_NOISE and len(program.sets) <= MOST_SETS:
            programs.append(program)
    return programs


def _shortlist(
    programs: list[AlignedProgram], with_relations: bool, length_to_beat: Fraction
) -> list[tuple[AlignedProgram, float]]:
    """Solve the linear programs, and return up to three, each with its shortest answer length.

    Each program belongs to one assignment. We return the two that allow the shortest answers, and
    also `programs[0]`, whose codes fail least often. Lengths are capped at `length_to_beat`.
    `with_relations` lets the construction impose linear dependences on the vectors that it draws
    from F's kernel.
    """
    lengths = {}
    for program in programs:
        lengths[program] = min(program.least_length(with_relations), float(length_to_beat))
    chosen = sorted(programs, key=lambda program: lengths[program])[:2]
    if programs and programs[0] not in chosen:
        chosen.append(programs[0])
    return [(program, lengths[program]) for program in chosen]
