"""Check the messages that a user passes, and flatten each into a row of field elements."""

import math
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np
import optree

from .. import limits
from ..algebra import Array, Field
from ..algebra.choice import is_galois
from ..notation import braces
from .arrays import announced_shape, arrays_in, is_array, is_mapping, is_nest, to_numpy
from .axis_labels import axis_labels, has_named_columns
from .demand import checked_magnitudes
from .floats import coarse_arrays, least_precision
from .form import LEAF, Form, in_row_order, subscripts
from .numbers import numbers, residues

TRANSPOSE = "K counts the columns of F, so if a row of F is a column by mistake, transpose it"


class Messages(NamedTuple):
    """Several messages, checked and flattened.

    Attributes:
        rows: A row of field elements for each message.
        sizes: The largest absolute value in each message, if the user expects results as ordinary
            integers. Otherwise 0.
        precisions: For each message, and each of the arrays of which it consists, the machine
            epsilon of the dtype, but no less than that of float64. Over a finite field, 0.
        form: The shapes and containers that the messages share; None if there are no messages.
    """

    rows: Array
    sizes: Array
    precisions: list[tuple[float, ...]]
    form: Form | None

    def select(self, chosen: Array) -> "Messages":
        """Return the messages for which the boolean array `chosen` is True."""
        precisions = list(compress(self.precisions, chosen))
        return Messages(self.rows[chosen], self.sizes[chosen], precisions, self.form)


def read_messages(
    field: Field, sense: str, W: Any, datasets: Sequence[int], advice: str = ""
) -> Messages:
    """Check the messages that a user has passed, and flatten each into a row of field elements.

    Args:
        field: The field of the scheme.
        sense: The kind of result that the user expects: "residues", "integer" or "real", or
            "implied" if F holds integers or fractions and the user named no field.
        W: The messages, as {dataset: message} or in the order of `datasets`.
        datasets: The numbers of the datasets whose messages are expected.
        advice: The sentence that ends the error if W has other messages than those.
    """
    if is_mapping(W):
        W = _in_order(W, datasets, advice)
    shape = announced_shape(W, "W") if is_array(W) or isinstance(W, list | tuple) else ()
    is_sequence = bool(shape) if is_array(W) else isinstance(W, Iterable)
    if not is_sequence or isinstance(W, Set | str | bytes):
        raise TypeError(f"the messages must be a sequence or an array, not {type(W).__name__}")
    if shape:
        _check_count(shape[0], datasets, advice)
        _check_symbols(math.prod(shape))

    if is_array(W) and not _holds_objects(W):  # all messages in one array, which needs no copy
        rows, sizes = _symbols(field, sense, W, "W", count=len(datasets))
        with_columns = frozenset([0] if has_named_columns(W) else [])
        form = Form(LEAF, (shape[1:],), (axis_labels(W, stacked=True),), with_columns=with_columns)
        precision = 0.0 if field.exact else least_precision(W, "W")
        return Messages(rows, sizes, [(precision,) for _ in rows], form)
    return _one_by_one(field, sense, W, datasets, advice, may_refill=not shape)


def _in_order(W: Mapping[int, Any], datasets: Sequence[int], advice: str) -> Iterable[Any]:
    """Return the values of {dataset: message} in the order of `datasets`, and refuse other keys."""
    if set(W) != set(datasets):
        _check_count(len(W), datasets, advice)
        raise ValueError(
            f"got messages labelled {reprlib.repr(list(W))} for the datasets {braces(datasets)}: "
            "use the numbers of those datasets as the keys"
        )
    if isinstance(W, dict):
        return [W[k] for k in datasets]
    return (W[k] for k in datasets)  # another mapping may make each message as it is asked for


def _one_by_one(
    field: Field,
    sense: str,
    W: Iterable[Any],
    datasets: Sequence[int],
    advice: str,
    may_refill: bool,
) -> Messages:
    """Flatten the messages in W one at a time, and check that they have one structure.

    If `may_refill` is True, W may reuse one buffer, as a generator can, so each message is copied
    as it comes. The other arguments are as for `read_messages`.
    """
    rest = iter(W)
    rows, sizes, precisions, common = [], [], [], None
    for k, message in zip(datasets, rest, strict=False):
        row, size, precision, form = _flattened(field, sense, message, f"W{k}", len(datasets))
        common = form if common is None else common.common(form, (f"W{datasets[0]}", f"W{k}"))
        rows.append(row.copy() if may_refill else row)
        sizes.append(size)
        precisions.append(precision)
    too_many = sum(1 for _ in islice(rest, limits.DATASETS))  # W may be an endless generator
    _check_count(len(rows) + too_many, datasets, advice)
    stacked = np.concatenate(rows) if rows else field.zeros(0, 0)
    return Messages(stacked, np.array(sizes), precisions, common)


