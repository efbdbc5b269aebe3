"""Convert the entries of an array to elements of a field, exactly or not at all.

There are two steps. `numbers` finds the value of each entry as a float, an integer or a fraction,
and `residues` maps those values into the field. In every function, `name` is what an error calls
the array.
"""

import cmath
from fractions import Fraction
from numbers import Integral, Number, Rational
from typing import Any, NoReturn

import numpy as np

from ..algebra import Array, Field
from ..algebra.choice import field_of, is_galois
from .arrays import LARGEST_EXACT, arrays_in, kinds_in, to_numpy
from .floats import coarse_arrays, precision

HUGE = 10**100  # the magnitude given to a fraction, or to an integer that a float may not hold
INT64_SAFE = 2.0**62
NOT_WHOLE = (
    "an exact field takes only exact whole floats, too small to have been rounded; pass an "
    'integer, or a Fraction if the field is GF(p), or use field="real"'
)


def elements(field: Field, value: Any, name: str) -> Array:
    """Convert a user's array to elements of the field, without a copy if it holds them already.

    An entry that the field cannot hold exactly is refused, in an error that calls the array `name`.
    """
    A = numbers(field, value, name)
    return A if is_galois(type(value)) else residues(field, A, name)


def numbers(field: Field, value: Any, name: str) -> Array:
    """Convert a user's array to floats if the field is the reals, or else to integers or fractions.

    The integers are not yet reduced modulo the field's order. An error calls the array `name`.
    """
    for other in map(field_of, galois_classes(value)):
        if other.name != field.name:
            raise ValueError(
                f"{name} is over {other.name}, but the scheme is over {field.name}: "
                "use one field throughout"
            )
    A = to_numpy(value, name)
    if not field.exact:
        return _floats(A, name)
    if A.dtype.kind in "fcO":
        for coarse in coarse_arrays(value, name):  # each float is judged by its own type
            if coarse.dtype != A.dtype:
                _floats_as_integers(coarse.real, name)
    python_integers = A.dtype == object and kinds_in(A) == {int}
    if A.dtype.kind in "iu" or python_integers:
        return A
    if A.dtype.kind == "b" or not A.size:
        return A.astype(np.uint8)
    if A.dtype.kind in "cO":  # complex numbers, or objects of any kind
        return _fractions(A, name)
    return _floats_as_integers(A, name)


def _floats(A: Array, name: str) -> Array:
    """Return an array as real or complex floats, and refuse an entry that is not a number."""
    if A.dtype != object:
        double = complex if A.dtype.kind == "c" else float
        is_numpys_own = A.dtype.isbuiltin == 1
        if is_numpys_own and np.can_cast(A.dtype, double):
            return A  # the matrix product converts a narrower dtype later, a strip at a time
        return A.astype(double)

    out = np.empty(A.shape, complex)
    for place, x in np.ndenumerate(A):
        if isinstance(x, str):  # complex() would parse the text
            refuse(A, place, name, _fault(x))
        try:
            out[place] = complex(x)
        except (TypeError, OverflowError):
            refuse(A, place, name, _fault(x))
    return out if out.imag.any() else out.real.copy()


def _floats_as_integers(A: Array, name: str) -> Array:
    """Convert floats to integers, refusing any that is not whole or may have been rounded."""
    limit = min(2 / precision(A.dtype), INT64_SAFE)
    is_exact = (np.abs(A) < limit) & (A == np.floor(A))
    if not is_exact.all():
        refuse(A, ~is_exact, name, _fault(A[~is_exact][0]))
    return A.astype(np.int32 if A.itemsize <= 4 else np.int64)  # the narrowest that fits


def _fractions(A: Array, name: str) -> Array:
    """Convert each entry to a Python int or a Fraction with exactly its value.

    A float is accepted only if it is a whole number, and too small to have been rounded.
    """
    out = np.empty(A.shape, object)
    for place, entry in np.ndenumerate(A):
        x: Any = entry.item() if isinstance(entry, np.generic) else entry
        if isinstance(x, Integral):
            out[place] = int(x)
        elif isinstance(x, Rational):
            out[place] = Fraction(int(x.numerator), int(x.denominator))
        elif _is_exact_whole(x):
            out[place] = int(complex(x).real)
        else:
            refuse(A, place, name, _fault(x))
    return out


