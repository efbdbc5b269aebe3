"""Bounds on the communication cost: the paper's theorems, and our own lower bounds.

- `theorems` has the paper's formulas, with their arguments checked.
- `cuts` has the cut-set bound for one F on one assignment, which gives `Scheme.lower_bound`.
- `program` has the cut-set bound for a generic F, minimised over all assignments.
- `surplus` has a second lower bound of ours, the surplus bound, which can exceed the cut-set bound.
- `plans` finds the assignments and answer lengths that minimise the cut-set bound, for `design`.

Chapter 15 derives the cut-set bound and the surplus bound.
"""

from .program import cutset
from .surplus import strongest
from .theorems import achievable, converse, optimal

__all__ = ["achievable", "converse", "cutset", "optimal", "strongest"]
