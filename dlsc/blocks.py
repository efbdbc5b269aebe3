"""A linear code as independent blocks, and how each is decoded.

The small regime is Kc sub-problems and the large one is many; one dense system over all pieces
of all messages would not scale. A block is judged from its coefficients alone, whatever made them.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .algebra.field import Array, Field
from .algebra.real import norms

EPSILON = float(np.finfo(float).eps)


class Decoder(NamedTuple):
    """`matrix` times the rows that arrived is the block's target, to this relative error."""

    matrix: Array
    error: float = 0.0


class Block:
    """One sub-problem: the master wants `target`, and worker `owner[i]` sends `sent[i]`.

    Owners are indices, in ascending order. `rows` says which rows of the code's basis the target
    is. With a `packet`, the block acts on that one combination of each message's pieces and has K
    columns. Without, it acts on all pieces and has K · split columns, dataset by dataset.
    """

    def __init__(
        self,
        field: Field,
        rows: Iterable[int],
        target: Array,
        sends: Sequence[Array] | Array,
        packet: Array | None = None,
    ) -> None:
        self.field, self.rows, self.target, self.packet = field, tuple(rows), target, packet
        self.counts = np.array([len(matrix) for matrix in sends])
        self.owner = np.repeat(np.arange(len(sends)), self.counts)
        self.sent = np.concatenate(list(sends))

    def error(self, present: Array) -> float:
        """Of decoding from the workers marked in `present`: 0 if exact, infinite if impossible."""
        lost = ~present[self.owner]
        if not lost.any():
            return self._error_with_all
        if self.field.exact and self._by_checks(lost) and self._checks is not None:
            if self.field.rank(self._checks[1][:, lost]) == lost.sum():
                return 0.0
        decoder = self.decoder(present)
        return np.inf if decoder is None else decoder.error

    def decoder(self, present: Array) -> Decoder | None:
        field, (sent, target), lost = self.field, self._system, ~present[self.owner]
        if not self._by_checks(lost):
            X = field.solve(sent[~lost], target)
        elif self._checks is None:
            X = None
        else:  # take off the solution for all workers the parity checks that cancel the lost rows
            whole, checks = self._checks
            Y = field.solve(checks[:, lost], whole[:, lost])
            X = None if Y is None else field.subtract(whole, field.matmul(Y, checks))[:, ~lost]
        if X is None:
            return None
        return Decoder(X) if field.exact else self._rounded(X, ~lost)

    def _rounded(self, X: Array, arrived: Array) -> Decoder | None:
        """Over the reals: X at the rows' own scales, and its error from its misfit and size."""
        (sent, target), (scales, support) = self._system, self._scales_and_support
        if (target.any(axis=0) & ~support[arrived].any(axis=0)).any():
            return None  # a needed message reached no one, however small its weight
        wide = np.zeros((len(X), len(sent)), X.dtype)
        wide[:, arrived] = X
        misfit = np.linalg.norm(wide @ sent - target, axis=1)
        error = (misfit + EPSILON * np.linalg.norm(X, axis=1)).max(initial=0)
        return Decoder(X * scales[:, arrived], float(error))

    @cached_property
    def _scales_and_support(self) -> tuple[Array, Array]:
        return norms(self.target) / norms(self.sent).T, self._system[0] != 0

    def effort(self, present: Array) -> float:
        """Of one call to `error`."""
        lost = ~present[self.owner]
        if not lost.any():
            return 5e-6
        if not self._by_checks(lost):
            return self.field.effort(len(self.target) + (~lost).sum(), self._system[0].shape[1])
        product = 0 if self.field.exact else 1e-10 * len(self.target) * self.sent.size
        return self.field.effort(lost.sum(), lost.sum()) + product

    def _by_checks(self, lost: Array) -> bool:
        """Whether the system on the lost rows is smaller than that on the rows that arrived."""
        count, (rows, columns) = int(lost.sum()), self._system[0].shape
        if not self.field.exact and rows <= 64:
            return False  # the direct solve is quick, and the more accurate
        return count**2 < (rows - count) * columns and rows <= 2 * columns

    @cached_property
    def _error_with_all(self) -> float:
        decoder = self.decoder(np.ones(len(self.counts), bool))
        return np.inf if decoder is None else decoder.error

    @cached_property
    def _system(self) -> tuple[Array, Array]:
        used = (self.sent != 0).any(axis=0) | (self.target != 0).any(axis=0)
        normalised = self.field.normalised
        return normalised(self.sent[:, used]), normalised(self.target[:, used])

    @cached_property
    def _checks(self) -> tuple[Array, Array] | None:
        """A decoder that uses every worker, and the combinations of all rows that vanish."""
        sent, target = self._system
        whole = self.field.solve(sent, target)
        return None if whole is None else (whole, self.field.kernel(sent.T))


