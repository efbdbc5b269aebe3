"""Explain why a set of workers cannot decode, so that a user can mend the code."""

import numpy as np

from .. import limits
from ..notation import braces
from .assignment import labels
from .code import Code

NEGLIGIBLE = 1e-8  # over the reals, a smaller entry of a unit vector counts as 0


def diagnosis(code: Code, workers: tuple[int, ...]) -> str:
    """Say in one sentence why these workers cannot decode F with this code."""
    for n in workers:
        foreign = labels(code.trespass[n - 1])
        if foreign:
            return f"Worker {n} uses {_named('dataset', foreign)}, which it does not hold."

    who = _named("worker", workers).capitalize()
    rows = sum(code.counts[n - 1] for n in workers) + code.Kc * code.split
    if rows * max(rows, code.K * code.split) > limits.MATRIX_ENTRIES:
        return f"{who}: the code is too large to work out what is missing."

    dimensions, missed_rows = _shortfall(code, workers)
    if dimensions:
        short = "1 dimension" if dimensions == 1 else f"{dimensions} dimensions"
        of_pieces = f", in pieces of 1/{code.split}" if code.split > 1 else ""
        return f"{who}: {short} short{of_pieces}, missing {_named('row', missed_rows)} of F."
    if code.field.exact:
        return f"{who}: F is in the span of the answers, but not one sub-problem at a time."
    return f"{who}: F is in the span of the answers, but rounding would spoil it."


def _shortfall(code: Code, workers: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    """Work out what these workers' answers lack for decoding F.

    Returns:
        How many more independent rows they would have to send, and the numbers of the rows of F
            that cannot be decoded from what they do send.
    """
    field = code.field
    received = field.normalised(np.concatenate([code.rows(n) for n in workers]))
    wanted = field.normalised(field.spread(code.F, code.split))
    both = np.concatenate([wanted, received])
    dimensions = field.rank(both) - field.rank(received)

    # Each linear dependence among all the rows gives a combination of wanted rows that can be
    # decoded; `reached` spans those. Wanted row i can be decoded by itself exactly when every
    # vector orthogonal to that span has a 0 in position i.
    reached = field.kernel(both.T)[:, : len(wanted)]
    orthogonal = field.kernel(reached)
    missed_pieces = (np.abs(orthogonal) > NEGLIGIBLE).any(axis=0)
    missed_rows = np.asarray(missed_pieces.reshape(code.Kc, code.split).any(axis=1))
    return dimensions, labels(missed_rows)


def _named(noun: str, chosen: tuple[int, ...]) -> str:
    return f"{noun} {chosen[0]}" if len(chosen) == 1 else f"{noun}s {braces(chosen)}"
