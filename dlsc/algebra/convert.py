"""The one way in: whatever a user passes becomes an integer, a `Field` or a plain array.

Nothing is rounded or truncated on the way, and the caller's objects are never written to.
"""

import math
import numbers
import operator
import sys
from collections.abc import Iterator, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NoReturn

import flint
import numpy as np

from .. import limits
from .extension import ExtensionField
from .field import Array, Field, FiniteField
from .prime import PrimeField
from .real import RealField

DEFAULT_ORDER = 2**31 - 1
_NOT_WHOLE = 'pass an integer or a Fraction, or work with field="real"'


def integer(value: Any, name: str, least: int = 1) -> int:
    """A Python int, which cannot overflow, of at least `least`."""
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def field_of(choice: Any) -> Field:
    """The field that an order, a galois class or "real" stands for."""
    if isinstance(choice, str) and choice == "real":
        return RealField()
    if _is_galois(choice):
        return _of_class(choice)
    if isinstance(choice, bool | type) or not hasattr(choice, "__index__"):
        error = ValueError if isinstance(choice, str) else TypeError
        raise error(f'field must be an order q, a galois field class or "real", not {choice!r}')
    return _of_order(operator.index(choice))


@cache
def _of_class(public: Any) -> Field:
    return PrimeField(int(public.order), public) if public.degree == 1 else ExtensionField(public)


@cache
def _of_order(q: int) -> Field:
    way_out = "pass a galois field class"
    limits.check("the number of bits of q", q.bit_length(), limits.FIELD_BITS, way_out)
    for degree in range(1, q.bit_length() if q > 1 else 0):
        p = flint.fmpz(q).root(degree)
        if p**degree == q and p.is_prime():
            return PrimeField(q) if degree == 1 else _extension(int(p), degree)
    raise ValueError(f"no field has order {q}: q must be a prime or a power of one, like 7 or 256")


def _extension(p: int, degree: int) -> Field:
    import galois

    try:
        return _of_class(galois.GF(p, degree))
    except LookupError:
        raise ValueError(
            f"GF({p}^{degree}) has no standard polynomial: pass galois.GF(q, irreducible_poly=...)"
        ) from None


def demand(F: Any, choice: Any) -> tuple[Field, Array]:
    """The field, which follows F where none is chosen, and a private copy of F in it."""
    shape = _shape(F)
    limits.check("the size of F", math.prod(shape), limits.DEMAND_ENTRIES, "split it by rows")
    if choice is not None:
        field = field_of(choice)
    elif classes := list(_galois_classes(F)):
        field = field_of(classes[0])
    else:
        field = field_of(DEFAULT_ORDER if _is_rational(_plain(F, "F", True)) else "real")
    A = matrix(field, F, "F")
    if not A.size:
        raise ValueError(f"F is empty, of shape {shape}: it needs a row and a column at least")
    return field, A


def matrix(field: Field, value: Any, name: str) -> Array:
    """A private, finite, two-dimensional copy. A flat sequence is one row."""
    A = elements(field, value, name)
    if A.ndim not in (1, 2):
        raise ValueError(f"{name} must be a matrix or a single row, not of shape {A.shape}")
    A = np.atleast_2d(A)
    if field.exact:
        return A.astype(field.dtype)
    if not np.isfinite(A).all():
        _refuse(A, ~np.isfinite(A), name, "coefficients must be finite numbers")
    return A.astype(np.result_type(A, float))


