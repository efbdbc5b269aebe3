"""From any array-like to a NumPy array, by NumPy's protocols; and what that would forget."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from ..algebra import Array


def is_nest(value: Any) -> bool:
    """Whether this is a sequence, and more than a rectangular block of bare numbers."""
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | range | memoryview):
        return False
    while (kinds := set(map(type, value))) <= {list, tuple} and len(set(map(len, value))) == 1:
        value = list(chain.from_iterable(value))
    return not all(issubclass(kind, Number) for kind in kinds)


def arrays_in(value: Any) -> Iterator[Any]:
    """The innermost array-likes of nested sequences."""
    if is_nest(value):
        for item in value:
            yield from arrays_in(item)
    else:
        yield value


def announced_shape(value: Any) -> tuple[int, ...]:
    """The shape that the first entries announce, at no cost."""
    if hasattr(value, "shape") or hasattr(value, "__array__"):
        return tuple(map(int, np.shape(value)))
    if isinstance(value, Sequence) and not isinstance(value, str):
        return (len(value), *(announced_shape(value[0]) if value else ()))
    return ()


def plain(value: Any, name: str) -> Array:
    """A base array of numbers or objects, in which no integer has been rounded to a float."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries: say what they count as, with .filled(0)")
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist() if is_nest(np.asarray(value).ravel().tolist()) else value
    if is_nest(value):
        rows = [plain(item, name) for item in value]
        for i, row in enumerate(rows, 1):
            if row.shape != rows[0].shape:
                raise ValueError(
                    f"{name} is ragged: row {i} has shape {row.shape} where row 1 has "
                    f"{rows[0].shape}; give all rows one length"
                )
        value = [row if row.ndim else row[()] for row in rows]
    elif isinstance(value, bytes):
        value = memoryview(value)
    elif hasattr(value, "todense"):  # sparse, and so refuses to be made dense implicitly
        value = value.todense()
    elif isinstance(value, Mapping):
        way_out = "use a list of rows for a matrix, and a plain dict inside a message"
        raise TypeError(f"{name} is a {type(value).__name__}: {way_out}")
    A = np.asarray(value)
    if A.dtype != object and not np.can_cast(A.dtype, np.clongdouble):
        raise TypeError(f"{name} must hold numbers, not {A.dtype.type.__name__.rstrip('_')}")
    if A.dtype.kind in "fc" and not hasattr(value, "dtype") and (abs(A) >= 2.0**53).any():
        # Entries of several types were made floats, which may have rounded them.
        return np.asarray(value.astype(object) if hasattr(value, "astype") else value, object)
    return A


def labels(value: Any, stacked: bool = False) -> str:
    """A short name for the labels of an array's axes; if it is `stacked`, of all but the first."""
    axes = []
    for array in arrays_in(value):
        kind = type(array)  # NumPy has no protocol for labels, so these are the usual attributes
        if hasattr(kind, "indexes"):
            array = array[0] if stacked and len(array) else array
            axes += [array.dims, *array.indexes.values()]
        if hasattr(kind, "iloc") and not stacked:
            axes.append(array.index)
        if hasattr(kind, "columns"):
            axes.append(array.column_names if hasattr(kind, "column_names") else array.columns)
    return " × ".join(_short(np.asarray(axis)) for axis in axes if len(axis))


def _short(axis: Array) -> str:
    """The first labels and a digest of all, in which 1 and 1.0, or a time in any unit, agree."""
    if axis.dtype.kind in "Mm":
        axis = axis.astype(f"{axis.dtype.kind}8[ns]")
    elif axis.dtype.kind == "f" and all(map(float.is_integer, axis.tolist())):
        axis = np.array([int(x) for x in axis], object)
    digest = hashlib.sha256(repr(axis.tolist()).encode()).hexdigest()
    return f"{axis[:4].tolist()} (#{digest[:12]})"


def common_labels(first: str, second: str, owners: tuple[str, str]) -> str:
    """The labels of two arrays that are combined by position. One may have none."""
    if first and second and first != second:
        raise ValueError(
            f"labels must agree, but {owners[0]} has {first} and {owners[1]} has {second}: "
            "align them with .reindex(labels) or .sort_index(), or drop them with .to_numpy()"
        )
    return first or second