def _flattened(
    field: Field, sense: str, message: Any, name: str, count: int
) -> tuple[Array, float, tuple[float, ...], Form]:
    """Flatten one message, which an error calls `name`, into a row of field elements.

    `count` is the number of messages that are being read, for the limit on their total size.

    Returns:
        The row; its largest absolute value, or 0 unless `sense` says that the user may expect
            ordinary integers; the machine epsilon of each of the arrays of which the message
            consists; and the shapes and containers of those arrays.
    """
    leaves, tree = _leaves(message, name)
    arrays = in_row_order(tree, leaves)
    names = [name + subscripts(path) for path in arrays]
    form = Form(
        tree=tree,
        shapes=tuple(map(announced_shape, arrays.values(), names)),
        axis_labels=tuple(map(axis_labels, arrays.values())),
        paths=tuple(arrays),
        with_columns=frozenset(i for i, A in enumerate(arrays.values()) if has_named_columns(A)),
    )
    _check_symbols(count * form.length)

    rows, sizes, precisions = [], [], []
    for array, array_name in zip(arrays.values(), names, strict=True):
        row, size = _symbols(field, sense, array, array_name, count=1)
        rows.append(row)
        sizes.append(size)
        precisions.append(0 if field.exact else least_precision(array, array_name))
    whole = rows[0] if len(rows) == 1 else np.concatenate(rows, axis=1)
    return whole, np.max(sizes), tuple(precisions), form


def _leaves(message: Any, name: str) -> tuple[list[Any], optree.PyTreeSpec]:
    """Take a message apart into a list of its arrays and the tree of containers that holds them.

    A message is one array if NumPy can make it one. Within a container, None and () stand for an
    absent array, such as the gradient of a network's frozen layer, and come back unchanged in the
    result.
    """
    if _holds_objects(message):
        message = list(message)
    is_list_of_numbers = type(message) in (list, tuple) and not is_nest(message)
    if is_list_of_numbers and not list(coarse_arrays(message, name)):
        message = to_numpy(message, name)  # convert once, since a long list is slow to read
    if _is_rectangular(message, name):
        return [message], LEAF

    def is_leaf(node: Any) -> bool:
        """Tell whether a node is one array. Within a container, a list of arrays stays a list."""
        return is_array(node) or (not is_nest(node) and _is_rectangular(node, name))

    leaves, tree = optree.tree_flatten(_with_dicts(message, is_leaf), is_leaf)
    if not leaves:
        raise ValueError(
            f"{name} has {reprlib.repr(message)}, but a message must hold an array or a number"
        )
    return leaves, tree


def _with_dicts(tree: Any, is_leaf: Callable[[Any], bool]) -> Any:
    """Copy nested containers, replacing each mapping that optree does not know by a dict.

    `is_leaf` tells which values are arrays, and so are not to be entered.
    """

    def converted(leaf: Any) -> Any:
        return _with_dicts(dict(leaf), is_leaf) if is_mapping(leaf) else leaf

    return optree.tree_map(converted, tree, is_leaf=is_leaf)


def _holds_objects(value: Any) -> bool:
    """Tell whether a value is a 1-D NumPy array of dtype object, which we treat as a list."""
    return type(value) is np.ndarray and value.dtype == object and value.ndim == 1


def _is_rectangular(node: Any, name: str) -> bool:
    """Tell whether a value can be read as one array: no mapping, None or ragged list is in it."""
    is_placeholder = node is None or (isinstance(node, tuple) and not node)
    if is_placeholder or is_mapping(node):
        return False
    if not is_nest(node):
        return True
    shapes = {announced_shape(item, name) for item in node}
    return len(shapes) == 1 and all(_is_rectangular(item, name) for item in node)


def _symbols(field: Field, sense: str, value: Any, name: str, count: int) -> tuple[Array, Array]:
    """Convert an array, which an error calls `name`, to a matrix of `count` rows of field elements.

    Returns:
        The matrix, which is a view where possible; and for each row its largest absolute value if
            `sense` says that the user may expect ordinary integers, or else 0.
    """
    A = numbers(field, value, name)
    length = A.size // count if count else math.prod(A.shape[1:])
    in_field = field.exact and all(is_galois(type(array)) for array in arrays_in(value))
    if sense == "integer" or (sense == "implied" and not in_field):
        sizes = checked_magnitudes(A, (count, length), sense, name)
    else:
        sizes = np.zeros(count)
    if not is_galois(type(value)):
        A = residues(field, A, name)
    return A.reshape(count, length), sizes


def _check_count(count: int, datasets: Sequence[int], advice: str) -> None:
    if count != len(datasets):
        which = braces(datasets)[1:-1]
        raise ValueError(
            f"got {count} messages for {len(datasets)} datasets ({which}): pass one for each, in "
            f"that order. {advice}"
        )


def _check_symbols(count: int) -> None:
    way_out = "encode the messages a slice at a time"
    limits.check("the number of symbols", count, limits.MESSAGE_SYMBOLS, way_out)
