"""A linear code as independent blocks: each worker's encoder, and a plan for each set of them."""

import hashlib
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..algebra import Array
from ..inputs.demand import Demand
from ..notation import braces
from .assembly import Assembly
from .assignment import Assignment, labels, mask
from .block import Block, System
from .encoding import Encoder
from .plan import Plan

CACHED_SETS = 128
CACHED_ENTRIES = 2**23  # of the recent plans together, and of the recent encoders


class Code:
    """The mathematics inside a `Scheme`. Workers are labels here, except in `rows`."""

    def __init__(
        self, demand: Demand, assignment: Assignment, Nr: int, blocks: Iterable[Block]
    ) -> None:
        self.demand, self.field, self.F = demand, demand.field, demand.F
        self.assignment, self.Nr, self.M = assignment, Nr, max(map(len, assignment.values()))
        (self.N, self.K), self.Kc = assignment.held.shape, len(self.F)
        self.systems = [System(self.field, block) for block in blocks]
        first = self.systems[0]
        self.split = first.pieces if first.packet is None else len(first.packet)
        self.counts: list[int] = np.sum([s.counts for s in self.systems], axis=0).tolist()
        self.cost = Fraction(sum(sorted(self.counts)[-Nr:]), self.split)

    def rows(self, n: int, datasets: Array | slice = slice(None)) -> Array:
        """What the worker with index n sends, on the pieces of these datasets."""
        found = []
        for system in [s for s in self.systems if s.counts[n]] or self.systems[:1]:
            rows = system.sent[system.owner == n].reshape(-1, self.K, system.pieces)[:, datasets]
            if system.packet is not None:
                rows = self.field.multiply(rows, system.packet)
            found.append(rows.reshape(len(rows), rows.shape[1] * self.split))
        return np.concatenate(found)

    def error(self, present: Array) -> float:
        """Of decoding F from the workers marked in `present`; see `System.error`."""
        worst, gain = 0.0, self._assembly.gain
        for system in self.systems:
            if gain == np.inf or (worst := max(worst, system.error(present))) == np.inf:
                return np.inf if self._merged is None else self._merged.error(present)
        return worst * gain

    @cached_property
    def plan(self) -> Callable[[tuple[int, ...]], Plan | None]:
        """How these workers, ascending, decode; None if they cannot."""
        entries = sum(len(s.target) * len(s.sent) for s in self.systems)
        return lru_cache(min(CACHED_SETS, 1 + CACHED_ENTRIES // (1 + entries)))(self._plan)

    @cached_property
    def encoder(self) -> Callable[[int], Encoder]:
        entries = max(self.counts) * self.M * self.split
        return lru_cache(1 + CACHED_ENTRIES // (1 + entries))(self._encoder)

    @cached_property
    def trespass(self) -> Array:
        """N × K booleans: where a worker has a coefficient on a dataset that it does not hold."""
        found = np.zeros((self.N, self.K), bool)
        for system in self.systems:
            rows, columns = system.sent.nonzero()
            found[system.owner[rows], columns // system.pieces] = True
        return found & ~self.assignment.held

    @cached_property
    def fingerprint(self) -> str:
        integers = self.demand.sense == "integer"
        digest = hashlib.sha256(f"{self.field.name} {integers} {self.F.shape}".encode())
        digest.update(self.assignment.held.tobytes() + repr([self.split, self.counts]).encode())
        packets = [s.packet for s in self.systems if s.packet is not None]
        for A in self.F, *(s.sent for s in self.systems), *packets:
            A = A if self.field.exact else A + 0j  # one type, and no negative zero
            digest.update(repr(A.tolist()).encode() if A.dtype == object else A.tobytes())
        return digest.hexdigest()[:16]

    def _plan(self, workers: tuple[int, ...]) -> Plan | None:
        plan = Plan(self.systems, self._assembly, mask(workers, self.N))
        if plan.error < np.inf:
            return plan
        return None if self._merged is None else self._merged.plan(workers)

    def _encoder(self, n: int) -> Encoder:
        if foreign := labels(self.trespass[n - 1]):
            raise ValueError(
                f"worker {n} uses datasets {braces(foreign)}, which it does not hold: "
                "assign them to it, or set those coefficients to 0"
            )
        matrix, sense = self.rows(n - 1, self.assignment.held[n - 1]), self.demand.sense
        return Encoder(
            n, self.assignment[n], matrix, self.split, self.field, sense, self.fingerprint
        )

    @cached_property
    def _assembly(self) -> Assembly:
        return Assembly(self.field, self.F, self.split, self.systems)

    @cached_property
    def _merged(self) -> "Code | None":
        """A small code as one block: blocks that fail alone may still succeed together."""
        if len(self.systems) == 1 or max(self.K, self.Kc) * self.split > 128:
            return None
        block = Block(self.F, [self.rows(n) for n in range(self.N)])
        return Code(self.demand, self.assignment, self.Nr, [block])

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("plan", "encoder")}
