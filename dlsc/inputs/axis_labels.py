"""Axis labels: an array's index, its column or field names, their level names, and its unit.

We combine arrays by position and as bare numbers. So we record their axis labels, and refuse arrays
whose labels disagree. NumPy has no protocol for labels, so we look for the attributes that
libraries such as pandas, xarray and pint use.
"""

import hashlib
import reprlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import zip_longest
from numbers import Number, Real
from typing import Any, TypeAlias

import numpy as np

from .arrays import arrays_in, column_names, is_array, is_nest

LABELS_SHOWN = 4  # labels that an error message prints; a hash stands for the rest

# One text that summarises the labels of all the axes, followed by one for the name of each level of
# an index. An empty text means that there is no such label, and agrees with any other.
AxisLabels: TypeAlias = Sequence[str]


def axis_labels(value: Any, stacked: bool = False) -> AxisLabels:
    """Summarise an array's index, column names and unit as short texts that can be compared.

    If `stacked` is True, the array holds several messages along its first axis, and the labels of
    that axis are left out.
    """
    if type(value) is np.ndarray:
        return ()
    axes = [axis for axis in _axes(value, stacked) if len(axis)]
    levels = [name for axis in axes for name in _level_names(axis)]
    named = ["" if name is None else f"the level {_comparable(name)!r}" for name in levels]
    return " × ".join(map(_short, axes)), *named


def _axes(value: Any, stacked: bool) -> Iterator[Any]:
    """Yield each sequence of labels that an array has, such as its index, columns or unit.

    If `stacked` is True, the labels of the first axis are left out.
    """
    if not is_array(value):
        yield _fields(value)
        for item in value if is_nest(value) else ():
            yield from _axes(item, stacked)
        return
    kind = type(value)
    if hasattr(kind, "indexes"):  # named dimensions, as in xarray
        one = value[0] if stacked and len(value) else value
        yield from [one.dims, *one.indexes.values()]
    if hasattr(kind, "iloc"):
        yield from value.axes[1:] if stacked else value.axes
    else:
        yield column_names(value)
    for attribute in "unit", "units":
        # A data frame may have a column of that name, so the class must have the attribute too.
        # Ask the array first: a galois class would list all the units of its field.
        if hasattr(value, attribute) and hasattr(kind, attribute):
            yield [str(getattr(value, attribute))]


def _fields(value: Any) -> Sequence[str]:
    """Return the field names of a named tuple, or () for any other value."""
    return getattr(value, "_fields", ()) if isinstance(value, Sequence) else ()


def _level_names(axis: Any) -> list[Any]:
    """Return the names of the levels of a pandas index, or [] for other labels."""
    return list(getattr(axis, "names", ()))


def labels_along(value: Any, axis: int) -> Sequence[Any]:
    """Return the labels of an array's first axis (axis=0) or last axis (axis=-1), if it has any."""
    if not is_array(value):
        return _fields(value)
    if hasattr(type(value), "indexes") and value.dims:
        return value.indexes.get(value.dims[axis], ())
    if hasattr(type(value), "iloc"):
        return value.axes[axis]
    return column_names(value) if axis == -1 else ()


def has_named_columns(value: Any) -> bool:
    """Tell whether the last axis of an array names separate quantities, whose scales may differ.

    That is so for a data frame, a list of frames, a named tuple, and a Series indexed by text.
    """
    if type(value) is np.ndarray:
        return False
    first = next(arrays_in(value))
    names = labels_along(first, axis=-1)
    return bool(column_names(first)) or (len(names) > 0 and isinstance(names[0], str))


def check_order(stack: Any, datasets: Sequence[int], names: Sequence[Any]) -> None:
    """Refuse messages whose pandas-style index contradicts the order in which we would take them.

    An index of numbers may be a mere default, so it is refused only if it lists exactly the
    expected datasets, by number or by name, in another order.

    Args:
        stack: The messages, along its first axis. If that axis has no labels, nothing is checked.
        datasets: The numbers of the datasets whose messages are expected, in order.
        names: The labels of F's columns, which name all K datasets; empty if F has none.
    """
    axis = labels_along(stack, axis=0)
    index = list(axis)
    if not index:
        return
    levels, due_levels = _level_names(axis), _level_names(names)
    if levels != due_levels and set(levels) == set(due_levels):
        raise ValueError(
            f"the messages are labelled by the levels {levels}, but F's columns by {due_levels}: "
            "align them with .reorder_levels(names) and .reindex(labels)"
        )
    own_names = [names[k - 1] for k in datasets] if len(names) else []
    if index in (own_names, list(datasets)):
        return
    words = {name for name in names if not isinstance(name, Number)}
    if set(index) == set(own_names) or words & set(index):
        due = own_names
    elif set(index) == set(datasets):
        due = list(datasets)
    else:
        return
    raise ValueError(
        f"the messages are taken by position, but are labelled {reprlib.repr(index)} where "
        f"{reprlib.repr(due)} is expected: reorder them with .reindex(labels), or pass "
        "{dataset: message}"
    )


def _short(axis: Any) -> str:
    """Summarise a sequence of labels as text: the first few of them, and a hash of all."""
    values = list(axis) if isinstance(axis, Sequence) else _listed(np.asarray(axis))
    if not set(map(type, values)) <= {int, str}:  # these are canonical, and an axis may be long
        values = list(map(_comparable, values))
    digest = hashlib.sha256(repr(values).encode()).hexdigest()
    return f"{values[:LABELS_SHOWN]} (#{digest[:12]})"


def _listed(A: Any) -> Any:
    """Convert a NumPy value to Python objects, with dates and durations in nanoseconds."""
    return (A.astype(f"{A.dtype.kind}8[ns]") if A.dtype.kind in "Mm" else A).tolist()


def _comparable(label: Any) -> Any:
    """Return a canonical form of a label, so that equal labels, such as 1 and 1.0, print alike."""
    if type(label) in (int, str):
        return label
    if type(label) is float:
        return int(label) if label.is_integer() else label
    if isinstance(label, tuple):
        return tuple(map(_comparable, label))
    if isinstance(label, datetime) and label.tzinfo:
        return label.astimezone(UTC).isoformat()
    if isinstance(label, datetime | timedelta):
        as_numpys = np.datetime64 if isinstance(label, datetime) else np.timedelta64
        label = label.to_numpy() if hasattr(label, "to_numpy") else as_numpys(label)
    if isinstance(label, np.generic):
        label = _listed(label)
    is_float = isinstance(label, Real) and float(label) == label
    return _comparable(float(label)) if is_float else label


def common_axis_labels(
    first: AxisLabels, second: AxisLabels, owners: tuple[str, str]
) -> AxisLabels:
    """Merge the index, column names and units of two arrays that are to be added.

    Labels that disagree are refused, and a label that only one of the arrays has is kept. An error
    calls the arrays by the names in `owners`.
    """
    common = []
    for one, other in zip_longest(first, second, fillvalue=""):
        if one and other and one != other:
            raise ValueError(
                f"labels must agree, but {owners[0]} has {one} and {owners[1]} has {other}: align "
                "them with .reindex(labels) or .sort_index(), convert them to one unit and one "
                "order of fields or levels, or drop them with np.asarray"
            )
        common.append(one or other)
    return tuple(common)


def is_sorted(names: Sequence[Any]) -> bool:
    """Tell whether labels are in ascending order; False if they cannot be compared."""
    try:
        return list(names) == sorted(names)
    except TypeError:  # labels of mixed kinds have no order
        return False
