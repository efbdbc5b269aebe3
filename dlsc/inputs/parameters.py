"""Check the integer arguments of a problem, and the numbers that label workers and datasets."""

from typing import Any

import numpy as np

from .. import limits
from ..algebra.choice import as_integer
from ..paper.theorems import least_M


def integer(value: Any, name: str, least: int = 1) -> int:
    """Return the argument called `name` as a Python int, and refuse it if it is below `least`."""
    if np.ndim(value):
        raise TypeError(f"{name} must be one integer, not {value!r}: make a call for each")
    number = as_integer(value)
    if number is None:
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def workers_and_quorum(N: Any, Nr: Any) -> tuple[int, int]:
    """Check that N and Nr are integers with 1 ≤ Nr ≤ N, and return them as Python ints."""
    N, Nr = integer(N, "N"), integer(Nr, "Nr")
    if Nr > N:
        raise ValueError(f"Nr must be at most N = {N}, not {Nr}: the master waits for Nr of N")
    return N, Nr


def computation_cost(M: Any, K: int, N: int, Nr: int) -> int:
    """Return a user's M, the most datasets per worker, after checking it against Lemma 1.

    None stands for the least M that the lemma allows, and an M above K is lowered to K.
    """
    least = least_M(K, N, Nr)
    if M is None:
        return least
    if integer(M, "M") < least:
        raise ValueError(
            f"M must be at least ceil(K(N - Nr + 1)/N) = {least} (Lemma 1), not {M}: raise M or Nr"
        )
    return min(int(M), K)


def check_size(K: int, N: int) -> None:
    """Refuse a problem with more datasets K or workers N than `dlsc.limits` allows."""
    limits.check("N", N, limits.WORKERS, "split the workers into smaller teams")
    limits.check("K", K, limits.DATASETS, "merge datasets")
    limits.check("N × K", N * K, limits.MATRIX_ENTRIES, "merge datasets or use fewer workers")


def label(value: Any, kind: str, count: int) -> int:
    """Check the number of a worker or a dataset, which must be from 1 to `count`, and return it.

    `kind` is "worker" or "dataset", for the error.
    """
    if isinstance(value, int | np.integer) and not 1 <= value <= count:
        raise ValueError(f"no {kind} {value}: labels start at 1 and end at {count}")
    return integer(value, f"the label of a {kind}")
