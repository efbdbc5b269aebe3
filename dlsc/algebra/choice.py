"""Turns a user's choice of field into a `Field` object."""

import operator
import sys
from functools import cache
from typing import Any

import flint
import numpy as np

from .. import limits
from .extension import ExtensionField
from .field import Field
from .imports import imported
from .prime import PrimeField
from .real import RealField


def field_of(choice: Any) -> Field:
    """Return the field for an order q, a galois class, or the string "real"."""
    if isinstance(choice, str) and choice == "real":
        return RealField()
    if is_galois(choice):
        return _of_class(choice)
    order = as_integer(choice)
    if order is not None:
        return _of_order(order)
    rule = f'field must be an order q, a galois field class, "integer" or "real", not {choice!r}'
    raise ValueError(rule) if isinstance(choice, str) else TypeError(rule)


def as_integer(value: Any) -> int | None:
    """Return `value` as a Python int, or None if it is not an integer. A bool does not count."""
    try:  # every NumPy array has `__index__`, so only calling it tells whether it works
        return None if isinstance(value, bool | np.bool_) else operator.index(value)
    except TypeError:
        return None


def is_galois(kind: Any) -> bool:
    """Whether `kind` is the array class of a finite field in galois, such as `galois.GF(7)`."""
    galois = sys.modules.get("galois")  # if galois was never imported, none of its classes exists
    base = getattr(galois, "FieldArray", ())
    return isinstance(kind, type) and kind is not base and issubclass(kind, base)


@cache
def _of_class(public: Any) -> Field:
    if public.order == 2**63:
        raise ValueError(
            "galois overflows in GF(2^63): use 2**62, 2**64 or a prime, like 2**61 - 1"
        )
    return PrimeField(int(public.order), public) if public.degree == 1 else ExtensionField(public)


@cache
def _of_order(q: int) -> Field:
    return PrimeField(q) if _degree(q) == 1 else _of_class(galois_class(q))


def galois_class(q: int, polynomial: int | None = None) -> Any:
    """Return the galois class for the field GF(q), where q = p^m is a power of a prime.

    `polynomial` is the irreducible polynomial that defines the field, given as the integer whose
    digits in base p are its coefficients. By default, galois chooses the polynomial.
    """
    galois = imported("galois")
    degree = _degree(q)
    if polynomial is not None and not q <= polynomial < 2 * q:
        raise ValueError(f"the polynomial of GF({q}) must be monic of degree {degree}")
    p = int(flint.fmpz(q).root(degree))
    try:
        return galois.GF(p, degree, irreducible_poly=polynomial)
    except LookupError:
        raise ValueError(
            f"galois knows no polynomial for GF({q}): pass galois.GF(q, irreducible_poly=...)"
        ) from None


def _degree(q: int) -> int:
    """Return the m for which q = p^m with p a prime, or raise `ValueError` if there is none."""
    limits.check(
        "the number of bits of q", q.bit_length(), limits.FIELD_BITS, "pass a galois class"
    )
    most_degree = q.bit_length() - 1 if q > 1 else 0  # since p ≥ 2
    for degree in range(1, most_degree + 1):
        p = flint.fmpz(q).root(degree)
        if p**degree == q and p.is_prime():
            return degree
    raise ValueError(f"no field has order {q}: q must be a prime or a power of one, like 7 or 256")
