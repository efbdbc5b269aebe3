"""Checks before decoding: the answers must belong to this code, and suffice to decode.

They must also agree on the shape of a message, and on its containers if it has several arrays.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...algebra import Array
from ...algebra.real import EPSILON
from ...inputs.floats import precision
from ...inputs.form import Form
from ...inputs.numbers import elements
from ...inputs.parameters import label
from ..answers.answer import Answer
from ..answers.sketch import Sketch
from ..assignment import mask
from ..code import Code
from ..errors import undetermined


class Copy(NamedTuple):
    """A hash or random projection of one dataset's message, as one worker computed that message."""

    worker: int
    dataset: int
    sketch: Sketch


class Received:
    """The answers that were passed to `decode`, checked. The constructor refuses unfit answers.

    Attributes:
        answers: {worker: answer}, without the workers that hold no datasets.
        form: The shapes and containers of the arrays of which a message consists.
        symbols: {worker: the coded rows that it sent, as field elements}.
        sizes: The largest absolute value in each of the K messages; None if an answer lacks sizes.
        whole_sizes: `sizes` as a K × 1 matrix, or all ones if `sizes` is None.
        copies: The hashes or random projections that the workers sent of the messages they used.
    """

    def __init__(self, code: Code, given: Iterable[Answer] | Mapping[int, Answer]) -> None:
        all_answers = _by_worker(code, given)
        # A worker without datasets sends nothing, and cannot tell the form of a message.
        answers = {n: answer for n, answer in all_answers.items() if code.assignment[n]}
        if code.error(mask(answers, code.N), keep_solution=True) is None:
            raise undetermined(all_answers, code.Nr)
        self.answers = answers
        self.form = _common_form(answers)
        self.symbols = {n: _symbols(code, answer, self.form) for n, answer in answers.items()}
        self.sizes = _sizes(code, answers)
        self.whole_sizes = (np.ones(code.K) if self.sizes is None else self.sizes)[:, None]
        self.copies = _copies(code, answers)

    @cached_property
    def precisions(self) -> dict[int, float]:
        """{worker: the machine epsilon of the dtype of its symbols}, for a code over the reals."""
        dtypes = {n: np.asarray(answer.symbols).dtype for n, answer in self.answers.items()}
        return {n: max(precision(dtype), EPSILON) for n, dtype in dtypes.items()}

    def restore(self, padded: Array) -> Any:
        """Give each decoded row of F·W the shape and containers of a message.

        The rows of `padded` may end in entries that were appended so that a message could be cut
        into equal pieces. Those entries are dropped.
        """
        value = padded[:, : self.form.length]
        return self.form.restore(value if value.flags.c_contiguous else value.copy())


def disagreement(one: Copy, other: Copy, how: str) -> str:
    """Return the text for two holders whose copies of a message differ; `how` says in what way."""
    return (
        f"workers {one.worker} and {other.worker} contradict each other on dataset {one.dataset}: "
        f"{how}. Seed dropout and random batches by dataset and round, run the same code on every "
        "worker, and pass messages as {dataset: message}"
    )


def _by_worker(code: Code, given: Iterable[Answer] | Mapping[int, Answer]) -> dict[int, Answer]:
    """Return the answers as {worker: answer}. Refuse a repeat, or an answer of another scheme."""
    if isinstance(given, Mapping):
        given = given.values()
    elif not isinstance(given, Iterable):
        given = [given]
    answers = {}
    for answer in given:
        if not isinstance(answer, Answer):
            raise TypeError(f"decode takes Answers from encode, not {type(answer).__name__}")
        if answer.fingerprint != code.fingerprint:
            raise ValueError(
                f"the answer of worker {answer.worker} comes from another scheme: "
                "decode with the scheme that encoded it"
            )
        n = label(answer.worker, "worker", code.N)
        if n in answers:
            raise ValueError(f"worker {n} answered twice: pass each worker's answer once")
        _check_attributes(answer, count=len(code.assignment[n]))
        answers[n] = answer
    return dict(sorted(answers.items()))


def _check_attributes(answer: Answer, count: int) -> None:
    """Refuse an answer that lacks the shape of a message, or describes too few or many messages.

    That can happen when a user rebuilds an answer, as from JSON. Its worker holds `count` datasets.
    """
    if count and answer.form is None:
        raise ValueError(
            f"the answer of worker {answer.worker} has no form: give Answer the form of the "
            "original answer, or shape= with the shape of one message"
        )
    for name, items in ("sizes", answer.sizes), ("sketches", answer.sketches):
        if items is not None and len(items) != count:
            raise ValueError(
                f"the answer of worker {answer.worker} has {len(items)} {name} for {count} "
                "datasets: pass them on unchanged, or leave them out"
            )


def _common_form(answers: dict[int, Answer]) -> Form:
    """Return the shapes and containers of a message, and refuse answers that disagree on them."""
    first = min(answers)
    form = answers[first].form
    assert form is not None  # see `_check_attributes`
    for n, answer in answers.items():
        assert answer.form is not None
        form = form.common(answer.form, owners=(f"worker {first}", f"worker {n}"))
    return form


def _symbols(code: Code, answer: Answer, form: Form) -> Array:
    """Return an answer's coded rows as field elements, and refuse them if their shape is wrong.

    `form` gives the length of a message, from which the length of a row follows.
    """
    n = answer.worker
    symbols = elements(code.field, answer.symbols, f"X{n}")
    piece_length = (form.length + code.split - 1) // code.split
    due = code.counts[n - 1], piece_length
    if symbols.shape != due and (symbols.size or 0 not in due):  # [] is any empty matrix
        raise ValueError(f"X{n} has shape {symbols.shape}, not {due}: pass it on unchanged")
    return symbols.reshape(due)


def _copies(code: Code, answers: dict[int, Answer]) -> list[Copy]:
    """List the hash or random projection (*sketch*) that each worker sent of each of its messages.

    Each item names its worker and dataset. A message on which the worker has only zero coefficients
    cannot affect the result, and is left out.
    """
    copies = []
    for n, answer in answers.items():
        if answer.sketches is None:
            continue
        for k, sketch in zip(code.assignment[n], answer.sketches, strict=True):
            if code.uses[n - 1, k - 1]:
                copies.append(Copy(n, k, sketch))
    return copies


def _sizes(code: Code, answers: dict[int, Answer]) -> Array | None:
    """Return the largest absolute value in each of the K messages, as the answers report it.

    The result is None if some answer does not report these values.
    """
    sizes = np.zeros(code.K)
    for n, answer in answers.items():
        if answer.sizes is None:
            return None
        own = code.assignment.held[n - 1]
        sizes[own] = np.maximum(sizes[own], answer.sizes)
    return sizes
