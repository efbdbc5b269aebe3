"""Ours: the null-space construction for any F, by asking for more than F.

A demand with structure breaks the paper's scheme. Padded with enough random rows and mixed, it
loses that structure; at the latest it does so when every message is demanded.
"""

import math
from fractions import Fraction

import numpy as np

from . import nullspace
from .nullspace import Layout
from .problem import Draft, Problem, Recipe


def one_block(
    problem: Problem, layout: Layout, t: int, split: int, fallback: bool = True
) -> Recipe:
    """Pad F ⊗ I to Nr·t rows; each worker sends t random rows of that span that it can compute.

    With t = a and no split this is the paper's middle regime. It needs no cyclic assignment.
    """
    field, rank = problem.field, len(problem.basis)
    d = min(problem.Nr * t, len(layout.source) * split)

    def draw() -> Draft:
        demand = field.spread(problem.basis, split)
        sends = nullspace.intersections(problem, layout.cut(split), demand, d, t)
        return problem.one_block(layout.held, split, problem.pruned(sends))

    name = "null spaces" + f", padded from rank {rank} to {Fraction(d, split)}" * (d > rank * split)
    cost = problem.download(t, layout.held[:, problem.live].sum(axis=1), split)
    size = nullspace.size(field, layout, d, t, cut=split)
    size = size._replace(matrix=max(size.matrix, problem.F.size * split**2))
    return Recipe(name, cost, size, draw, fallback=fallback)


def windows(problem: Problem, layout: Layout, d: int) -> Recipe:
    """Pad to d > m rows and mix them; then the paper's large regime on cyclic windows of m rows.

    With g = gcd(d, m), the d/g windows that start at multiples of g cover each row m/g times, so
    the split is m/g where all subsets would need C(d - 1, m - 1). The cost is d.
    """
    field, rank, m = problem.field, len(problem.basis), layout.layers * problem.Nr
    g, real = math.gcd(d, m), layout.source[layout.source >= 0]

    def draw() -> Draft:
        padding = field.zeros(d - rank, problem.K)
        padding[:, real] = problem.random(d - rank, len(real))
        rows = np.concatenate([problem.basis, padding])
        mixer = problem.random(d, d)
        if not field.exact:
            rows, mixer = field.basis(rows), np.linalg.qr(mixer)[0]
        subsets = [[(start + i) % d for i in range(m)] for start in range(0, d, g)]
        mixed = field.matmul(mixer[:, : len(rows)], rows)
        code = tiling(d // g, m // g).astype(field.dtype)
        return nullspace.packets(problem, layout, mixed, subsets, code, problem.pruned)

    name = "windows" + f", padded from rank {rank} to {d}" * (d > rank)
    return Recipe(name, Fraction(d), nullspace.packets_size(field, layout, d, m, d // g), draw)


def tiling(n: int, k: int) -> np.ndarray:
    """An n × k rectangle tiled with identity matrices, by Euclid's algorithm.

    Windows need less than an MDS code: only that any k cyclically consecutive rows be independent.
    This code of zeros and ones gives that in every field, and is well conditioned over the reals.

    >>> tiling(5, 3).tolist()
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]
    """
    code = rest = np.zeros((n, k), int)
    while side := min(rest.shape):
        rest[:side, :side] = np.eye(side)
        rest = rest[side:] if len(rest) > side else rest[:, side:]
    return code


def sums(problem: Problem, layout: Layout) -> Recipe:
    """The paper's small regime, which asks nothing of F, on a basis of its rows."""
    rank = len(problem.basis)
    return Recipe(
        "separate sums",
        rank * problem.download(1, layout.held[:, problem.live].sum(axis=1), 1),
        nullspace.sums_size(problem.field, layout, problem.Nr, rank),
        lambda: nullspace.sums(problem, layout, problem.basis, problem.pruned),
    )
