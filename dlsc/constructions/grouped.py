"""Ours: Example 4 for general parameters.

Datasets with the same holders T form a group. Fix a random Nr × N generator G, and for each
group a vector μ_T such that μ_T G vanishes outside T. Worker n sends Σ_T (μ_T G)_n Y_T W_T, t rows,
so any Nr answers give the t × Nr array Σ_T Y_T W_T μ_T. It yields F W if there are Kc × Nr matrices
P_1, …, P_t with [P_1 μ_T … P_t μ_T] Y_T = F_T for each T. For that, each P μ_T is kept inside a
t-dimensional space around the columns of F_T: Kc - t linear conditions a group on Nr·Kc unknowns.
With B groups, t solutions remain once Nr·Kc - B(Kc - t) ≥ t.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..algebra.field import Array
from .problem import Draft, Problem, Recipe, Size

MOST_UNKNOWNS = 1500  # past this, one draw takes more than a few seconds


def rows_needed(problem: Problem, groups: int, largest: int, split: int) -> int:
    """The least t, for F ⊗ I, that the dimension count and the largest group allow."""
    rank = len(problem.basis) * split
    return max(largest * split, -(-rank * (groups - problem.Nr) // max(groups - 1, 1)))


def recipe(
    problem: Problem,
    place: Callable[[], Array | None],
    groups: int,
    t: int,
    split: int,
    cost: Fraction,
    tries: int,
) -> Recipe | None:
    """The construction on the assignment that `place` draws, or None if it is too large."""
    field, rank = problem.field, len(problem.basis) * split
    unknowns, sent = problem.Nr * rank, problem.N * t * problem.K * split
    if unknowns > MOST_UNKNOWNS:
        return None
    effort = field.effort(unknowns, unknowns) + 2 * field.effort(problem.N * t, problem.K * split)
    effort += groups * (5e-4 + 3 * field.effort(rank, rank) + field.effort(*[problem.holders] * 2))
    size = Size(effort, max(sent, problem.F.size * split**2), sent, split)

    def draw() -> Draft | None:
        if (held := place()) is None:
            return None
        if (draft := _draw(problem, held, t, split)) is None:
            problem.patience -= effort
        return draft

    return Recipe(f"grouped, {groups} groups", cost, size, draw, tries=tries, fallback=True)


def _draw(problem: Problem, held: Array, t: int, split: int) -> Draft | None:
    field, rng, N, Nr = problem.field, problem.rng, problem.N, problem.Nr
    groups = problem.groups(held)
    checks = problem.random(N - Nr, N)
    words = field.zeros(len(groups), N)  # the codewords μ_T G
    for word, T in zip(words, map(list, groups), strict=True):
        if not len(chosen := field.subspace(rng, field.kernel(checks[:, T]), 1)):
            return None
        word[T] = chosen[0]
    generator = field.kernel(checks)
    if len(generator) != Nr or (mu := field.solve(generator, words)) is None:
        return None

    rank = len(problem.basis) * split
    shares = [field.spread(problem.basis[:, group].T, split) for group in groups.values()]
    conditions = []
    for share, mu_T in zip(shares, mu, strict=True):
        normals = field.subspace(rng, field.kernel(share), rank - t)
        conditions.append(field.multiply(normals[:, :, None], mu_T).reshape(-1, rank * Nr))
    P = field.subspace(rng, field.kernel(np.concatenate(conditions)), t)
    images = field.matmul(P.reshape(-1, Nr), mu.T).reshape(len(P), rank, len(groups))

    sends = np.zeros((N, len(P), problem.K, split), images.dtype)
    for i, (group, share) in enumerate(zip(groups.values(), shares, strict=True)):
        if (Y := field.solve(images[:, :, i], share)) is None:
            return None
        Y = Y.T.reshape(len(P), len(group), split)
        sends[:, :, group] = field.multiply(words[i][:, None, None, None], Y)
    return problem.one_block(held, split, problem.pruned(sends.reshape(N, len(P), -1)))