def _is_exact_whole(x: Any) -> bool:
    """Tell whether x is a whole real number below 2^53 in absolute value."""
    is_number = isinstance(x, Number)
    if not is_number:
        return False
    real_part = complex(x).real
    return abs(real_part) < LARGEST_EXACT and not x - int(real_part)


def _fault(x: Any) -> str:
    """Say why the entry x is refused, and advise another field only if that field would take x."""
    if isinstance(x, str | bytes):
        return "that is text, not a number; convert each entry first, as Fraction(text) does"
    try:
        is_finite = cmath.isfinite(complex(x))
    except (TypeError, OverflowError):
        return "entries must be numbers that a float can hold; fill in or replace this one"
    return NOT_WHOLE if is_finite else "no field has a NaN or an infinity; fill in or replace it"


def residues(field: Field, A: Array, name: str) -> Array:
    """Map an array of integers or fractions into a finite field; over the reals, return A itself.

    An entry that the field cannot hold is refused, in an error that calls the array `name`.
    """
    q = field.order
    if not field.exact or not A.size:
        return A
    if A.dtype != object:
        none_negative = A.dtype.kind == "u" or A.min() >= 0
        if none_negative and int(A.max()) < q:
            return A if np.can_cast(A.dtype, np.int64) else A.astype(field.dtype)
        if field.prime and field.dtype != object:
            modulus = np.uint64(q) if A.dtype.kind == "u" else np.int64(q)
            out = np.empty(A.shape, field.dtype)
            return np.remainder(A, modulus, out=out, casting="unsafe")

    A = A.astype(object)
    if not field.prime:
        _check_polynomials(field, A, name)
    if Fraction in kinds_in(A):
        A = _divided(field, A, name)
    return np.asarray(A % q, field.dtype)


def _check_polynomials(field: Field, A: Array, name: str) -> None:
    """Refuse entries other than the integers from 0 to q - 1, for an extension field of order q.

    There an integer encodes a polynomial, so reducing it modulo q would be meaningless.
    """
    outside = (A < 0) | (A >= field.order) | (A % 1 != 0)
    if np.any(outside):
        rule = (
            f"{field.name} takes integers from 0 to {field.order - 1}, and fractions need a prime "
            "field; build the element with galois"
        )
        refuse(A, outside, name, rule)


def _divided(field: Field, A: Array, name: str) -> Array:
    """Replace each fraction a/b in A by a times the inverse of b modulo the field's prime order."""
    out = np.empty(A.shape, object)
    for place, x in np.ndenumerate(A):
        if x.denominator % field.order == 0:
            refuse(A, place, name, f"its denominator is 0 in {field.name}; use another field")
        out[place] = x.numerator * pow(x.denominator, -1, field.order)
    return out


def magnitudes(A: Array) -> Array:
    """Return the largest absolute value in each row of A, as a float.

    A fraction counts as 10^100, and so does any integer that is larger than that.
    """
    if A.dtype == object:
        is_whole = A % 1 == 0
        A = np.where(is_whole, np.minimum(abs(A), HUGE), HUGE).astype(float)
    if A.dtype.kind == "c":
        A = np.abs(A)
    highest = A.max(axis=-1, initial=0)  # abs(A) would copy it, and overflow at the least integer
    lowest = A.min(axis=-1, initial=0).astype(float)
    return np.maximum(highest, -lowest)


def galois_classes(value: Any) -> set[type]:
    """Return the fields, as galois classes, of all galois arrays in a value or in nested lists."""
    return {type(array) for array in arrays_in(value) if is_galois(type(array))}


def refuse(A: Array, where: Any, name: str, rule: str) -> NoReturn:
    """Raise a ValueError that quotes one entry of A, with its position counted from 1.

    Args:
        A: The array with the bad entry.
        where: That entry's index, or a boolean mask whose first True marks it.
        name: What the error calls the array.
        rule: The rest of the error: why the entry is refused, and what to do.
    """
    place = where if isinstance(where, tuple) else np.unravel_index(np.argmax(where), A.shape)
    position = [int(i) + 1 for i in place]
    if len(position) == 2:
        spot = f" at row {position[0]}, column {position[1]}"
    elif position:
        spot = f" at {position}, counting from 1"
    else:
        spot = ""
    raise ValueError(f"{name} has {A[place]}{spot}: {rule}")
