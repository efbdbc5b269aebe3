"""MDS and Vandermonde matrices, in which any small enough set of rows or columns is independent.

The classical formulas need enough distinct field elements, and are badly conditioned over the
reals. So over a small field or the reals, the matrices are random instead, and may lack that
independence by chance. `Field.order` is 0 for the reals, so they count as a small field here.
"""

import numpy as np
from numpy.random import Generator

from .field import Array, Field


def mds(field: Field, n: int, k: int, rng: Generator) -> Array:
    """Return the n × k generator matrix of an MDS code: any k of its rows are independent.

    The first k rows are the identity. Over the reals, or a field with fewer than n elements, the
    other rows may be drawn at random, and the independence is then not guaranteed.
    """
    if k == 1 or n <= k + 1:  # a repetition code or a single parity check, in any field
        parities = np.ones((n - k, k), field.dtype)
    elif field.order < n:
        parities = field.random(rng, n - k, k)
    else:
        parities = _cauchy(field, n - k, k)
    return np.concatenate([field.eye(k), parities])


def _cauchy(field: Field, rows: int, columns: int) -> Array:
    """Return a Cauchy matrix, whose entries are 1 / (x_i - y_j) for distinct field elements.

    Every square submatrix of a Cauchy matrix is invertible.
    """
    points = np.arange(columns + rows).astype(field.dtype)
    y = points[:columns]
    x = points[columns:]
    differences = field.subtract(x[:, None], y)
    # The differences repeat, so each distinct one is inverted only once.
    distinct, positions = np.unique(differences, return_inverse=True)
    inverses = np.asarray(field.wrap(distinct) ** -1, field.dtype)
    return inverses[positions.reshape(rows, columns)]


def vandermonde(field: Field, rows: int, columns: int, rng: Generator) -> Array:
    """Return a Vandermonde matrix: for every r, any r columns of its first r rows are independent.

    Over the reals, or a field with fewer elements than there are `columns`, the matrix is random
    instead, and the independence is not guaranteed.
    """
    if field.order < columns:
        return field.random(rng, rows, columns)
    points = np.arange(columns).astype(field.dtype)
    powers = [np.ones(columns, field.dtype)]
    while len(powers) < rows:
        powers.append(field.multiply(powers[-1], points))
    return np.array(powers)
