"""Check the user's arguments, and build a `Scheme` by drawing random codes until one decodes."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from .. import limits
from ..algebra import Array, Field
from ..algebra.real import norms
from ..inputs.demand import read_demand
from ..inputs.parameters import check_size, integer, workers_and_quorum
from ..inputs.types import FieldChoice, Matrix
from ..notation import braces
from ..paper.code import Block, NotDecodable
from . import verification
from .assignment import Assignment
from .code import Code
from .errors import warn
from .scheme import Scheme

SALT = 0xD15C  # joins the seed, or an F from default_rng(seed) would get its own rows as padding
PYTHON_SLOWDOWN = 500  # the factor, per row, by which eliminations are slower in pure Python
ALIKE = 1e3  # columns of F whose norms are within this ratio cannot distort its numerical rank

MOST_DRAWS = 400  # over a prime field
MOST_EXTENSION_DRAWS = 100  # over an extension field, where they are slow
DRAWN_COEFFICIENTS = 2**20  # in all the draws of one candidate together, so large codes get few
RARE = 10  # we draw until the chance that every draw fails is e^-10
WELL_CONDITIONED = 3e-11  # a real code with this estimated error is good enough to stop drawing
REAL_DRAWS, REAL_DRAWS_FOR_MANY = 8, 2  # draws over the reals; the second is for over MANY_SETS
MANY_SETS = 1000  # sets of Nr workers, on which each real draw has to be verified
SMALL_FIELD_FACTOR = 100  # an error blames the field if q is below 100 times the sets of workers

Draw = tuple[Array, Iterable[Block]]  # an assignment, and blocks, which may be made lazily


@dataclasses.dataclass(frozen=True, kw_only=True)
class Candidate:
    """A construction with its parameters fixed, and what is known of its code before it is built.

    Each call of `draw` builds the code with new random choices, or raises `NotDecodable` if those
    choices give no code. Two candidates are equal if they agree in everything but `draw`.
    """

    name: str  # becomes `scheme.construction`
    draw: Callable[[], Draw] = dataclasses.field(compare=False)
    cost: Fraction  # from a formula, to sort candidates by; a scheme counts its own cost
    certain: bool = False  # whether algebra guarantees that every set of Nr workers decodes
    fewest_draws: int = 1  # the draws that it needs even over a large field

    # The code's size, which is checked against the limits.
    total_rows: int  # the rows that all N workers together send in one block
    columns: int  # the length of each row
    blocks: int = 1
    eliminated_blocks: int = 1  # the blocks that need a Gaussian elimination for each worker
    split: int = 1


class Problem:
    """The checked arguments of one call that builds a scheme, and that call's random generator."""

    def __init__(self, F: Matrix, N: int, Nr: int, field: FieldChoice | None, seed: int) -> None:
        self.N, self.Nr = workers_and_quorum(N, Nr)
        check_size(1, self.N)  # before the slow work of reading F
        self.demand = read_demand(F, field)
        self.field, self.F = self.demand.field, self.demand.F
        self.Kc, self.K = self.F.shape
        check_size(self.K, self.N)
        self.demanded = (self.F != 0).any(axis=0)  # the datasets that F uses
        if not self.field.exact:
            _warn_of_lost_rank(self.field, self.F[:, self.demanded])
        self.rng = np.random.default_rng([integer(seed, "seed", least=0), SALT])
        self.assignment: Assignment | None = None  # the user's assignment, if one was given

    def check_limits(self, candidate: Candidate, way_out: str) -> None:
        """Raise `ValueError` if the candidate's code would be too large to build.

        The error names the size limit that is exceeded, and ends with the advice in `way_out`.
        """
        N, copies = self.N, self.N - self.Nr + 1
        system = candidate.total_rows * candidate.columns
        least_M = self.K * copies // N
        encoder = candidate.total_rows // N * least_M * candidate.split
        coefficients = candidate.blocks * max(system, encoder)

        # A worker eliminates on the columns that it holds or on those that it lacks, if fewer.
        # That matrix is about square, and its side is the rows of `copies` or of Nr workers.
        side = candidate.total_rows * min(copies, self.Nr) // N
        work = candidate.eliminated_blocks * N * side**2
        if self.field.dtype == object and not self.field.prime:
            work *= PYTHON_SLOWDOWN * side

        limits.check("the split", candidate.split, limits.SPLIT, way_out)
        limits.check("the size of one system", system, limits.MATRIX_ENTRIES, way_out)
        limits.check("the number of coefficients", coefficients, limits.COEFFICIENTS, way_out)
        limits.check("the size of all the workers' systems", work, limits.BUILD_ENTRIES, way_out)

    def draws_for(self, candidate: Candidate) -> int:
        """Return how many random codes of one construction, `candidate`, to try before giving up.

        A small field needs more draws, and a large code is allowed fewer.
        """
        if candidate.certain:
            return 1
        sets = min(math.comb(self.N, self.Nr), 10**5)  # about the most that verification tries
        if self.field.exact:
            wanted = self._draws_for_luck(sets * candidate.blocks)
        else:
            wanted = REAL_DRAWS if sets <= MANY_SETS else REAL_DRAWS_FOR_MANY
        wanted = max(wanted, candidate.fewest_draws)
        coefficients = max(candidate.total_rows * candidate.columns * candidate.blocks, 1)
        affordable = max(DRAWN_COEFFICIENTS // coefficients, 2)
        return min(wanted, affordable)

    def _draws_for_luck(self, systems: int) -> int:
        """Return how many random codes to try so that one almost surely decodes, up to a maximum.

        A code decodes if `systems` linear systems can all be solved. Over GF(q), each of them fails
        by chance with a probability of about 1/q.
        """
        failures = min(2 * systems / self.field.order, RARE)  # doubled for safety, and capped
        success = math.exp(-failures) * (1 - 1e-6)  # never 1, which would ask for no draw at all
        needed = math.ceil(-RARE / math.log1p(-success))
        return min(needed, MOST_DRAWS if self.field.prime else MOST_EXTENSION_DRAWS)

    def code(self, Z: Array, drawn: Iterable[Block]) -> Code:
        """Return the `Code` for this problem that consists of the sub-problems in `drawn`.

        Its assignment is the user's if there is one, and otherwise Z, an N × K array of booleans.
        """
        blocks = list(drawn)
        if not blocks:  # F is zero, and no one sends anything
            blocks = [Block(self.F, sends=self.field.zeros(self.N, 0, self.K))]
        first = blocks[0]
        if len(blocks) == 1 and first.packet is None and len(first.demand) >= self.Kc:
            # The only block's demand spans F. Decoding F directly saves a matrix product.
            blocks = [first._replace(demand=self.F)]
        return Code(self.demand, self.assignment or Assignment(Z), self.Nr, blocks)


def _warn_of_lost_rank(field: Field, F: Array) -> None:
    """Warn if some columns of a real F are so small that they are lost in its numerical rank.

    The rank is judged relative to the largest entries. So we compare it with the rank after all the
    columns are scaled to the same norm.
    """
    as_given = field.normalised(F)
    scales = norms(as_given.T).ravel()
    if not F.size or scales.max() < ALIKE * scales.min():
        return
    rank = field.rank(as_given)
    rescaled_rank = field.rank(field.normalised(as_given / scales))
    if rank < rescaled_rank:
        warn(
            f"F counts as rank {rank}, not {rescaled_rank}, because some of its columns are "
            f"{scales.min() / scales.max():.0e} times as long as others. If they matter, scale "
            "them up, and their messages down"
        )


def build(
    problem: Problem, candidate: Candidate, verify: bool = True, draws: int | None = None
) -> Scheme:
    """Draw up to `draws` random codes of one construction, and return a scheme that decodes.

    Each code is tested on sets of Nr workers. Over a finite field, we return the first code that
    passes, and over the reals the most accurate one. If none passes, `NotDecodable` is raised. With
    `verify=False`, the first code that can be built is returned untested.
    """
    problem.check_limits(candidate, "try dlsc.design, which takes max_split, or merge datasets")
    best, least_error = None, math.inf
    refusals = []
    for _ in range(draws or problem.draws_for(candidate)):
        try:
            code = problem.code(*candidate.draw())
        except NotDecodable as stuck:
            refusals.append(NotDecodable(str(stuck), stuck.workers))  # drops the traceback
            continue
        if not verify:
            return Scheme.from_code(code, candidate.name, report=None)

        report = verification.verify(code, stop_early=True)
        if not report.ok:
            refusals.append(_refusal(problem, candidate, workers=report.failures[0]))
        elif report.error < least_error:
            best, least_error = Scheme.from_code(code, candidate.name, report), report.error
        if least_error <= WELL_CONDITIONED:  # over a finite field, the error is always 0
            break
    if best is None:
        raise refusals[0]
    return best


def _refusal(problem: Problem, candidate: Candidate, workers: tuple[int, ...]) -> NotDecodable:
    """Return the error that says that these workers cannot decode the candidate's code."""
    return NotDecodable(
        f"workers {braces(workers)} cannot decode ({candidate.name}): {_causes(problem)}. "
        "dlsc.design serves any F over any field, at a higher cost where it must",
        workers,
    )


def _causes(problem: Problem) -> str:
    """Return the likely reasons why a random code failed in this field, as text for an error."""
    field = problem.field
    if not field.exact:
        return "this F is not generic, or the code is too badly conditioned"
    sets_tried = min(math.comb(problem.N, problem.Nr), 10**4)  # roughly
    if field.order < SMALL_FIELD_FACTOR * sets_tried:
        return f"this F is not generic, or {field.name} is too small"
    return "this F is not generic"
