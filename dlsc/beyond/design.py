"""`design`: all candidates, cheapest first, and the first that verifies."""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..algebra import RowSpace
from ..inputs.parameters import computation_cost, integer
from ..notation import braces
from ..progress import progress
from ..scheme import NotDecodable, Scheme
from ..scheme.assignment import Assignment, labels, read_assignment
from ..scheme.draws import Problem
from .aligned import aligned, padded
from .attempt import WAY_OUT, attempt, within_limits
from .direct import gradient_coding, short_dot, uncoded
from .grouped import grouped, regrouped
from .placement import cyclic_for, widening, with_idle
from .task import Task
from .windows import windows

# Each offers candidates for a task. Among those of equal cost, the earlier is tried first.
CONSTRUCTIONS = [uncoded, gradient_coding, short_dot, windows, padded, grouped, regrouped, aligned]


def design(
    F: Any,
    N: int,
    Nr: int,
    field: Any = None,
    seed: int = 0,
    verify: bool = True,
    assignment: Mapping[int, Iterable[int]] | None = None,
    max_split: int | None = None,
    M: int | None = None,
) -> Scheme:
    """The cheapest scheme that we know for the demand F, whatever F and the field are.

    Each dataset goes to N - Nr + 1 workers, the fewest possible, or stays where `assignment` has
    it. `M` allows more copies, up to M datasets a worker, and the cost never rises with it.
    `max_split` caps the number of pieces of a message, at a higher cost if need be. With
    `verify=False`, the choice rests on a few sets of workers only, except over a small field.

    >>> design([[1, 1, 1], [2, 1, 1]], N=3, Nr=2)
    Scheme for (K, N, Nr, Kc) = (3, 3, 2, 2) over GF(2^31 - 1): windows, padded from rank 2 to 3.
    Cost 3, with M = 2 and split 2.
    For a generic F, the paper's scheme costs 2 and the converse at the least M is 2.
    Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)
    max_split = None if max_split is None else integer(max_split, "max_split")
    given = None if assignment is None else _checked(problem, assignment)
    best = None
    for task in _tasks(problem, given, max_split, M):  # so a larger M only adds to the search
        best = _cheapest(problem, given, task, verify, best)
        if best.cost == len(task.F):
            break  # the master cannot download less than it asks for
    assert best is not None
    return best


def _cheapest(
    problem: Problem, given: Assignment | None, task: Task, verify: bool, best: Scheme | None
) -> Scheme:
    """The first candidate that verifies, of those that beat the `best` so far."""
    task = task._replace(ceiling=best.cost) if best else task
    constructions = CONSTRUCTIONS if task.F.size else [uncoded]  # for F = 0, nothing is sent
    candidates = [candidate for construction in constructions for candidate in construction(task)]
    candidates = [c for c in candidates if c.size.split <= (task.max_split or math.inf)]
    candidates = sorted((c for c in candidates if c.cost < task.ceiling), key=lambda c: c.cost)
    fitting = within_limits(problem, task, candidates, refuse=best is None)
    for turn, candidate in enumerate(progress(fitting, "designing"), 1):
        if (scheme := attempt(problem, given, candidate, verify, turn)) is not None:
            return scheme
    if best:
        return best
    problem.check(next(c for c in candidates if c.certain).size, WAY_OUT)
    raise NotDecodable(f"no scheme is accurate for this F over {problem.field.name}: rescale it")


def _tasks(
    problem: Problem, given: Assignment | None, max_split: int | None, M: int | None
) -> Iterator[Task]:
    """On the given assignment or the least M, and then on ever more holders, as far as M allows."""
    (K, N, Nr), live = (problem.K, problem.N, problem.Nr), (problem.F != 0).any(axis=0)
    most, holders = computation_cost(M, K, N, Nr), N - Nr + 1
    if given and M is not None and (load := given.held.sum(axis=1)).max() > most:
        raise ValueError(
            f"M must be at least {load.max()}, the number of datasets that the assignment gives "
            f"worker {load.argmax() + 1}, not {M}: raise M, or leave out M or the assignment"
        )
    F = RowSpace(problem.field, problem.F[:, live]).basis
    Z = given.held[:, live] if given else cyclic_for(live, N, holders)
    least = None if given else computation_cost(None, K, N, Nr)
    idle, ceiling = int((~live).sum()), Fraction(K * Nr + 1)
    yield (task := Task(problem.field, F, Z, Nr, least, idle, max_split, problem.rng, ceiling))
    for Z in widening(K - idle, N, holders) if M is not None and not given else ():
        if (load := with_idle(Z, live, holders).sum(axis=1)).max() > most:
            return
        yield task._replace(Z=Z, M=None if np.ptp(Z.sum(axis=0)) else int(load.max()))


def _checked(problem: Problem, mapping: Any) -> Assignment:
    assignment, holders = read_assignment(mapping, problem.K, problem.N), problem.N - problem.Nr + 1
    for k, T in enumerate(assignment.held.T, 1):
        if T.sum() < holders:
            text = (
                f"Lemma 1 asks for each dataset on N - Nr + 1 = {holders} workers, but dataset "
                f"{k} is on {T.sum()}, {braces(labels(T))}: copy it to more workers, or raise Nr"
            )
            demanded = problem.F[:, k - 1].any()
            raise NotDecodable(text, labels(~T)[: problem.Nr]) if demanded else ValueError(text)
    return assignment
