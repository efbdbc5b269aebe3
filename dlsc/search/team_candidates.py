"""Offer `design` codes that leave some workers without work. They need no solver, so suit any N.

If j workers hold nothing, any Nr workers include at least Nr - j of the others. So a code for N - j
workers, of which Nr - j must suffice, serves all N. The cost still counts the Nr longest answers,
since all the workers that answer may be ones with work.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ..beyond.placement import evenly_cyclic
from ..beyond.teams import in_teams, team_sizes
from ..paper.theorems import achievable
from ..scheme.building import Candidate, Draw
from .padded_candidates import offer_null_spaces, offer_windows
from .reduction import Task
from .relative_candidates import offer_gradient_coding, short_dot_blocks


def offer_fewer_workers(task: Task) -> Iterator[Candidate]:
    """Yield candidates that put the cyclic assignment on as few workers as the limit M allows.

    The other workers hold nothing and send nothing.
    """
    copies = task.fewest_copies
    working = math.ceil(Fraction(task.K * copies, task.capacity))
    tried_at_a_smaller_M = working * (task.capacity - 1) >= task.K * copies
    if working >= task.N or tried_at_a_smaller_M:
        return
    smaller = _on_fewer(task, working, copies)
    papers_cost = Fraction(achievable(task.K, working, smaller.Nr, task.Kc))
    if _cost_for_all(papers_cost, task, working) >= task.cost_to_beat:
        return
    for construction in offer_gradient_coding, offer_windows, offer_null_spaces:
        for candidate in construction(smaller):
            yield _for_all(candidate, task, working)


def offer_teams(task: Task) -> Iterator[Candidate]:
    """Yield a candidate code in which separate teams of workers serve separate sets of datasets.

    The code, from `beyond.teams`, is offered only if there are no stragglers (Nr = N), and N is
    large enough to fill all the teams.
    """
    if task.Nr < task.N:
        return
    sizes = team_sizes(task.K, task.Kc, task.capacity)
    if sum(sizes) <= task.N:
        yield Candidate(
            name="teams",
            cost=Fraction(sum(sizes)),
            draw=partial(in_teams, task.field, task.F, task.N, task.rng, task.capacity),
            total_rows=task.Kc,
            columns=task.K,
            blocks=len(sizes),
            eliminated_blocks=0,
        )


def offer_one_sum(task: Task) -> Iterator[Candidate]:
    """Yield Short-Dot candidates for a demand of one row, with at most M datasets on a worker.

    For each h, every dataset goes to N - Nr + h workers, and each worker that holds data sends 1/h
    of a message. For each cap up to M on a worker's datasets, the data goes to as few workers as
    that cap allows. Each candidate has its own random generator, so a candidate that succeeds for
    one M also succeeds for every larger M.
    """
    K, N, stragglers = task.K, task.N, task.N - task.Nr
    seed = int(task.rng.integers(2**62))

    def draw(working: int, h: int, rng: np.random.Generator) -> Draw:
        smaller = replace(_on_fewer(task, working, copies=stragglers + h), rng=rng)
        return smaller.Z, short_dot_blocks(smaller, rows_at_once=1, split=h)

    for h in range(1, min(task.Nr, task.max_split or task.Nr) + 1):
        copies = stragglers + h
        for working in range(N, copies - 1, -1):  # among equal costs, the least load first
            load = math.ceil(Fraction(K * copies, working))
            if load > task.capacity:
                break
            if load * (working - 1) >= K * copies:
                continue  # one worker fewer would do at this load
            rng = np.random.default_rng([seed, working, h])
            candidate = Candidate(
                name="Short-Dot" if h > 1 else "gradient coding",
                cost=Fraction(working - stragglers, h),
                draw=partial(draw, working, h, rng),
                total_rows=working,
                columns=K * h,
                split=h,
                certain=task.field.order >= working,
            )
            yield _for_all(candidate, task, working)


def _on_fewer(task: Task, working: int, copies: int) -> Task:
    """Return the task for only `working` workers, with the same number of stragglers.

    The assignment is cyclic, with `copies` holders of each dataset.
    """
    Z = evenly_cyclic(task.K, working, copies)
    return replace(task, Z=Z, Nr=task.Nr - (task.N - working), must_use_Z=True)


def _cost_for_all(cost: Fraction, task: Task, working: int) -> Fraction:
    """Convert the `cost` of a code for only `working` workers into its cost among all N.

    The working ones send answers of equal length, and the others send nothing. Up to Nr of the
    working ones may answer, which is more than their own code waits for.
    """
    length = cost / (task.Nr - (task.N - working))
    return length * min(task.Nr, working)


def _for_all(candidate: Candidate, task: Task, working: int) -> Candidate:
    """Extend a candidate for `working` workers to all N, of which the others do nothing."""
    if working == task.N:
        return candidate
    return replace(
        candidate,
        name=f"{candidate.name}, on {working} of the workers",
        cost=_cost_for_all(candidate.cost, task, working),
        draw=partial(_with_resting, candidate.draw, resting=task.N - working),
    )


def _with_resting(draw: Callable[[], Draw], resting: int) -> Draw:
    """Call `draw`, and add to its code `resting` more workers that hold and send nothing."""
    Z, blocks = draw()
    lifted = []
    for block in blocks:
        nothing = block.sends[0][:0]
        lifted.append(block._replace(sends=[*block.sends, *[nothing] * resting]))
    return np.pad(Z, [(0, resting), (0, 0)]), lifted
