"""Convert an array of any library to a NumPy array, using only NumPy's general protocols."""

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
    """Tell whether a value is a sequence, but not just a list or rectangular table of numbers.

    It is True for a list of arrays and for a ragged list of lists, but False for [[1, 2], [3, 4]].
    """
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | range | memoryview):
        return False
    while _holds_equal_lists(value):
        value = list(chain.from_iterable(value))
    kinds = set(map(type, value))  # far quicker than testing each entry
    return not all(issubclass(kind, Number) for kind in kinds)


def _holds_equal_lists(items: Sequence[Any]) -> bool:
    """Tell whether all the items are lists or tuples, and all have one length."""
    only_lists = set(map(type, items)) <= {list, tuple}
    return only_lists and len(set(map(len, items))) == 1


def arrays_in(value: Any) -> Iterator[Any]:
    """Yield the innermost arrays of nested lists or tuples. Any other value is yielded as it is."""
    if is_nest(value):
        for item in value:
            yield from arrays_in(item)
    else:
        yield value


def is_array(value: Any) -> bool:
    """Tell whether a value is an array of some library, rather than a Python container."""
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
    """Return the column names of a data frame of any library, or [] for any other value."""
    for attribute in "column_names", "columns":
        if hasattr(type(value), attribute) and is_array(value):
            return list(getattr(value, attribute))
    return []


def announced_shape(value: Any, name: str) -> tuple[int, ...]:
    """Return the shape of an array or of nested lists, reading only the first item of each list.

    This lets us check a size limit before converting anything. An error calls the value `name`.
    """
    if is_array(value):
        shape = value.shape if hasattr(value, "shape") else to_numpy(value, name).shape
        return tuple(int(length) for length in shape)
    if not isinstance(value, Sequence) or isinstance(value, str):
        return ()
    if not value:
        return (0,)
    return (len(value), *announced_shape(value[0], name))


def to_numpy(value: Any, name: str) -> Array:
    """Convert a value to a plain `ndarray`, or raise an error that calls the value `name`.

    If a float dtype would round a large integer, the result has the dtype object instead.
    """
    if type(value) is np.ndarray and value.dtype.kind in "biufc":
        return value  # a shortcut for the usual case, as a message may have hundreds of arrays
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
    made_floats = A.dtype.kind in "fc" and not hasattr(value, "dtype")  # NumPy chose the dtype
    if made_floats and (abs(A) >= LARGEST_EXACT).any():  # an integer may have been rounded
        as_objects = value.astype(object) if hasattr(value, "astype") else value
        return np.asarray(as_objects, object)
    return A


def _unlike_columns(value: Any) -> list[Any]:
    """Return the columns of a data frame if they differ in dtype, and otherwise [].

    Such columns must be converted one by one. The frame's own library might cast them to a common
    dtype, and so turn a date into an integer without telling.
    """
    names = column_names(value)
    if not names or len(set(names)) < len(names):  # a repeated name does not pick one column
        return []
    are_alike = len(set(getattr(value, "dtypes", names))) == 1
    return [] if are_alike else [value[column] for column in names]


def _check_numbers(A: Array, name: str) -> None:
    """Refuse an array that holds NumPy's text, dates or durations. An error calls it `name`.

    Python objects are checked later, entry by entry, but there a duration would pass as an integer.
    """
    for kind in kinds_in(A):
        is_numpys = issubclass(kind, np.generic)
        if is_numpys and not np.can_cast(kind, np.clongdouble):
            what = "text" if issubclass(kind, np.character) else kind.__name__
            raise NotNumbers(f"{name} must hold numbers, not {what}: convert it first")


def kinds_in(A: Array) -> set[type]:
    """Return the set of the types of an array's entries, looking at each if the dtype is object."""
    return set(map(type, A.flat)) if A.dtype == object else {A.dtype.type}


def _convertible(value: Any, name: str) -> Any:
    """Prepare a value so that `np.asarray` converts it without loss, or else refuse it.

    A sparse matrix is made dense, for example, and masked entries are refused. An error calls the
    value `name`.
    """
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
    if _is_sparse(value):  # np.asarray would not make it dense
        return value.todense()
    if is_dataclass(value) and not is_array(value):
        way_out = "make it a dict, with vars(…) or dataclasses.asdict(…)"
        raise NotNumbers(f"{name} is a dataclass, {type(value).__name__}: {way_out}")
    return value


def _equal_rows(items: Sequence[Any], name: str) -> list[Any]:
    """Convert each item to NumPy, and refuse items of unequal shapes as a ragged array `name`."""
    rows = [to_numpy(item, name) for item in items]
    for i, row in enumerate(rows, 1):
        if row.shape != rows[0].shape:
            raise ValueError(
                f"{name} is ragged: row {i} has shape {row.shape} where row 1 has "
                f"{rows[0].shape}; give all rows one length"
            )
    return [row if row.ndim else row[()] for row in rows]  # unwrap each single number