def messages(field: Field, W: Any, labels: Sequence[int]) -> tuple[Array, tuple[int, ...] | None]:
    """One flat row for each label, a view where possible, and the shape of one message.

    The shape is None where there is no message to tell it.
    """
    W = list(W) if isinstance(W, Iterator) else W
    shape = () if isinstance(W, Mapping | Set) else _shape(W)
    if not shape:
        raise TypeError(f"the messages must be a sequence or an array, not {type(W).__name__}")
    if shape[0] != len(labels):
        which = ", ".join(map(str, labels if len(labels) < 13 else [*labels[:3], "…", labels[-1]]))
        raise ValueError(
            f"got {shape[0]} messages for {len(labels)} datasets ({which}): "
            "pass one for each, in that order"
        )
    way_out = "encode the messages a slice at a time"
    limits.check("the number of symbols", math.prod(shape), limits.MESSAGE_SYMBOLS, way_out)
    if not labels:
        return field.zeros(0, math.prod(shape[1:])), shape[1:] if hasattr(W, "shape") else None
    if isinstance(W, list | tuple):
        rows = [elements(field, w, f"W{k}") for k, w in zip(labels, W, strict=True)]
        for k, row in zip(labels, rows, strict=True):
            if row.shape != rows[0].shape:
                raise ValueError(
                    f"messages must have one shape, but W{labels[0]} has {rows[0].shape} and "
                    f"W{k} has {row.shape}: pad them to a common one"
                )
        A = np.stack(rows)
    else:
        A = elements(field, W, "W")
    return A.reshape(len(A), math.prod(A.shape[1:])), A.shape[1:]


def elements(field: Field, value: Any, name: str) -> Array:
    """The entries as elements of the field, in the same shape; no copy where they are already."""
    classes = set(_galois_classes(value))
    for other in map(_of_class, classes):
        if other.name != field.name:
            raise ValueError(
                f"{name} is over {other.name}, but the scheme is over {field.name}: "
                "use one field throughout"
            )
    A = _plain(value, name, field.exact)
    if not isinstance(field, FiniteField):
        return _to_real(A, name)
    if classes and isinstance(value, np.ndarray):
        return A
    return _to_finite(field, A, name)


def _is_galois(kind: Any) -> bool:
    galois = sys.modules.get("galois")  # if it was never imported, nothing came from it
    base = getattr(galois, "FieldArray", ())
    return isinstance(kind, type) and kind is not base and issubclass(kind, base)


def _galois_classes(value: Any) -> Iterator[type]:
    if _is_galois(type(value)):
        yield type(value)
    elif isinstance(value, list | tuple) and set(map(type, value)) - {int, float}:
        for item in value:
            yield from _galois_classes(item)


def _shape(value: Any) -> tuple[int, ...]:
    """The shape that the first entries announce, at no cost."""
    if hasattr(value, "shape"):
        return tuple(map(int, value.shape))
    if isinstance(value, list | tuple | range):
        return (len(value), *(_shape(value[0]) if value else ()))
    return ()


