"""Example 4 for general parameters.

Datasets with the same holders T form a group. Fix a random Nr × N generator G, and for each
group a vector μ_T such that μ_T G vanishes outside T. Worker n sends Σ_T (μ_T G)_n Y_T W_T, t rows,
so any Nr answers give the t × Nr array Σ_T Y_T W_T μ_T. It yields F W if there are Kc × Nr matrices
P_1, …, P_t with [P_1 μ_T … P_t μ_T] Y_T = F_T for each T. For that, each P μ_T is kept inside a
t-dimensional space around the columns of F_T: Kc - t linear conditions a group on Nr·Kc unknowns.
With B groups, t solutions remain once Nr·Kc - B(Kc - t) ≥ t.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ..algebra import Array, RowSpace
from ..scheme import Block, NotDecodable
from ..scheme.assignment import groups
from ..scheme.draws import Draw, Size
from .balance import balanced
from .task import Candidate, Task

MOST_UNKNOWNS = 1500  # past this, one draw takes more than a few seconds


def grouped_code(task: Task, Z: Array, t: int, split: int) -> Draw:
    field, rng, (N, K), Nr = task.field, task.rng, Z.shape, task.Nr
    found, rank = groups(Z), len(task.F) * split
    G = RowSpace(field, field.kernel(field.random(rng, N - Nr, N)), independent=True)
    words = np.concatenate([G.supported_on(T).sample(1, rng) for T, _ in found])  # the μ_T G
    if len(G.rows) != Nr or (mu := field.solve(G.rows, words)) is None:
        raise NotDecodable("the generator is singular")

    shares = [field.spread(task.F[:, group].T, split) for _, group in found]
    conditions = []
    for share, mu_T in zip(shares, mu, strict=True):
        normals = RowSpace(field, field.kernel(share), independent=True).sample(rank - t, rng)
        conditions.append(field.multiply(normals[:, :, None], mu_T).reshape(-1, rank * Nr))
    P = RowSpace(field, field.kernel(np.concatenate(conditions)), independent=True).sample(t, rng)
    images = field.matmul(P.reshape(-1, Nr), mu.T).reshape(t, rank, len(found))  # the P_i μ_T

    sends = np.zeros((N, t, K, split), images.dtype)
    for i, (_, group) in enumerate(found):
        if (Y := field.solve(images[:, :, i], shares[i])) is None:
            raise NotDecodable("a group's share is out of reach")
        Y = Y.T.reshape(t, len(group), split)
        sends[:, :, group] = field.multiply(words[i][:, None, None, None], Y)
    return Z, [Block(task.F, sends.reshape(N, t, K * split))]


def grouped(task: Task) -> Iterator[Candidate]:
    """On the assignment at hand. A group needs as many rows as its share of F has rank."""
    ranks = [rank for _, rank in task.shares]
    for t, split, size in _choices(task, len(ranks), max(ranks)):
        for rows in range(t, len(task.F) + 1) if split == 1 else [t]:
            draw = partial(grouped_code, task, task.Z, rows, split)
            name, size = f"grouped, {len(ranks)} groups", size._replace(rows=len(task.Z) * rows)
            yield Candidate(name, task.cost(rows, split), size, draw)


def regrouped(task: Task) -> Iterator[Candidate]:
    """On an assignment of its own with more than N groups, each smaller than the cyclic ones."""
    (N, K), Nr = task.Z.shape, task.Nr
    sets, ceiling = math.comb(N, N - Nr + 1), min(-(-K // N), len(task.F))
    free = task.M and task.Z.sum() == K * (N - Nr + 1)  # it has no use for more holders

    def draw(B: int, largest: int, t: int, split: int) -> Draw:
        return grouped_code(task, balanced(task, B, largest), t, split)

    for largest in range(-(-K // sets), min(ceiling, MOST_UNKNOWNS // Nr)) if free else ():
        fewest = -(-K // largest)
        for B in range(fewest, min(fewest + 6, sets, K) + 1):
            for t, split, size in _choices(task, B, largest):
                if t < ceiling * split:  # some placements fail, hence the many draws
                    name, cost = f"grouped, {B} groups", Fraction(Nr * t, split)
                    yield Candidate(name, cost, size, partial(draw, B, largest, t, split), draws=8)


def _choices(task: Task, B: int, largest: int) -> Iterator[tuple[int, int, Size]]:
    """At each split, the least t that the count of dimensions and the largest group allow."""
    (N, K), Nr = task.Z.shape, task.Nr
    for split in task.splits[:B]:
        rank = len(task.F) * split
        t = max(largest * split, -(-rank * (B - Nr) // max(B - 1, 1)))
        if math.gcd(t, split) == 1 and Nr * rank <= MOST_UNKNOWNS:
            yield t, split, Size(N * t, K * split, split=split, solved=0)
