"""`Copies` compares the messages as different workers computed them, in floating point.

The master never sees a message itself, but each answer carries a short random projection of each of
the worker's messages. These show how large the messages are, and whether two workers disagree.
"""

import numpy as np

from ...algebra import Array
from ...algebra.real import ROUNDING
from ..answers.sketch import by_array, norm_factors, norms
from ..code import Code
from .received import Received, disagreement


class Copies:
    """What the master knows of each worker's floating-point messages, for checking its result.

    A *copy* is the message of one dataset as one worker computed it. A message consists of one or
    more arrays. With its answer, a worker sends a *sketch* of each copy: eight fixed random
    combinations of the entries of each array. The norms and distances below are those of sketches,
    and are kept separately for each array.

    Attributes:
        lengths: The number of entries in each array.
        factors: For each array, an estimate of its norm divided by the norm of its sketch.
        workers, datasets, sketches: The worker, the dataset's index and the sketch of each copy.
        first_sketches: For each of the K datasets, the sketch from the lowest-numbered worker that
            sent one; zeros if none did.
        norms, precisions: For each dataset, the largest norm and machine epsilon among its copies.
        gaps: For each copy, its distance from its dataset's first sketch, relative to `norms`.
        column_ratios: For each array that is a data frame, the size of its smallest nonzero column
            over that of its largest, in the copy where that is least. It is 1 for other arrays, and
            if the code does not cut messages into pieces.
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
        """Return the subscripts, such as "['bias']", that pick a message's array number `a`.

        The text is empty if a message is a single array, or has been flattened by the user.
        """
        return self._form.names[a] if len(self._form.paths) == len(self.lengths) else ""

    def disagreement(self, a: int) -> str | None:
        """Name the two workers whose versions of one message differ most, in its array number `a`.

        A message may consist of several arrays. The result is text for a warning, or None if all
        the workers that share a dataset agree on that array.
        """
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
        """Return a row for each dataset, with the maxima over the workers that computed it.

        `by_copy` has a row for each pair of a worker and one of its datasets.
        """
        by_dataset = np.zeros((self._K, len(self.lengths)))
        np.maximum.at(by_dataset, self.datasets, by_copy)
        return by_dataset
