"""From a user's arguments to a `Scheme`: check its size, then draw until a draw verifies."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..algebra import Array
from ..inputs.demand import read_demand
from ..inputs.parameters import check_size, integer, workers_and_quorum
from ..notation import braces
from .assignment import Assignment
from .block import Block
from .code import Code
from .errors import NotDecodable
from .scheme import Scheme
from .verification import verify

MOST_DRAWS = 400  # over a prime field; a quarter as many over an extension, where they are slow
DRAWN_COEFFICIENTS = 2**20  # of all the draws of one construction, so large ones get few
WELL_CONDITIONED = 3e-11  # over the reals, an estimated error that is not worth a redraw

Draw = tuple[Array, Iterable[Block]]  # an assignment, and blocks, which may be made lazily


class Size(NamedTuple):
    """The shape of a code, known before it is built."""

    rows: int  # that the N workers send in one block
    columns: int
    blocks: int = 1
    split: int = 1
    solved: int = 1  # blocks for which each worker must find a null space of its own


class Problem:
    """The user's arguments, checked, and the random stream of one call."""

    def __init__(self, F: Any, N: Any, Nr: Any, field: Any, seed: Any) -> None:
        self.N, self.Nr = workers_and_quorum(N, Nr)
        check_size(1, self.N)
        self.demand = read_demand(F, field)
        self.field, self.F = self.demand.field, self.demand.F
        self.Kc, self.K = self.F.shape
        check_size(self.K, self.N)
        # Salted, or an F drawn from default_rng(seed) would get its own rows as padding.
        self.rng = np.random.default_rng([integer(seed, "seed", 0), 0xD15C])

    def check(self, size: Size, way_out: str) -> None:
        """Refuse a code past the limits."""
        share = Fraction(min(self.N - self.Nr + 1, self.Nr), self.N)
        system, M = size.rows * size.columns, self.K * (self.N - self.Nr + 1) // self.N
        coefficients = size.blocks * max(system, size.rows // self.N * M * size.split)
        work = size.solved * self.N * int(size.rows * share) ** 2
        if self.field.dtype == object and not self.field.prime:  # galois then loops in Python
            work *= 500 * int(size.rows * share)
        limits.check("the split", size.split, limits.SPLIT, way_out)
        limits.check("the size of one system", system, limits.MATRIX_ENTRIES, way_out)
        limits.check("the number of coefficients", coefficients, limits.COEFFICIENTS, way_out)
        limits.check("the size of all the workers' systems", work, limits.BUILD_ENTRIES, way_out)

    def draws(self, size: Size, fewest: int = 1) -> int:
        """How many are worth making. A set of workers fails by chance about once in q draws."""
        sets = min(math.comb(self.N, self.Nr), 10**5)
        if not self.field.exact:
            wanted = 8 if sets <= 1000 else 2
        else:
            success = math.exp(-min(2 * sets * size.blocks / self.field.order, 10))
            most = MOST_DRAWS if self.field.prime else MOST_DRAWS // 4
            wanted = min(math.ceil(-10 / math.log1p(-0.999999 * success)), most)
        affordable = DRAWN_COEFFICIENTS // max(size.rows * size.columns * size.blocks, 1)
        return min(max(wanted, fewest), max(affordable, 2))

    def code(self, assignment: Assignment, blocks: Iterable[Block]) -> Code:
        """A lone block for as many rows as F has is aimed at F itself, which saves a product."""
        first, *rest = list(blocks) or [Block(self.F, self.field.zeros(self.N, 0, self.K))]
        if not rest and first.packet is None and len(first.demand) >= self.Kc:
            first = first._replace(demand=self.F)
        return Code(self.demand, assignment, self.Nr, [first, *rest])


def best(name: str, codes: Iterator[Code], verified: bool = True) -> Scheme | None:
    """The first code that verifies, or over the reals the best conditioned; else one that fails."""
    found, least = None, math.inf
    for code in codes:
        if not verified:
            return Scheme.from_code(code, name, None)
        report = verify(code, stop_early=True)
        error = report.error if report.ok else math.inf
        if found is None or error < least:
            found, least = Scheme.from_code(code, name, report), error
        if least <= WELL_CONDITIONED:
            break
    return found


def build(
    problem: Problem, name: str, size: Size, draw: Callable[[], Draw], verified: bool = True
) -> Scheme:
    """The scheme of one construction, or an error that says why there is none."""
    problem.check(size, "try dlsc.design, which takes max_split, or merge datasets")
    draws = (draw() for _ in range(problem.draws(size)))
    scheme = best(name, (problem.code(Assignment(Z), blocks) for Z, blocks in draws), verified)
    assert scheme is not None
    if scheme.report is None or scheme.report.ok:
        return scheme
    field, workers, cause = problem.field, scheme.report.failures[0], "this F is not generic"
    if not field.exact:
        cause += ", or the code is too badly conditioned"
    elif field.order < 100 * min(math.comb(problem.N, problem.Nr), 10**4):
        cause += f", or {field.name} is too small"
    raise NotDecodable(
        f"workers {braces(workers)} cannot decode ({name}): {cause}. "
        "dlsc.design serves any F over any field, at a higher cost where it must",
        workers,
    )
