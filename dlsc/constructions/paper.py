"""The paper's scheme, as written: Section IV, and Section V-A where N does not divide K."""

import math
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from .. import assignment
from ..algebra.field import Array
from ..scheme import Scheme
from . import nullspace
from .problem import Draft, Problem, Recipe, build


def paper_scheme(
    F: Any, N: int, Nr: int, field: Any = None, seed: int = 0, verify: bool = True
) -> Scheme:
    """The paper's scheme for the Kc × K demand F, on the cyclic assignment.

    It is meant for a generic F. An unlucky draw is redrawn; if no draw serves, `NotDecodable`
    names workers that fail. With `verify=False` the first draw is returned unchecked.

    >>> paper_scheme([[1, 1, 1], [1, 2, 3], [1, 4, 9]], N=3, Nr=2)
    Scheme for (K, N, Nr, Kc) = (3, 3, 2, 3) over GF(2^31 - 1): the paper's large regime.
    Cost 3, with M = 2 and split 2.
    For a generic F, the paper's scheme costs 3 and the converse at the least M is 3.
    Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)
    way_out = "dlsc.design needs far fewer pieces and takes max_split; or merge datasets"
    return build(problem, _recipe(problem), verify, way_out)


def _recipe(problem: Problem) -> Recipe:
    field, K, Kc, Nr = problem.field, problem.K, min(problem.Kc, problem.K), problem.Nr
    pattern = assignment.arcs(problem.N, problem.holders)
    places = assignment.paper_places(K, problem.N)
    layout = nullspace.layered(pattern[:, places], pattern, dict(enumerate(places)))
    a, m = layout.layers, layout.layers * Nr

    def rows() -> Array:
        """F; or, if it has more than K rows, K random ones, which give every message."""
        return problem.F if problem.Kc <= K else problem.random(K, K)

    def full(sends: list[Array]) -> list[Array]:
        """The paper's workers send a rows each, even if some of them are 0."""
        return [np.concatenate([sent, field.zeros(a - len(sent), K)]) for sent in sends]

    def small() -> Draft:
        return nullspace.sums(problem, layout, rows(), list)

    def middle() -> Draft:
        sends = nullspace.intersections(problem, layout, rows(), m, a)
        return problem.one_block(layout.held, 1, full(sends))

    def large() -> Draft:
        subsets = list(combinations(range(Kc), m))
        code = _mds(problem, len(subsets), math.comb(Kc - 1, m - 1))
        return nullspace.packets(problem, layout, rows(), subsets, code, full)

    if Kc < a:
        size = nullspace.sums_size(field, layout, Nr, Kc)
        return Recipe("the paper's small regime", Fraction(Nr * Kc), size, small)
    if Kc <= m:
        size = nullspace.size(field, layout, m, a)
        return Recipe("the paper's middle regime", Fraction(m), size, middle)
    size = nullspace.packets_size(field, layout, Kc, m, math.comb(Kc, m))
    return Recipe("the paper's large regime", Fraction(Kc), size, large)


def _mds(problem: Problem, n: int, k: int) -> Array:
    """The n rows of a systematic (n, k) code, any k of them independent.

    The parities are a Cauchy matrix, or all ones where that will do. Over the reals, where Cauchy
    matrices are badly conditioned, and over a field too small for one, they are drawn at random.
    """
    field = problem.field
    if k == 1 or n <= k + 1:
        parities = np.ones((n - k, k), field.dtype)
    elif field.order < n:
        parities = problem.random(n - k, k)
    else:
        points = np.arange(n).astype(field.dtype)
        parities = field.reciprocal(field.subtract(points[k:, None], points[:k]))
    return np.concatenate([field.eye(k), parities])
