"""Find out how precise the floating-point numbers in a user's value are.

We call a dtype *coarse* if it has fewer digits than float64, as float32 and bfloat16 do. When NumPy
makes one array of mixed entries, it forgets their own dtypes, though a float32 is no more precise
for that. So we look at the entries before they are mixed.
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
    """Return the machine epsilon of a dtype: the gap between 1 and the next larger number."""
    gaps = np.longdouble(0.5) ** np.arange(64)
    stored = (1 + gaps).astype(dtype).astype(np.clongdouble)
    survive = stored == 1 + gaps
    return float(gaps[survive][-1])


def least_precision(value: Any, name: str) -> float:
    """Return the machine epsilon of the least precise float in a value, or else of float64.

    An error calls the value `name`.
    """
    if type(value) is np.ndarray and value.dtype != object:  # a shortcut for the usual case
        return precision(value.dtype if _is_coarse(value.dtype) else DOUBLE)
    dtypes = [coarse.dtype for coarse in coarse_arrays(value, name)]
    return max(map(precision, [DOUBLE, *dtypes]))


def coarse_arrays(value: Any, name: str) -> Iterator[Array]:
    """Yield the arrays, columns and numbers within a value that are less precise than float64.

    An error calls the value `name`.
    """
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.flat)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | range | memoryview):
        yield from _coarse_items(value, name)
        return
    columns = [value[column] for column in column_names(value)]
    for item in columns or [value]:
        known_type = getattr(item, "dtype", None)
        if isinstance(known_type, np.dtype) and not _is_coarse(known_type):
            continue  # skip the conversion, which is slow for a sparse matrix
        A = to_numpy(item, name)
        if _is_coarse(A.dtype):
            yield A


def _coarse_items(items: Sequence[Any], name: str) -> Iterator[Array]:
    """Yield, as arrays, those items of a list that are less precise than float64.

    The items are taken type by type, which is quick because a long list of numbers has few types.
    """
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
