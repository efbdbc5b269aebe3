"""`Answer`: what travels from a worker to the master."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra import Array
from ...inputs.form import LEAF, Form
from .sketch import Sketch


@dataclass(frozen=True, eq=False, init=False)
class Answer:
    """What one worker sends. `Scheme.encode` makes it, and `Scheme.decode` takes it unchanged.

    To change the symbols, use `dataclasses.replace`, which keeps the rest. Over the reals `decode`
    sees the change, unless you also pass `sketches=None`. The short form
    `Answer(worker, symbols, shape, fingerprint)` works too, but leaves `decode` less to check.

    Args:
        worker: Its label.
        symbols: A row for each row of the worker's encoder, as long as one piece of a message.
        form: The structure of a message. None from a worker without datasets.
        sizes: About the largest magnitude in each of the worker's messages, by which `decode`
            judges its result.
        fingerprint: Names the scheme.
        sketches: A few numbers for each of its messages, by which `decode` sees holders disagree,
            and over the reals measures its error.
        shape: The shape of a message, in place of `form`.

    Raises:
        TypeError: The fingerprint is missing.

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
        sketches: tuple[Sketch, ...] | None = None,
        *,
        shape: Sequence[int] | None = None,
    ) -> None:
        if isinstance(sizes, str):  # the short form, by position
            fingerprint, sizes = sizes, None
        if fingerprint is None:
            raise TypeError("an Answer needs the fingerprint of its scheme: copy that of another")
        if shape is not None:
            form = shape
        if form is not None and not isinstance(form, Form):
            form = Form(tree=LEAF, shapes=(tuple(form),), axis_labels=((),))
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
        """Of a message; of its flattened symbols if it has several parts. None if there is none."""
        if self.form is None:
            return None
        return self.form.shapes[0] if self.form.tree == LEAF else (self.form.length,)

    def __repr__(self) -> str:
        return f"<Answer of worker {self.worker}: {np.size(self.symbols)} symbols>"
