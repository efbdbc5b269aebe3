"""How one set of workers decodes."""

from collections.abc import Sequence

import numpy as np

from ..algebra import Array
from .assembly import Assembly
from .block import System


class Plan:
    """A matrix for each block: its decoder, and under that the checks on its spare rows.

    `error` is the relative error of decoding, and infinite if a block has no decoder.
    """

    def __init__(self, systems: Sequence[System], assembly: Assembly, present: Array) -> None:
        self.systems, self.assembly, self.present = systems, assembly, present
        self.matrices, self.error = [], 0.0
        for system in systems:
            decoder, error = system.decoder(present)
            if decoder is None or assembly.gain == np.inf:
                self.error = np.inf
                return
            self.matrices.append(np.concatenate([decoder, system.spare_checks(present)]))
            self.error = max(self.error, error * assembly.gain)

    def __call__(self, symbols: Sequence[Array]) -> tuple[Array, Array]:
        """F times the padded messages, from the symbols of each worker in ascending order.

        With it comes each block's misfit: the largest value of a check, which should be 0.
        """
        delivered, misfits, ends = [], [], np.zeros(len(symbols), int)
        for system, matrix in zip(self.systems, self.matrices, strict=True):
            starts, ends = ends, ends + system.counts[self.present]
            parts = [symbols[i][starts[i] : ends[i]] for i in (starts < ends).nonzero()[0]]
            rows = system.field.matmul(matrix, *parts or [symbols[0][:0]])
            pieces, checks = rows[: len(system.target)], rows[len(system.target) :]
            delivered.append(pieces.reshape(len(system.demand), system.pieces * rows.shape[1]))
            misfits.append(np.abs(checks).max(initial=0))
        return self.assembly(delivered), np.array(misfits, float)
