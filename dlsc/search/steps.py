"""The order in which `design` searches: `first_step`, and then `further_steps`.

A step tries some constructions on one version of the problem. The cost never rises with M, because
the search for a larger M takes the same steps in the same order, and then more. The exception is
the last step, `offer_one_sum` or `offer_runs`, which is given M itself. That step only gains
candidate codes as M grows, and each candidate has a random generator of its own, so a candidate
that succeeds for one M succeeds for every larger M.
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
    """One step of `design`'s search: a version of the problem, and the constructions to try."""

    task: Task
    constructions: list[Construction]

    def candidates(self) -> list[Candidate]:
        """Return the codes that this step's constructions offer to build, with the cheapest first.

        A candidate code is left out unless it costs less than the task's `cost_to_beat`, and cuts a
        message into no more than `max_split` pieces.
        """
        task, found = self.task, []
        for construction in self.constructions:
            for candidate in construction(task):
                splits_too_finely = task.max_split is not None and candidate.split > task.max_split
                if candidate.cost < task.cost_to_beat and not splits_too_finely:
                    found.append(candidate)
        return sorted(found, key=lambda candidate: candidate.cost)


def first_step(first: Task) -> Step:
    """Return the first step of the search, which tries all `CONSTRUCTIONS` on the task `first`.

    If F is zero, no coding is needed, and only the uncoded scheme is tried.
    """
    return Step(first, CONSTRUCTIONS if first.F.size else [offer_uncoded])


def further_steps(problem: Problem, first: Task, M: int | None) -> Iterator[Step]:
    """Yield the steps of the search that follow the first one, in the order they are tried.

    `first` is the task of the first step. M is the most datasets that the user lets a worker hold,
    or None if the user gave no M.
    """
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
    """Yield search steps on cyclic assignments that put each dataset on more and more workers.

    Each step is a changed version of the task `first`. Its M is the largest number of datasets that
    its assignment gives one worker.
    """
    for Z in widening(first.K, first.N, first.fewest_copies):
        loads = with_idle(Z, problem.demanded, first.fewest_copies).sum(axis=1)
        task = replace(first, Z=Z, M=int(loads.max()))
        yield Step(task, CONSTRUCTIONS)
        if not _is_symmetric(task):
            yield Step(task, [offer_unequal])


def _steps_on_other_assignments(first: Task, M: int) -> Iterator[Step]:
    """Yield the search steps whose constructions choose an assignment of their own.

    The limit on the datasets of one worker rises by one at a time, from `first.M` up to M.
    """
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
    """Yield the candidates on an assignment like that of the paper's Example 4.

    In that assignment each dataset is on `copies` workers, and every set of `copies` workers gets
    the same number of datasets. Nothing is yielded unless the number of such sets divides K and
    exceeds N; with N sets, the assignment is the cyclic one.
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
    """Yield candidate codes on an assignment for which our lower bound on the cost is least.

    That bound is chapter 15's cut-set bound. An integer program finds the assignment, and `variant`
    chooses among the program's optimal solutions.
    """
    placed = proposed(task, variant)
    if placed is not None:
        for construction in offer_unequal, offer_null_spaces, offer_aligned:
            yield from construction(placed)


def _is_symmetric(task: Task) -> bool:
    """Return whether the assignment is cyclic and looks the same from every worker.

    Answers of unequal length then cost no less than equal ones, and need not be tried.
    """
    return task.is_plain_cyclic and task.K % task.N == 0


def _is_one_large_sum(task: Task) -> bool:
    """Return whether the demand is one combination of all K datasets, and N is more than 8.

    The field must also be large, or the reals. In this case a search that raises M step by step
    would take minutes, whereas `offer_one_sum` lists the best codes at once.
    """
    is_large_field = not task.field.exact or task.field.order >= LARGE_FIELD
    return task.Kc == 1 and not task.idle and task.N > MOST_WORKERS_TO_CUT and is_large_field
