"""From the entries of an array to elements of a field."""

from fractions import Fraction
from functools import cache
from numbers import Number, Rational
from typing import Any, NoReturn

import numpy as np

from ..algebra import Array, Field
from .arrays import arrays_in, plain
from .fields import field_of, is_galois

_NOT_WHOLE = (
    "an exact field takes only exact whole floats; pass an integer, or in GF(p) a Fraction, "
    'or use field="real"'
)


def elements(field: Field, value: Any, name: str) -> Array:
    """The entries as elements of the field, in the same shape; no copy where they are already."""
    A = numbers(field, value, name)
    return A if is_galois(type(value)) else residues(field, A, name)


def numbers(field: Field, value: Any, name: str) -> Array:
    """The entries as what they mean: floats for the reals, and otherwise integers or fractions."""
    for other in map(field_of, galois_classes(value)):
        if other.name != field.name:
            raise ValueError(
                f"{name} is over {other.name}, but the scheme is over {field.name}: "
                "use one field throughout"
            )
    A = plain(value, name)
    if not field.exact:
        return _floats(A, name)
    if A.dtype.kind in "iu" or (A.dtype == object and set(map(type, A.flat)) == {int}):
        return A
    if A.dtype.kind == "b" or not A.size:
        return A.astype(np.uint8)
    if A.dtype.kind in "cO":
        return _fractions(A, name)
    bad = ~(np.abs(A) < min(2 / precision(A.dtype), 2.0**62)) | (A != np.floor(A))
    if bad.any():
        refuse(A, bad, name, _NOT_WHOLE)
    return A.astype(np.int32 if A.itemsize <= 4 else np.int64)  # no wider than it must be


def residues(field: Field, A: Array, name: str) -> Array:
    """The elements that the result of `numbers` stands for."""
    q = field.order
    if not q or not A.size:
        return A
    if A.dtype != object and (A.dtype.kind == "u" or A.min() >= 0) and int(A.max()) < q:
        return A if np.can_cast(A.dtype, np.int64) else A.astype(field.dtype)
    if field.prime and object not in (A.dtype, field.dtype):
        wide = np.uint64 if A.dtype.kind == "u" else np.int64
        return np.remainder(A, wide(q), out=np.empty(A.shape, field.dtype), casting="unsafe")
    A = A.astype(object)
    if not field.prime and np.any(bad := (A < 0) | (A >= q) | (A % 1 != 0)):
        rule = f"{field.name} takes integers from 0 to {q - 1}, and fractions need a prime field"
        refuse(A, bad, name, f"{rule}; build the element with galois")
    if Fraction in set(map(type, A.flat)):
        if np.any(bad := np.frompyfunc(lambda x: x.denominator % q == 0, 1, 1)(A)):
            refuse(A, bad, name, f"its denominator is 0 in {field.name}; use another field")
        A = np.frompyfunc(lambda x: x.numerator * pow(x.denominator, -1, q), 1, 1)(A)
    return np.asarray(A % q, field.dtype)


def magnitudes(A: Array) -> Array:
    """The largest absolute value in each row, as a float; 10^100 for fractions and larger ones."""
    if A.dtype == object:
        A = np.where(A % 1 == 0, np.minimum(abs(A), 10**100), 10**100).astype(float)
    if A.dtype.kind == "c":
        A = np.abs(A)
    return np.maximum(A.max(axis=-1, initial=0), -A.min(axis=-1, initial=0).astype(float))


@cache
def precision(dtype: np.dtype[Any]) -> float:
    """The gap between 1 and the next number of a floating-point type, NumPy's or another's."""
    gaps = np.longdouble(0.5) ** np.arange(64)
    return float(gaps[(1 + gaps).astype(dtype).astype(np.clongdouble) == 1 + gaps][-1])


def galois_classes(value: Any) -> set[type]:
    return {type(array) for array in arrays_in(value) if is_galois(type(array))}


def refuse(A: Array, where: Any, name: str, rule: str) -> NoReturn:
    """Name the entry at the place `where`, or the first that it marks, counting from 1."""
    place = where if isinstance(where, tuple) else np.unravel_index(np.argmax(where), A.shape)
    at = [int(i) + 1 for i in place]
    spot = " at row {}, column {}".format(*at) if len(at) == 2 else f" at {at}" if at else ""
    raise ValueError(f"{name} has {A[place]}{spot}: {rule}")


def _floats(A: Array, name: str) -> Array:
    if A.dtype != object:  # NumPy's narrower types are widened by the product, a strip at a time
        double = complex if A.dtype.kind == "c" else float
        return A if A.dtype.isbuiltin == 1 and np.can_cast(A.dtype, double) else A.astype(double)
    out = np.empty(A.shape, complex)
    for place, x in np.ndenumerate(A):
        try:
            out[place] = complex(None if isinstance(x, str) else x)  # type: ignore[arg-type]
        except (TypeError, OverflowError):
            refuse(A, place, name, "entries must be numbers that a float can hold")
    return out if out.imag.any() else out.real.copy()


def _fractions(A: Array, name: str) -> Array:
    """The exact value of each entry. A float passes only if it cannot have been rounded."""
    out = np.empty(A.shape, object)
    for place, x in np.ndenumerate(A):
        z: Any = x.item() if isinstance(x, np.generic) else x
        if isinstance(z, Rational):
            out[place] = Fraction(int(z.numerator), int(z.denominator))
            continue
        whole = complex(z).real if isinstance(z, Number) else np.nan  # type: ignore[call-overload]
        if not abs(whole) < 2**53 or z - int(whole):
            refuse(A, place, name, _NOT_WHOLE)
        out[place] = int(whole)
    return out
