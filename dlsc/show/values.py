"""Convert numbers from any kind of array to Python lists, to text and to LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol, SupportsFloat, TypeAlias

import numpy as np

from .. import notation
from ..inputs.arrays import column_names


class AnyArray(Protocol):
    """Any array with a method `tolist`, such as those of NumPy, galois and SymPy."""

    def tolist(self) -> Any: ...


# A number (a Fraction or a SymPy expression too), a row of numbers, or a matrix.
Numbers: TypeAlias = SupportsFloat | complex | AnyArray | Sequence["Numbers"]


@dataclass(slots=True, eq=False)
class Residue:
    """An element of the prime field GF(p). It equals every fraction congruent to it modulo p."""

    value: int
    p: int

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, Residue):
            return (self.value, self.p) == (other.value, other.p)
        if isinstance(other, str):  # which Fraction would parse
            return False
        try:
            fraction = Fraction(other)
        except (TypeError, ValueError, OverflowError):
            return False
        return (self.value * fraction.denominator - fraction.numerator) % self.p == 0

    def __str__(self) -> str:
        return str(notation.readable(self.value, self.p))


def as_lists(A: Any) -> Any:
    """Convert every array, data frame, tuple and range inside A to nested Python lists.

    The entries of a galois array over a prime field become `Residue` objects, which keep the prime.
    """
    if isinstance(A, int | str | Fraction | type):
        return A
    if isinstance(A, list | tuple | range):
        return [as_lists(x) for x in A]
    if hasattr(A, "toarray"):  # a sparse matrix, which may also be a dict
        return as_lists(A.toarray())
    if isinstance(A, Mapping):
        return {key: as_lists(x) for key, x in A.items()}
    field = type(A)  # a galois array's class is its field
    if getattr(field, "degree", 0) == 1:
        return _residues(A.tolist(), field.order)
    if names := column_names(A):  # column by column, since NumPy would cast them to one dtype
        if len(set(names)) < len(names):
            raise ValueError(f"a data frame's columns must have different names, not {names}")
        return [list(row) for row in zip(*(as_lists(A[name]) for name in names), strict=True)]
    if hasattr(A, "tolist"):
        return as_lists(A.tolist())
    if hasattr(A, "__array__"):
        return as_lists(np.asarray(A))
    return A


def _residues(A: Any, p: int) -> Any:
    if isinstance(A, list):
        return [_residues(x, p) for x in A]
    return Residue(A, p)


def is_number(x: object) -> bool:
    """Say whether x is a single number or a SymPy expression. x must not be an array."""
    return isinstance(x, Residue | complex) or hasattr(type(x), "__float__")


def entries(A: Numbers, name: str = "the matrix") -> list[list[str]]:
    """Write each entry of a matrix in LaTeX, row by row. A number or a flat list is one row.

    `name` says what the matrix is, for an error message.
    """
    rows = as_lists(A)
    if not isinstance(rows, list):
        rows = [rows]
    if not any(isinstance(row, list) for row in rows):
        rows = [rows]
    lengths = {len(row) if isinstance(row, list) else None for row in rows}
    if len(lengths) > 1:
        raise ValueError(f"the rows of {name} must be lists of one length, not {text(rows)}")
    return [[_entry(x, name) for x in row] for row in rows]


def _entry(x: Any, name: str) -> str:
    if isinstance(x, str):
        return x
    if not is_number(x):
        raise TypeError(f"an entry of {name} must be a number or LaTeX, not {text(x)}")
    if isinstance(x, Residue):
        return notation.number(x.value, x.p)
    if isinstance(x, complex | float) or hasattr(x, "denominator"):
        return notation.number(x)
    if hasattr(x, "free_symbols") and not x.is_Float:
        import sympy

        return sympy.latex(x)
    return notation.number(float(x))


def text(value: Any) -> str:
    """Write a value as plain text, with prime-field elements as small signed numbers."""
    if isinstance(value, tuple):
        return f"({_listed(value)})"
    if isinstance(value, list):
        return f"[{_listed(value)}]"
    if isinstance(value, set | frozenset):
        return "{" + _listed(_in_order(value)) + "}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{text(key)}: {text(x)}" for key, x in value.items()) + "}"
    value = as_lists(value)
    return text(value) if isinstance(value, list) else str(value)


def _listed(values: Iterable[object]) -> str:
    return ", ".join(map(text, values))


def _in_order(members: Iterable[Any]) -> list[Any]:
    """Sort a set's members by value, or by their text if they cannot be compared."""
    by_text = sorted(members, key=text)
    try:
        return sorted(by_text)
    except TypeError:
        return by_text


def residue_note(value: object) -> str:
    """Return a sentence that explains the long numbers in a display of this value, or "" if none.

    A long number is an element of a prime field that has seven digits or more and equals no short
    fraction.
    """
    long = [x for x in residues_in(value) if notation.is_long(x.value, x.p)]
    if not long:
        return ""
    return (
        f"The long numbers are residues modulo ${notation.prime(long[0].p)}$: "
        "they stand for no short fraction."
    )


def residues_in(value: object) -> list[Residue]:
    """Return all the elements of prime fields that occur in a value, at any depth."""
    return [x for x in leaves(as_lists(value)) if isinstance(x, Residue)]


def leaves(value: object) -> Iterator[Any]:
    """Yield the innermost items of nested lists, tuples and dicts, a dict's in order of key."""
    if isinstance(value, Mapping):
        value = [value[key] for key in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        for item in value:
            yield from leaves(item)
    else:
        yield value
