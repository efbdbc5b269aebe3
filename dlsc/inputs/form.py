"""`Form`: the structure of a message, which is all about it except the values of its entries.

A message is a tree of containers, such as dicts and lists, whose leaves are arrays. An array's
*path* is the sequence of keys, field names and positions that lead to it. To flatten a message, we
join its arrays in the sorted order of their paths. So neither the class of a container nor the
order of its keys matters, except that a result comes back in the containers of the first message.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import optree

from ..algebra import Array
from .axis_labels import AxisLabels, common_axis_labels

Path: TypeAlias = tuple[Any, ...]

LEAF = optree.treespec_leaf()  # the tree of a message that is one array


class Form(NamedTuple):
    """The structure of a message, which may consist of several arrays in nested containers.

    The arrays are listed in the order in which they are joined when the message is flattened.

    Attributes:
        tree: The containers, such as dicts and lists, that hold the arrays.
        shapes: The shape of each array.
        axis_labels: A summary of each array's index, column names and unit.
        paths: The keys and positions that lead to each array.
        with_columns: The indices of the arrays that have named columns, as a data frame does.
    """

    tree: optree.PyTreeSpec
    shapes: tuple[tuple[int, ...], ...]
    axis_labels: tuple[AxisLabels, ...]
    paths: tuple[Path, ...] = ((),)
    with_columns: frozenset[int] = frozenset()

    def __str__(self) -> str:
        return str(self._tree_of(self.shapes))

    @property
    def length(self) -> int:
        """The number of entries in the whole message."""
        return sum(self.lengths)

    @property
    def lengths(self) -> tuple[int, ...]:
        """The number of entries in each of the arrays of which the message consists."""
        return tuple(map(math.prod, self.shapes))

    @property
    def names(self) -> list[str]:
        """The subscripts that pick each array out of a message, such as "['layers'][0]"."""
        return [subscripts(path) for path in self.paths]

    def common(self, other: "Form", owners: tuple[str, str]) -> "Form":
        """Check that messages of this form and the `other` can be added, and merge the two forms.

        The result has the index, column names and units that either form has. An error calls the
        two messages by the names in `owners`.
        """
        if (self.paths, self.shapes) != (other.paths, other.shapes):
            raise ValueError(
                f"messages must have one shape, but {_first_difference(self, other, owners)}: "
                "give them the same structure, pad them if need be, and do not mix rounds"
            )
        labels = list(self.axis_labels)
        for i, theirs in enumerate(other.axis_labels):
            if theirs != labels[i]:
                named = _at(self.paths[i]) + owners[0], owners[1]
                labels[i] = common_axis_labels(labels[i], theirs, named)
        with_columns = self.with_columns | other.with_columns
        return self._replace(axis_labels=tuple(labels), with_columns=with_columns)

    def arrays(self, rows: Array) -> list[Array]:
        """Cut flattened messages, one in each of the `rows`, into the arrays of which they consist.

        Each array gets its original shape, after a new first axis that runs over the messages.
        """
        flat_arrays = zip(cut_into_arrays(rows, self.lengths), self.shapes, strict=True)
        return [array.reshape(len(rows), *shape) for array, shape in flat_arrays]

    def restore(self, rows: Array) -> Any:
        """Put flattened messages, one in each of the `rows`, back into a message's containers.

        The result is one such structure, whose arrays have a new first axis over the messages.
        """
        return self._tree_of(self.arrays(rows))

    def _tree_of(self, leaves: Iterable[Any]) -> Any:
        by_path = dict(zip(self.paths, leaves, strict=True))
        return self.tree.unflatten([by_path[path] for path in _paths(self.tree)])


def cut_into_arrays(rows: Array, lengths: Sequence[int]) -> list[Array]:
    """Cut a matrix into consecutive blocks of columns, of the given lengths, without copying."""
    return [rows[:, start:stop] for start, stop in pairwise(accumulate(lengths, initial=0))]


def _first_difference(one: Form, other: Form, owners: tuple[str, str]) -> str:
    """Say where two messages first differ in structure, calling them by the names in `owners`."""
    shapes = _shapes_by_path(one, beside=other), _shapes_by_path(other, beside=one)
    paths = sorted(shapes[0] | shapes[1], key=_rank)
    path = next((path for path in paths if shapes[0].get(path) != shapes[1].get(path)), ())
    found = [own.get(path, "no array" if path else "a container of arrays") for own in shapes]
    return f"{_at(path)}{owners[0]} has {found[0]} and {owners[1]} has {found[1]}"


def _at(path: Path) -> str:
    return f"at {subscripts(path)}, " if path else ""


def _shapes_by_path(form: Form, beside: Form) -> dict[Path, tuple[int, ...]]:
    """Return {keys that lead to an array: its shape} for a message, to compare it with another.

    `form` and `beside` are the structures of the two messages. A list of arrays of one shape has
    been read as one stacked array. If the other message is a list of as many items, the stacked
    array is taken apart again, so that the comparison can name an item.
    """
    shape = form.shapes[0]
    is_list = beside.tree.type in (list, tuple)
    if form.tree == LEAF and is_list and shape[:1] == (beside.tree.num_children,):
        return {(i,): shape[1:] for i in range(shape[0])}
    return dict(zip(form.paths, form.shapes, strict=True))


def in_row_order(tree: optree.PyTreeSpec, leaves: Iterable[Any]) -> dict[Path, Any]:
    """Return {path: leaf} for the leaves of nested containers, sorted by path.

    A path is the keys and positions that lead to a leaf. A message's arrays are joined in this
    order when it is flattened into a row.
    """
    by_path = dict(zip(_paths(tree), leaves, strict=True))
    return {path: by_path[path] for path in _sorted_paths(tree)}


def subscripts(path: Path) -> str:
    """Write a path into nested containers as Python subscripts.

    >>> subscripts(("layers", 0))
    "['layers'][0]"
    """
    return "".join(f"[{key!r}]" for key in path)


@lru_cache(8)  # every message of a round has the same tree
def _sorted_paths(tree: optree.PyTreeSpec) -> list[Path]:
    return sorted(_paths(tree), key=_rank)


@lru_cache(8)
def _paths(tree: optree.PyTreeSpec) -> list[Path]:
    """List the path to each leaf of a tree, in optree's order of the leaves.

    Unlike optree's own paths, these give the fields of a named tuple by name, not by position.
    """
    paths = []
    for steps in tree.accessors():
        paths.append(tuple(getattr(step, "field", step.entry) for step in steps))
    return paths


def _rank(key: Any) -> tuple[int, Any]:
    """Return a sort key under which numbers come first, then tuples, then all else by its text."""
    if isinstance(key, Real):
        return 0, key
    if isinstance(key, tuple):
        return 1, [_rank(item) for item in key]
    return 2, str(key)
