"""The relatives of Section II-B, each a verified `Scheme`, to compare with the paper's."""

from typing import Any

from .. import assignment
from ..algebra.field import Array
from ..scheme import Scheme
from . import direct
from .problem import Problem, build

__all__ = ["gradient_coding", "short_dot", "uncoded"]
_WAY_OUT = "merge datasets, or use dlsc.design"


def gradient_coding(F: Any, N: int, Nr: int, field: Any = None, seed: int = 0) -> Scheme:
    """Gradient coding, once for each row of F: the least M, at cost Nr·Kc.

    >>> print(gradient_coding([[1, 1, 1], [1, 2, 3]], N=3, Nr=2).cost)
    4
    """
    return _coded(Problem(F, N, Nr, field, seed), 1)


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
    return _coded(problem, problem.Kc)


def uncoded(F: Any, N: int, field: Any = None) -> Scheme:
    """Each dataset on one worker, which sends its share of F. The master waits for all.

    >>> scheme = uncoded([1, 1, 1, 1], N=2)
    >>> print(scheme.cost, scheme.M, scheme.Nr)
    2 2 2
    """
    problem = Problem(F, N, N, field, 0)
    shares = direct.Shares(problem, _cyclic(problem, 1))
    return build(problem, direct.uncoded(problem, shares), True, _WAY_OUT)


def _coded(problem: Problem, rows: int) -> Scheme:
    if 0 < problem.field.order < problem.N:
        raise ValueError(
            f"this code needs a field of at least N = {problem.N} elements, not "
            f"{problem.field.name}: use a larger one, or dlsc.design"
        )
    held = _cyclic(problem, problem.holders + rows - 1)
    return build(problem, direct.dots(problem, held, problem.F, rows), True, _WAY_OUT)


def _cyclic(problem: Problem, holders: int) -> Array:
    return assignment.arcs(problem.N, holders)[:, assignment.even_places(problem.K, problem.N)]
