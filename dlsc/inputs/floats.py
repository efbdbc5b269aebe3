"""Floating-point types, NumPy's or another library's, and which of them a value was rounded to.

When NumPy makes one array of mixed entries, it forgets their own types. A float32 stays as coarse
as it was, though, so we look at the parts before they are mixed.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from numbers import Number
from typing import Any

import numpy as np

from ..algebra import Array
from .arrays import column_names, to_numpy

DOUBLE = np.dtype(float)


@cache
def precision(dtype: np.dtype[Any]) -> float:
    """The gap between 1 and the next number of the type."""
    gaps = np.longdouble(0.5) ** np.arange(64)
    stored = (1 + gaps).astype(dtype).astype(np.clongdouble)
    survive = stored == 1 + gaps
    return float(gaps[survive][-1])


def coarsest_type(value: Any, name: str) -> np.dtype[Any]:
    """Of the floats in a value; double if none is coarser."""
    if type(value) is np.ndarray and value.dtype != object:  # a message may have hundreds
        return value.dtype if _is_coarse(value.dtype) else DOUBLE
    types = [coarse.dtype for coarse in coarse_arrays(value, name)]
    return max([DOUBLE, *types], key=precision)


def coarse_arrays(value: Any, name: str) -> Iterator[Array]:
    """The arrays, columns and numbers in a value that have fewer digits than a double."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.flat)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | range | memoryview):
        yield from _coarse_items(value, name)
        return
    columns = [value[column] for column in column_names(value)]
    for item in columns or [value]:
        known_type = getattr(item, "dtype", None)
        if isinstance(known_type, np.dtype) and not _is_coarse(known_type):
            continue  # without converting it, which for a sparse matrix is slow
        A = to_numpy(item, name)
        if _is_coarse(A.dtype):
            yield A


def _coarse_items(items: Sequence[Any], name: str) -> Iterator[Array]:
    """Type by type, since a long list of numbers has few."""
    for kind in set(map(type, items)):
        is_numpys = issubclass(kind, np.generic)
        if issubclass(kind, Number) and not is_numpys:
            continue
        alike = [item for item in items if type(item) is kind]
        for item in [np.array(alike)] if is_numpys else alike:
            yield from coarse_arrays(item, name)


def _is_coarse(dtype: np.dtype[Any]) -> bool:
    is_float = dtype.kind in "fcV"  # other libraries' floats are of the kind V
    return is_float and precision(dtype) > precision(DOUBLE)
