"""What every construction starts from, and the loop that redraws until a scheme verifies."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .. import assignment, limits, verification
from ..algebra import convert
from ..algebra.field import Array
from ..assignment import Assignment
from ..blocks import Block, Code
from ..errors import NotDecodable
from ..notation import braces
from ..scheme import Scheme

PATIENCE = 1.5  # effort that one call may spend on draws that it discards
WELL_CONDITIONED = 3e-11  # over the reals, an estimated error that is not worth a redraw


class Problem:
    """The user's arguments, checked, and the random stream of one call."""

    def __init__(self, F: Any, N: Any, Nr: Any, field: Any, seed: Any) -> None:
        self.N, self.Nr = assignment.workers_and_quorum(N, Nr)
        assignment.check_size(1, self.N)
        self.field, self.F = convert.demand(F, field)
        self.Kc, self.K = self.F.shape
        assignment.check_size(self.K, self.N)
        self.holders = self.N - self.Nr + 1  # Lemma 1
        # Salted, or an F drawn from default_rng(seed) would get its own rows as padding.
        self.rng = np.random.default_rng([convert.integer(seed, "seed", 0), 0xD15C])
        self.patience = PATIENCE

    @cached_property
    def basis(self) -> Array:
        """Independent rows with the span of F."""
        basis = self.field.basis(self.field.normalised(self.F))
        return np.where(self.live, basis, 0).astype(basis.dtype)

    @cached_property
    def live(self) -> Array:
        """Which datasets the demand depends on."""
        return np.asarray((self.F != 0).any(axis=0))

    def random(self, rows: int, columns: int) -> Array:
        return self.field.random(self.rng, rows, columns)

    def groups(self, held: Array) -> dict[tuple[int, ...], list[int]]:
        """Indices of the demanded datasets, by the indices of their holders."""
        found = Assignment(held & self.live).groups()
        return {tuple(n - 1 for n in T): [k - 1 for k in group] for T, group in found.items() if T}

    def download(self, rows: int, most: Array, split: int) -> Fraction:
        """The cost if each worker sends `rows` rows, or its `most` for each piece if fewer."""
        return Fraction(int(np.sort(np.minimum(rows, most * split))[-self.Nr :].sum()), split)

    def pruned(self, sends: Iterable[Array]) -> list[Array]:
        """Each worker's rows, less those that its others determine."""
        kept = []
        for rows in sends:
            used = (rows != 0).any(axis=0)
            if len(rows) > 1 or not used.any():
                basis = self.field.basis(rows[:, used])
                rows = np.zeros((len(basis), len(used)), basis.dtype)
                rows[:, used] = basis
            kept.append(rows)
        return kept

    def one_block(self, held: Array, split: int, sends: Sequence[Array] | Array) -> "Draft":
        target = self.field.spread(self.F, split)
        return Draft(held, self.F, split, [Block(self.field, range(self.Kc), target, sends)])


class Draft(NamedTuple):
    """One draw of a construction. Its blocks may be lazy, so that a bad draw is dropped early."""

    held: Array
    basis: Array
    split: int
    blocks: Iterable[Block]


class Size(NamedTuple):
    """What one draw takes, known from the parameters alone."""

    effort: float
    matrix: int  # entries of the largest matrix that is eliminated
    coefficients: int
    split: int = 1
    blocks: int = 1

    def check(self, way_out: str) -> None:
        limits.check("the split", self.split, limits.SPLIT, way_out)
        limits.check("the size of one system", self.matrix, limits.MATRIX_ENTRIES, way_out)
        limits.check("the number of coefficients", self.coefficients, limits.COEFFICIENTS, way_out)
        limits.check("the work, in rough seconds,", self.effort, limits.BUILD_EFFORT, way_out)

    def fits(self) -> bool:
        try:
            self.check("")
        except ValueError:
            return False
        return True


