"""Offer `design` the earlier schemes of the paper's Section II-B, which serve any F."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ..paper import relatives
from ..paper.code import Block
from ..scheme.building import Candidate, Draw
from .reduction import Task


def offer_uncoded(task: Task) -> Iterator[Candidate]:
    """Yield the one candidate without coding across workers, which works in any field.

    For each group of datasets with the same holders, each holder sends as many combinations as F
    has rank on that group.
    """
    thinned = _with_fewest_copies(task)
    rows_of_worker = np.zeros(task.N, int)
    for holders, rank in thinned.group_ranks:
        rows_of_worker[holders] += rank
    largest_answers = np.sort(rows_of_worker)[-task.Nr :]
    blocks = max(len(thinned.group_ranks), 1)

    def draw() -> Draw:
        return thinned.Z, relatives.uncoded_shares(task.field, task.F, thinned.Z)

    yield Candidate(
        name="uncoded shares",
        cost=Fraction(int(largest_answers.sum())),
        draw=draw,
        total_rows=int(rows_of_worker.sum()) // blocks,
        columns=task.K,
        blocks=blocks,
        eliminated_blocks=0,
        certain=True,
    )


def offer_gradient_coding(task: Task) -> Iterator[Candidate]:
    """Yield the one candidate that runs gradient coding once for each row of F."""
    thinned = _with_fewest_copies(task)

    def draw() -> Draw:
        Z = thinned.Z
        return Z, relatives.gradient_code(task.field, task.F, Z, task.Nr, task.rng)

    yield Candidate(
        name="gradient coding",
        cost=task.Kc * thinned.cost(rows=1),
        draw=draw,
        total_rows=task.N,
        columns=task.K,
        blocks=task.Kc,
        certain=_has_vandermonde(task),
    )


def offer_short_dot(task: Task) -> Iterator[Candidate]:
    """Yield candidate Short-Dot codes (chapter 9), one for each number of pieces in a message.

    Let any Nr workers include at least h that hold each dataset. One combination from each worker
    then delivers h demanded combinations of pieces. If a message has `split` pieces, a row of F
    takes `split` of those, so each sub-problem of the code delivers h // split rows of F.
    """
    h = min(task.sure_to_answer(holders) for holders in task.Z.T)
    if h == 1:
        return  # that is gradient coding

    def draw(rows_at_once: int, split: int) -> Draw:
        return task.Z, short_dot_blocks(task, rows_at_once, split)

    # For one sum, the best split is h however large: that gives Ye and Abbe's cost, Nr / h.
    splits = range(1, h + 1) if task.Kc == 1 else task.splits[:h]
    for split in splits:
        rows_at_once = h // split
        blocks = len(range(0, task.Kc, rows_at_once))
        yield Candidate(
            name="Short-Dot",
            cost=blocks * task.cost(rows=1) / split,
            draw=partial(draw, rows_at_once, split),
            total_rows=task.N,
            columns=task.K * split,
            blocks=blocks,
            eliminated_blocks=blocks,
            split=split,
            certain=_has_vandermonde(task),
        )


def short_dot_blocks(task: Task, rows_at_once: int, split: int) -> Iterator[Block]:
    """Yield the sub-problems of a Short-Dot code, each of which delivers `rows_at_once` rows of F.

    A message is cut into `split` pieces, and each worker sends one combination of pieces for each
    sub-problem.
    """
    pieces_held = task.Z.repeat(split, axis=1)
    for first in range(0, task.Kc, rows_at_once):
        demand = task.F[first : first + rows_at_once]
        in_pieces = task.field.spread(demand, split)
        block = relatives.short_dot_code(task.field, in_pieces, pieces_held, task.Nr, task.rng)
        yield Block(demand, block.sends)


def _has_vandermonde(task: Task) -> bool:
    """Return whether the field has at least N elements, as a Vandermonde matrix needs.

    Gradient coding and Short-Dot are then sure to decode. Otherwise they use random coefficients.
    """
    return task.field.order >= task.N


def _with_fewest_copies(task: Task) -> Task:
    """Return the task with each dataset kept on only its first N - Nr + 1 holders.

    In the uncoded scheme and in gradient coding, further holders would only send more.
    """
    number_of_copy = task.Z.cumsum(axis=0)
    needed = number_of_copy <= task.fewest_copies
    return replace(task, Z=task.Z & needed)
