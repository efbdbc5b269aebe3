"""The relatives of Section II-B, each a verified `Scheme`, to compare with the paper's."""

from collections.abc import Callable, Iterable
from typing import Any

from .beyond.placement import evenly_cyclic
from .paper import relatives
from .scheme import Block, Scheme
from .scheme.assignment import groups
from .scheme.draws import Draw, Problem, Size, build

__all__ = ["gradient_coding", "short_dot", "uncoded"]


def gradient_coding(F: Any, N: int, Nr: int, field: Any = None, seed: int = 0) -> Scheme:
    """Gradient coding, once for each row of F: the least M, at cost Nr·Kc.

    >>> print(gradient_coding([[1, 1, 1], [1, 2, 3]], N=3, Nr=2).cost)
    4
    """
    return _coded(Problem(F, N, Nr, field, seed), "gradient coding", 1, relatives.gradient_coding)


def short_dot(F: Any, N: int, Nr: int, field: Any = None, seed: int = 0) -> Scheme:
    """Short-Dot: one row from each worker, so cost Nr, at M = ⌈K(N - Nr + Kc)/N⌉.

    >>> scheme = short_dot([[1, 1, 1, 1], [1, 2, 3, 4]], N=4, Nr=3)
    >>> print(scheme.cost, scheme.M)
    3 3
    """
    problem = Problem(F, N, Nr, field, seed)
    if problem.Kc > problem.Nr:
        raise ValueError(
            f"Short-Dot needs Kc ≤ Nr = {problem.Nr}, not {problem.Kc}: raise Nr or use dlsc.design"
        )
    name = "Short-Dot" if problem.Kc > 1 else "gradient coding"
    return _coded(problem, name, problem.Kc, lambda *arguments: [relatives.short_dot(*arguments)])


def uncoded(F: Any, N: int, field: Any = None) -> Scheme:
    """Each dataset on one worker, which sends its share of F. The master waits for all.

    >>> scheme = uncoded([1, 1, 1, 1], N=2)
    >>> print(scheme.cost, scheme.M, scheme.Nr)
    2 2 2
    """
    problem = Problem(F, N, N, field, 0)
    Z = evenly_cyclic(problem.K, problem.N, 1)

    def draw() -> Draw:
        return Z, relatives.uncoded(problem.field, problem.F, Z)

    rows = sum(problem.field.rank(problem.F[:, group]) for _, group in groups(Z))
    return build(problem, "uncoded shares", Size(rows, problem.K, solved=0), draw)


def _coded(problem: Problem, name: str, sure: int, code: Callable[..., Iterable[Block]]) -> Scheme:
    """On the cyclic assignment in which so many holders of each dataset are sure to answer."""
    field, N, Nr, K, Kc = problem.field, problem.N, problem.Nr, problem.K, problem.Kc
    if 0 < field.order < N:
        raise ValueError(
            f"this code needs a field of at least N = {N} elements, not {field.name}: "
            "use a larger one, or dlsc.design"
        )
    F, Z = field.normalised(problem.F), evenly_cyclic(K, N, N - Nr + sure)
    return build(problem, name, Size(N, K, Kc), lambda: (Z, code(field, F, Z, Nr, problem.rng)))
