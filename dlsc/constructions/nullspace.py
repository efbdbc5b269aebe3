"""The null-space construction of Section IV-A, and the two ways of repeating it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..algebra.field import Array, Field
from ..blocks import Block
from .problem import Draft, Problem, Size


class Layout(NamedTuple):
    """An assignment as the construction sees it, in effective datasets: real or virtual."""

    held: Array  # N × K: the assignment itself
    effective: Array  # N × E: who holds each effective dataset
    source: Array  # for each effective dataset, the index of the real one, or -1

    @property
    def layers(self) -> int:
        return len(self.source) // len(self.held)

    def cut(self, split: int) -> "Layout":
        """The layout in which each piece of a message counts as a dataset."""
        pieces = (self.source[:, None] * split + np.arange(split)).ravel().clip(min=-1)
        return Layout(self.held.repeat(split, 1), self.effective.repeat(split, 1), pieces)


def layered(held: Array, pattern: Array, places: dict[int, int]) -> Layout:
    """Datasets stacked at their places in an N × N pattern, with virtual ones in the gaps."""
    N = len(pattern)
    height = np.zeros(N, int)
    source = np.full(N * np.bincount(list(places.values())).max(), -1)
    for k, place in places.items():
        source[height[place] * N + place] = k
        height[place] += 1
    return Layout(held, np.tile(pattern, len(source) // N), source)


def intersections(problem: Problem, layout: Layout, demand: Array, d: int, t: int) -> list[Array]:
    """Pad the demand to d rows; each worker sends t rows of its span that it can compute.

    A worker with more than t such rows sends random combinations, and one with fewer sends those.
    Virtual datasets get random columns, which drop out at the end because their messages are 0.
    """
    field, real = problem.field, layout.source >= 0
    E, demand = len(real), field.normalised(demand)
    wide = np.zeros((len(demand), E), demand.dtype)
    wide[:, real] = demand[:, layout.source[real]]
    virtual = problem.random(len(demand), int((~real).sum()))
    wide[:, ~real] = virtual if field.exact else virtual * np.sqrt((~real).mean())
    padded = np.concatenate([wide, problem.random(d - len(demand), E)])

    by_checks = _shape(layout, d)[1]
    space = field.kernel(padded) if by_checks else field.basis(padded)
    sends = []
    for own in layout.effective:
        if by_checks:  # the span is what the parity checks annihilate
            rows = field.kernel(space[:, own])
        else:  # as the paper has it: cancel the columns that the worker lacks
            rows = field.matmul(field.kernel(space[:, ~own].T), space[:, own])
        rows = field.subspace(problem.rng, rows, t)
        sends.append(np.zeros((len(rows), demand.shape[1]), rows.dtype))
        sends[-1][:, layout.source[own & real]] = rows[:, real[own]]
    return sends


def _shape(layout: Layout, d: int, split: int = 1) -> tuple[tuple[int, int], bool]:
    """Of the system that one worker solves, and whether that is the one on the parity checks."""
    E, own = len(layout.source) * split, int(layout.effective.sum(axis=1).max()) * split
    return min(((E - d, own), True), ((d, E - own), False), key=lambda x: x[0][0] * x[0][1])


def size(field: Field, layout: Layout, d: int, t: int, blocks: int = 1, cut: int = 1) -> Size:
    """Of so many blocks, each with the messages cut into `cut` pieces."""
    (N, K), E = layout.held.shape, len(layout.source) * cut
    worker = field.effort(*_shape(layout, d, cut)[0]) + 3 * field.effort(t, min(E, 100))
    effort, tallest = 3 * field.effort(max(d, N * t), E) + N * (worker + 1e-4), max(d, N * t)
    return Size(min(blocks, 10**9) * effort, tallest * E, blocks * N * t * K * cut, cut, blocks)


Finish = Callable[[list[Array]], list[Array]]


def sums(problem: Problem, layout: Layout, basis: Array, finish: Finish) -> Draft:
    """Section IV-B: each row is a plain sum of N merged messages, one for each place."""
    field, N, real = problem.field, problem.N, (layout.source >= 0).nonzero()[0]
    places = Layout(layout.effective[:, :N], layout.effective[:, :N], np.arange(N))
    code = intersections(problem, places, np.ones((1, N), field.dtype), problem.Nr, 1)
    weights = field.zeros(N, problem.K)
    for n, rows in enumerate(code):
        if len(rows):  # it is not, after an unlucky draw
            weights[n, layout.source[real]] = rows[0, real % N]
    blocks = (
        Block(field, [j], row[None], finish(list(field.multiply(weights, unit)[:, None])))
        for j, (row, unit) in enumerate(zip(basis, field.normalised(basis), strict=True))
    )
    return Draft(layout.held, basis, 1, blocks)


def sums_size(field: Field, layout: Layout, Nr: int, rows: int) -> Size:
    N, K = layout.held.shape
    places = Layout(layout.held, layout.effective[:, :N], np.arange(N))
    effort = size(field, places, Nr, 1).effort + 2 * rows * field.effort(N, K)
    return Size(effort, N * max(N, K), rows * N * K)


def packets(
    problem: Problem,
    layout: Layout,
    basis: Array,
    subsets: Sequence[Sequence[int]],
    code: Array,
    finish: Finish,
) -> Draft:
    """Section IV-C: a sub-problem for each subset of m rows, on one packet, a row of the code."""
    field, m = problem.field, len(subsets[0])

    def blocks() -> Iterator[Block]:
        for rows, packet in zip(subsets, code, strict=True):
            demand = basis[list(rows)]
            sends = intersections(problem, layout, demand, m, layout.layers)
            yield Block(field, rows, demand, finish(sends), packet)

    return Draft(layout.held, basis, code.shape[1], blocks())


def packets_size(field: Field, layout: Layout, d: int, m: int, count: int) -> Size:
    """Of `count` subsets of m rows among d."""
    split, each = count * m // d, size(field, layout, m, layout.layers, count)
    encoder = count * layout.layers * int(layout.held.sum(axis=1).max()) * split
    small = min(split, 10**6)
    effort = each.effort + min(d, count) * field.effort(small, 2 * small)
    return Size(effort, each.matrix, max(each.coefficients, encoder), split, count)
