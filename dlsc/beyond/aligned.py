"""Aligned padding: choose the rows that pad F so that the workers can send less. See chapter 13.

The *padded demand* is F with extra rows, the *padding*, under it. A worker sends *mixtures*:
combinations of the rows of the padded demand that cancel the datasets that the worker lacks. The
mixtures' dimension is the number of rows, less the rank of the lacked columns. A *kernel vector* of
the worker is a v with F v = 0 that is zero on all the worker's datasets. If the padding maps v to
zero too, that rank falls by one, and the worker gains a mixture.

Each such vector leaves one dimension less for the padding, and two things save dimensions. A vector
on datasets that several workers lack serves all those workers. And each *relation*, a linear
dependence among the vectors, gives one dimension back.

This file draws the vectors, and `padding.padded_code` pads to fit them. If the answers' lengths are
given, `vectors_for_lengths` draws as many vectors as each set of workers needs. If the answers are
to be equal and as short as possible, `aligned_program` computes how many to draw.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.code import NotDecodable
from ..paper.regimes import mixtures


def vectors_for_lengths(
    field: Field, F: Array, Z: Array, Nr: int, rng: Generator, rows: Sequence[int], split: int
) -> Array:
    """Draw vectors that the rows added to F must map to zero, so that short answers suffice.

    A message has `split` pieces, and worker n is to send only `rows[n]` combinations of pieces.
    Each row of the result is a vector in the kernel of F ⊗ I, which is F written for pieces.

    When a set B of workers answers, the rest of the Nr must send the rank of the extended F on the
    datasets that B lacks, even if they have the shortest answers. Each vector that is zero outside
    those datasets lowers that rank by one. The largest sets B get their vectors first, since a
    set's vectors also serve its subsets. See chapter 16.
    """
    N, K = Z.shape
    kernel = RowSpace(field, field.kernel(F), independent=True)
    vectors = field.zeros(0, K * split)
    for size in range(Nr - 1, 0, -1):
        for B in combinations(range(N), size):
            lacked = np.asarray(~Z[list(B)].any(axis=0))
            others = sorted(rows[n] for n in range(N) if n not in B)
            needed = lacked.sum() * split - sum(others[: Nr - size])
            if needed <= 0:
                continue
            there = mixtures(RowSpace(field, vectors), lacked.repeat(split))
            missing = needed - len(there.basis)
            if missing > 0:
                basis = field.spread(mixtures(kernel, lacked).basis, split)
                drawn = RowSpace(field, basis, independent=True).sample(missing, rng)
                vectors = np.concatenate([vectors, drawn])
    return vectors


def kernel_bases(field: Field, F: Array, lacked: Array, x: Array) -> list[Array]:
    """Return bases of subspaces of F's kernel, so that one random vector can be drawn from each.

    Row i of `lacked` marks a set of datasets. For each i, the result repeats `x[i]` times a basis
    of the vectors v with F v = 0 that are zero outside that set.
    """
    kernel = RowSpace(field, field.kernel(F), independent=True)
    bases = []
    for lacked_by_B, x_B in zip(lacked, x, strict=True):
        if x_B:
            bases += x_B * [mixtures(kernel, lacked_by_B).basis]
    return bases


def kernel_vectors(
    field: Field, bases: list[Array], rng: Generator, relations: int, split: int, most_weights: int
) -> Array:
    """Draw random vectors of the kernel of F ⊗ I, one for each of the `bases`.

    F ⊗ I is F written for messages of `split` pieces. So a vector has `split` parts, each a random
    combination of the rows of the vector's basis. The vectors are made to satisfy `relations`
    linear dependences, and that many vectors are then left out of the result, since the others span
    them. The dependences take a linear system with an unknown for each row of each basis. Raises
    `NotDecodable` if that system has more than `most_weights` unknowns.
    """
    sizes = [len(basis) for basis in bases]
    owner = np.repeat(range(len(bases)), sizes)  # for each weight, the vector that it belongs to
    weights = field.random(rng, split, len(owner))  # a row for each piece
    if relations:
        if len(owner) > most_weights:
            raise NotDecodable("the linear system for the kernel vectors is too large")
        weights = _related_weights(field, bases, owner, rng, relations).sample(split, rng)

    vectors = []
    for i, basis in enumerate(bases):
        by_piece = field.matmul(weights[:, owner == i], basis)
        vectors.append(by_piece.T.ravel())  # in the order of F ⊗ I: dataset by dataset
    return field.normalised(np.array(vectors[relations:]))


def _related_weights(
    field: Field, bases: list[Array], owner: Array, rng: Generator, relations: int
) -> RowSpace:
    """Return the space of weights that make some vectors satisfy random linear dependences.

    Vector v_i is a weighted sum of the rows of `bases[i]`, and `owner` gives the i of each weight.
    We draw `relations` equations Σ_i c_i v_i = 0, each with random c_i. Once the c_i are fixed, the
    equations are linear in the weights. Chapter 13 shows a single equation, with all c_i = 1.
    """
    c = field.random(rng, relations, len(bases))
    c_of_weight = c[:, None, owner]  # the axes are relation, dataset (of length 1) and weight
    entry_of_weight = np.concatenate(bases).T  # the axes are dataset and weight
    equations = field.multiply(c_of_weight, entry_of_weight).reshape(-1, len(owner))
    return RowSpace(field, field.kernel(equations), independent=True)