class Code:
    """Blocks that together deliver `basis` times the messages, from which F follows."""

    def __init__(
        self, field: Field, F: Array, basis: Array, split: int, blocks: Iterable[Block]
    ) -> None:
        self.field, self.F, self.basis, self.split = field, F, basis, split
        self.blocks = tuple(blocks)
        self.counts = np.array([block.counts for block in self.blocks])  # blocks × workers
        self.ends = self.counts.cumsum(axis=0)

    def encoder(self, n: int, datasets: Array) -> Array:
        """The rows of the worker with index n, on the pieces of the datasets with these indices."""
        found = [self.field.zeros(0, len(datasets) * self.split)]
        for b in self.counts[:, n].nonzero()[0]:
            block = self.blocks[b]
            rows = block.sent[block.owner == n]
            rows = rows.reshape(len(rows), self.F.shape[1], -1)[:, datasets]
            if block.packet is not None:
                rows = self.field.multiply(rows, block.packet)
            found.append(rows.reshape(len(rows), len(datasets) * self.split))
        return np.concatenate(found)

    def reads(self) -> Array:
        """N × K booleans: where some coefficient is not zero."""
        found = np.zeros((self.counts.shape[1], self.F.shape[1]), bool)
        for block in self.blocks:
            rows, columns = block.sent.nonzero()
            found[block.owner[rows], columns * self.F.shape[1] // block.sent.shape[1]] = True
        return found

    def error(self, present: Array) -> float:
        """Of decoding F from the workers marked in `present`; see `Block.error`."""
        worst = 0.0 if self.gain < np.inf else np.inf
        for block in self.blocks:
            if (worst := max(worst, block.error(present))) == np.inf:
                return np.inf if self._merged is None else self._merged.error(present)
        return worst * self.gain

    def plan(self, present: Array) -> "Plan | None":
        decoders = []
        for block in self.blocks:
            if self.gain == np.inf or (decoder := block.decoder(present)) is None:
                return None if self._merged is None else self._merged.plan(present)
            decoders.append(decoder)
        error = self.gain * max(decoder.error for decoder in decoders)
        return Plan(self, [decoder.matrix for decoder in decoders], error)

    @cached_property
    def gain(self) -> float:
        """How much the steps after the blocks amplify errors; infinite if they cannot give F."""
        if self.mix is None or any(matrix is None for matrix in self.unpack.values()):
            return np.inf
        if self.field.exact:
            return 1.0
        gains = [norms(matrix).max() for matrix in self.unpack.values() if matrix is not None]
        mixing = norms(self.mix * norms(self.basis).T / norms(self.F)).max() if self.mixes else 1
        return float(max(gains, default=1) * mixing)

    @property
    def mixes(self) -> bool:
        return self.basis is not self.F

    @cached_property
    def mix(self) -> Array | None:
        """The matrix that turns the basis into F, where they differ."""
        field = self.field
        if not self.mixes:
            return field.zeros(0, 0)
        X = field.solve(field.normalised(self.basis), field.normalised(self.F))
        return X if X is None or field.exact else X * norms(self.F) / norms(self.basis).T

    @cached_property
    def sources(self) -> list[tuple[int, ...]]:
        """For each row of the basis, the blocks that deliver a packet of it."""
        found: list[list[int]] = [[] for _ in self.basis]
        for b, block in enumerate(self.blocks):
            for row in block.rows if block.packet is not None else ():
                found[row].append(b)
        return list(map(tuple, found))

    @cached_property
    def unpack(self) -> dict[tuple[int, ...], Array | None]:
        """For each such family of blocks, the matrix that turns its packets into pieces."""
        found = {}
        for family in set(self.sources) - {()}:
            packets = np.array([self.blocks[b].packet for b in family])
            found[family] = self.field.solve(packets, self.field.eye(self.split))
        return found

    @cached_property
    def _merged(self) -> "Code | None":
        """A small code as one block: blocks that fail alone may still succeed together."""
        K, N = self.F.shape[1], self.counts.shape[1]
        if len(self.blocks) == 1 or max(K, len(self.F)) * self.split > 128:
            return None
        sends = [self.encoder(n, np.arange(K)) for n in range(N)]
        return single(self.field, self.F, self.split, sends)


def single(field: Field, F: Array, split: int, sends: Sequence[Array] | Array) -> Code:
    """The code of one block, in which worker n sends `sends[n - 1]`."""
    return Code(field, F, F, split, [Block(field, range(len(F)), field.spread(F, split), sends)])


class Plan(NamedTuple):
    """All that decoding needs for one set of workers."""

    code: Code
    matrices: list[Array]
    error: float

    def apply(self, symbols: Mapping[int, Array]) -> Array:
        """F times the padded messages, from the symbols of each worker index, ascending."""
        code, field, workers = self.code, self.code.field, list(symbols)
        length = code.split * symbols[workers[0]].shape[1]
        rows: list[list[Array]] = [[] for _ in code.basis]
        for b, (block, matrix) in enumerate(zip(code.blocks, self.matrices, strict=True)):
            ends, counts = code.ends[b], code.counts[b]
            parts = [symbols[n][ends[n] - counts[n] : ends[n]] for n in workers if counts[n]]
            got = field.matmul(matrix, *parts or [symbols[workers[0]][:0]])
            if block.packet is None:
                got = got.reshape(len(block.rows), length)
            if len(code.blocks) == 1 and not code.mixes:
                return got
            for i, row in enumerate(block.rows):
                rows[row].append(got[i : i + 1])
        for row, family in enumerate(code.sources):
            if (unpack := code.unpack.get(family)) is not None:
                rows[row] = [field.matmul(unpack, *rows[row]).reshape(1, length)]
        whole = [parts[0] for parts in rows]
        assert code.mix is not None
        return field.matmul(code.mix, *whole) if code.mixes else np.concatenate(whole)

    def used(self, present: Array) -> Array:
        """The indices of the workers whose rows have any weight."""
        pairs = zip(self.code.blocks, self.matrices, strict=True)
        owners = [b.owner[present[b.owner]][(matrix != 0).any(axis=0)] for b, matrix in pairs]
        return np.unique(np.concatenate(owners))
