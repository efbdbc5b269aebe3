"""The function `design`, which searches our constructions for the cheapest scheme that decodes."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .. import bounds
from ..inputs.parameters import computation_cost, integer
from ..inputs.types import FieldChoice, Matrix
from ..notation import braces
from ..progress import progress
from ..scheme import NotDecodable, Scheme
from ..scheme.assignment import Assignment, labels, read_assignment
from ..scheme.building import Candidate, Problem
from .attempt import attempt
from .reduction import Task, first_task
from .small_numbers import with_small_numbers
from .steps import Step, first_step, further_steps

WAY_OUT = "merge datasets, or use fewer workers or fewer rows of F"


def design(
    F: Matrix,
    N: int,
    Nr: int,
    field: FieldChoice | None = None,
    seed: int = 0,
    verify: bool = True,
    assignment: Mapping[int, Iterable[int]] | None = None,
    max_split: int | None = None,
    M: int | None = None,
) -> Scheme:
    """Return the cheapest scheme that we know for the demand F, whatever F and the field are.

    Let N divide K, and let F be random in a large prime field. If you pass `M`, or an `assignment`
    from `paper.cyclic`, the cost is then no more than the least that the cyclic assignment allows,
    in every case that we have tried. To reach that cost, a message is cut into as many pieces (the
    split) as needed. If K · split would exceed 1,000, the scheme may cost more.

    Where F is small and has small entries, `design` tries to give the code small coefficients too.

    Args:
        F: The demand, with a row for each combination and a column for each of the K datasets.
            A flat sequence is one row.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        field: "integer", "real", the order q of a finite field, or a galois class. Left out, it
            follows F: floats mean "real", and integers mean residues modulo 2^31 - 1.
        seed: Decides the random coefficients.
        verify: If False, decoding may be tested on only a few sets of Nr workers, which saves time,
            and the scheme has no `report` of such tests.
        assignment: {worker: datasets}, both counted from 1, if the data is in place already.
        max_split: The most pieces that a message may be cut into. Left out, most constructions
            try up to 8, so a larger value can lower the cost, and a smaller one raise it. Some
            take many more. A message is padded to a multiple of the split, so if your messages
            are shorter than `scheme.split`, pass a `max_split` no larger than their length.
        M: The most datasets that a worker may hold. A larger M never gives a higher cost. Left out,
            each dataset goes to N - Nr + 1 workers, the fewest possible.

    Returns:
        The scheme. Print it to see its costs and on how many sets of workers it was tested.

    Raises:
        NotDecodable: The assignment puts a dataset that F uses on N - Nr workers or fewer.
        TypeError: An argument is of the wrong kind, such as a float for N.
        ValueError: An argument breaks a rule, such as Nr ≤ N, or the problem exceeds one of
            the size limits in `dlsc.limits`.

    Example:
        >>> design([[1, 1, 1], [2, 1, 1]], N=3, Nr=2, field=101)
        Scheme for (K, N, Nr, Kc) = (3, 3, 2, 2) over GF(101): windows, padded from rank 2 to 3.
        Cost 3, with M = 2 and split 2.
        A generic F needs 2 or more at M = 2, and for it the paper's scheme costs 2.
        Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)
    if max_split is not None:
        max_split = integer(max_split, "max_split")
    if assignment is not None:
        problem.assignment = _checked_assignment(problem, assignment)
    if M is not None:
        M = computation_cost(M, problem.K, problem.N, problem.Nr)
        if problem.assignment:
            _check_loads(problem.assignment, M)

    first = first_task(problem, max_split)
    best = _first_scheme(problem, first_step(first), verify)
    for task, constructions in progress(
        further_steps(problem, first, M), "looking for a lower cost"
    ):
        if best.scheme.cost == first.Kc:
            break  # the master cannot download less than it asks for
        step = Step(replace(task, cost_to_beat=best.scheme.cost), constructions)
        found = _first_that_serves(problem, step, step.candidates(), verify)
        if found is not None and found.scheme.cost < best.scheme.cost:
            best = found

    scheme = with_small_numbers(problem, best.scheme, best.step, best.candidate)
    if not verify:
        scheme.report = None  # even if the search had to verify it, as it does in a small field
    return scheme


