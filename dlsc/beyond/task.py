"""What each of our constructions is given, and what it offers to `design`."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .. import limits
from ..algebra import Array, Field
from ..scheme.assignment import groups
from ..scheme.draws import Draw, Size

LARGE_FIELD = 2**15  # below it, too many sets fail by chance for a sample to vouch for a draw
TINY_FIELD = 16  # up to it, hardly a draw serves all sets at once


class Task(NamedTuple):
    """The problem at its simplest: F has independent rows and no column of zeros."""

    field: Field
    F: Array
    Z: Array  # the user's assignment, or else the cyclic one
    Nr: int
    M: int | None  # for an assignment of a construction's own; None if it must use Z
    idle: int  # datasets left out of F and Z, which still need their room within M
    max_split: int | None
    rng: Generator
    ceiling: Fraction  # the cost to beat

    def cost(self, rows: int, split: int = 1) -> Fraction:
        """If each worker sends so many rows, or one for each piece that it holds, if fewer."""
        sent = np.minimum(rows, self.Z.sum(axis=1) * split)
        return Fraction(int(np.sort(sent)[-self.Nr :].sum()), split)

    @property
    def shares(self) -> list[tuple[Array, int]]:
        """The holders of each group of datasets, and the rank of F on that group."""
        return [(T, self.field.rank(self.F[:, group])) for T, group in groups(self.Z)]

    @property
    def unaligned(self) -> Fraction:
        """The least t for Nr·t random rows: the rest must send all that some workers lack."""
        one = Fraction(int((~self.Z).sum(axis=1).max()), max(self.Nr - 1, 1))
        return max(one, *(Fraction(len(g), self.Nr - int((~T).sum())) for T, g in groups(self.Z)))

    @property
    def tiny(self) -> bool:
        return 0 < self.field.order <= TINY_FIELD

    @property
    def splits(self) -> range:
        """To try where a construction has no split of its own."""
        return range(1, min(self.max_split or 8, limits.SPLIT) + 1)


class Candidate(NamedTuple):
    """A construction with its parameters fixed. `draw` raises `NotDecodable` if it gets stuck."""

    name: str
    cost: Fraction  # by formula, only to rank candidates: a scheme counts its own
    size: Size
    draw: Callable[[], Draw]
    certain: bool = False  # it serves every set of workers by algebra, not by luck
    draws: int = 1  # that it needs even over a large field
