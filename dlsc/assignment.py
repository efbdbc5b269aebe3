"""Who holds which dataset. Labels count from 1; array indices and places count from 0."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from . import limits, notation
from .algebra.convert import integer
from .algebra.field import Array


class Assignment(Mapping[int, tuple[int, ...]]):
    """A read-only map from each worker to the sorted labels of its datasets.

    `held` is the same as an N × K table of booleans.
    """

    def __init__(self, held: Array) -> None:
        self.held = held.copy()
        self.held.flags.writeable = False
        self._labels = {n: tuple((row.nonzero()[0] + 1).tolist()) for n, row in enumerate(held, 1)}

    def __getitem__(self, worker: int) -> tuple[int, ...]:
        if worker not in self._labels:
            raise KeyError(f"no worker {worker!r}: labels start at 1 and end at {len(self)}")
        return self._labels[worker]

    def __iter__(self) -> Iterator[int]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def groups(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """The datasets that each set of holders has in common with no one else (Appendix A)."""
        found: dict[tuple[int, ...], list[int]] = {}
        for k, column in enumerate(self.held.T, 1):
            found.setdefault(tuple((column.nonzero()[0] + 1).tolist()), []).append(k)
        return {holders: tuple(datasets) for holders, datasets in found.items()}

    def __repr__(self) -> str:
        return repr(self._labels)

    def _repr_markdown_(self) -> str:
        rows = [(n, f"${notation.dataset_names(Z)}$" if Z else "nothing") for n, Z in self.items()]
        return notation.table(["worker", "holds"], rows)


def workers_and_quorum(N: Any, Nr: Any) -> tuple[int, int]:
    N, Nr = integer(N, "N"), integer(Nr, "Nr")
    if Nr > N:
        raise ValueError(f"Nr must be at most N = {N}, not {Nr}: the master waits for Nr of N")
    return N, Nr


def check_size(K: int, N: int) -> None:
    limits.check("N", N, limits.WORKERS, "split the workers into smaller teams")
    limits.check("K", K, limits.DATASETS, "merge datasets")
    limits.check("N × K", N * K, limits.MATRIX_ENTRIES, "merge datasets or use fewer workers")


def label(value: Any, kind: str, count: int) -> int:
    """The label of a worker or a dataset, checked."""
    if isinstance(value, int | np.integer) and not 1 <= value <= count:
        raise ValueError(f"no {kind} {value}: labels start at 1 and end at {count}")
    return integer(value, f"the label of a {kind}")


def given(mapping: Any, K: int, N: int) -> Assignment:
    """A user's {worker: datasets}, checked."""
    if not isinstance(mapping, Mapping):
        raise TypeError(f"assignment must be {{worker: datasets}}, not {type(mapping).__name__}")
    held = np.zeros((N, K), bool)
    for worker, datasets in mapping.items():
        n = label(worker, "worker", N)
        if not isinstance(datasets, Iterable):
            raise TypeError(f"worker {n} needs a collection of dataset labels, not {datasets!r}")
        held[n - 1, [label(k, "dataset", K) - 1 for k in datasets]] = True
    if missing := set(range(1, N + 1)) - set(mapping):
        raise ValueError(
            f"the assignment leaves out workers {notation.braces(missing)}: "
            "list all N, with () for one that holds nothing"
        )
    return Assignment(held)


def arcs(N: int, holders: int) -> Array:
    """The cyclic pattern: entry (n, i) says whether worker n holds the datasets at place i."""
    return (np.arange(N) - np.arange(N)[:, None]) % N < holders


def paper_places(K: int, N: int) -> list[int]:
    """Each dataset's place on the cycle: round and round, and the last K mod N by Appendix E.

    >>> paper_places(3, 6), paper_places(4, 6)
    ([0, 2, 4], [0, 1, 2, 4])
    """
    b = K % N
    strides = sorted(N // b + (i < N % b) for i in range(b))
    return [k % N for k in range(K - b)] + list(accumulate(strides, initial=0))[:b]


def even_places(K: int, N: int) -> list[int]:
    """Ours: the last K mod N datasets evenly spaced, which keeps M at its minimum.

    >>> even_places(4, 6)
    [0, 1, 3, 4]
    """
    b = K % N
    return [k % N for k in range(K - b)] + [i * N // b for i in range(b)]


def top_up(held: Array, datasets: Sequence[int] | Array, holders: int) -> Array:
    """`held`, with each of these datasets given to the workers that have the least so far."""
    held, load = held.copy(), held.sum(axis=1)
    for k in datasets:
        chosen = np.argsort(load, kind="stable")[:holders]
        held[chosen, k] = True
        load[chosen] += 1
    return held
