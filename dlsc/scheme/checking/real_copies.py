"""Over the reals: what the sketches say about the messages, and about holders who differ."""

from itertools import groupby

import numpy as np

from ...algebra import Array
from ...algebra.real import ROUNDING
from ..answers import sketched_parts
from ..answers.sketch import by_part, lengths
from ..answers.sketched_parts import DIRECTIONS, Part
from ..code import Code
from .received import Copy, Received, disagreement


class Copies:
    """Its tables have a row for each copy or for each dataset, and a column for each part."""

    def __init__(self, code: Code, received: Received) -> None:
        self._code, self._form, self._copies = code, received.form, received.copies

        # For each copy.
        self.workers = np.array([copy.worker for copy in self._copies], int)
        self.datasets = np.array([copy.dataset - 1 for copy in self._copies], int)
        self.parts, self.sketches, precisions = _tables(self._copies, self._form.length)

        # For each dataset; 0 where no copy has a sketch.
        self.seen, first_places = np.unique(self.datasets, return_index=True)
        self.first_sketches = np.zeros((code.K, *self.sketches.shape[1:]), self.sketches.dtype)
        self.first_sketches[self.seen] = self.sketches[first_places]
        self.lengths = self._largest_of_holders(lengths(self.sketches))
        self.precisions = self._largest_of_holders(precisions)

        # How far each copy is from the first. Equal copies' sketches may differ in a last digit.
        gaps = lengths(self.sketches - self.first_sketches[self.datasets])
        self._gaps = np.where(gaps > ROUNDING * self.lengths[self.datasets], gaps, 0)
        self.differ = bool(self._gaps.any())

    def furthest_apart(self, p: int) -> str | None:
        """In words, the two holders who differ most in part p; None if all agree."""
        sizes = self.lengths[self.datasets]
        relative_gaps = self._gaps / np.where(sizes > 0, sizes, 1)
        if self._code.split > 1 and not self._gaps[:, p].any():  # pieces mix one part into another
            p = int(relative_gaps.max(axis=0).argmax())
        c = self._gaps[:, p].argmax()
        if not self._gaps[c, p]:
            return None
        first = np.argmax(self.datasets == self.datasets[c])
        name = sketched_parts.name(self._form, self.parts[p])
        copies = f"their copies of {name}" if name else "their copies"
        how = (
            f"{copies} differ by a relative {relative_gaps[c, p]:.0e}. If that is only rounding, "
            "compute in a wider type, or add another answer"
        )
        return disagreement(self._copies[first], self._copies[c], how)

    def _largest_of_holders(self, of_copies: Array) -> Array:
        of_datasets = np.zeros((self._code.K, len(self.parts)))
        np.maximum.at(of_datasets, self.datasets, of_copies)
        return of_datasets


def _tables(copies: list[Copy], length: int) -> tuple[tuple[Part, ...], Array, Array]:
    """The parts that all workers have sketched, and each copy's sketch and precision of them."""
    by_worker = groupby(copies, key=lambda copy: copy.worker)
    answers = [[copy.sketch for copy in own] for _, own in by_worker]
    if not answers:
        return (), np.zeros((0, 0, DIRECTIONS)), np.zeros((0, 0))
    parts = sketched_parts.common([sketches[0].parts for sketches in answers], length)
    numbers, precisions = [], []
    for sketches in answers:
        own_parts = sketches[0].parts
        places = {part: p for p, part in enumerate(own_parts)}
        kept = [places[part] for part in parts]
        own_numbers = np.array([sketch.numbers for sketch in sketches])
        numbers.append(by_part(own_numbers, own_parts)[:, kept])
        precisions.append(np.array([sketch.precisions for sketch in sketches])[:, kept])
    return parts, np.concatenate(numbers), np.concatenate(precisions)