def _plain(value: Any, name: str, exact: bool) -> Array:
    """A base NumPy array of numbers or objects. If `exact`, no integer becomes a float."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries: fill them first")
    if hasattr(value, "toarray"):  # SciPy's sparse matrices
        value = value.toarray()
    elif hasattr(value, "columns") and hasattr(value, "to_numpy"):  # pandas frames
        value = value.to_numpy(dtype=object if len(set(value.dtypes)) > 1 else None)
    elif getattr(value, "is_Matrix", False):  # SymPy
        value = np.array(value.tolist(), object).reshape(value.shape)
    try:
        A = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is ragged: {_ragged(value)}; give all rows one length") from None
    if A.dtype.kind not in "biufcO":
        raise TypeError(f"{name} must hold numbers, not {A.dtype.type.__name__.rstrip('_')}")
    if exact and A.dtype.kind in "fc" and isinstance(value, list | tuple):
        return np.array(value, object)
    return A


def _ragged(rows: Any) -> str:
    shapes = [_shape(row) for row in rows]
    for i, shape in enumerate(shapes, 1):
        if shape != shapes[0]:
            return f"row {i} has shape {shape} where row 1 has {shapes[0]}"
    return "a row holds entries of different shapes"


def _is_rational(A: Array) -> bool:
    if A.dtype != object:
        return A.dtype.kind in "biu"
    return all(issubclass(kind, numbers.Rational | np.bool_) for kind in set(map(type, A.flat)))


def _to_real(A: Array, name: str) -> Array:
    if A.dtype != object:  # narrower types are widened by the product, a strip at a time
        double = complex if A.dtype.kind == "c" else float
        return A if np.can_cast(A.dtype, double) else A.astype(double)
    out = np.empty(A.shape, complex)
    for place, x in np.ndenumerate(A):
        try:
            out[place] = complex(None if isinstance(x, str) else x)  # type: ignore[arg-type]
        except (TypeError, OverflowError):
            _refuse(A, place, name, "entries must be numbers that a float can hold")
    return out if out.imag.any() else out.real.copy()


def _to_finite(field: FiniteField, A: Array, name: str) -> Array:
    q = field.order
    if A.dtype.kind == "b" or not A.size:
        return A.astype(np.uint8)
    if A.dtype.kind == "f":
        bad = ~(np.abs(A) <= 2.0 ** min(np.finfo(A.dtype).nmant + 1, 62)) | (A != np.floor(A))
        if bad.any():
            _refuse(A, bad, name, f"{field.name} takes only exact whole floats; {_NOT_WHOLE}")
        A = A.astype(np.int32 if A.itemsize <= 4 else np.int64)  # no wider than it must be
    elif A.dtype.kind in "cO":
        A = _whole(field, A, name)
    if A.dtype != object and (A.dtype.kind == "u" or A.min() >= 0) and int(A.max()) < q:
        return A if A.dtype != np.uint64 else A.astype(field.dtype)
    if not field.prime:
        if np.any(bad := (A.astype(object) < 0) | (A.astype(object) >= q)):
            rule = f"an integer has a meaning in {field.name} only from 0 to {q - 1}"
            _refuse(A, np.asarray(bad), name, f"{rule}; build the element with galois")
        return A.astype(field.dtype)
    if object in (A.dtype, field.dtype):
        return np.asarray(A.astype(object) % q, field.dtype)
    wide = np.uint64 if A.dtype.kind == "u" else np.int64
    return np.remainder(A, wide(q), out=np.empty(A.shape, field.dtype), casting="unsafe")


def _whole(field: FiniteField, A: Array, name: str) -> Array:
    """Python ints for arbitrary objects; a fraction becomes the integer that equals it mod p."""
    if set(map(type, A.flat)) == {int}:
        return A
    out, q = np.empty(A.shape, object), field.order
    for place, x in np.ndenumerate(A):
        number = _fraction(x)
        if number is None:
            _refuse(A, place, name, f"{field.name} takes only exact whole floats; {_NOT_WHOLE}")
        if number.denominator > 1 and not field.prime:
            _refuse(A, place, name, f"fractions need a prime field, and {field.name} is not one")
        if number.denominator % q == 0:
            _refuse(A, place, name, f"its denominator is 0 in {field.name}; use another field")
        out[place] = number.numerator * pow(number.denominator, -1, q)
    return out


def _fraction(x: Any) -> Fraction | None:
    """The exact value, or None for what may have been rounded or is no number."""
    if isinstance(x, np.ndarray | np.generic) and x.ndim == 0:
        x = x.item()
    if isinstance(x, numbers.Rational):
        return Fraction(int(x.numerator), int(x.denominator))
    if isinstance(x, numbers.Number | Decimal):
        z = complex(x)  # type: ignore[arg-type]
        if not z.imag and abs(z.real) <= 2**53 and z.real.is_integer() and not x - int(z.real):  # type: ignore[operator]
            return Fraction(int(z.real))
    return None


def _refuse(A: Array, where: Array | tuple[int, ...], name: str, rule: str) -> NoReturn:
    """Name the first offending entry, counting from 1."""
    place = where if isinstance(where, tuple) else np.unravel_index(np.argmax(where), A.shape)
    at = [int(i) + 1 for i in place]
    spot = " at row {}, column {}".format(*at) if len(at) == 2 else f" at {at}" if at else ""
    raise ValueError(f"{name} has {A[place]}{spot}: {rule}")
