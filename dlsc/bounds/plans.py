"""Assignments and answer lengths that minimise our cut-set bound. See chapter 16.

The cut-set bound is a lower bound on the communication cost. A code can meet it only with such an
assignment and such lengths, so `design` tries them. There are usually several minimisers, and a
code may exist for only some. The argument `variant` = 0, 1, 2, … selects different ones.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np

from ..algebra import Array, Field
from ..solver import at_least, minimise, unknowns
from .program import assignment_program

TIE_BREAK = 1e-4  # the weight of the answers' total length, which only decides between equal costs
LONGEST_DENOMINATOR = 60  # the largest denominator of a length or a cost
NODE_LIMIT = 500  # the solver finds good assignments early, and only proves them best later
PREFERENCE = 1e-3  # the weight of each dataset's random penalty, which makes the variants differ


class Placement(NamedTuple):
    """An assignment Z of N × K booleans, and the cut-set lower bound on its cost."""

    Z: Array
    cost: Fraction


def shortest_lengths(field: Field, F: Array, Z: Array, Nr: int, variant: int) -> list[Fraction]:
    """Return the cheapest answer lengths that chapter 15's cut-set lower bound allows.

    There is a length for each worker, in units of one message, for the demand F on the assignment
    Z. Among lengths of equal cost, those with a small sum are preferred, and `variant` = 0, 1, 2, …
    breaks the remaining ties in different ways.
    """
    N = len(Z)
    t, cost = unknowns(N, 1)
    constraints = []
    for team in combinations(range(N), Nr):
        constraints.append(at_least(cost - t[list(team)].sum(axis=0), 0))
    for size in range(Nr):
        for B in combinations(range(N), size):
            lacked = ~Z[list(B)].any(axis=0)
            others = [n for n in range(N) if n not in B]
            teams = list(combinations(others, Nr - size))
            sent = t[np.array(teams)].sum(axis=1)  # by each team S
            constraints.append(at_least(sent, field.rank(F[:, lacked])))

    traffic = (1 + _noise(N, variant)) @ t
    solution = minimise(cost + TIE_BREAK * traffic, constraints)
    return [_as_fraction(t_n) for t_n in t @ solution.x]


@lru_cache(maxsize=4096)
def best_assignment(K: int, N: int, Nr: int, Kc: int, M: int, variant: int) -> Placement | None:
    """Search for the assignment whose cut-set lower bound on the cost is least, for a generic F.

    Each worker holds M datasets. `variant` = 0, 1, 2, … selects among equally good assignments. The
    solver stops after `NODE_LIMIT` branch-and-bound nodes, so it may miss the best. The result is
    None if it finds no assignment.
    """
    program = assignment_program(K, N, Nr, Kc, M)
    goal, gap = program.cost, 0.0
    if variant:
        first = best_assignment(K, N, Nr, Kc, M, variant=0)
        if first is None:
            return None
        # With the least cost as a constraint, the solver can stop as soon as it reaches that cost.
        program.constraints.append(at_least(program.cost, float(first.cost)))
        preference = _noise(len(program.sets), variant) @ program.group_sizes
        goal, gap = program.cost + PREFERENCE * preference, 3 * PREFERENCE
    optimum = program.solve(goal, NODE_LIMIT, gap).x
    if optimum is None:
        return None
    columns = []
    for lackers, size in zip(program.sets, program.group_sizes @ optimum, strict=True):
        column = [n not in lackers for n in range(N)]
        columns += round(size) * [column]
    cost = _as_fraction(program.cost @ optimum)
    return Placement(Z=np.array(columns).T, cost=cost)


def _as_fraction(value: float) -> Fraction:
    """Round a float from the solver to the nearest fraction with a small denominator."""
    return Fraction(value).limit_denominator(LONGEST_DENOMINATOR)


def _noise(count: int, variant: int) -> Array:
    """Return `count` random numbers from 0 to 1, seeded by `variant`, or zeros for variant 0."""
    if variant == 0:
        return np.zeros(count)
    chance = Random(variant)
    return np.array([chance.random() for _ in range(count)])
