"""From any array-like to a NumPy array, by NumPy's protocols."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from ..algebra import Array

LARGEST_EXACT = 2**53  # from here on, a double cannot tell neighbouring integers apart


class NotNumbers(TypeError):
    """A value cannot be read as an array of numbers."""


def is_nest(value: Any) -> bool:
    """Whether this is a sequence, and more than a rectangular block of bare numbers."""
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | range | memoryview):
        return False
    while _holds_equal_lists(value):
        value = list(chain.from_iterable(value))
    kinds = set(map(type, value))  # far quicker than a test of each entry
    return not all(issubclass(kind, Number) for kind in kinds)


def _holds_equal_lists(items: Sequence[Any]) -> bool:
    only_lists = set(map(type, items)) <= {list, tuple}
    return only_lists and len(set(map(len, items))) == 1


def arrays_in(value: Any) -> Iterator[Any]:
    """The innermost array-likes of nested sequences."""
    if is_nest(value):
        for item in value:
            yield from arrays_in(item)
    else:
        yield value


def is_array(value: Any) -> bool:
    """Whether this is some library's array, as opposed to a Python container."""
    if isinstance(value, np.ndarray):
        return True
    if isinstance(value, Mapping | tuple):  # its attributes may be the user's keys or fields
        return _is_sparse(value)  # some sparse arrays are dicts
    return hasattr(value, "shape") or hasattr(value, "__array__")


def _is_sparse(value: Any) -> bool:
    return callable(getattr(type(value), "todense", None))


def is_mapping(value: Any) -> bool:
    return isinstance(value, Mapping) and not is_array(value)


def column_names(value: Any) -> list[Any]:
    """Of a data frame, from whichever library; none for anything else."""
    for attribute in "column_names", "columns":
        if hasattr(type(value), attribute) and is_array(value):
            return list(getattr(value, attribute))
    return []


def announced_shape(value: Any, name: str) -> tuple[int, ...]:
    """The shape that the first entries announce, at no cost."""
    if is_array(value):
        shape = value.shape if hasattr(value, "shape") else to_numpy(value, name).shape
        return tuple(int(length) for length in shape)
    if not isinstance(value, Sequence) or isinstance(value, str):
        return ()
    if not value:
        return (0,)
    return (len(value), *announced_shape(value[0], name))


def to_numpy(value: Any, name: str) -> Array:
    """A base array of numbers or objects, in which no integer has been rounded to a float."""
    if type(value) is np.ndarray and value.dtype.kind in "biufc":
        return value  # the usual case, of which a message may have hundreds
    if columns := _unlike_columns(value):
        return to_numpy(columns, name).T
    value = _convertible(value, name)
    try:
        A = np.asarray(value)
    except Exception as error:  # other libraries raise errors of any kind
        raise NotNumbers(
            f"{name} is a {type(value).__name__} that NumPy cannot convert ({error}): "
            "make it a dense array of ordinary numbers in main memory, without a gradient"
        ) from error
    _check_numbers(A, name)
    if is_array(value) and A.ndim != len(getattr(value, "shape", A.shape)):
        raise NotNumbers(f"{name} has lists or records as entries: make them columns of their own")
    made_floats = A.dtype.kind in "fc" and not hasattr(value, "dtype")  # of entries of many types
    if made_floats and (abs(A) >= LARGEST_EXACT).any():  # that may have rounded an integer
        as_objects = value.astype(object) if hasattr(value, "astype") else value
        return np.asarray(as_objects, object)
    return A


def _unlike_columns(value: Any) -> list[Any]:
    """Of a frame with several types, which its library might cast to one: a time to an integer."""
    names = column_names(value)
    if not names or len(set(names)) < len(names):  # a repeated name does not pick one column
        return []
    are_alike = len(set(getattr(value, "dtypes", names))) == 1
    return [] if are_alike else [value[column] for column in names]


def _check_numbers(A: Array, name: str) -> None:
    """Objects are judged one by one later, when NumPy's times would pass for integers."""
    for kind in kinds_in(A):
        is_numpys = issubclass(kind, np.generic)
        if is_numpys and not np.can_cast(kind, np.clongdouble):
            what = "text" if issubclass(kind, np.character) else kind.__name__
            raise NotNumbers(f"{name} must hold numbers, not {what}: convert it first")


def kinds_in(A: Array) -> set[type]:
    """The types of the entries."""
    return set(map(type, A.flat)) if A.dtype == object else {A.dtype.type}


def _convertible(value: Any, name: str) -> Any:
    """The value in a form that `np.asarray` takes without losing anything."""
    if is_mapping(value):
        raise NotNumbers(f"{name} is a {type(value).__name__}: use a list of rows for a matrix")
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries: say what they count as, with .filled(0)")
    if isinstance(value, np.ndarray) and value.dtype == object:
        entries = np.asarray(value).ravel().tolist()
        if is_nest(entries):  # an array of arrays
            value = value.tolist()
    if is_nest(value):
        return _equal_rows(value, name)
    if isinstance(value, bytes):
        return memoryview(value)
    if _is_sparse(value):  # it refuses to be made dense implicitly
        return value.todense()
    if is_dataclass(value) and not is_array(value):
        way_out = "make it a dict, with vars(…) or dataclasses.asdict(…)"
        raise NotNumbers(f"{name} is a dataclass, {type(value).__name__}: {way_out}")
    return value


def _equal_rows(items: Sequence[Any], name: str) -> list[Any]:
    rows = [to_numpy(item, name) for item in items]
    for i, row in enumerate(rows, 1):
        if row.shape != rows[0].shape:
            raise ValueError(
                f"{name} is ragged: row {i} has shape {row.shape} where row 1 has "
                f"{rows[0].shape}; give all rows one length"
            )
    return [row if row.ndim else row[()] for row in rows]  # a single number leaves its array
