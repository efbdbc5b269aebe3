"""Earlier schemes to compare with the paper's (Section II-B), each checked to decode."""

from fractions import Fraction

from .beyond.placement import evenly_cyclic
from .inputs.types import FieldChoice, Matrix
from .scheme import Scheme
from .scheme.building import Problem, build
from .search.reduction import Task
from .search.relative_candidates import offer_gradient_coding, offer_short_dot, offer_uncoded

__all__ = ["gradient_coding", "short_dot", "uncoded"]


def gradient_coding(
    F: Matrix, N: int, Nr: int, field: FieldChoice | None = None, seed: int = 0
) -> Scheme:
    """Build the scheme that uses gradient coding separately for each row of F.

    Args:
        F: The Kc × K demand.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        field: "integer", "real", a field size q or a galois class. Left out, it follows F's type.
        seed: The seed of the random coefficients that are used over the reals.

    Returns:
        A scheme of communication cost Nr·Kc, in which each dataset is on N - Nr + 1 workers.

    Raises:
        ValueError: The field has fewer than N elements, or an argument is invalid.

    Example:
        >>> print(gradient_coding([[1, 1, 1], [1, 2, 3]], N=3, Nr=2).cost)
        4
    """
    problem = Problem(F, N, Nr, field, seed)
    _check_field(problem)
    (candidate,) = offer_gradient_coding(_task(problem, sure_to_answer=1))
    return build(problem, candidate)


def short_dot(
    F: Matrix, N: int, Nr: int, field: FieldChoice | None = None, seed: int = 0
) -> Scheme:
    """Build the Short-Dot scheme, in which workers hold more datasets but send one combination.

    Args:
        F: The Kc × K demand, with Kc ≤ Nr.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        field: "integer", "real", a field size q or a galois class. Left out, it follows F's type.
        seed: The seed of the random coefficients that are used over the reals.

    Returns:
        A scheme of communication cost Nr, in which a worker holds up to M = ⌈K(N - Nr + Kc)/N⌉
        datasets.

    Raises:
        ValueError: Kc > Nr, the field has fewer than N elements, or an argument is invalid.

    Example:
        >>> scheme = short_dot([[1, 1, 1, 1], [1, 2, 3, 4]], N=4, Nr=3)
        >>> print(scheme.cost, scheme.M)
        3 3
    """
    problem = Problem(F, N, Nr, field, seed)
    if problem.Kc > problem.Nr:
        raise ValueError(
            f"Short-Dot needs Kc <= Nr = {problem.Nr}, not {problem.Kc}: raise Nr or use design"
        )
    _check_field(problem)
    offer = offer_short_dot if problem.Kc > 1 else offer_gradient_coding
    (candidate,) = offer(_task(problem, sure_to_answer=problem.Kc))
    return build(problem, candidate)


def uncoded(F: Matrix, N: int, field: FieldChoice | None = None) -> Scheme:
    """Build the scheme without coding, in which the master must wait for all N workers.

    Each dataset is on one worker, and each worker sends what its datasets contribute to F·W.

    Args:
        F: The Kc × K demand.
        N: The number of workers.
        field: "integer", "real", a field size q or a galois class. Left out, it follows F's type.

    Returns:
        A scheme with Nr = N and M = ⌈K/N⌉.

    Raises:
        ValueError: An argument is invalid.

    Example:
        >>> scheme = uncoded([1, 1, 1, 1], N=2)
        >>> print(scheme.cost, scheme.M, scheme.Nr)
        2 2 2
    """
    problem = Problem(F, N, Nr=N, field=field, seed=0)
    (candidate,) = offer_uncoded(_task(problem, sure_to_answer=1))
    return build(problem, candidate)


def _check_field(problem: Problem) -> None:
    field, N = problem.field, problem.N
    if field.exact and field.order < N:
        raise ValueError(
            f"this code needs a field of at least N = {N} elements, not {field.name}: "
            "use a larger one, or dlsc.design"
        )


def _task(problem: Problem, sure_to_answer: int) -> Task:
    """Return the input for building a baseline: the whole demand F, and a cyclic assignment.

    Each dataset is on N - Nr + `sure_to_answer` workers, so at least `sure_to_answer` of them are
    among any Nr. Unlike `design`, this function keeps the linearly dependent rows of F. Without
    those rows, a baseline would cost less than the published scheme does.
    """
    Z = evenly_cyclic(problem.K, problem.N, copies=problem.N - problem.Nr + sure_to_answer)
    return Task(
        field=problem.field,
        F=problem.field.normalised(problem.F),
        Z=Z,
        Nr=problem.Nr,
        rng=problem.rng,
        M=int(Z.sum(axis=1).max()),
        must_use_Z=True,
        idle=0,
        max_split=1,
        cost_to_beat=Fraction(problem.K * problem.Nr + 1),
    )
