"""Offer `design` the codes of `beyond.grouped`, which generalises the paper's Example 4.

A *group* is a set of datasets that have the same holders. Smaller groups allow shorter answers.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ..beyond.grouped import grouped_code, grouped_count
from ..beyond.small_groups import small_groups
from ..scheme.building import Candidate, Draw
from .reduction import Task

MOST_UNKNOWNS = 1500  # Nr · Kc · split; past this, one draw takes more than a few seconds
SPARE_GROUPS = 6  # extra groups to try: they make equal loads easier to find, but answers longer
PLACEMENTS = 8  # assignments to draw, since some admit no code even over a large field


def offer_grouped(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes that generalise the paper's Example 4, on the task's assignment.

    This is chapter 13's grouped construction. A group is a set of datasets that the same workers
    hold. The answers' length depends on the number of groups, and on the largest rank of F on a
    group.
    """
    ranks = [rank for _, rank in task.group_ranks]

    def draw(rows: int, split: int) -> Draw:
        return task.Z, [grouped_code(task.field, task.F, task.Z, task.Nr, task.rng, rows, split)]

    for fewest, split in _rows_and_splits(task, len(ranks), max(ranks)):
        most = task.Kc if split == 1 else fewest  # a demand with structure may need more
        for rows in range(fewest, most + 1):
            yield Candidate(
                name=f"grouped, {len(ranks)} groups",
                cost=task.cost(rows, split),
                draw=partial(draw, rows, split),
                total_rows=task.N * rows,
                columns=task.K * split,
                eliminated_blocks=0,
                split=split,
            )


def offer_regrouped(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes that generalise the paper's Example 4, on assignments of their own.

    In those assignments, fewer datasets are held by the same set of workers than in the cyclic one,
    which allows shorter answers. See chapter 13.
    """
    K, N, Nr, M = task.K, task.N, task.Nr, task.M
    has_spare_copies = task.Z.sum() != K * task.fewest_copies
    if task.must_use_Z or has_spare_copies:
        return

    def draw(gamma: int, largest: int, rows: int, split: int) -> Draw:
        Z = small_groups(K, N, Nr, task.rng, M, task.idle, gamma, largest)
        return Z, [grouped_code(task.field, task.F, Z, Nr, task.rng, rows, split)]

    cyclic_length = min(math.ceil(K / N), task.Kc)
    for gamma, largest in _shapes(task, below=cyclic_length):
        for rows, split in _rows_and_splits(task, gamma, largest):
            if rows < cyclic_length * split:
                yield Candidate(
                    name=f"grouped, {gamma} groups",
                    cost=Fraction(Nr * rows, split),
                    draw=partial(draw, gamma, largest, rows, split),
                    total_rows=N * rows,
                    columns=K * split,
                    eliminated_blocks=0,
                    split=split,
                    fewest_draws=PLACEMENTS,
                )


def _shapes(task: Task, below: int) -> Iterator[tuple[int, int]]:
    """Yield pairs (number of groups, size of the largest group) that can hold all K datasets.

    A group is a set of datasets with the same holders. The largest has fewer than `below` datasets.
    """
    holder_sets = math.comb(task.N, task.fewest_copies)
    smallest = math.ceil(Fraction(task.K, holder_sets))
    too_large = min(below, MOST_UNKNOWNS // task.Nr)
    for largest in range(smallest, too_large):
        fewest = math.ceil(task.K / largest)
        most = min(fewest + SPARE_GROUPS, holder_sets, task.K)
        for gamma in range(fewest, most + 1):
            yield gamma, largest


def _rows_and_splits(task: Task, gamma: int, largest: int) -> Iterator[tuple[int, int]]:
    """Yield pairs (rows, split) that give the answers' length in a code like Example 4's.

    The datasets form `gamma` groups, each with at most `largest` datasets that the same workers
    hold. If a message is cut into `split` pieces, each worker must send `rows` combinations of
    pieces, according to `grouped_count`.
    """
    t = grouped_count(task.Kc, task.Nr, gamma, largest)
    for split in task.splits[:gamma]:  # t has a denominator of γ - 1 at most
        rows = math.ceil(t * split)
        is_new = math.gcd(rows, split) == 1  # otherwise a smaller split has this length
        if is_new and task.Nr * task.Kc * split <= MOST_UNKNOWNS:
            yield rows, split
