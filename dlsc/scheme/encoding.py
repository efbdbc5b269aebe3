"""A worker's half of a scheme: small enough to send to it, and all that it needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..algebra import Array, Field
from ..inputs.messages import Form, Messages, read_messages
from ..inputs.numbers import magnitudes, refuse

GLANCE = 64  # symbols of a long real message that are taken to tell its scale
RUN = 64  # symbols whose squares are added up at a time


@dataclass(frozen=True, eq=False)
class Answer:
    """What one worker sends: `symbols`, with a row for each row of its encoder.

    Beside them travel the `form` of a message, the `sizes` (largest magnitudes) of the worker's
    messages, by which `decode` judges its result, and the `fingerprint` of the scheme.
    """

    worker: int
    symbols: Array
    form: Form | None
    sizes: Array
    fingerprint: str

    def __repr__(self) -> str:
        return f"<Answer of worker {self.worker}: {np.size(self.symbols)} symbols>"


@dataclass(frozen=True, eq=False)
class Encoder:
    worker: int
    datasets: tuple[int, ...]
    matrix: Array  # a column for each piece of each of its own messages
    split: int
    field: Field
    sense: str
    fingerprint: str

    def __call__(self, messages: Any) -> Answer:
        return self.answer(read_messages(self.field, self.sense, messages, self.datasets))

    def answer(self, messages: Messages) -> Answer:
        """Pad the messages to a multiple of the split, cut them, and combine the pieces."""
        W, sizes, form = messages
        if spare := -W.shape[1] % self.split:
            W = np.concatenate([W, np.zeros((len(W), spare), W.dtype)], axis=1)
        pieces = W.reshape(len(W) * self.split, W.shape[1] // self.split)
        with np.errstate(invalid="ignore", over="ignore"):  # refused by name, here or in decode
            symbols = self.field.matmul(self.matrix, pieces)
            sizes = sizes if self.field.exact else self._real_sizes(W, symbols)
        return Answer(self.worker, symbols, form, sizes, self.fingerprint)

    def _real_sizes(self, W: Array, symbols: Array) -> Array:
        """The messages' magnitudes, which must be finite.

        A pass over long messages takes as long as encoding them. So a glance serves if it finds
        them alike and explains the first combination sent, where a NaN or a huge symbol would show.
        """
        if W.shape[1] > 4 * GLANCE and len(symbols) and self.matrix[0].all():
            sizes = magnitudes(W[:, :: W.shape[1] // GLANCE].copy())
            expected = np.abs(self.matrix[0]) @ sizes.repeat(self.split)
            alike, safe_to_square = sizes.max() < 100 * sizes.min(), 1e-100 < expected < 1e100
            if alike and safe_to_square and _peak(symbols[0]) <= 10 * expected:
                return sizes
        sizes = magnitudes(W)
        for k, message, size in zip(self.datasets, W, sizes, strict=True):
            if not np.isfinite(size):
                name = f"W{k}, the flattened message of dataset {k},"
                rule = "it would spoil every row; replace it, or let this worker straggle"
                refuse(message, ~np.isfinite(message), name, rule)
        return sizes


def _peak(row: Array) -> float:
    """From one to √RUN times the largest magnitude, in one pass where that would take two."""
    head, runs = row[:RUN], row[len(row) % RUN :].reshape(-1, RUN)  # the head covers the remainder
    squares = np.einsum("ij,ij->i", runs, runs.conj()).real
    return float(np.maximum(magnitudes(head), np.sqrt(squares.max(initial=0))))
