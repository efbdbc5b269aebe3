"""Reduce the user's problem to a `Task`, the simpler form that the constructions work on.

The dependent rows and the zero columns of F are dropped, and a first assignment is chosen.
"""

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

# The default for `max_split`. Each further split takes time to try, and pads short messages.
USUAL_SPLIT = 8
# In a smaller field, so many sets of workers fail by chance that verifying a sample is not enough.
LARGE_FIELD = 2**15


@dataclass(frozen=True, kw_only=True)
class Task:
    """The problem that a construction of codes has to solve, and what the code may use.

    F has independent rows. The *idle* datasets, whose columns of the user's F are zero, are left
    out of F and Z, so K counts only the others. Z is an N × K table of booleans that says who holds
    what. A code must put at most M datasets on a worker, cut a message into at most `max_split`
    pieces, and cost less than `cost_to_beat`.
    """

    field: Field
    F: Array
    Z: Array  # the assignment to build on
    Nr: int
    rng: Generator
    M: int  # the most datasets that a worker may hold in this task, idle ones included
    must_use_Z: bool  # whether constructions must keep to Z; if not, Z is a cyclic assignment
    idle: int  # the number of idle datasets; they need holders too, and count towards M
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
        """N - Nr + 1, the least number of workers that must hold each dataset (Lemma 1)."""
        return self.N - self.Nr + 1

    @property
    def capacity(self) -> int:
        """How many of the K datasets that F uses may be put on one worker.

        Datasets whose columns of the user's F are zero must be stored too. So the result is M minus
        one worker's share of those datasets, and never more than K.
        """
        idle_share = math.ceil(self.idle * self.fewest_copies / self.N)
        return min(self.M - idle_share, self.K)

    @property
    def splits(self) -> range:
        """The numbers of pieces to try cutting a message into: 1 to `max_split`, or else 1 to 8."""
        most = min(self.max_split or USUAL_SPLIT, limits.SPLIT)
        return range(1, most + 1)

    @cached_property
    def is_plain_cyclic(self) -> bool:
        """Whether Z is cyclic, may be replaced, and puts every dataset on equally many workers."""
        return not self.must_use_Z and len(np.unique(self.Z.sum(axis=0))) <= 1

    @cached_property
    def lacked_counts(self) -> Array:
        """For each worker, the number of datasets that it does not hold."""
        return (~self.Z).sum(axis=1)

    @cached_property
    def group_ranks(self) -> list[tuple[Array, int]]:
        """One pair for each group of datasets that have the same holders.

        The pair has N booleans that mark those holders, and the rank of F on the group's columns.
        """
        return [(holders, self.field.rank(self.F[:, group])) for holders, group in groups(self.Z)]

    @cached_property
    def unaligned_length(self) -> Fraction:
        """A lower bound on equal answers' length, in messages, if F is padded with random rows.

        Suppose that a set B of workers all lack ℓ datasets. Random padding gives those columns full
        rank, so the other Nr - |B| workers must send ℓ messages' worth between them. We take the
        largest of the resulting lengths, where B is a single worker, or all the workers that lack
        some dataset.
        """
        others = max(self.Nr - 1, 1)
        lengths = [Fraction(int(self.lacked_counts.max()), others)]
        for holders, group in groups(self.Z):
            lengths.append(Fraction(len(group), self.sure_to_answer(holders)))
        return max(lengths)

    def sure_to_answer(self, holders: Array) -> int:
        """Return how many workers marked in `holders` answer if N - Nr of them are stragglers."""
        return int(holders.sum()) - (self.N - self.Nr)

    def cost(self, rows: int, split: int = 1) -> Fraction:
        """Return the cost R if each worker sends `rows` combinations of pieces of messages.

        A message has `split` pieces. A worker that holds fewer than `rows` pieces sends just the
        pieces that it holds.
        """
        pieces_held = self.Z.sum(axis=1) * split
        sent = np.sort(np.minimum(rows, pieces_held))
        return Fraction(int(sent[-self.Nr :].sum()), split)


def first_task(problem: Problem, max_split: int | None) -> Task:
    """Return the task that the search starts from.

    Its assignment is the user's, or else the cyclic one with each dataset on N - Nr + 1 workers.
    `max_split` is the most pieces that a message may be cut into.
    """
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
        cost_to_beat=Fraction(K * Nr + 1),  # more than any scheme costs
    )
