"""The answers on their way into the decoder: are they of this code, enough, and of one form?"""

from collections.abc import Iterable, Mapping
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
    """One holder's message of a dataset, as far as the master sees it."""

    worker: int
    dataset: int
    sketch: Sketch


class Received:
    """Answers that can be decoded. Making it refuses any others."""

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
        self.copies = _copies(code, answers)

    @property
    def precisions(self) -> dict[int, float]:
        """Of the type of each worker's symbols, over the reals."""
        return {n: _precision(answer) for n, answer in self.answers.items()}

    def restore(self, padded: Array) -> Any:
        """The result without the padding of its pieces, in the structure of a message."""
        value = padded[:, : self.form.length]
        return self.form.restore(value if value.flags.c_contiguous else value.copy())


def disagreement(one: Copy, other: Copy, how: str) -> str:
    return (
        f"workers {one.worker} and {other.worker} contradict each other on dataset {one.dataset}: "
        f"{how}. Seed dropout and random batches by dataset and round, run the same code on every "
        "worker, and pass messages as {dataset: message}"
    )


def _by_worker(code: Code, given: Iterable[Answer] | Mapping[int, Answer]) -> dict[int, Answer]:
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
    """Refuse an answer that was rebuilt wrongly. Its worker holds `count` datasets."""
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
    """Of the messages, on which all workers must agree."""
    first = min(answers)
    form = answers[first].form
    assert form is not None  # see `_check_attributes`
    for n, answer in answers.items():
        assert answer.form is not None
        form = form.common(answer.form, owners=(f"worker {first}", f"worker {n}"))
    return form


def _symbols(code: Code, answer: Answer, form: Form) -> Array:
    n = answer.worker
    symbols = elements(code.field, answer.symbols, f"X{n}")
    piece_length = (form.length + code.split - 1) // code.split
    due = code.counts[n - 1], piece_length
    if symbols.shape != due and (symbols.size or 0 not in due):  # [] is any empty matrix
        raise ValueError(f"X{n} has shape {symbols.shape}, not {due}: pass it on unchanged")
    return symbols.reshape(due)


def _copies(code: Code, answers: dict[int, Answer]) -> list[Copy]:
    """Those that have a sketch, worker after worker. A copy that is not used can do no harm."""
    copies = []
    for n, answer in answers.items():
        if answer.sketches is None:
            continue
        for k, sketch in zip(code.assignment[n], answer.sketches, strict=True):
            if code.uses[n - 1, k - 1]:
                copies.append(Copy(n, k, sketch))
    return copies


def _sizes(code: Code, answers: dict[int, Answer]) -> Array | None:
    """The size of each of the K messages, as its holders report it; None if some do not."""
    sizes = np.zeros(code.K)
    for n, answer in answers.items():
        if answer.sizes is None:
            return None
        own = code.assignment.held[n - 1]
        sizes[own] = np.maximum(sizes[own], answer.sizes)
    return sizes


def _precision(answer: Answer) -> float:
    return max(precision(np.asarray(answer.symbols).dtype), EPSILON)
