"""Offer `design` the codes of `beyond.runs`, which meet a cyclic assignment's lower bound."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..beyond.runs import code_on_runs, cyclic_bound
from ..paper.assignment import cyclic_assignment
from ..scheme.building import Candidate
from .reduction import LARGE_FIELD, Task

MOST_COLUMNS = 1000  # the largest K · split; past it, building one code can take minutes


def offer_runs(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes whose cost equals our lower bound for a cyclic assignment.

    N must divide K, and the field must be a large prime field. There is a candidate for each number
    of workers per dataset that the task allows. Each candidate has its own random generator, which
    does not depend on earlier draws. So a candidate that succeeds for one M also succeeds for every
    larger M.
    """
    K, N, Nr = task.K, task.N, task.Nr
    if task.field.prime < LARGE_FIELD or task.idle or K % N or K > MOST_COLUMNS:
        return
    streams = task.rng.spawn(Nr)
    for h in _allowed_h(task):
        cost = cyclic_bound(K, N, Nr, task.Kc, h)
        rows, split = (cost / Nr).as_integer_ratio()
        if K * split <= MOST_COLUMNS:
            rng = streams[h - 1]
            yield Candidate(
                name="aligned padding, on runs",
                cost=cost,
                draw=partial(code_on_runs, task.field, task.F, N, Nr, rng, h, rows, split),
                total_rows=N * rows,
                columns=K * split,
                split=split,
            )


def _allowed_h(task: Task) -> range:
    """Return each h for which the task lets each dataset go cyclically to N - Nr + h workers.

    If the task must keep to its own assignment, there is at most one such h. Otherwise any h from 1
    to Nr is allowed that gives a worker at most M datasets.
    """
    K, N, Nr = task.K, task.N, task.Nr
    largest = min(task.M // (K // N) - (N - Nr), Nr)
    if not task.must_use_Z:
        return range(1, largest + 1)
    is_cyclic = np.array_equal(task.Z, cyclic_assignment(K, N, Nr - largest + 1))
    return range(largest, largest + 1) if is_cyclic else range(0)
