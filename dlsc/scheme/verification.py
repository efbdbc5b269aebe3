"""Verify a code on sets of Nr workers: on all sets if that is quick, and otherwise on a sample."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from random import Random

import numpy as np

from .. import limits
from ..notation import braces
from ..progress import progress
from .assignment import labels, mask
from .code import Code
from .diagnosis import diagnosis

QUICK = 14_000_000  # matrix entries that Gaussian elimination gets through in a second or two
OVERHEAD = 100  # the fixed cost of one elimination, as a number of matrix entries
SLOWDOWN = 4  # elimination is this much slower outside prime fields, which have a compiled loop
FEWEST_SAMPLED, MOST_SAMPLED = 100, 1000  # random sets in a sample, besides the runs of neighbours
WARN_ABOVE = 1e-8  # estimated relative error over the reals: half of the digits are gone
REFUSE_ABOVE = 1e-4  # three quarters of the digits are gone
FAILURES_SHOWN = 3


@dataclass(frozen=True)
class Report:
    """What `Scheme.verify` found when it tested whether sets of Nr workers can decode.

    A report counts as true if nothing failed. Otherwise, printing it says why.

    Attributes:
        exhaustive: Whether every set of Nr workers was tried.
        checked: How many sets were tried.
        failures: The sets that cannot decode, or that include one of the `trespassers`.
        trespassers: The workers with a coefficient on a dataset that they do not hold.
        error: The worst estimated relative error of a set that passed; 0 over a finite field.
        reasons: Why the first few of the failures fail, in words.
    """

    exhaustive: bool
    checked: int
    failures: tuple[tuple[int, ...], ...]
    trespassers: tuple[int, ...] = ()
    error: float = 0.0
    reasons: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether nothing failed."""
        return not self.failures and not self.trespassers

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        sets = "1 set of workers" if self.checked == 1 else f"{self.checked} sets of workers"
        scope = f"all {sets}" if self.exhaustive else f"a sample of {sets}, not on all"
        if self.ok:
            return f"Verified on {scope}." if self.checked > 1 else f"Verified on the {sets}."
        failing = "1 set" if len(self.failures) == 1 else f"{len(self.failures)} sets"
        text = f"Tried on {scope}: {failing} cannot decode"
        if self.failures:
            text += ": " + ", ".join(map(braces, self.failures[:FAILURES_SHOWN]))
        if len(self.failures) > FAILURES_SHOWN:
            text += ", …"
        if self.trespassers:
            text += f". Workers {braces(self.trespassers)} use datasets they do not hold"
        return "\n".join([text + ".", *self.reasons])


def verify(code: Code, exhaustive: bool = False, stop_early: bool = False) -> Report:
    """Check that each worker uses only its own datasets, and that sets of Nr workers can decode.

    With `exhaustive`, every set is tried, however long that takes. With `stop_early`, the check
    ends at the first set that fails, and the report gives no reasons.
    """
    sets, count = _sets_to_try(code, exhaustive)
    trespassing = np.asarray(code.trespass.any(axis=1))
    failures, worst, checked = [], 0.0, 0
    for workers in progress(sets, "verifying", count):
        checked += 1
        present = mask(workers, code.N)
        error = None if (trespassing & present).any() else code.error(present)
        if error is not None and error <= REFUSE_ABOVE:
            worst = max(worst, error)
            continue
        failures.append(workers)
        if stop_early:
            break
    explained = [] if stop_early else failures[:FAILURES_SHOWN]
    reasons = [diagnosis(code, workers) for workers in explained]
    return Report(
        exhaustive=checked == math.comb(code.N, code.Nr),
        checked=checked,
        failures=tuple(failures),
        trespassers=labels(trespassing),
        error=worst,
        reasons=tuple(dict.fromkeys(reasons)),  # one trespasser spoils many sets
    )


def _sets_to_try(code: Code, exhaustive: bool) -> tuple[Iterable[tuple[int, ...]], int]:
    """Choose the sets of Nr workers on which to test decoding, and return them with their number.

    These are all the sets if `exhaustive` is True or trying all is quick, and otherwise a sample.
    """
    N, Nr = code.N, code.Nr
    every_set, total = combinations(range(1, N + 1), Nr), math.comb(N, Nr)
    first_workers = np.arange(N) < Nr
    work_per_set = sum(OVERHEAD + system.work(first_workers) for system in code.systems)
    if exhaustive:
        most = limits.VERIFY_ENTRIES // work_per_set
        limits.check("the number of sets of workers", total, most, "verify() tries a sample")
        return every_set, total

    affordable = QUICK // work_per_set
    if not code.field.prime:
        affordable //= SLOWDOWN
    random_sets = int(np.clip(affordable - N, FEWEST_SAMPLED, MOST_SAMPLED))
    if total <= max(affordable, N + random_sets):
        return every_set, total
    return sample(N, Nr, random_sets), N + random_sets


def sample(N: int, Nr: int, count: int) -> list[tuple[int, ...]]:
    """Return sets of Nr of the N workers: all cyclically consecutive sets, and `count` others.

    The others are pseudo-random, and the same at every call.
    """
    sets: dict[tuple[int, ...], None] = {}  # a set that keeps its order
    for first in range(N):
        run = np.arange(first, first + Nr) % N + 1
        sets[tuple(sorted(run.tolist()))] = None
    total = min(len(sets) + count, math.comb(N, Nr))
    chance = Random(0)
    while len(sets) < total:
        # Of Python's random streams, only that of random() is promised never to change.
        shuffled = sorted(range(1, N + 1), key=lambda _: chance.random())
        sets[tuple(sorted(shuffled[:Nr]))] = None
    return list(sets)
