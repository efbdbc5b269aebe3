"""The order in which `design` searches: `first_step`, and then `further_steps`.

The cost never rises with M, because a larger M takes the same steps in the same order, and then
more. The two steps that take M itself, `offer_one_sum` and `offer_runs`, only gain candidates as M
grows, and give each candidate a random stream of its own.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from ..beyond.placement import evenly_shared, widening, with_idle
from ..bounds.surplus import without_solver
from ..scheme.building import Candidate, Problem
from .aligned_candidates import offer_aligned
from .grouped_candidates import offer_grouped, offer_regrouped
from .padded_candidates import offer_null_spaces, offer_windows
from .reduction import LARGE_FIELD, Task
from .relative_candidates import offer_gradient_coding, offer_short_dot, offer_uncoded
from .run_candidates import offer_runs
from .team_candidates import offer_fewer_workers, offer_one_sum, offer_teams
from .unequal_candidates import MOST_WORKERS_TO_CUT, offer_unequal, proposal_count, proposed

Construction = Callable[[Task], Iterable[Candidate]]

# Each function lists its candidates for a task. At equal cost, the earlier one is tried first.
CONSTRUCTIONS: list[Construction] = [
    offer_uncoded,
    offer_gradient_coding,
    offer_short_dot,
    offer_windows,
    offer_null_spaces,
    offer_grouped,
    offer_regrouped,
    offer_aligned,
]


class Step(NamedTuple):
    """One step of the search: a task, and the constructions that are tried on it."""

    task: Task
    constructions: list[Construction]

    def candidates(self) -> list[Candidate]:
        """The candidates that beat the task's cost and keep to `max_split`, the cheapest first."""
        task, found = self.task, []
        for construction in self.constructions:
            for candidate in construction(task):
                splits_too_finely = task.max_split is not None and candidate.split > task.max_split
                if candidate.cost < task.cost_to_beat and not splits_too_finely:
                    found.append(candidate)
        return sorted(found, key=lambda candidate: candidate.cost)


def first_step(first: Task) -> Step:
    """The step that tries all the `CONSTRUCTIONS`. If F is zero, no coding is needed."""
    return Step(first, CONSTRUCTIONS if first.F.size else [offer_uncoded])


def further_steps(problem: Problem, first: Task, M: int | None) -> Iterator[Step]:
    """Yield the steps after the first, in order. M is the user's limit, if there is one."""
    # Stay on the first assignment, but let the answers differ in length.
    if not _is_symmetric(first):
        yield Step(first, [offer_unequal])

    # An assignment that the user gave must be kept. If it is cyclic, one more code applies.
    if problem.assignment is not None:
        yield Step(first, [offer_runs])
        return

    # Try Example 4's assignment, still with the fewest copies of each dataset.
    yield Step(first, [partial(_offer_on_even_assignment, copies=first.fewest_copies)])
    if M is None:
        return

    # For one sum from many workers, formulas give the best codes at once.
    if _is_one_large_sum(first):
        yield Step(replace(first, M=M), [offer_one_sum])
        return

    # Raise the limit on a worker's load by one dataset at a time. At each limit, the cyclic
    # assignments go before the others.
    cyclic = takewhile(lambda step: step.task.M <= M, _steps_on_cyclic_assignments(problem, first))
    others = _steps_on_other_assignments(first, M)
    yield from heapq.merge(cyclic, others, key=lambda step: step.task.M)

    # The code on runs comes last, since it may need many pieces, and is then built only once.
    yield Step(replace(first, M=M), [offer_runs])


def _steps_on_cyclic_assignments(problem: Problem, first: Task) -> Iterator[Step]:
    """Yield steps on cyclic assignments with more and more copies, each at the least M it fits."""
    for Z in widening(first.K, first.N, first.fewest_copies):
        loads = with_idle(Z, problem.demanded, first.fewest_copies).sum(axis=1)
        task = replace(first, Z=Z, M=int(loads.max()))
        yield Step(task, CONSTRUCTIONS)
        if not _is_symmetric(task):
            yield Step(task, [offer_unequal])


def _steps_on_other_assignments(first: Task, M: int) -> Iterator[Step]:
    """For each limit from the least up to M, yield the steps that choose their own assignment."""
    for limit in range(first.M, M + 1):
        task = replace(first, M=limit)
        copies, left_over = divmod(task.capacity * task.N, task.K)
        if copies < task.fewest_copies:
            continue
        yield Step(task, [offer_fewer_workers, offer_teams])
        if copies > task.fewest_copies and not left_over:
            yield Step(task, [partial(_offer_on_even_assignment, copies=copies)])
        for variant in range(proposal_count(task)):
            yield Step(task, [partial(_offer_on_proposal, variant=variant)])


def _offer_on_even_assignment(task: Task, copies: int) -> Iterator[Candidate]:
    """Yield the candidates on the assignment with equally many datasets on each set of holders.

    Each set has `copies` workers. The number of sets must divide K, and must exceed N, or the
    assignment would be the cyclic one.
    """
    K, N = task.K, task.N
    holder_sets = math.comb(N, copies)
    if holder_sets <= N or K % holder_sets:
        return
    load = K * copies // N
    if without_solver(K, N, task.Nr, task.Kc, load) < task.cost_to_beat:
        placed = replace(task, Z=evenly_shared(K, N, copies), must_use_Z=True)
        for construction in CONSTRUCTIONS:
            yield from construction(placed)


def _offer_on_proposal(task: Task, variant: int) -> Iterator[Candidate]:
    """Yield the candidates on one optimal assignment of the cut-set bound's integer program."""
    placed = proposed(task, variant)
    if placed is not None:
        for construction in offer_unequal, offer_null_spaces, offer_aligned:
            yield from construction(placed)


def _is_symmetric(task: Task) -> bool:
    """Whether the assignment is cyclic and treats all workers alike, so equal answers do best."""
    return task.is_plain_cyclic and task.K % task.N == 0


def _is_one_large_sum(task: Task) -> bool:
    """Whether F is a single row without zeros, for many workers, over a large field or the reals.

    Raising M step by step would then take minutes, and `offer_one_sum` makes it needless.
    """
    is_large_field = not task.field.exact or task.field.order >= LARGE_FIELD
    return task.Kc == 1 and not task.idle and task.N > MOST_WORKERS_TO_CUT and is_large_field
