"""Read the demand F, choose its field, and record what kind of result the user expects."""

import math
from collections.abc import Sequence
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..algebra import Array, Field
from ..algebra.choice import field_of
from .arrays import announced_shape, arrays_in, kinds_in, to_numpy
from .axis_labels import AxisLabels, axis_labels, common_axis_labels, labels_along
from .numbers import elements, galois_classes, magnitudes, numbers, refuse

DEFAULT_ORDER = 2**31 - 1
INTEGER_ORDER = 2**127 - 1
LARGEST_INTEGER = 2.0**125  # half of the field's signed range: a margin for rounded bounds


class Demand(NamedTuple):
    """The demand F, with what we know about the user's intent.

    Attributes:
        field: The field in which we compute.
        F: The Kc × K matrix, as elements of that field.
        sense: The kind of result that the user expects. It is "residues" for elements of a finite
            field that the user named. It is "implied" if the user named no field, so that we use
            GF(2^31 - 1) although ordinary integers may be expected. It is "integer" for ordinary
            integers, which we compute in a huge field, and "real" for floats.
        weights: The absolute values of F's entries as the user wrote them, which bound the size of
            a result. None for "residues".
        names: The labels of F's columns, which name the datasets; empty if there are none.
    """

    field: Field
    F: Array
    sense: str
    weights: Array | None = None  # |F| as the user wrote it; None for "residues"
    names: Sequence[Any] = ()  # of the datasets, if F's columns have labels


def read_demand(F: Any, choice: Any) -> Demand:
    """Check a user's F, and copy it into the field that `choice` names.

    If `choice` is None, the entries decide: a galois array keeps its field, integers and fractions
    mean GF(2^31 - 1), and floats mean the reals.
    """
    shape = announced_shape(F, "F")
    limits.check("the size of F", math.prod(shape), limits.DEMAND_ENTRIES, "split it by rows")
    field, sense = _field_and_sense(F, choice)
    A = read_matrix(field, F, "F")
    if not A.size:
        raise ValueError(f"F is empty, of shape {shape}: it needs at least one row and column")
    weights = None
    if sense != "residues":
        written = numbers(field, F, "F").reshape(A.shape)
        weights = checked_magnitudes(written, (*A.shape, 1), sense, "F")
    return Demand(field=field, F=A, sense=sense, weights=weights, names=_names(F, K=A.shape[1]))


def _names(F: Any, K: int) -> Sequence[Any]:
    """Return the labels of F's K columns, from the first row that has labels, or () if none has."""
    for rows in arrays_in(F):
        names = labels_along(rows, axis=-1)
        if len(names) == K:
            return names
    return ()


def _field_and_sense(F: Any, choice: Any) -> tuple[Field, str]:
    """Return the field for F, given the user's argument `field=`, and the kind of result expected.

    The kind is "residues", "integer" or "real", or "implied" if F holds integers or fractions and
    the user named no field.
    """
    if choice is None:
        classes = galois_classes(F)
        if classes:
            choice = classes.pop()
        elif _is_rational(to_numpy(F, "F")):
            return field_of(DEFAULT_ORDER), "implied"
        else:
            choice = "real"
    if isinstance(choice, str) and choice == "integer":
        return field_of(INTEGER_ORDER), "integer"
    field = field_of(choice)
    return field, "residues" if field.exact else "real"


def read_matrix(field: Field, value: Any, name: str) -> Array:
    """Copy a user's matrix into the field, refusing a NaN. A flat sequence becomes one row.

    An error calls the matrix `name`.
    """
    A = elements(field, value, name)
    rows_are_matrices = A.ndim == 3 and A.shape[1] == 1
    if rows_are_matrices and all(hasattr(row, "todense") for row in value):
        A = A[:, 0]  # a row of a sparse matrix is itself 1 × K
    if A.ndim not in (1, 2):
        raise ValueError(f"{name} must be a matrix or a single row, not of shape {A.shape}")
    columns: AxisLabels = ()
    for row in arrays_in(value):
        columns = common_axis_labels(
            columns, axis_labels(row), owners=(f"one row of {name}", "another")
        )

    A = np.atleast_2d(A)
    if field.exact:
        return A.astype(field.dtype, order="C")
    if not np.isfinite(A).all():
        refuse(A, ~np.isfinite(A), name, "coefficients must be finite; fill in each NaN")
    return A.astype(np.result_type(A, float), order="C")


def checked_magnitudes(A: Array, shape: tuple[int, ...], sense: str, name: str) -> Array:
    """Give A the stated shape, and return the largest absolute value along the last axis.

    `sense` is the kind of result that the user expects. If it is "integer", a fraction or an entry
    above 2^125 in absolute value is refused, in an error that calls the array `name`.
    """
    found = magnitudes(A.reshape(shape))
    if sense == "integer" and (found > LARGEST_INTEGER).any():
        rule = 'field="integer" takes whole numbers up to 2^125; rescale, or use field="real"'
        refuse(A, magnitudes(A.reshape(-1, 1)) > LARGEST_INTEGER, name, rule)
    return found


def as_signed_integers(field: Field, A: Array) -> Array:
    """Replace each element of a prime field by the integer nearest to 0 that has its residue.

    The result has the dtype int64 if all entries fit, and otherwise holds Python integers.
    """
    A = A.astype(object)
    A = np.where(A > field.order // 2, A - field.order, A)
    int64 = np.iinfo(np.int64)
    fits = int64.min <= A.min(initial=0) and A.max(initial=0) <= int64.max
    return A.astype(np.int64) if fits else A


def _is_rational(A: Array) -> bool:
    return all(issubclass(kind, Rational | np.bool_) for kind in kinds_in(A))
