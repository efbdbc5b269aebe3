"""`Answer`: the record that a worker sends to the master."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algebra import Array
from ...inputs.form import LEAF, Form
from .sketch import Sketch


@dataclass(frozen=True, eq=False, init=False)
class Answer:
    """What one worker sends. `Scheme.encode` makes it, and `Scheme.decode` takes it unchanged.

    To change the symbols, use `dataclasses.replace`, which keeps the other attributes. Over the
    reals, `decode` counts the change as an error of its result, unless you also pass
    `sketches=None`. `Answer(worker, symbols, shape, fingerprint)` works too, but leaves `decode`
    less to check.

    An answer can be pickled. For JSON, send `symbols` and `sizes` as lists, and `shape` in place of
    `form`. A message of several arrays then decodes as one flat array.

    Args:
        worker: The worker's number, from 1.
        symbols: The coded data: a row for each combination that the worker sends. A row is as long
            as a message, or as one piece if the code cuts messages into pieces.
        form: The shapes and containers of the arrays of which a message consists. None from a
            worker without datasets.
        sizes: Roughly the largest absolute value in each of the worker's messages. `decode`
            uses them to detect a result that has overflowed or lost its digits.
        fingerprint: A hash of the scheme, so that another scheme refuses the answer.
        sketches: A hash of each message, or over the reals a short random projection. With them,
            `decode` notices if two workers computed different messages for one dataset, and over
            the reals it estimates its own error.
        shape: The shape of a message, in place of `form`.

    Raises:
        TypeError: The fingerprint is missing, or the form or a sketch is of the wrong kind.

    Example:
        >>> import dlsc
        >>> answer = dlsc.design([1, 1, 1], N=3, Nr=2).encode(2, [[1, 2, 3], [4, 5, 6]])
        >>> answer.worker, answer.symbols.shape, answer.shape
        (2, (1, 3), (3,))
    """

    worker: int
    symbols: Array
    form: Form | None
    sizes: Array | None
    fingerprint: str
    sketches: tuple[Sketch, ...] | None

    def __init__(
        self,
        worker: int,
        symbols: Array,
        form: Form | Sequence[int] | None = None,
        sizes: Array | str | None = None,
        fingerprint: str | None = None,
        sketches: Iterable[Sequence[Any]] | None = None,
        *,
        shape: Sequence[int] | None = None,
    ) -> None:
        if isinstance(sizes, str):  # the short form, by position
            fingerprint, sizes = sizes, None
        if fingerprint is None:
            raise TypeError("an Answer needs the fingerprint of its scheme: copy that of another")
        if shape is not None:
            form = shape
        try:
            if form is not None and not isinstance(form, Form):
                lengths = tuple(map(operator.index, form))
                form = Form(tree=LEAF, shapes=(lengths,), axis_labels=((),))
            if sketches is not None:  # JSON turns a sketch into nested lists
                sketches = tuple(Sketch(*map(tuple, sketch)) for sketch in sketches)
        except TypeError as error:
            raise TypeError(
                f"the form or sketches of this Answer are damaged ({error}): send answer.form with "
                "pickle, or pass answer.shape in its place, and pass the sketches on unchanged"
            ) from None
        vars(self).update(  # the class is frozen, so its attributes cannot be assigned
            worker=worker,
            symbols=symbols,
            form=form,
            sizes=sizes,
            fingerprint=fingerprint,
            sketches=sketches,
        )

    @property
    def shape(self) -> tuple[int, ...] | None:
        """The shape of one message, or None if the worker has no messages.

        If a message consists of several arrays, this is the shape of the vector of all their
        entries.
        """
        if self.form is None:
            return None
        return self.form.shapes[0] if self.form.tree == LEAF else (self.form.length,)

    def __repr__(self) -> str:
        return f"<Answer of worker {self.worker}: {np.size(self.symbols)} symbols>"
