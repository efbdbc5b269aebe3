"""`paper_scheme`: checks a user's arguments, and builds the paper's scheme with `dlsc.paper`."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import comb

from ..inputs.types import FieldChoice, Matrix
from ..paper.theorems import achievable, laps, regime
from ..paper.virtual import with_virtual_datasets
from .building import Candidate, Draw, Problem, build
from .scheme import Scheme


def paper_scheme(
    F: Matrix,
    N: int,
    Nr: int,
    field: FieldChoice | None = None,
    seed: int = 0,
    verify: bool = True,
) -> Scheme:
    """The paper's scheme (Theorems 2 and 5) for a generic demand, on the cyclic assignment.

    Args:
        F: The demand, with a row for each combination and a column for each of the K datasets.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice.
        field: A finite field's order or galois class, "integer" or "real". If None, it follows F.
        seed: The seed for the random rows that pad F.
        verify: If True, we check that sets of Nr workers can decode, and draw the random rows again
            if one cannot. If False, the first code is returned unchecked.

    Returns:
        The scheme, at the cost `bounds.achievable(K, N, Nr, Kc)`.

    Raises:
        NotDecodable: Each code that was drawn fails for some set of workers, since F is not generic
            or the field is too small. The error names a set that fails. `design` serves any F.
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is invalid, such as Nr > N, or the scheme would be too large.

    Example:
        >>> paper_scheme([[1, 1, 1], [1, 2, 3], [1, 4, 9]], N=3, Nr=2)
        Scheme for (K, N, Nr, Kc) = (3, 3, 2, 3) over GF(2^31 - 1): the paper's large regime.
        Cost 3, with M = 2 and split 2. No code for this F on this assignment costs less.
        That is optimal for a generic F at M = 2; the paper's scheme costs 3.
        Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)

    def draw() -> Draw:
        field, K = problem.field, problem.K
        if problem.Kc <= K:
            demand = field.normalised(problem.F)
        else:
            demand = field.random(problem.rng, K, K)  # K random rows give every message
        return with_virtual_datasets(field, demand, problem.N, problem.Nr, problem.rng)

    return build(problem, _candidate(problem, draw), verify)


def _candidate(problem: Problem, draw: Callable[[], Draw]) -> Candidate:
    """Describe the paper's scheme for a problem: its regime, its cost and its matrices' sizes.

    `draw` makes the code with new random numbers at each call. The sizes let `build` refuse a code
    that would be too large, before drawing it.
    """
    K, N, Nr = problem.K, problem.N, problem.Nr
    Kc = min(problem.Kc, K)
    a = laps(K, N)
    which = regime(K, N, Nr, Kc)
    one_block = Candidate(
        name=f"the paper's {which} regime",
        draw=draw,
        cost=Fraction(achievable(K, N, Nr, Kc)),
        total_rows=N * a,
        columns=N * a,  # virtual datasets included
    )
    if which == "small":
        return replace(one_block, total_rows=N, columns=K, blocks=Kc)
    if which == "large":
        m = a * Nr
        sets, split = comb(Kc, m), comb(Kc - 1, m - 1)
        return replace(one_block, columns=K, blocks=sets, eliminated_blocks=sets, split=split)
    return one_block
