"""The master's half of a code: `paper.code.decode`, one block at a time.

For each block, solve for the matrix D that turns the rows that arrived into its demand, and apply
D to the symbols. If there are several blocks, their `Assembly` then gives F·W.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...algebra import Array, Field
from ..assignment import mask
from .assembly import Assembly
from .system import System

CACHED_SETS = 128  # of workers, whose solutions are kept
CACHED_ENTRIES = 2**23  # of those solutions together


class Solution(NamedTuple):
    """For one set of workers."""

    matrices: list[Array]  # for each block: its D, and under that the checks on spare rows
    error: float  # relative, of the result; 0 over a finite field


class Decoder:
    """Decodes a code's blocks one by one; or `together`, as one block, where that fails.

    A row sent in one block can make up for a row that another has lost. `make_together` gives the
    larger decoder when it is first needed, or None if the code is too large for it.
    """

    def __init__(
        self,
        field: Field,
        F: Array,
        systems: Sequence[System],
        make_together: Callable[[], "Decoder | None"],
    ) -> None:
        self.field, self.systems, self._make_together = field, systems, make_together
        self.N = len(systems[0].counts)
        self._assembly = Assembly(field, F, systems)

    def __call__(self, symbols: Mapping[int, Array]) -> tuple[Array, Array]:
        """F times the padded messages, from {worker: symbols} of workers that can decode.

        With it comes each block's misfit: the largest value of a check, which should be 0.
        """
        workers = tuple(sorted(symbols))
        solution = self.solution(workers)
        if solution is None:
            assert self.together is not None
            return self.together(symbols)

        delivered, misfits = [], []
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
            misfits.append(np.abs(checks).max(initial=0))
        return self._assembly(delivered), np.array(misfits, float)

    @cached_property
    def solution(self) -> Callable[[tuple[int, ...]], Solution | None]:
        """For these workers, ascending; None if some block fails. Recent ones are kept."""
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

    def prepare(self, workers: Sequence[int]) -> float:
        """Solve for these workers, and return the relative error; infinite if they cannot."""
        solution = self.solution(tuple(sorted(workers)))
        if solution is not None:
            return solution.error
        return np.inf if self.together is None else self.together.prepare(workers)

    def error(self, present: Array) -> float:
        """Of decoding from the workers marked: 0 if exact, infinite if impossible.

        This is quicker than a `solution`, and so serves to try many sets.
        """
        error = self._error_block_by_block(present)
        if error == np.inf and self.together is not None:
            return self.together.error(present)
        return error

    def _error_block_by_block(self, present: Array) -> float:
        if self._assembly.gain == np.inf:
            return np.inf
        worst = 0.0
        for system in self.systems:
            worst = max(worst, system.error(present))
            if worst == np.inf:
                break
        return worst * self._assembly.gain

    @cached_property
    def together(self) -> "Decoder | None":
        return self._make_together()


def _not_empty(parts: list[Array]) -> list[Array]:
    """The parts that have rows; or one without, which still tells the length of a row."""
    return [part for part in parts if len(part)] or parts[:1]
