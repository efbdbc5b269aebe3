"""Our test of whether one code proves its cost for a generic demand. See chapter 19.

F ⊗ I is the demand, written for the pieces into which the messages are cut. Let further rows G
extend it to a basis Y = [F ⊗ I; G] of all the rows sent, and let worker n send U_n·Y. The code
solves

    U_n · (the columns of Y that n lacks) = 0,   for every n.

If the Jacobian of these equations in G and the U_n has independent rows, then the equations can be
solved for a generic F too. The Jacobian's rows are independent exactly when the Kronecker products
u ⊗ v are, taken over all the workers n together. Here u runs through the rows of worker n, modulo
the rows of F ⊗ I. And v runs through a basis of the vectors that have Y·v = 0 and are zero on the
datasets that n holds.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from . import limits
from .algebra import Array, Field
from .algebra.field import widened
from .notation import braces
from .progress import progress
from .scheme import Scheme
from .scheme.code import Code
from .solver import in_own_thread

# The most entries in the vectors u ⊗ v, and in the rows of all the sets of Nr workers together.
ENTRIES = 2**28  # a rank of this size takes some minutes
LONG_ENTRIES = 2**21  # for a field of more than 2^31 elements, whose arithmetic is far slower


@dataclass(frozen=True)
class Certificate:
    """The result of `certify`. In an `if`, it counts as true exactly when `ok` is true.

    Attributes:
        ok: Whether the code proves its cost for a generic demand.
        reason: What is proved, or the first hypothesis that fails.
    """

    ok: bool
    reason: str

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return f"{'Proved' if self.ok else 'Not proved'}: {self.reason}."


class _Unproved(Exception):
    """Raised inside `certify` when a hypothesis fails, or is too large to check."""


def certify(scheme: Scheme) -> Certificate:
    """Test whether this code for one F proves that a generic F can be served at the same cost.

    If so, that cost is achievable on the scheme's assignment as the field's size q grows, in the
    scheme's characteristic and in all others but finitely many. The proof shows that codes exist,
    perhaps with messages cut into more pieces, and not that `design` finds them. A negative result
    refutes nothing, since another code of the same cost may give a proof.

    Args:
        scheme: Any scheme, such as one of your own. It need not be known to decode.

    Returns:
        A certificate, which is true or false and has the `reason`.

    Raises:
        TypeError: The argument is not a scheme.

    Example:
        >>> import dlsc
        >>> certify(dlsc.design([[1, 1, 1], [1, 2, 3]], N=3, Nr=2))
        Proved: cost 2 serves a generic 2 × 3 demand on this assignment.
        >>> certify(dlsc.design([[1, 1, 1], [2, 2, 2]], N=3, Nr=2))
        Not proved: F has rank 1, where a generic F has rank Kc = 2.
    """
    if not isinstance(scheme, Scheme):
        kind = type(scheme).__name__
        raise TypeError(f"certify takes a Scheme, not {kind}: make one with design or Scheme")
    code, field = scheme.code, scheme.code.field
    try:
        _check_problem(code)
        sends = [field.basis(code.rows(n)) for n in code.assignment]
        demand = field.spread(code.F, code.split)
        Y = field.basis(np.concatenate(sends))
        _check_spans(code, sends, demand, Y)
        _check_independent(field, *_factors(code, sends, demand, Y))
    except _Unproved as failure:
        return Certificate(ok=False, reason=str(failure))
    reason = f"cost {code.cost} serves a generic {code.Kc} × {code.K} demand on this assignment"
    return Certificate(ok=True, reason=reason)


def _check_problem(code: Code) -> None:
    """Raise `_Unproved` unless the code meets the basic hypotheses of `certify`.

    The field must be prime, the code's matrices must fit in `limits.MATRIX_ENTRIES` entries, F
    must have rank Kc, and each worker must use only the datasets that it holds.
    """
    field = code.field
    if not field.prime:
        raise _Unproved(f"the test needs a prime field, not {field.name}: try GF(2^31 - 1)")
    pieces = code.K * code.split
    entries = max(pieces, sum(code.counts)) * pieces
    _check_size("the rows sent or their kernel", entries, limits.MATRIX_ENTRIES)
    rank = field.rank(code.F)
    if rank < code.Kc:
        raise _Unproved(f"F has rank {rank}, where a generic F has rank Kc = {code.Kc}")
    if code.trespass.any():
        n, k = np.argwhere(code.trespass)[0] + 1
        raise _Unproved(f"worker {n} uses dataset {k}, which it does not hold")


def _check_spans(code: Code, sends: list[Array], demand: Array, Y: Array) -> None:
    """Raise `_Unproved` unless the rows sent span the demand, and any Nr workers span all of Y.

    `sends` has each worker's rows of coefficients, and Y is a basis of all those rows. `demand` is
    F ⊗ I, which is F written for the pieces into which the messages are cut.
    """
    field = code.field
    if field.solve(Y, demand) is None:
        raise _Unproved("the rows sent do not span the demand")
    U = _in_coordinates(field, sends)
    set_count = math.comb(code.N, code.Nr)
    entries = set_count * code.Nr * max(U_n.size for U_n in U)
    _check_size("the rows of all the sets of Nr workers", entries, _most_entries(field))
    for workers in progress(combinations(code.assignment, code.Nr), "certifying", set_count):
        rank = field.rank(np.concatenate([U[n - 1] for n in workers]))
        if rank < len(Y):
            raise _Unproved(
                f"any Nr workers must span all that is sent, but {braces(workers)} span {rank} "
                f"of its {len(Y)} dimensions"
            )


def _factors(
    code: Code, sends: list[Array], demand: Array, Y: Array
) -> tuple[list[Array], list[Array]]:
    """Return the vectors u and the vectors v whose products u ⊗ v `certify` tests.

    Each of the two lists has one array of rows for each worker. The u are the worker's rows in
    `sends`, modulo the rows of `demand`. The v are a basis of the vectors that have Y·v = 0 and are
    zero on the worker's datasets, where Y is a basis of all the rows sent.
    """
    field = code.field
    modulo_demand = field.kernel(demand).T  # maps exactly the demand's row space to 0
    lacked_pieces = ~code.assignment.held.repeat(code.split, axis=1)
    u = [field.matmul(rows, modulo_demand) for rows in sends]
    v = [widened(field.kernel(Y[:, lacked]), lacked) for lacked in lacked_pieces]
    return _in_coordinates(field, u), _in_coordinates(field, v)


def _check_independent(field: Field, u: list[Array], v: list[Array]) -> None:
    """Raise `_Unproved` unless the Kronecker products u ⊗ v are linearly independent.

    The products are those of each row of `u[n]` with each row of `v[n]`, for all n together.
    """
    count = sum(len(u_n) * len(v_n) for u_n, v_n in zip(u, v, strict=True))
    length = u[0].shape[1] * v[0].shape[1]
    if count > length:
        rank = length
    else:
        _check_size("the vectors kron(u, v)", count * length, _most_entries(field))
        # The first workers' vectors are mostly zero, so as columns they are quick to eliminate.
        products = np.hstack([_kron(field, u_n.T, v_n.T) for u_n, v_n in zip(u, v, strict=True)])
        rank = in_own_thread(lambda: field.rank(products))
    if rank < count:
        raise _Unproved(
            f"the {count:,} vectors kron(u, v) span at most {rank:,} dimensions, so this F may "
            "be cheaper than a generic one"
        )


def _kron(field: Field, A: Array, B: Array) -> Array:
    """Return the Kronecker product A ⊗ B, computed in the field."""
    entries = field.multiply(A[:, None, :, None], B[None, :, None, :])
    return entries.reshape(len(A) * len(B), A.shape[1] * B.shape[1])


def _in_coordinates(field: Field, stacks: list[Array]) -> list[Array]:
    """Rewrite the rows of all the arrays in `stacks` in one basis, chosen among those rows.

    Linear dependences stay as they were, while the rows get shorter and have many zeros.
    """
    coordinates = field.basis(np.concatenate(stacks).T).T
    ends = np.cumsum([len(stack) for stack in stacks])
    return np.split(coordinates, ends[:-1])


def _most_entries(field: Field) -> int:
    """Return the number of entries in the largest matrix that `certify` takes in this field."""
    return LONG_ENTRIES if field.dtype == object else ENTRIES


def _check_size(what: str, entries: int, limit: int) -> None:
    """Raise `_Unproved` if `entries` exceeds `limit`. `what` names the matrix in the message."""
    if entries > limit:
        raise _Unproved(
            f"too large to try, since {what} would pass the limit of {limit:,} entries: take a "
            "smaller problem or split"
        )