class _Found(NamedTuple):
    """A scheme that `design` has built, with the search step and the construction that gave it."""

    scheme: Scheme
    step: Step
    candidate: Candidate


def _first_scheme(problem: Problem, step: Step, verify: bool) -> _Found:
    """Return the cheapest scheme that decodes in the first step of the search.

    Raise `ValueError` if the problem is past a limit on size, and `NotDecodable` if no scheme over
    the reals is accurate enough.
    """
    candidates = step.candidates()
    _refuse_if_too_large(problem, step.task, candidates)
    found = _first_that_serves(problem, step, candidates, verify)
    if found is not None:
        return found
    # The uncoded scheme never fails by chance, so the cause is a limit on size, or rounding.
    last_resort = next(candidate for candidate in candidates if candidate.certain)
    problem.check_limits(last_resort, WAY_OUT)
    raise NotDecodable(
        f"no scheme is accurate for this F over {problem.field.name}: rescale it, so that its "
        "columns are of similar size"
    )


def _first_that_serves(
    problem: Problem, step: Step, candidates: list[Candidate], verify: bool
) -> _Found | None:
    """Build the candidates in order, and return the first scheme that decodes, or else None."""
    small_enough = _within_limits(problem, candidates)
    for turn, candidate in enumerate(progress(small_enough, "designing"), 1):
        scheme = attempt(problem, candidate, verify, turn)
        if scheme is not None:
            return _Found(scheme, step, candidate)
    return None


def _within_limits(problem: Problem, candidates: list[Candidate]) -> list[Candidate]:
    """Return, in their given order, the candidates whose codes are small enough to build."""
    small_enough = []
    for candidate in candidates:
        with suppress(ValueError):
            problem.check_limits(candidate, WAY_OUT)
            small_enough.append(candidate)
    return small_enough


def _refuse_if_too_large(problem: Problem, task: Task, candidates: list[Candidate]) -> None:
    """Raise `ValueError` if every candidate construction gives a code that is too large to build.

    Also raise if some candidate costs no more than the paper's scheme, but all those that are small
    enough to build cost more. A user who passes `max_split`, a cap on the pieces per message, has
    accepted such a higher cost. The `candidates` are sorted by cost.
    """
    cheapest = candidates[0]
    small_enough = _within_limits(problem, candidates)
    if not small_enough:
        problem.check_limits(cheapest, WAY_OUT)  # raises an error that names the limit
    if task.max_split is not None:
        return  # the user has accepted a higher cost
    papers_cost = bounds.achievable(problem.K, problem.N, problem.Nr, max(task.Kc, 1))
    dearer = small_enough[0]
    if cheapest.cost <= papers_cost < dearer.cost:
        accept = f"pass max_split={dearer.split} to accept a cost of {dearer.cost} or more"
        problem.check_limits(cheapest, f"{accept}; or {WAY_OUT}")


def _checked_assignment(problem: Problem, mapping: Mapping[int, Iterable[int]]) -> Assignment:
    """Read the user's assignment, and refuse it if a dataset has fewer than N - Nr + 1 holders."""
    assignment = read_assignment(mapping, problem.K, problem.N)
    copies = problem.N - problem.Nr + 1
    for k, holders in enumerate(assignment.held.T, 1):
        if holders.sum() >= copies:
            continue
        text = (
            f"Lemma 1 asks for each dataset on N - Nr + 1 = {copies} workers, but dataset {k} is "
            f"on {holders.sum()}, {braces(labels(holders))}: copy it to more workers, or raise Nr"
        )
        if problem.demanded[k - 1]:
            raise NotDecodable(text, workers=labels(~holders)[: problem.Nr])
        raise ValueError(text)
    return assignment


def _check_loads(given: Assignment, M: int) -> None:
    """Raise `ValueError` if the given assignment puts more than M datasets on some worker."""
    loads = given.held.sum(axis=1)
    if loads.max() > M:
        raise ValueError(
            f"M must be at least {loads.max()}, the number of datasets that the assignment gives "
            f"worker {loads.argmax() + 1}, not {M}: raise M, or leave out M or the assignment"
        )
