"""`Copies`: what the sketches in real answers say about the size of each array, and its holders."""

import numpy as np

from ...algebra import Array
from ...algebra.real import ROUNDING
from ..answers.sketch import by_array, norm_factors, norms
from ..code import Code
from .received import Received, disagreement


class Copies:
    """The sketches that came with real answers, as tables with a column for each array.

    A *copy* is the message of one dataset as one of its holders computed it. All norms here are
    norms of sketches; multiplied by `factors`, they estimate the norms of the arrays themselves.

    Attributes:
        workers, datasets, sketches: The holder, the dataset's index and the sketch of each copy.
        first_sketches: For each of the K datasets, the sketch of its first copy, or else zeros.
        norms, precisions: For each dataset, the largest norm and machine epsilon among its copies.
        gaps: For each copy, its distance from the first copy, relative to the dataset's norm.
        column_ratios: For each array, the least of its `Sketch.column_ratios`, or else 1.
        seen: The indices of the datasets that have a sketch.
        is_complete: Whether every dataset that the answers use has a sketch.
    """

    def __init__(self, code: Code, received: Received) -> None:
        self._K, self._form = code.K, received.form
        layouts = {copy.sketch.lengths for copy in received.copies}
        lengths = layouts.pop() if len(layouts) == 1 else ()
        # If a user has cut the answers short, their sketches describe other messages.
        are_usable = sum(lengths) == self._form.length > 0
        self._copies = received.copies if are_usable else []
        self.lengths = np.array(lengths if are_usable else (), int)
        self.factors = norm_factors(self.lengths)

        sketches = [copy.sketch for copy in self._copies]
        self.workers = np.array([copy.worker for copy in self._copies], int)
        self.datasets = np.array([copy.dataset - 1 for copy in self._copies], int)
        self.sketches = by_array(np.array([sketch.numbers for sketch in sketches]), self.lengths)
        self.column_ratios = np.ones(len(self.lengths))
        for sketch in sketches:
            for a, ratio in sketch.column_ratios:
                self.column_ratios[a] = min(self.column_ratios[a], ratio)

        self.seen, first_places = np.unique(self.datasets, return_index=True)
        used = code.uses[[n - 1 for n in received.symbols]].any(axis=0)
        self.is_complete = are_usable and len(self.seen) == np.count_nonzero(used)
        self.first_sketches = np.zeros((code.K, *self.sketches.shape[1:]), self.sketches.dtype)
        self.first_sketches[self.seen] = self.sketches[first_places]
        self.norms = self._largest_by_dataset(norms(self.sketches))
        self.precisions = self._largest_by_dataset(np.array([s.precisions for s in sketches]))

        sizes = self.norms[self.datasets]
        distances = norms(self.sketches - self.first_sketches[self.datasets])
        self.gaps = distances / np.where(sizes > 0, sizes, 1)
        self.gaps[self.gaps <= ROUNDING] = 0  # sketches of equal copies may differ in a last digit

    def name(self, a: int) -> str:
        """Return the subscripts that pick array `a` from a message, such as "['bias']".

        The text is empty if a message is a single array, or has been flattened by the user.
        """
        return self._form.names[a] if len(self._form.paths) == len(self.lengths) else ""

    def disagreement(self, a: int) -> str | None:
        """Say which two holders differ most in their copies of array `a`; None if all agree."""
        distances = self.gaps[:, a] * self.norms[self.datasets, a]
        c = distances.argmax()
        if not distances[c]:
            return None
        first = np.argmax(self.datasets == self.datasets[c])
        copies = f"their copies of {self.name(a)}" if self.name(a) else "their copies"
        how = (
            f"{copies} differ by a relative {self.gaps[c, a]:.0e}, or "
            f"{distances[c] * self.factors[a]:.0e} in absolute size. If that is only rounding, "
            "compute in a wider type or add another answer; but if the true value is 0, leave that "
            "array out, or filter dlsc.AccuracyWarning"
        )
        return disagreement(self._copies[first], self._copies[c], how)

    def _largest_by_dataset(self, by_copy: Array) -> Array:
        """Reduce a table with a row for each copy to one with the maxima for each dataset."""
        by_dataset = np.zeros((self._K, len(self.lengths)))
        np.maximum.at(by_dataset, self.datasets, by_copy)
        return by_dataset