@dataclass(frozen=True)
class Recipe:
    """A construction with its parameters fixed. `draw` gives None where a draw leads nowhere."""

    name: str
    cost: Fraction  # by formula, only to rank recipes: a scheme counts its own
    size: Size
    draw: Callable[[], Draft | None]
    certain: bool = False  # it serves every set of workers by algebra, not by luck
    tries: int = 3  # over a large field
    fallback: bool = False  # it loses ties, and is passed over if it is slow and patience is out


def draws(problem: Problem, recipe: Recipe) -> Iterator[Draft]:
    """Draws of the recipe, for as long as another is worth its while.

    A set of workers fails by chance about once in q draws, so a smaller field earns more draws.
    """
    tries = 8
    if problem.field.exact:
        sets = min(math.comb(problem.N, problem.Nr), 10**5)
        chance = math.exp(-min(2 * sets / problem.field.order, 10))
        tries = max(recipe.tries, int(min(10 / -math.log1p(-0.999999 * chance), 200)))
    reserve = problem.patience * 2 / 3
    for attempt in range(tries):
        if attempt >= (2 if reserve > 0 else 1) and problem.patience < reserve:
            return
        state = problem.rng.bit_generator.state
        if (draft := recipe.draw()) is not None:
            yield draft
        if problem.rng.bit_generator.state == state:
            return  # nothing was left to chance


def assemble(problem: Problem, name: str, draft: Draft) -> Scheme:
    code = Code(problem.field, problem.F, draft.basis, draft.split, draft.blocks)
    return Scheme._of(code, Assignment(draft.held), problem.Nr, name)


def screened(problem: Problem, recipe: Recipe) -> Iterator[Draft]:
    """The draws whose first block serves a few sets of workers. Of the others, no more is built."""
    sets = [verification.mask(A, problem.N) for A in verification.sample(problem.N, problem.Nr, 20)]
    for draft in draws(problem, recipe):
        blocks = iter(draft.blocks)
        first = next(blocks)
        if all(first.error(present) <= verification.WARN_ABOVE for present in sets):
            yield draft._replace(blocks=chain([first], blocks))
        else:
            problem.patience -= recipe.size.effort / recipe.size.blocks


def best(problem: Problem, recipe: Recipe, drafts: Iterable[Draft]) -> Scheme | None:
    """The first draft that verifies; over the reals, the best conditioned of a few.

    If none does, the first one, whose report names a failing set.
    """
    found: list[tuple[float, Scheme]] = []
    for draft in drafts:
        scheme = assemble(problem, recipe.name, draft)
        code = scheme._code
        report = scheme.report = verification.verify(code, draft.held, problem.Nr, stop_early=True)
        error = report.error if report.ok else math.inf
        if error <= WELL_CONDITIONED:
            return scheme
        found = [min([*found, (error, scheme)], key=lambda pair: pair[0])]
        checking = report.checked * verification.effort_of_a_set(code, problem.N, problem.Nr)
        problem.patience -= recipe.size.effort + (0 if report.ok and checking < 1 else checking)
    return found[0][1] if found else None


def build(problem: Problem, recipe: Recipe, verify: bool, way_out: str) -> Scheme:
    """The scheme of a recipe that always gives a draft: verified, or else its first draw."""
    recipe.size.check(way_out)
    if not verify:
        return assemble(problem, recipe.name, next(draws(problem, recipe)))
    scheme = best(problem, recipe, draws(problem, recipe))
    assert scheme is not None and scheme.report is not None
    if scheme.report.ok:
        return scheme
    field, workers = problem.field, scheme.report.failures[0]
    cause = "this F is not generic"
    if not field.exact:
        cause += ", or the code is too badly conditioned"
    elif field.order < 100 * min(math.comb(problem.N, problem.Nr), 10**4):
        cause += f", or {field.name} is too small"
    raise NotDecodable(
        f"workers {braces(workers)} cannot decode ({recipe.name}): {cause}. "
        "dlsc.design serves any F over any field, at a higher cost where it must",
        workers,
    )
