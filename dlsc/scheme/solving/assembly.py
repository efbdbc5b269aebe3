"""Combine what the sub-problems of a code, its *blocks*, have decoded into the rows of F·W.

A block decodes some combinations either of whole messages, or of one packet of each message. A
packet is a linear combination of a message's pieces. There are two steps, and neither depends on
which workers answered. First we *unpack*: we solve for the pieces of each combination that came as
packets. Then we *mix* the combinations into the rows of F·W, unless they are those rows already.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...algebra import Array, Field
from ...algebra.real import norms
from .system import System


class Source(NamedTuple):
    """Where one combination of messages is decoded: in row `places[i]` of sub-problem `blocks[i]`.

    There is one i if the combination is decoded whole. In the paper's large regime there are
    several, since each sub-problem decodes only one MDS-coded piece of the combination.
    """

    blocks: tuple[int, ...]
    places: tuple[int, ...]


class Assembly:
    """Combines what the sub-problems of a code have decoded into the rows of F·W.

    Attributes:
        gain: The factor by which this step amplifies rounding errors. It is infinite if the
            sub-problems' demands do not determine F, and the object must then not be called.
    """

    def __init__(self, field: Field, F: Array, systems: Sequence[System]) -> None:
        self.field = field
        self._sources = _sources(systems)
        self._unpackers = _unpackers(field, systems, self._sources)
        rows = [systems[source.blocks[0]].demand[source.places[0]] for source in self._sources]
        self._mixer, mixing_gain = _mixer(field, np.array(rows), F)
        unpacking_gains = [_gain(field, matrix) for matrix in self._unpackers.values()]
        self.gain = mixing_gain * max(unpacking_gains, default=1)

    def __call__(self, delivered: Sequence[Array]) -> Array:
        """Return F·W, given in `delivered` the combinations that each sub-problem has decoded."""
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
    """List the distinct combinations that the sub-problems decode, each with where to find it.

    A sub-problem may work on one MDS-coded piece of each message, as in the paper's large regime.
    If several such sub-problems demand the same row, they decode pieces of one combination.
    """
    found = defaultdict(list)
    for b, system in enumerate(systems):
        for i, row in enumerate(system.demand):
            identity = ("whole", b, i) if system.packet is None else ("packet", *row.tolist())
            found[identity].append((b, i))
    return [Source(*zip(*pairs, strict=True)) for pairs in found.values()]


def _unpackers(
    field: Field, systems: Sequence[System], sources: list[Source]
) -> dict[tuple[int, ...], Array | None]:
    """Return the matrices that undo the MDS coding of pieces, as in the paper's large regime.

    Each key is a tuple of the indices of sub-problems that each decode one coded piece of the same
    combination of messages. Its matrix turns the coded pieces into that combination's plain pieces,
    and is None if they are too few.
    """
    unpackers = {}
    for blocks in {source.blocks for source in sources}:
        if systems[blocks[0]].packet is not None:
            packets = np.array([systems[b].packet for b in blocks])
            split = packets.shape[1]
            unpackers[blocks] = field.solve(packets, field.eye(split))
    return unpackers


def _mixer(field: Field, rows: Array, F: Array) -> tuple[Array | None, float]:
    """Return the matrix X with X · rows = F, and the factor by which X amplifies rounding errors.

    If the rows are F already, the result is (None, 1). If there is no such X, it is
    (None, infinity).
    """
    if np.array_equal(rows, F):
        return None, 1.0
    if np.array_equal(rows, field.normalised(F)):
        mixer: Array | None = field.eye(len(F))  # exact, so no row's error reaches another
    else:
        mixer = field.solve(field.normalised(rows), field.normalised(F))
    gain = _gain(field, mixer)
    if mixer is not None and not field.exact:
        mixer = mixer * norms(F) / norms(rows).T  # undo the normalisation of the rows
    return mixer, gain


def _gain(field: Field, matrix: Array | None) -> float:
    """Return the factor by which a matrix amplifies rounding errors; infinite if it is None."""
    if matrix is None:
        return np.inf
    return 1.0 if field.exact else float(norms(matrix).max())
