"""A worker's half of a scheme: small enough to send to it, and all that it needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algebra import Array, Field
from ...inputs.messages import Messages, read_messages
from ...inputs.numbers import refuse
from ...paper.code import encode
from . import sketch, sketched_parts
from .answer import Answer
from .sketch import Sketch


@dataclass(frozen=True, eq=False)
class Encoder:
    """Turns one worker's messages into its answer."""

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
        with np.errstate(invalid="ignore", over="ignore"):  # refused by name, here or in decode
            sketches, sizes = self._sketches_and_sizes(messages)
            symbols = encode(self.field, self.matrix, self._padded(messages.rows), self.split)
        return Answer(
            worker=self.worker,
            symbols=symbols,
            form=messages.form,
            sizes=sizes,
            fingerprint=self.fingerprint,
            sketches=tuple(sketches),
        )

    def _padded(self, W: Array) -> Array:
        """The messages with zeros at their end, up to a multiple of the split."""
        spare = -W.shape[1] % self.split
        if spare:
            W = np.concatenate([W, np.zeros((len(W), spare), W.dtype)], axis=1)
        return W

    def _sketches_and_sizes(self, messages: Messages) -> tuple[list[Sketch], Array]:
        rows, types = messages.rows, messages.array_types
        if self.field.exact:
            return sketch.hashes(self.field, rows), messages.sizes
        if messages.form is None or not rows.size:
            return len(rows) * [Sketch(numbers=())], np.zeros(len(rows))

        arrays = sketched_parts.spans(messages.form)
        answer_length = len(self.matrix) * rows.shape[1] // self.split
        parts = sketched_parts.chosen(arrays, frozenset(types), room=answer_length // len(rows))
        shortened = [sketch.shortened(rows, part) for part in parts]
        sizes = sketch.sizes(shortened)
        self._check_finite(rows, sizes)
        sketches = []
        for numbers, own_types in zip(sketch.combined(shortened).tolist(), types, strict=True):
            precisions = sketched_parts.precisions(parts, arrays, own_types)
            sketches.append(Sketch(tuple(numbers), parts, precisions))
        return sketches, sizes

    def _check_finite(self, rows: Array, sizes: Array) -> None:
        for i in np.flatnonzero(~np.isfinite(sizes)):
            k = self.datasets[i]
            name = f"W{k}, the flattened message of dataset {k},"
            rule = "it would spoil every row; replace it, or let this worker straggle"
            refuse(rows[i], ~np.isfinite(rows[i]), name, rule)
