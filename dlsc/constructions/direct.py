"""Two constructions that ask nothing of F and little of the assignment."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..algebra.field import Array
from ..blocks import Block
from .problem import Draft, Problem, Recipe, Size


class Shares:
    """Each group's share of F: its holders, its datasets, and a basis of F on their columns."""

    def __init__(self, problem: Problem, held: Array) -> None:
        field, F = problem.field, problem.F
        self.held = held
        self.bases = [
            (T, group, field.basis(field.normalised(F[:, group])) if group[1:] else field.eye(1))
            for T, group in problem.groups(held).items()
        ]
        self.largest = max((len(basis) for *_, basis in self.bases), default=0)
        self.rows = np.zeros(problem.N, int)  # that each worker needs for all its shares
        for T, _, basis in self.bases:
            self.rows[list(T)] += len(basis)


def uncoded(problem: Problem, shares: Shares) -> Recipe:
    """No coding across workers: each sends a basis of each of its shares. Any field."""
    field, N, K, held, bases = problem.field, problem.N, problem.K, shares.held, shares.bases

    def draw() -> Draft:
        blocks: list[Block] = []
        for T, group, basis in bases:
            share = np.zeros((len(basis), K), basis.dtype)
            share[:, group] = basis
            start = blocks[-1].rows[-1] + 1 if blocks else 0
            sends = [share if n in T else share[:0] for n in range(N)]
            blocks.append(Block(field, range(start, start + len(share)), share, sends))
        if not blocks:
            return problem.one_block(held, 1, field.zeros(N, 0, K))
        return Draft(held, np.concatenate([block.target for block in blocks]), 1, blocks)

    counts, rows = shares.rows, sum(len(basis) for *_, basis in bases)
    size = Size(field.effort(rows + problem.Kc, K), rows * K, int(counts.sum()) * K)
    return Recipe("uncoded shares", problem.download(K, counts, 1), size, draw, certain=True)


def dots(problem: Problem, held: Array, basis: Array, rows: int, split: int = 1) -> Recipe:
    """Short-Dot, `rows` rows at a time; with one row at a time it is gradient coding.

    Each dataset needs s + rows holders. Its coefficients at the N workers form a vector x that is
    0 off the holders, with H x = 0 and E x = the dataset's column of F. Here H has s rows, any s
    columns of it independent, so the master can fill in s lost answers and then apply E.
    With `split` = `rows`, the pieces of one row take the place of the rows.
    """
    field, N, K, s = problem.field, problem.N, problem.K, problem.N - problem.Nr
    groups = problem.groups(held)
    chunks = [range(j, min(j + rows, len(basis))) for j in range(0, len(basis), rows)]
    chunks = chunks if split == 1 else [range(j, j + 1) for j in range(len(basis))]

    def blocks(units: Array) -> Iterator[Block]:
        for chunk in chunks:
            demand = basis[chunk]
            scaled = field.normalised(demand)
            if split > 1:
                sent = field.multiply(units.transpose(1, 2, 0), scaled.T).reshape(N, -1)
            else:
                terms = field.multiply(units[: len(chunk)], scaled[:, None])
                ones = np.ones((1, len(chunk)), field.dtype)
                sent = field.matmul(ones, terms.reshape(len(chunk), -1)).reshape(N, K)
            yield Block(field, chunk, field.spread(demand, split), problem.pruned(sent[:, None]))

    def draw() -> Draft | None:
        checks = _vandermonde(problem, s + rows) if field.exact else problem.random(s + rows, N)
        units = field.zeros(rows, N, K)  # x for each unit column
        for T, group in groups.items():
            if (x := field.solve(checks[:, T].T, field.eye(s + rows)[s:])) is None:
                return None
            units[np.ix_(range(rows), T, group)] = x[:, :, None]
        return Draft(held, basis, split, blocks(units))

    widest = max(map(len, groups), default=0)
    effort = len(groups) * field.effort(s + rows, widest + rows)
    effort += 2 * len(chunks) * field.effort(N, K * split)
    size = Size(effort, N * max(N, K * split), max(len(chunks) * split, rows) * N * K, split)
    cost = problem.download(1, held[:, problem.live].sum(axis=1), 1) * Fraction(len(chunks), split)
    return Recipe("Short-Dot" if rows > 1 else "gradient coding", cost, size, draw, field.exact)


def _vandermonde(problem: Problem, rows: int) -> Array:
    field = problem.field
    points, powers = np.arange(problem.N).astype(field.dtype), [np.ones(problem.N, field.dtype)]
    while len(powers) < rows:
        powers.append(field.multiply(powers[-1], points))
    return np.array(powers)
