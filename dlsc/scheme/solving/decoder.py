"""The master's computation: `paper.code.decode`, applied to one sub-problem (*block*) at a time.

For each block, we solve for the matrix D that turns the rows that arrived into the block's demand,
and apply D to the workers' coded data. If there are several blocks, `Assembly` combines their
results into F·W.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...algebra import Array, Field
from ..assignment import mask
from .assembly import Assembly
from .system import System

CACHED_SETS = 128  # the most sets of workers whose solutions are cached
CACHED_ENTRIES = 2**23  # the most matrix entries in those solutions together


class Solution(NamedTuple):
    """The matrices that decode the answers of one set of workers."""

    matrices: list[Array]  # for each block, its decoding matrix stacked on its parity checks
    error: float  # the relative rounding error to expect in the result; 0 over a finite field


class Decoder:
    """Decodes the sub-problems of a code one by one. Only `Code` uses this class."""

    def __init__(self, field: Field, F: Array, systems: Sequence[System]) -> None:
        self.field, self.systems = field, systems
        self.N = len(systems[0].counts)
        self._assembly = Assembly(field, F, systems)

    def apply(self, solution: Solution, symbols: Mapping[int, Array]) -> tuple[Array, Array]:
        """Multiply {worker: its coded rows} by the decoding matrices for that set of workers.

        Returns:
            F·W, still with any entries that were appended to cut the messages into equal pieces;
                and for each sub-problem, the largest residual of the parity checks on redundant
                rows.
        """
        workers = sorted(symbols)
        delivered, residuals = [], []
        rows_used = dict.fromkeys(workers, 0)  # an answer has its rows block after block
        for system, matrix in zip(self.systems, solution.matrices, strict=True):
            arrived = []
            for n in workers:
                first = rows_used[n]
                rows_used[n] += system.counts[n - 1]
                arrived.append(symbols[n][first : rows_used[n]])
            product = self.field.matmul(matrix, *_not_empty(arrived))
            pieces, checks = np.split(product, [len(system.target)])
            length = system.pieces * product.shape[1]
            delivered.append(pieces.reshape(len(system.demand), length))
            residuals.append(np.abs(checks).max(initial=0))
        return self._assembly(delivered), np.array(residuals, float)

    @cached_property
    def solution(self) -> Callable[[tuple[int, ...]], Solution | None]:
        """A cached function from a sorted tuple of workers to their decoding matrices.

        The function returns None if those workers cannot decode some sub-problem.
        """
        entries = sum(len(system.target) * len(system.sent) for system in self.systems)
        affordable = 1 + CACHED_ENTRIES // (1 + entries)
        return lru_cache(min(CACHED_SETS, affordable))(self._solve)

    def _solve(self, workers: tuple[int, ...]) -> Solution | None:
        if self._assembly.gain == np.inf:
            return None
        present = mask(workers, self.N)
        matrices, worst = [], 0.0
        for system in self.systems:
            matrix, error = system.solve(present)
            if matrix is None:
                return None
            matrices.append(np.concatenate([matrix, system.spare_checks(present)]))
            worst = max(worst, error)
        return Solution(matrices, error=worst * self._assembly.gain)

    def error_without_solution(self, present: Array) -> float | None:
        """Estimate the relative rounding error of decoding, without keeping the decoding matrices.

        `present` is True for each worker that answered. None means that those workers cannot
        decode.
        """
        if self._assembly.gain == np.inf:
            return None
        worst = 0.0
        for system in self.systems:
            worst = max(worst, system.error(present))
            if worst == np.inf:
                return None
        return worst * self._assembly.gain


def _not_empty(matrices: list[Array]) -> list[Array]:
    """Drop the matrices without rows. If all are empty, keep one, to tell the number of columns."""
    return [matrix for matrix in matrices if len(matrix)] or matrices[:1]
