"""The candidates of `beyond.runs`, which meet the lower bound of a cyclic assignment."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..beyond.runs import code_on_runs, cyclic_bound
from ..paper.assignment import cyclic_assignment
from ..scheme.building import Candidate
from .reduction import LARGE_FIELD, Task

MOST_COLUMNS = 1000  # the largest K · split; past it, building one code can take minutes


def offer_runs(task: Task) -> Iterator[Candidate]:
    """Yield candidates that meet the lower bound of a cyclic assignment, if N divides K.

    There is one for each number of copies that the task allows. Each has its own random generator,
    which does not depend on earlier draws. So a candidate that succeeds for one M also succeeds for
    every larger M.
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
    """Return each h for which the task allows the cyclic assignment with N - Nr + h copies.

    If the task must keep to its assignment, that is at most one value. Otherwise M is the only
    limit.
    """
    K, N, Nr = task.K, task.N, task.Nr
    largest = min(task.M // (K // N) - (N - Nr), Nr)
    if not task.must_use_Z:
        return range(1, largest + 1)
    is_cyclic = np.array_equal(task.Z, cyclic_assignment(K, N, Nr - largest + 1))
    return range(largest, largest + 1) if is_cyclic else range(0)
