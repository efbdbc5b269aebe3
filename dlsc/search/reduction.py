"""From the user's problem to a task: the problem at its simplest, as the constructions see it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.random import Generator

from .. import limits
from ..algebra import Array, Field, RowSpace
from ..beyond.placement import cyclic_for
from ..paper.assignment import groups
from ..paper.theorems import least_M
from ..scheme.building import Problem

USUAL_SPLIT = 8  # the largest that is tried unasked: each costs time, and pads short messages
LARGE_FIELD = 2**15  # below it, too many sets fail by chance for a sample to vouch for a draw


@dataclass(frozen=True, kw_only=True)
class Task:
    """What a construction is asked to serve. F has independent rows and no column of zeros."""

    field: Field
    F: Array
    Z: Array  # the assignment to build on
    Nr: int
    rng: Generator
    M: int  # the most datasets that a worker may hold in this task, idle ones included
    must_use_Z: bool  # if False, Z is cyclic, and a construction may choose another within M
    idle: int  # the datasets that were left out of F and Z, which still need their room within M
    max_split: int | None
    cost_to_beat: Fraction

    @property
    def N(self) -> int:
        return len(self.Z)

    @property
    def K(self) -> int:
        return self.F.shape[1]

    @property
    def Kc(self) -> int:
        return len(self.F)

    @property
    def fewest_copies(self) -> int:
        """The number of holders that each dataset needs, by Lemma 1."""
        return self.N - self.Nr + 1

    @property
    def capacity(self) -> int:
        """The most of F's K datasets that a worker may hold, beside its share of the idle ones."""
        idle_share = math.ceil(self.idle * self.fewest_copies / self.N)
        return min(self.M - idle_share, self.K)

    @property
    def splits(self) -> range:
        """Those to try, where a construction has no split of its own."""
        most = min(self.max_split or USUAL_SPLIT, limits.SPLIT)
        return range(1, most + 1)

    @cached_property
    def is_plain_cyclic(self) -> bool:
        """Whether Z is a cyclic assignment of ours, with as many holders for every dataset."""
        return not self.must_use_Z and len(np.unique(self.Z.sum(axis=0))) <= 1

    @cached_property
    def lacked_counts(self) -> Array:
        """How many datasets each worker lacks."""
        return (~self.Z).sum(axis=1)

    @cached_property
    def group_ranks(self) -> list[tuple[Array, int]]:
        """For each group of datasets, its holders and the rank of F on it."""
        return [(holders, self.field.rank(self.F[:, group])) for holders, group in groups(self.Z)]

    @cached_property
    def unaligned_length(self) -> Fraction:
        """The least length t of the answers if the padding is random.

        Random padding gives the ℓ(B) columns that a set B of workers lacks full rank, so the other
        Nr - |B| answers must carry ℓ(B). We try each single worker as B, and each group's lackers.
        """
        others = max(self.Nr - 1, 1)
        lengths = [Fraction(int(self.lacked_counts.max()), others)]
        for holders, group in groups(self.Z):
            lengths.append(Fraction(len(group), self.sure_to_answer(holders)))
        return max(lengths)

    def sure_to_answer(self, holders: Array) -> int:
        """How many of these workers are left if all the stragglers are among them."""
        return int(holders.sum()) - (self.N - self.Nr)

    def cost(self, rows: int, split: int = 1) -> Fraction:
        """If each worker sends so many rows; or one for each piece that it holds, if fewer."""
        pieces_held = self.Z.sum(axis=1) * split
        sent = np.sort(np.minimum(rows, pieces_held))
        return Fraction(int(sent[-self.Nr :].sum()), split)


def first_task(problem: Problem, max_split: int | None) -> Task:
    """On the user's assignment, or on the cyclic one with the fewest copies."""
    K, N, Nr, demanded = problem.K, problem.N, problem.Nr, problem.demanded
    if problem.assignment:
        Z = problem.assignment.held[:, demanded]
        M = int(problem.assignment.held.sum(axis=1).max())
    else:
        Z = cyclic_for(demanded, N, copies=N - Nr + 1)
        M = least_M(K, N, Nr)
    independent_rows = RowSpace(problem.field, problem.F[:, demanded]).basis
    return Task(
        field=problem.field,
        F=independent_rows,
        Z=Z,
        Nr=Nr,
        rng=problem.rng,
        M=M,
        must_use_Z=problem.assignment is not None,
        idle=int((~demanded).sum()),
        max_split=max_split,
        cost_to_beat=Fraction(K * Nr + 1),  # above that of sending every message as it is
    )
