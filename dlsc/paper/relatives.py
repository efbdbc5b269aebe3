"""Section II-B: earlier schemes that solve special cases of the problem. Chapter 9 teaches them."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..algebra.codes import vandermonde
from .assignment import groups
from .code import Block, NotDecodable
from .regimes import mixtures


def short_dot_code(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Block:
    """Return the Short-Dot code, in which each worker sends one row. The cost is Nr.

    The assignment Z must put each dataset on N - Nr + Kc workers. Take a Vandermonde matrix with N
    columns; call its first N - Nr rows H and the next Kc rows E. The N workers' coefficients on
    dataset k are a vector x that is 0 at the workers that lack the dataset, and has H x = 0 and
    E x = column k of F. The N answers X then have H X = 0 and E X = F·W. Any N - Nr columns of H
    are independent, so the master can solve H X = 0 for the answers that did not arrive.
    """
    (N, K), Kc = Z.shape, len(F)
    H, E = np.split(vandermonde(field, N - Nr + Kc, N, rng), [N - Nr])
    null_space = RowSpace(field, field.kernel(H))
    sends = np.zeros((N, 1, K), F.dtype)  # one row for each worker
    for holders, datasets in groups(Z):  # datasets with the same holders are solved together
        allowed = mixtures(null_space, holders).basis
        weights = field.solve(field.matmul(allowed, E.T), F[:, datasets].T)
        if weights is None:
            raise NotDecodable(f"{field.name} has no Vandermonde matrix with N = {N} columns")
        sends[:, 0, datasets] = field.matmul(weights, allowed).T
    return Block(F, sends)


def gradient_code(field: Field, F: Array, Z: Array, Nr: int, rng: Generator) -> Iterator[Block]:
    """Yield a gradient code for each row of F. The cost is Nr·Kc.

    A gradient code delivers the sum W_1 + … + W_K, and is Short-Dot with Kc = 1. For row j of F, it
    is applied to the scaled messages f_{j,k} W_k.
    """
    ones = np.ones((1, Z.shape[1]), field.dtype)
    sum_code = short_dot_code(field, ones, Z, Nr, rng)
    for f_j in F:
        yield Block(f_j[None], field.multiply(np.asarray(sum_code.sends), f_j))


def uncoded_shares(field: Field, F: Array, Z: Array) -> Iterator[Block]:
    """Yield the sub-problems of a scheme with no coding across workers.

    F·W is a sum with one term for each group of datasets that the assignment Z puts on the same
    workers. Each of those workers sends a basis of the rows of F restricted to the group, so the
    master needs any one such worker for each group.
    """
    K = Z.shape[1]
    for holders, datasets in groups(Z):
        basis = RowSpace(field, F[:, datasets]).basis
        share, nothing = np.zeros((len(basis), K), F.dtype), field.zeros(0, K)
        share[:, datasets] = basis
        if len(share):
            yield Block(share, sends=[share if holds else nothing for holds in holders])
