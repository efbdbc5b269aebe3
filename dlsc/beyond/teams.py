"""A code for Nr = N: cut the datasets into consecutive runs, each with its own team of workers.

A team of Kc workers takes Kc + M - 1 datasets. Each member is the only holder of one of those
datasets, and all members hold the other M - 1. So a member lacks Kc - 1 of the run's columns of F,
and sends the one combination of the Kc rows that cancels them. The team's answers give the run's
contribution to F·W, and the master adds up the contributions.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..algebra import Array, Field, RowSpace
from ..paper.code import Block
from ..paper.regimes import mixtures


def team_sizes(K: int, Kc: int, M: int) -> list[int]:
    """Return the number of workers in each team, if the K datasets are divided among teams.

    A full team has Kc workers and Kc + M - 1 datasets. The last team needs at most one worker for
    each dataset that is left. Each worker sends one row, so the sizes add up to the cost.

    >>> team_sizes(K=11, Kc=3, M=3)
    [3, 3, 1]
    """
    whole_runs, rest = divmod(K, Kc + M - 1)
    return [Kc] * whole_runs + ([min(rest, Kc)] if rest else [])


def in_teams(field: Field, F: Array, N: int, rng: Generator, M: int) -> tuple[Array, list[Block]]:
    """Build a code for Nr = N in which separate teams of workers serve separate datasets.

    A worker holds at most M datasets, and sends at most one row. Returns the assignment, and one
    sub-problem (`Block`) for each team, with the rows that the team sends. Workers that are in no
    team hold nothing.
    """
    Kc, K = F.shape
    Z = np.zeros((N, K), bool)
    blocks = []
    for members, run in _teams(K, Kc, M):
        own, shared = run[: len(members)], run[len(members) :]
        Z[members, own] = True
        Z[np.ix_(members, shared)] = True

        on_the_run = np.zeros_like(F)
        on_the_run[:, run] = F[:, run]
        share = RowSpace(field, on_the_run)
        sends = [field.zeros(0, K)] * N
        for n in members:
            sends[n] = mixtures(share, Z[n]).sample(1, rng)
        if len(share.basis):
            blocks.append(Block(share.basis, sends))
    return Z, blocks


def _teams(K: int, Kc: int, M: int) -> Iterator[tuple[Array, Array]]:
    """Yield the indices of the workers and of the datasets in each team, counted from 0.

    A team has Kc workers and Kc + M - 1 consecutive datasets. The last may have fewer.
    """
    run_length = Kc + M - 1
    for i, size in enumerate(team_sizes(K, Kc, M)):
        members = i * Kc + np.arange(size)
        yield members, np.arange(i * run_length, min((i + 1) * run_length, K))
