"""Every recipe that applies to a problem, with its cost by formula. Nothing is built here."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .. import assignment, limits
from ..algebra.field import Array
from . import balance, direct, grouped, nullspace, padded
from .nullspace import Layout
from .problem import Problem, Recipe

SPLITS_TRIED = 8  # where max_split is left out and a construction has no split of its own


def ranked(problem: Problem, given: Array | None, max_split: int | None) -> list[Recipe]:
    """Cheapest first; among equals, the plainer construction and then the smaller split."""
    live, most = problem.live.nonzero()[0], max_split or SPLITS_TRIED
    layout = own_layout(problem) if given is None else Layout(given, given[:, live], live)
    shares = direct.Shares(problem, layout.held)
    uncoded, largest = direct.uncoded(problem, shares), shares.largest
    if not len(live):
        return [uncoded]
    found = [uncoded, *any_assignment(problem, shares, most)]
    if (cyclic := layout if given is None else cyclic_layout(problem, given)) is not None:
        found += windows(problem, cyclic, uncoded.cost)
        found += one_blocks(problem, cyclic, max_split or problem.Nr, Fraction(largest))
    if given is None:
        found += new_groups(problem, layout.layers, most)
    else:
        found += one_blocks(problem, layout, most, Fraction(largest, spare(problem, given)))
    recipes = [r for r in found if r is not None and r.size.split <= (max_split or math.inf)]
    return sorted(recipes, key=lambda r: (r.cost, r.fallback, r.size.split))


def spare(problem: Problem, held: Array) -> int:
    """How many holders of every demanded dataset are sure to answer."""
    return int(held[:, problem.live].sum(axis=0).min()) - problem.holders + 1


def own_layout(problem: Problem) -> Layout:
    """The cyclic assignment, evenly spaced. Zero columns of F step aside if that saves a layer."""
    N, live = problem.N, problem.live.nonzero()[0]
    pattern = assignment.arcs(N, problem.holders)
    places = np.array(assignment.even_places(problem.K, N))
    held = pattern[:, places]
    if not len(live):
        return Layout(held, held, np.arange(problem.K))
    if -(-len(live) // N) < np.bincount(places[live]).max():
        places[live] = assignment.even_places(len(live), N)
        held = pattern[:, places] & problem.live
        held = assignment.top_up(held, (~problem.live).nonzero()[0], problem.holders)
    return nullspace.layered(held, pattern, {k: places[k] for k in live.tolist()})


def cyclic_layout(problem: Problem, held: Array) -> Layout | None:
    """A given assignment read as a cyclic one, with datasets or workers in any order, if it is."""
    groups = problem.groups(held)
    own = held[:, [group[0] for group in groups.values()]]
    regular = len(groups) == problem.N and {*own.sum(0), *own.sum(1)} == {problem.holders}
    pattern = own if regular else assignment.arcs(problem.N, problem.holders)
    fits = own.T.astype(float) @ pattern == problem.holders  # groups × places
    if not len(groups) or not fits.any(axis=1).all():
        return None
    height, places, members = np.zeros(problem.N, int), {}, list(groups.values())
    for i in np.argsort(fits.sum(axis=1), kind="stable"):
        options = fits[i].nonzero()[0]
        for k in members[i]:
            places[k] = options[height[options].argmin()]
            height[places[k]] += 1
    return nullspace.layered(held, pattern, places)


def any_assignment(problem: Problem, shares: direct.Shares, most: int) -> Iterator[Recipe | None]:
    """Gradient coding, Short-Dot where datasets have holders to spare, and grouped."""
    field, rank, held = problem.field, len(problem.basis), shares.held
    if not 0 < field.order < problem.N:
        rows = problem.F if rank == problem.Kc and field.exact else problem.basis
        sure = spare(problem, held)
        yield direct.dots(problem, held, rows, min(sure, rank))
        if (split := min(sure, most)) > 1:
            yield direct.dots(problem, held, rows, split, split)
    groups = len(shares.bases)
    for split in range(1, min(most, groups) + 1):
        least = min(grouped.rows_needed(problem, groups, shares.largest, split), rank * split)
        for t in range(least, rank + 1) if split == 1 else [least]:
            if math.gcd(t, split) == 1:
                cost = problem.download(t, shares.rows, split)
                yield grouped.recipe(problem, lambda: held, groups, t, split, cost, tries=2)


def windows(problem: Problem, layout: Layout, ceiling: Fraction) -> Iterator[Recipe]:
    """The paper's three regimes as we build them, and their padded versions."""
    rank, m = len(problem.basis), layout.layers * problem.Nr
    yield padded.sums(problem, layout)
    if rank <= m:
        yield padded.one_block(problem, layout, layout.layers, 1, fallback=False)
    first = max(rank, m + 1)
    for d in range(first, min(len(layout.source), int(ceiling), first + limits.SPLIT) + 1):
        yield padded.windows(problem, layout, d)


def one_blocks(problem: Problem, layout: Layout, most: int, floor: Fraction) -> Iterator[Recipe]:
    """Null spaces in one block: more rows at split 1, and the fewest at each larger split."""
    rank, Nr = len(problem.basis), problem.Nr
    for split in range(1, min(most, Nr) + 1):
        least = max(-(-rank * split // Nr), math.ceil(floor * split))
        for t in range(least, max(least, min(rank, least + 100)) + 1) if split == 1 else [least]:
            if math.gcd(t, split) == 1:
                yield padded.one_block(problem, layout, t, split)


def new_groups(problem: Problem, layers: int, most: int) -> Iterator[Recipe | None]:
    """Grouped, on an assignment of its own with more than N groups, each smaller than a layer."""
    N, Nr, K, rank = problem.N, problem.Nr, int(problem.live.sum()), len(problem.basis)
    sets = math.comb(N, problem.holders)
    for largest in range(-(-K // sets), min(layers, rank, grouped.MOST_UNKNOWNS // Nr)):
        fewest = -(-K // largest)
        for groups in range(fewest, min(fewest + 6, sets, K) + 1):
            place = balance.placer(problem, groups, largest)
            for split in range(1, min(most, groups) + 1):
                t = grouped.rows_needed(problem, groups, largest, split)
                if t < min(layers, rank) * split and math.gcd(t, split) == 1:
                    cost = Fraction(Nr * t, split)
                    # Some placements fail, hence the many tries.
                    yield grouped.recipe(problem, place, groups, t, split, cost, tries=8)
