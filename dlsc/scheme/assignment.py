"""The assignment of datasets to workers.

A *label* is the number of a worker or a dataset, counted from 1. Array indices count from 0.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .. import notation
from ..algebra import Array
from ..inputs.parameters import label
from ..paper.assignment import groups


class Assignment(Mapping[int, tuple[int, ...]]):
    """A read-only map from each worker to the numbers of its datasets, in ascending order.

    Attributes:
        held: The assignment as an N × K array of booleans.
        unsorted: The workers whose datasets the user listed in some other order.
    """

    def __init__(self, held: Array, unsorted: Collection[int] = ()) -> None:
        self.held, self.unsorted = held.copy(), unsorted
        self.held.flags.writeable = False
        self._labels = {n: labels(row) for n, row in enumerate(held, 1)}

    def __getitem__(self, worker: int) -> tuple[int, ...]:
        if worker not in self._labels:
            raise KeyError(f"no worker {worker!r}: labels start at 1 and end at {len(self)}")
        return self._labels[worker]

    def __iter__(self) -> Iterator[int]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def groups(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """Group the datasets by the set of workers that hold them, as Appendix A does.

        Returns:
            {holders: datasets}.

        Example:
            >>> import dlsc
            >>> dlsc.paper_scheme([1] * 6, N=3, Nr=2).assignment.groups()
            {(1, 3): (1, 4), (1, 2): (2, 5), (2, 3): (3, 6)}
        """
        found = {}
        for holders, group in groups(self.held):
            found[labels(holders)] = tuple(k + 1 for k in group)
        return found

    def __repr__(self) -> str:
        return repr(self._labels)

    def _repr_markdown_(self) -> str:
        rows = [(n, notation.dataset_names(datasets)) for n, datasets in self.items()]
        return notation.table(["worker", "holds"], rows)


def labels(marks: Array) -> tuple[int, ...]:
    """Return the positions, counted from 1, at which a boolean array is True."""
    return tuple((np.flatnonzero(marks) + 1).tolist())


def mask(chosen: Iterable[int], count: int) -> Array:
    """Return `count` booleans that are True at the `chosen` positions, which are counted from 1."""
    marks = np.zeros(count + 1, bool)
    marks[list(chosen)] = True
    return marks[1:]


def check_by_worker(value: Any, name: str) -> None:
    """Refuse the argument called `name` unless it is a mapping, as {worker: …} must be."""
    if not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict by worker, not {type(value).__name__}")


def read_assignment(mapping: Any, K: int, N: int) -> Assignment:
    """Check a user's {worker: datasets}, for N workers and K datasets, and convert it."""
    check_by_worker(mapping, "assignment")
    held, unsorted = np.zeros((N, K), bool), set()
    for worker, datasets in mapping.items():
        n = label(worker, "worker", N)
        if not isinstance(datasets, Iterable):
            raise TypeError(f"worker {n} needs a collection of dataset labels, not {datasets!r}")
        if isinstance(datasets, Mapping):
            _check_marks(datasets, n)
        own = [label(k, "dataset", K) - 1 for k in datasets]
        held[n - 1, own] = True
        if own != sorted(own) and not isinstance(datasets, set | frozenset):
            unsorted.add(n)
    missing = set(range(1, N + 1)) - set(mapping)
    if missing:
        raise ValueError(
            f"the assignment leaves out workers {notation.braces(missing)}: "
            "list all N, with () for one that holds nothing"
        )
    return Assignment(held, unsorted)


def _check_marks(datasets: Mapping[Any, Any], worker: int) -> None:
    """Refuse a worker's datasets if they are a mapping with a value 0, False or NaN.

    We read only the keys of a mapping. So from {1: 1, 2: 0} we would take dataset 2 as held,
    against the user's intent.
    """
    for k, mark in datasets.items():
        if isinstance(mark, Real | np.bool_) and (not mark or np.isnan(float(mark))):
            raise ValueError(
                f"worker {worker} has {mark} for dataset {k}, but an assignment is not a table of "
                "zeros and ones: list only the datasets that each worker holds"
            )
