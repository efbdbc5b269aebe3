"""`Code`: the coefficients of a linear code, with an encoder for each worker and a decoder."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..algebra import Array
from ..inputs.demand import Demand
from ..notation import braces
from ..paper.code import Block, on_pieces
from .answers.encoder import Encoder
from .assignment import Assignment, labels
from .errors import undetermined
from .solving.decoder import Decoder
from .solving.real_system import system_of

CACHED_ENTRIES = 2**23  # the most coefficients in all the cached encoders together
MOST_TOGETHER = 128  # the largest max(K, Kc) · split at which blocks are also solved jointly


class Code:
    """The mathematics inside a `Scheme`, without the checks on what a user passes.

    A code consists of one or more blocks, which are the paper's sub-problems. `systems` has the
    linear system of each block. Workers are numbered from 1.
    """

    def __init__(
        self, demand: Demand, assignment: Assignment, Nr: int, blocks: Iterable[Block]
    ) -> None:
        self.demand, self.field, self.F = demand, demand.field, demand.F
        self.assignment, self.Nr = assignment, Nr
        self.N, self.K = assignment.held.shape
        self.Kc = len(self.F)
        self.M = max(len(datasets) for datasets in assignment.values())
        self.systems = [system_of(self.field, block) for block in blocks]

        first = self.systems[0]
        self.split = first.pieces if first.packet is None else len(first.packet)
        counts = np.sum([system.counts for system in self.systems], axis=0)
        self.counts: list[int] = counts.tolist()  # how many rows each worker sends
        longest_answers = sorted(self.counts)[-Nr:]
        self.cost = Fraction(sum(longest_answers), self.split)

    def rows(self, n: int, datasets: Array | slice = slice(None)) -> Array:
        """Return the coefficients of worker n, with a row for each combination that it sends.

        There is a column for each message that the mask `datasets` selects, by default all K; or
        for each piece of those messages, if the code cuts them into pieces.
        """
        sending = [system for system in self.systems if system.counts[n - 1]]
        found = []
        for system in sending or self.systems[:1]:  # a block without rows still gives the shape
            own = system.sent[system.owner == n - 1]
            rows = own.reshape(-1, self.K, system.pieces)[:, datasets]
            rows = rows.reshape(len(rows), rows.shape[1] * system.pieces)
            found.append(on_pieces(self.field, rows, system.packet))
        return np.concatenate(found)

    def error(self, present: Array, keep_solution: bool = False) -> float | None:
        """Tell whether some workers' answers determine F·W, and how accurately.

        Args:
            present: N booleans, which are True for the workers that answered.
            keep_solution: Also compute and cache the decoding matrices. That takes longer, but
                saves the same work in a `decode` that follows.

        Returns:
            None if these workers cannot decode. Otherwise, the relative rounding error to expect
            for messages of equal size, which is 0 over a finite field.
        """
        if not present.any():
            return None
        for decoder in self._decoders():
            if keep_solution:
                solution = decoder.solution(labels(present))
                error = None if solution is None else solution.error
            else:
                error = decoder.error_without_solution(present)
            if error is not None:
                return error
        return None

    def decode(self, symbols: Mapping[int, Array]) -> tuple[Array, Array]:
        """Decode {worker: its coded rows}, for workers whose answers determine F·W.

        Returns:
            F·W, still with any entries that were appended to cut the messages into equal pieces;
                and a residual for each sub-problem. The residual is the largest value of the parity
                checks on redundant rows, and is 0 if the answers agree with each other.
        """
        for decoder in self._decoders():
            if solution := decoder.solution(tuple(sorted(symbols))):
                return decoder.apply(solution, symbols)
        raise undetermined(symbols, self.Nr)

    def _decoders(self) -> Iterator[Decoder]:
        """Yield two decoders to try: one solves the sub-problems separately, the other jointly.

        The second may succeed where the first fails, because a row that was sent for one
        sub-problem can replace a row that another has lost. The second is slow, so it is yielded
        only for a small code with several sub-problems.
        """
        yield self._block_decoder
        if len(self.systems) > 1 and max(self.K, self.Kc) * self.split <= MOST_TOGETHER:
            yield self._joint_decoder

    @cached_property
    def _block_decoder(self) -> Decoder:
        return Decoder(self.field, self.F, self.systems)

    @cached_property
    def _joint_decoder(self) -> Decoder:
        block = Block(self.F, sends=[self.rows(n) for n in self.assignment])
        return Decoder(self.field, self.F, [system_of(self.field, block)])

    @cached_property
    def encoder(self) -> Callable[[int], Encoder]:
        """A cached function that takes a worker's number and returns its `Encoder`.

        Recent encoders are kept, since making one takes longer than encoding a short message.
        """
        entries = max(self.counts) * self.M * self.split
        return lru_cache(1 + CACHED_ENTRIES // (1 + entries))(self._encoder)

    def _encoder(self, n: int) -> Encoder:
        foreign = labels(self.trespass[n - 1])
        if foreign:
            raise ValueError(
                f"worker {n} uses datasets {braces(foreign)}, which it does not hold: "
                "assign them to it, or set those coefficients to 0"
            )
        return Encoder(
            worker=n,
            datasets=self.assignment[n],
            matrix=self.rows(n, self.assignment.held[n - 1]),
            split=self.split,
            field=self.field,
            sense=self.demand.sense,
            fingerprint=self.fingerprint,
        )

    @cached_property
    def uses(self) -> Array:
        """N × K booleans that are True where a worker has a nonzero coefficient on a dataset."""
        uses = np.zeros((self.N, self.K), bool)
        for system in self.systems:
            rows, columns = system.sent.nonzero()
            uses[system.owner[rows], columns // system.pieces] = True
        return uses

    @cached_property
    def trespass(self) -> Array:
        """An N × K array of booleans: True where a worker uses a dataset that it does not hold."""
        return self.uses & ~self.assignment.held

    @cached_property
    def fingerprint(self) -> str:
        """A hash of this code. Every answer carries it, so that another code refuses the answer."""
        over_integers = self.demand.sense == "integer"
        digest = hashlib.sha256(f"{self.field.name} {over_integers} {self.F.shape}".encode())
        digest.update(self.assignment.held.tobytes())
        digest.update(repr([self.split, self.counts]).encode())
        sent = [system.sent for system in self.systems]
        packets = [system.packet for system in self.systems if system.packet is not None]
        for A in self.F, *sent, *packets:
            digest.update(self._as_bytes(A))
        return digest.hexdigest()[:16]

    def _as_bytes(self, A: Array) -> bytes:
        if not self.field.exact:
            return (A + 0j).tobytes()  # always complex, and without negative zeros
        return repr(A.tolist()).encode() if A.dtype == object else A.tobytes()

    def __getstate__(self) -> dict[str, Any]:
        """Return the attributes to pickle, leaving out the caches, which cannot be pickled."""
        caches = "encoder", "_block_decoder", "_joint_decoder"
        return {name: value for name, value in vars(self).items() if name not in caches}
