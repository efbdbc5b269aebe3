"""The linear program of aligned padding: how many vectors it needs, and how short the answers get.

Aligned padding adds rows to F that map chosen vectors of F's kernel to zero (see `aligned`). For a
set B of workers, ℓ(B) is the number of datasets that no one in B holds. The unknowns are

- t, the length of each answer, or a common factor that is fixed at 1 if the lengths are given;
- x_B, the number of vectors drawn from the kernel of F on the datasets that B lacks;
- λ, the number of relations, or linear dependences, among those vectors.

A vector drawn for B serves every subset of B too. The program takes F to be generic. It does not
prove that a code decodes, so `design` tests each code. See "Making room" in chapter 13.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..algebra import Array
from ..solver import Constraint, at_least, at_most, exactly, minimise, unknowns

NODE_LIMIT = 100  # the search for integer solutions succeeds early or not at all
DIGITS = 9  # t is rounded to so many digits, so that the solver's noise cannot break ties
PEAK_WEIGHT = 0.01  # small, so that the peak only decides between equal numbers of relations


class VectorCounts(NamedTuple):
    """How many vectors to draw from the kernel of F, for the rows added to F to map to zero.

    `x` has a count for each set of workers, whose vectors are nonzero only on the datasets that the
    whole set lacks. `relations` is the number of linear dependences that all the vectors must have
    among them.
    """

    x: Array
    relations: int


class AlignedProgram:
    """The linear program that finds how short aligned padding can make the answers.

    Aligned padding adds rows to F that map chosen vectors of F's kernel to zero. The program counts
    those vectors, for a generic demand of Kc rows on the assignment Z. Its arrays have an entry for
    each set B of workers that lack some datasets in common, and to which no worker can be added
    without changing those datasets.
    """

    def __init__(self, Z: Array, Nr: int, Kc: int) -> None:
        self.Z, self.Nr, self.Kc = Z, Nr, Kc
        self.sets, self.lacked = _sets_that_matter(Z)
        self.ell = self.lacked.sum(axis=1)  # ℓ(B)
        self.others = Nr - self.sets.sum(axis=1)  # the number of workers that answer beside B

    @property
    def floor(self) -> float:
        """The least length that equal answers can have on this assignment, for any code.

        This is chapter 15's cut-set bound for a generic demand, in units of one message.
        """
        ranks = np.minimum(self.ell, self.Kc)
        return (ranks / self.others).max(initial=self.Kc / self.Nr)

    def least_length(self, with_relations: bool) -> float:
        """Return the least length of equal answers that this linear program allows, or infinity.

        The length is in units of one message, which may be cut into any number of pieces. The
        program counts how many vectors of F's kernel the rows added to F must map to zero, so that
        every worker has enough to send. With `with_relations`, those vectors may be linearly
        dependent, which can only shorten the answers.
        """
        _, _, t, _ = self._unknowns()
        equal = len(self.Z) * [1]
        constraints = self._constraints(with_relations, equal, split=1)
        solution = minimise(t, [at_least(t, self.floor), *constraints], node_limit=NODE_LIMIT)
        if solution.x is None:
            return np.inf
        return (t @ solution.x).round(DIGITS).item()

    def vector_counts(
        self, with_relations: bool, rows: Sequence[int], split: int
    ) -> VectorCounts | None:
        """Return how many vectors to draw from F's kernel, so that given answer lengths suffice.

        The rows that are added to F will map those vectors to zero, and `with_relations` lets the
        vectors be linearly dependent. Worker n is to send `rows[n]` combinations, with messages cut
        into `split` pieces. Returns None if the solver finds no solution in integers.
        """
        x, relations, t, peak = self._unknowns()
        constraints = self._constraints(with_relations, rows, split)
        solution = minimise(
            relations + PEAK_WEIGHT * peak,
            [exactly(t, 1), *constraints],
            integers=[x, relations, t, peak],
            node_limit=NODE_LIMIT,
        )
        if solution.x is None:
            return None
        values = solution.x.round()
        return VectorCounts(x=(x @ values).astype(int), relations=int((relations @ values).item()))

    def _unknowns(self) -> list[Array]:
        """Return the linear program's unknowns, each as a row of coefficients with a single 1.

        There are four arrays. The first counts, for each set of workers, the vectors to draw from
        F's kernel. The second counts the linear dependences among all those vectors. The third is
        the length t of an answer. The fourth, the peak, is an upper bound on the counts of those
        sets that contain another of the sets.
        """
        return unknowns(len(self.sets), 1, 1, 1)

    def _constraints(
        self, with_relations: bool, rows: Sequence[int], split: int
    ) -> list[Constraint]:
        """Return the linear program's constraints, if worker n sends t · `rows[n]` combinations.

        Here t is one of the program's unknowns. A message has `split` pieces, so every dimension is
        multiplied by `split`. The other unknowns count vectors to draw from F's kernel, and
        `with_relations` lets those vectors be linearly dependent.
        """
        x, relations, t, peak = self._unknowns()
        K = self.Z.shape[1]
        kernel_of_F = K - self.Kc  # its dimension
        kernels = np.maximum(self.ell - self.Kc, 0)  # its dimension on what each B lacks
        is_within = ~(self.sets @ ~self.sets.T)  # entry (B, C) says that B is a subset of C
        serving = is_within @ x  # for each B, the vectors drawn for it and for larger sets
        shares = is_within.sum(axis=0) > 1  # B contains a smaller one of the sets

        # The other sets are single workers, or workers with the very same datasets. Their kernels
        # lie inside that of F, so each dimension by which they exceed it together is a relation.
        own_kernels = kernels[~shares]
        on_offer = max(own_kernels.sum() - kernel_of_F, 0) if with_relations else 0

        # For each B, the worst case is that the others who answer have the shortest answers.
        shortest = np.argsort(rows)
        is_other = ~self.sets[:, shortest]
        in_team = is_other & (is_other.cumsum(axis=1) <= self.others[:, None])
        others_send = np.outer(in_team @ np.sort(rows), t)
        height = sum(sorted(rows)[: self.Nr]) * t
        rank_of_vectors = x.sum(axis=0) - relations
        constraints = [
            # On what B lacks, the padded demand keeps no more rank than the others send.
            at_least(serving + others_send, split * self.ell),
            # There are no more vectors than each kernel has dimensions.
            at_most(serving, split * kernels),
            # They leave room for the padded demand, which is as tall as the Nr shortest answers.
            at_most(rank_of_vectors + height, split * K),
            # There are no more relations than the kernels offer.
            at_most(relations, split * on_offer),
            # Codes tend to fail if one set has most of the vectors, so the goal keeps the peak low.
            at_most(x[shares] - peak, 0),
        ]
        if with_relations:
            # Leave out one worker. The others' kernels still offer some relations, and each further
            # one needs a vector of that worker. Asking this of one worker is enough in practice.
            among_the_others = max(on_offer - own_kernels[-1], 0)
            its_vectors = serving[~shares][-1]
            constraints.append(at_most(relations - its_vectors, split * among_the_others))
            # `aligned` solves a linear system for the vectors. Each vector has an unknown for each
            # dimension of its kernel, and each relation has an equation for each dimension of the
            # kernel of F. Each piece of a message needs an independent solution.
            solutions = kernels @ x - kernel_of_F * relations
            constraints.append(at_least(solutions, split))
        return constraints


def _sets_that_matter(Z: Array) -> tuple[Array, Array]:
    """Return the sets of workers that lack some datasets in common, and those datasets.

    A set is left out if a larger set lacks exactly the same datasets. The first array has a row of
    N booleans for each set, and the second a row of K booleans.
    """
    N = len(Z)
    all_sets = np.indices([2] * N, bool).reshape(N, -1).T
    sets = all_sets[1:]  # without the empty one
    lacked = ~(sets @ Z)  # for booleans, @ asks whether any member holds the dataset
    holds_some = lacked @ Z.T  # entry (B, n) says that n holds a dataset that B lacks
    cannot_grow = (sets | holds_some).all(axis=1)
    matters = lacked.any(axis=1) & cannot_grow
    return sets[matters], lacked[matters]
