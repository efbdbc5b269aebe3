"""A worker's half of a scheme: small enough to send to it, and all that it needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .algebra import convert
from .algebra.field import Array, Field


@dataclass(frozen=True, eq=False)
class Encoder:
    field: Field
    datasets: tuple[int, ...]
    split: int
    matrix: Array  # a column for each piece of each of its own messages

    def __call__(self, messages: Any) -> tuple[Array, tuple[int, ...] | None]:
        """The symbols to send, and the shape of a message."""
        W, shape = convert.messages(self.field, messages, self.datasets)
        return self.combine(W), shape

    def combine(self, W: Array) -> Array:
        """The symbols for converted, flat messages, which are padded to a multiple of the split."""
        if spare := -W.shape[1] % self.split:
            W = np.concatenate([W, np.zeros((len(W), spare), W.dtype)], axis=1)
        pieces = W.reshape(len(W) * self.split, W.shape[1] // self.split)
        return self.field.matmul(self.matrix, pieces)
