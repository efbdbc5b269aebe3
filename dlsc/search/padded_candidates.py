"""Offer `design` the codes that add random rows to F: `beyond.padding` and `beyond.windows`."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from .. import limits
from ..beyond.padding import padded_code
from ..beyond.stepwise import is_tiny
from ..beyond.windows import windows
from ..scheme import NotDecodable
from ..scheme.building import Candidate, Draw
from .reduction import Task

MOST_EXTRA_ROWS = 100  # how many longer answers to try, for a demand that is not generic


def offer_null_spaces(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes like that of Section IV-A, with answers of various lengths.

    For each number of pieces that a message may be cut into, two lengths are offered: the least
    that might serve this F, and the one that a generic F needs. For uncut messages, the lengths
    from the least up to Kc are offered too.
    """
    least_length = _least_length(task)
    generic_length = max(least_length, task.unaligned_length)

    def draw(rows: int, split: int) -> Draw:
        _check_mixtures(task, rows, split)
        equal = task.N * [rows]
        return task.Z, [padded_code(task.field, task.F, task.Z, task.Nr, task.rng, equal, split)]

    for split in task.splits:
        fewest = math.ceil(least_length * split)
        choices = {fewest, math.ceil(generic_length * split)}
        if split == 1:
            most = min(task.Kc, fewest + MOST_EXTRA_ROWS)
            choices.update(range(fewest, most + 1))
        for rows in sorted(choices):
            if math.gcd(rows, split) > 1:
                continue  # a smaller split has this length
            d = min(Fraction(task.Nr * rows, split), Fraction(task.K))
            yield Candidate(
                name=_name("null spaces", task, d),
                cost=task.cost(rows, split),
                draw=partial(draw, rows, split),
                total_rows=task.N * rows,
                columns=task.K * split,
                split=split,
            )


def _least_length(task: Task) -> Fraction:
    """Return a lower bound on the length of equal answers, counted in messages.

    Any Nr answers must contain all Kc combinations. Also, for each group of datasets with the same
    holders, the holders that are sure to answer must send the rank of F on that group.
    """
    lengths = [Fraction(task.Kc, task.Nr)]
    for holders, rank in task.group_ranks:
        lengths.append(Fraction(rank, task.sure_to_answer(holders)))
    return max(lengths)


def _check_mixtures(task: Task, rows: int, split: int) -> None:
    """Raise `NotDecodable` if a worker cannot compute `rows` combinations of the padded demand.

    The padded demand is F with random rows added, up to Nr · `rows` rows in all, for messages that
    are cut into `split` pieces. This test counts dimensions, which is much quicker than drawing a
    code and seeing it fail.
    """
    asks_for_everything = task.Nr * rows >= task.K * split
    may_align_by_luck = is_tiny(task.field) and split == 1  # few paddings exist
    if asks_for_everything or may_align_by_luck:
        return
    for Z_n, lacked_count in zip(task.Z, task.lacked_counts, strict=True):
        mixtures_of_padded = task.Nr * rows - lacked_count * split  # if what it lacks has full rank
        if mixtures_of_padded >= rows:
            continue
        # It lacks too much for random padding to help, but F itself may have mixtures for it.
        mixtures_of_F = (task.Kc - task.field.rank(task.F[:, ~Z_n])) * split
        if mixtures_of_F < rows:
            raise NotDecodable("a worker can compute too few combinations of the padded demand")


def offer_windows(task: Task) -> Iterator[Candidate]:
    """Yield candidate codes that do the job of Section IV-C with fewer pieces (chapter 12).

    Random rows are added to F until it has d rows, and d is the cost. Those rows are delivered in
    overlapping sub-problems, called windows, of m = Nr·t rows each, and a worker sends t
    combinations for each window. There is a candidate for each d ≥ Kc with m < d ≤ N·t.
    """
    t = math.ceil(task.unaligned_length)
    m = task.Nr * t
    if m >= task.K:
        return  # one window gives every message

    def draw(d: int) -> Draw:
        return task.Z, windows(task.field, task.F, task.Z, task.Nr, task.rng, d, t)

    fewest = max(task.Kc, m + 1)
    most = min(task.N * t, fewest + limits.SPLIT)
    for d in range(fewest, most + 1):
        step = math.gcd(d, m)
        yield Candidate(
            name=_name("windows", task, d),
            cost=Fraction(d),
            draw=partial(draw, d),
            total_rows=task.N * t,
            columns=task.K,
            blocks=d // step,
            eliminated_blocks=d // step,
            split=m // step,
        )


def _name(construction: str, task: Task, d: Fraction | int) -> str:
    """Return the construction's name, with a note if rows are added to F to reach rank d."""
    if d > task.Kc:
        return f"{construction}, padded from rank {task.Kc} to {d}"
    return construction
