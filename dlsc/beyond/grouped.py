"""The grouped construction: Example 4 for general parameters. See chapter 13.

Datasets with the same holders T form a group, with the messages W_T and the columns F_T of the
demand. The holders reduce the group's messages to a few combinations Q_T W_T, called *summaries*:
one for each row of an answer.

**Step 1: survive any stragglers.** Take an N × Nr MDS matrix V, and for each group a vector μ_T
such that the *weights* V μ_T are zero at the workers that lack the group. Worker n sends
Σ_T (V μ_T)_n Q_T W_T. Any Nr answers then give the master the same *digests*: digest i is
Σ_T μ_T · (summary i of group T).

**Step 2: get the demand from the digests.** The master multiplies digest i by a Kc × Nr matrix P_i,
and adds up. That gives F W if, for every group, [P_1 μ_T, P_2 μ_T, …] Q_T = F_T. We choose the P_i
by linear equations, so that this *bracket* spans the columns of F_T, and then solve for Q_T.

If the messages are cut into pieces, both steps work on the pieces, with F ⊗ I in place of F.
"""

from fractions import Fraction

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.assignment import groups
from ..paper.code import Block, NotDecodable
from ..paper.regimes import mixtures


def grouped_count(Kc: int, Nr: int, gamma: int, g: int) -> Fraction:
    """Return the length of an answer, in messages, that the grouped construction needs.

    That construction generalises Example 4. There are `gamma` groups of datasets with equal
    holders, and each has at most g datasets. The master needs t independent decoding matrices of
    Nr·Kc entries, on which each group imposes Kc - t equations. The length t is also at least g,
    since one worker may be the only holder of a group that answers.

    >>> print(grouped_count(Kc=4, Nr=3, gamma=6, g=2))
    12/5
    """
    enough_solutions = Fraction(Kc * (gamma - Nr), max(gamma - 1, 1))
    return max(Fraction(g), enough_solutions)


def grouped_code(
    field: Field, F: Array, Z: Array, Nr: int, rng: Generator, rows: int, split: int
) -> Block:
    """Build a code for F on the assignment Z by the grouped construction, as in Example 4.

    Messages are cut into `split` pieces, and each worker sends `rows` combinations of pieces, so
    the cost is Nr · rows / split. Raises `NotDecodable` if the random choices fail.
    """
    N, K = Z.shape
    holders, datasets = zip(*groups(Z), strict=True)
    # Each F_T ⊗ I is transposed, since `field.solve` finds combinations of rows.
    columns = [field.spread(F[:, group].T, split) for group in datasets]

    mu, weights = _against_stragglers(field, holders, N, Nr, rng)
    P = _masters_matrices(field, columns, mu, rng, rows)
    products = field.matmul(P.reshape(-1, Nr), mu.T)  # every P_i μ_T
    brackets = products.reshape(rows, -1, len(mu))  # the axes are i, entry and group

    sends = np.zeros((N, rows, K, split), brackets.dtype)  # axes: worker, row, dataset, piece
    for j, group in enumerate(datasets):
        # Solve bracket · Q_T = F_T, in its transposed form.
        columns_of_Q = field.solve(brackets[:, :, j], columns[j])
        if columns_of_Q is None:
            raise NotDecodable("the master's matrices do not give a group's columns of F")
        Q = columns_of_Q.T.reshape(rows, len(group), split)
        sends[:, :, group] = field.multiply(weights[j].reshape(N, 1, 1, 1), Q)  # for each worker
    return Block(F, sends.reshape(N, rows, K * split))


def _against_stragglers(
    field: Field, holders: tuple[Array, ...], N: int, Nr: int, rng: Generator
) -> tuple[Array, Array]:
    """Draw the weight with which each worker sends each group of datasets.

    `holders` marks the workers that hold each group. A worker's answer is a weighted sum with a
    term for each group. A group's N weights are V·μ, for one N × Nr matrix V and a vector μ of the
    group's own, and they are zero at the workers that lack the group. Returns the μ and the
    weights, each with a row for each group.

    V is random, so any Nr of its rows are almost surely independent. V is drawn as the kernel of a
    random matrix, which makes its columns orthonormal over the reals. We draw the weights first and
    solve for μ, so that the weights' zeros are exact.
    """
    columns_of_V = field.kernel(field.random(rng, N - Nr, N))
    span = RowSpace(field, columns_of_V, independent=True)
    weights = np.concatenate([mixtures(span, own).sample(1, rng) for own in holders])
    mu = field.solve(span.rows, weights)
    if len(columns_of_V) != Nr or mu is None:
        raise NotDecodable("the random matrix V has too low a rank")
    return mu, weights


def _masters_matrices(
    field: Field, columns: list[Array], mu: Array, rng: Generator, rows: int
) -> Array:
    """Draw the matrices P_i with which the master decodes a code like that of Example 4.

    The result has `rows` matrices, each flattened into one row. A group T is a set of datasets that
    the same workers hold. `columns` has its columns of the demand, and `mu` has the vector μ_T with
    which its terms enter the answers. For each group we choose a random space of dimension `rows`
    that contains the group's columns, and require every P_i·μ_T to lie in that space. Each normal
    vector of the space gives one linear equation, normal · P_i·μ_T = 0, and the P_i are random
    solutions.
    """
    height, Nr = columns[0].shape[1], mu.shape[1]  # the shape of a P_i
    equations = []
    for F_T, mu_T in zip(columns, mu, strict=True):
        orthogonal_to_F_T = RowSpace(field, field.kernel(F_T), independent=True)
        normals = orthogonal_to_F_T.sample(height - rows, rng)
        outer_products = field.multiply(normals[:, :, None], mu_T)
        equations.append(outer_products.reshape(-1, height * Nr))
    solutions = field.kernel(np.concatenate(equations))
    return RowSpace(field, solutions, independent=True).sample(rows, rng)
