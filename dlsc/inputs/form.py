"""What a message is besides its symbols: a tree of arrays, with their shapes and labels.

An array is known by its path: the keys, field names and positions that lead to it. A flat row has
the arrays in the order of their paths. So neither the class of a container nor the order of its
keys matters, except that a result comes back in the containers of the first message.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import optree

from ..algebra import Array
from .axis_labels import AxisLabels, common_axis_labels

Path: TypeAlias = tuple[Any, ...]

LEAF = optree.treespec_leaf()  # the tree of a message that is one array


class Form(NamedTuple):
    """Beside the tree, it has an entry for each array, in the order of the flat row."""

    tree: optree.PyTreeSpec
    shapes: tuple[tuple[int, ...], ...]
    axis_labels: tuple[AxisLabels, ...]
    paths: tuple[Path, ...] = ((),)

    def __str__(self) -> str:
        return str(self._tree_of(self.shapes))

    @property
    def length(self) -> int:
        return sum(map(math.prod, self.shapes))

    @property
    def starts(self) -> Array:
        """Where each array begins in the flat row."""
        return np.cumsum([0, *map(math.prod, self.shapes[:-1])])

    @property
    def names(self) -> list[str]:
        """Of the arrays, to follow that of the message."""
        return [subscripts(path) for path in self.paths]

    def common(self, other: "Form", owners: tuple[str, str]) -> "Form":
        """The form of two messages that are to be added."""
        if (self.paths, self.shapes) != (other.paths, other.shapes):
            raise ValueError(
                f"messages must have one shape, but {owners[0]} has {self} and {owners[1]} has "
                f"{other}: give them the same structure, pad them if need be, and do not mix rounds"
            )
        pairs = zip(self.axis_labels, other.axis_labels, strict=True)
        return self._replace(axis_labels=tuple(common_axis_labels(*pair, owners) for pair in pairs))

    def restore(self, rows: Array) -> Any:
        """The tree whose arrays have a leading axis with an entry for each flat row."""
        parts = np.split(rows, self.starts[1:], axis=1)
        leaves = []
        for part, shape in zip(parts, self.shapes, strict=True):
            leaves.append(part.reshape(len(rows), *shape))
        return self._tree_of(leaves)

    def _tree_of(self, leaves: Iterable[Any]) -> Any:
        by_path = dict(zip(self.paths, leaves, strict=True))
        return self.tree.unflatten([by_path[path] for path in _paths(self.tree)])


def in_row_order(tree: optree.PyTreeSpec, leaves: Iterable[Any]) -> dict[Path, Any]:
    """The leaves of a tree by their paths."""
    by_path = dict(zip(_paths(tree), leaves, strict=True))
    return {path: by_path[path] for path in _sorted_paths(tree)}


def subscripts(path: Path) -> str:
    """A path as Python writes it.

    >>> subscripts(("layers", 0))
    "['layers'][0]"
    """
    return "".join(f"[{key!r}]" for key in path)


@lru_cache(8)  # every message of a round has the same tree
def _sorted_paths(tree: optree.PyTreeSpec) -> list[Path]:
    return sorted(_paths(tree), key=_rank)


@lru_cache(8)
def _paths(tree: optree.PyTreeSpec) -> list[Path]:
    """In optree's order. Its own paths would give a named tuple's fields by position."""
    paths = []
    for steps in tree.accessors():
        paths.append(tuple(getattr(step, "field", step.entry) for step in steps))
    return paths


def _rank(key: Any) -> tuple[int, Any]:
    """Sorts keys of any kinds, those that have no order of their own by their text."""
    if isinstance(key, Real):
        return 0, key
    if isinstance(key, tuple):
        return 1, [_rank(item) for item in key]
    return 2, str(key)
