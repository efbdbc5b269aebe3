"""Trying a code on sets of Nr workers: all of them while that is quick, a sample beyond."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from random import Random

import numpy as np

from .. import limits, notation
from ..progress import progress
from .assignment import labels, mask
from .code import Code

QUICK = 14_000_000  # entries eliminated, and 100 for each call, up to which every set is tried
SAMPLE = (100, 1000)  # the fewest and the most random sets, beside the cyclic runs
WARN_ABOVE = 1e-8  # estimated relative error over the reals: half of the digits are gone
REFUSE_ABOVE = 1e-4


@dataclass(frozen=True)
class Report:
    """What `Scheme.verify` found.

    `failures` are the sets tried that cannot decode, or that rely on one of the `trespassers`:
    workers with a coefficient on a dataset that they do not hold. `error` is the worst estimated
    relative error among the other sets, 0 over a finite field.
    """

    exhaustive: bool
    checked: int
    failures: tuple[tuple[int, ...], ...]
    trespassers: tuple[int, ...] = ()
    error: float = 0.0

    @property
    def ok(self) -> bool:
        return not self.failures and not self.trespassers

    def __repr__(self) -> str:
        sets = f"{self.checked} set{'s' * (self.checked != 1)} of workers"
        scope = f"all {sets}" if self.exhaustive else f"a sample of {sets}, not on all"
        if self.ok:
            return f"Verified on {scope}." if self.checked > 1 else f"Verified on the {sets}."
        text = f"Tried on {scope}: {len(self.failures)} cannot decode"
        if self.failures:
            text += ": " + ", ".join(map(notation.braces, self.failures[:3]))
            text += ", …" * (len(self.failures) > 3)
        if self.trespassers:
            text += f". Workers {notation.braces(self.trespassers)} use datasets they do not hold"
        return text + "."


def sample(N: int, Nr: int, count: int) -> list[tuple[int, ...]]:
    """Every cyclic run of Nr workers and `count` other sets, the same ones at every call."""
    sets = dict.fromkeys(tuple((np.sort(np.arange(n, n + Nr) % N) + 1).tolist()) for n in range(N))
    total, chance = min(len(sets) + count, math.comb(N, Nr)), Random(0)
    while len(sets) < total:
        sets[tuple(sorted(sorted(range(1, N + 1), key=lambda _: chance.random())[:Nr]))] = None
    return list(sets)


def verify(code: Code, exhaustive: bool = False, stop_early: bool = False) -> Report:
    """Judge the code against its assignment. With `stop_early`, one failure ends the search."""
    N, Nr = code.N, code.Nr
    entries = sum(100 + system.entries(np.arange(N) < Nr) for system in code.systems)
    affordable = QUICK // entries // (1 if code.field.prime else 4)  # only GF(p) has a fast loop
    total, count = math.comb(N, Nr), int(np.clip(affordable - N, *SAMPLE))
    if exhaustive:
        most = limits.VERIFY_ENTRIES // entries
        limits.check("the number of sets of workers", total, most, "verify() tries a sample")
    sets: Iterable[tuple[int, ...]] = combinations(range(1, N + 1), Nr)
    if not exhaustive and total > max(affordable, N + count):
        sets, total = sample(N, Nr, count), N + count
    trespassing = np.asarray(code.trespass.any(axis=1))
    failures, worst, checked = [], 0.0, 0
    for workers in progress(sets, "verifying", total):
        present, checked = mask(workers, N), checked + 1
        error = np.inf if (trespassing & present).any() else code.error(present)
        if error <= REFUSE_ABOVE:
            worst = max(worst, error)
            continue
        failures.append(workers)
        if stop_early:
            break
    return Report(checked == math.comb(N, Nr), checked, (*failures,), labels(trespassing), worst)
