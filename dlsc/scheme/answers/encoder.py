"""`Encoder`: all that one worker needs of a scheme, in an object small enough to send to it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algebra import Array, Field
from ...inputs.form import Form
from ...inputs.messages import Messages, read_messages
from ...inputs.numbers import refuse
from ...paper.code import encode
from . import sketch
from .answer import Answer
from .sketch import Sketch


@dataclass(frozen=True, eq=False)
class Encoder:
    """Turns one worker's messages into its answer."""

    worker: int
    datasets: tuple[int, ...]
    matrix: Array  # the coefficients, with a column for each piece of each of the worker's messages
    split: int
    field: Field
    sense: str  # see `Demand`
    fingerprint: str

    def __call__(self, messages: Any) -> Answer:
        advice = f"Worker {self.worker} holds only these datasets; encode_all takes all K messages"
        return self.answer(read_messages(self.field, self.sense, messages, self.datasets, advice))

    def answer(self, messages: Messages) -> Answer:
        """Return the worker's answer to its messages, which `read_messages` has already flattened.

        The answer has the coded rows, and a few numbers about each message for the master's checks.
        """
        # NumPy need not warn: a NaN is refused here, and an overflow by `decode`.
        with np.errstate(invalid="ignore", over="ignore"):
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
        """Append zeros to each message in W, until it can be cut into `split` equal pieces."""
        spare = -W.shape[1] % self.split
        if spare:
            W = np.concatenate([W, np.zeros((len(W), spare), W.dtype)], axis=1)
        return W

    def _sketches_and_sizes(self, messages: Messages) -> tuple[list[Sketch], Array]:
        """Return a `Sketch` of each message, and roughly each message's largest absolute value.

        A sketch is a hash, or over the reals a short random projection, for the master's checks. A
        message with a NaN or an infinity is refused.
        """
        rows, form = messages.rows, messages.form
        if self.field.exact:
            return sketch.hashes(self.field, rows), messages.sizes
        if form is None or not rows.size:
            return len(rows) * [Sketch(numbers=())], np.zeros(len(rows))

        lengths = form.lengths
        folded = sketch.fold(rows, lengths)
        sizes = sketch.sizes(folded)
        sketches = []
        for i, numbers in enumerate(sketch.project(folded).tolist()):
            if not np.isfinite(sizes[i]):
                _check_finite(rows[i], form, self.datasets[i])
            ratios = _column_ratios(rows[i], form) if self.split > 1 and form.with_columns else ()
            sketches.append(Sketch(tuple(numbers), lengths, messages.precisions[i], ratios))
        return sketches, sizes


def _check_finite(row: Array, form: Form, k: int) -> None:
    """Refuse a NaN or an infinity in `row`, which is the flattened message of dataset k.

    `form` describes the arrays of which the message consists, so that the error can name the array
    and the entry.
    """
    for name, (array,) in zip(form.names, form.arrays(row[None]), strict=True):
        if not np.isfinite(array).all():
            rule = "it would spoil every row of the result; replace it, or let this worker straggle"
            refuse(np.asarray(array), ~np.isfinite(array), f"W{k}{name}, from dataset {k},", rule)


def _column_ratios(row: Array, form: Form) -> tuple[tuple[int, float], ...]:
    """Measure how much the columns of each data frame in one message differ in scale.

    `row` is the flattened message, and `form` describes the arrays of which it consists.

    Returns:
        For each frame, its index among the message's arrays, and the size of its smallest nonzero
        column divided by that of its largest. A column's size is its largest absolute value.
    """
    ratios, arrays = [], form.arrays(row[None])
    for i in form.with_columns:
        all_but_last_axis = tuple(range(arrays[i].ndim - 1))
        sizes = np.abs(arrays[i]).max(axis=all_but_last_axis, initial=0).astype(float)
        if sizes.any():
            ratios.append((i, float(sizes[sizes > 0].min() / sizes.max())))
    return tuple(ratios)
