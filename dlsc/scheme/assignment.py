"""Who holds which dataset. Labels count from 1; array indices count from 0."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .. import notation
from ..algebra import Array
from ..inputs.parameters import label
from ..paper.assignment import groups


class Assignment(Mapping[int, tuple[int, ...]]):
    """A read-only map from each worker to the sorted labels of its datasets.

    `held` is the same as an N × K table of booleans. `unsorted` has the workers whose datasets the
    user listed in another order.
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
        """The datasets that each set of holders has in common with no one else (Appendix A).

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
    """Of the entries that are marked True."""
    return tuple((np.flatnonzero(marks) + 1).tolist())


def mask(chosen: Iterable[int], count: int) -> Array:
    """The inverse of `labels`."""
    marks = np.zeros(count + 1, bool)
    marks[list(chosen)] = True
    return marks[1:]


def check_by_worker(value: Any, name: str) -> None:
    if not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict by worker, not {type(value).__name__}")


def read_assignment(mapping: Any, K: int, N: int) -> Assignment:
    """A user's {worker: datasets}, checked."""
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
    """A mapping counts by its keys, so no value may say that its dataset is not held."""
    for k, mark in datasets.items():
        if isinstance(mark, Real | np.bool_) and (not mark or np.isnan(float(mark))):
            raise ValueError(
                f"worker {worker} has {mark} for dataset {k}, but an assignment is not a table of "
                "zeros and ones: list only the datasets that each worker holds"
            )
