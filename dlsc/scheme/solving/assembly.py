"""From what the blocks of a code deliver to the rows of F. A lone block needs none of this.

1. Unpack: put each row that came in packets together from the blocks that demand it.
2. Mix those rows into the rows of F, unless they are F's own.

Neither step depends on who answered.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...algebra import Array, Field
from ...algebra.real import norms
from .system import System


class Source(NamedTuple):
    """Where one row comes from: it is row `places[i]` of the demand of block `blocks[i]`."""

    blocks: tuple[int, ...]
    places: tuple[int, ...]


class Assembly:
    """Its `gain` is how much it amplifies errors; infinite if the blocks cannot give F at all."""

    def __init__(self, field: Field, F: Array, systems: Sequence[System]) -> None:
        self.field = field
        self._sources = _sources(systems)
        self._unpackers = _unpackers(field, systems, self._sources)
        rows = [systems[source.blocks[0]].demand[source.places[0]] for source in self._sources]
        self._mixer, mixing_gain = _mixer(field, np.array(rows), F)
        unpacking_gains = [_gain(field, matrix) for matrix in self._unpackers.values()]
        self.gain = mixing_gain * max(unpacking_gains, default=1)

    def __call__(self, delivered: Sequence[Array]) -> Array:
        """The gain must be finite, so that a missing matrix is one that is not needed."""
        if len(delivered) == 1 and self._mixer is None and not self._unpackers:
            return delivered[0]
        rows = []
        for blocks, places in self._sources:
            packets = [delivered[b][i : i + 1] for b, i in zip(blocks, places, strict=True)]
            unpacker = self._unpackers.get(blocks)
            pieces = packets[0] if unpacker is None else self.field.matmul(unpacker, *packets)
            rows.append(pieces.reshape(1, pieces.size))
        if self._mixer is None:
            return np.concatenate(rows)
        return self.field.matmul(self._mixer, *rows)


def _sources(systems: Sequence[System]) -> list[Source]:
    """One for each row that is delivered. Equal rows of blocks with packets are the same row."""
    found = defaultdict(list)
    for b, system in enumerate(systems):
        for i, row in enumerate(system.demand):
            identity = ("whole", b, i) if system.packet is None else ("packet", *row.tolist())
            found[identity].append((b, i))
    return [Source(*zip(*pairs, strict=True)) for pairs in found.values()]


def _unpackers(
    field: Field, systems: Sequence[System], sources: list[Source]
) -> dict[tuple[int, ...], Array | None]:
    """For the blocks that share a row, the matrix from their packets to its pieces, or None."""
    unpackers = {}
    for blocks in {source.blocks for source in sources}:
        if systems[blocks[0]].packet is not None:
            packets = np.array([systems[b].packet for b in blocks])
            split = packets.shape[1]
            unpackers[blocks] = field.solve(packets, field.eye(split))
    return unpackers


def _mixer(field: Field, rows: Array, F: Array) -> tuple[Array | None, float]:
    """The matrix that turns the rows into F, if one is needed and exists, and its gain."""
    if np.array_equal(rows, F):
        return None, 1.0
    if np.array_equal(rows, field.normalised(F)):
        mixer: Array | None = field.eye(len(F))  # exactly, so no row's errors reach another
    else:
        mixer = field.solve(field.normalised(rows), field.normalised(F))
    gain = _gain(field, mixer)
    if mixer is not None and not field.exact:
        mixer = mixer * norms(F) / norms(rows).T  # back from rows of length 1
    return mixer, gain


def _gain(field: Field, matrix: Array | None) -> float:
    if matrix is None:
        return np.inf
    return 1.0 if field.exact else float(norms(matrix).max())
