"""`paper_scheme`: from a user's arguments to the constructions in `dlsc.paper`."""

from math import comb
from typing import Any

from .paper.virtual import with_virtual_datasets
from .scheme import Scheme
from .scheme.draws import Draw, Problem, Size, build


def paper_scheme(
    F: Any, N: int, Nr: int, field: Any = None, seed: int = 0, verify: bool = True
) -> Scheme:
    """The paper's scheme for the Kc × K demand F, on the cyclic assignment.

    It is meant for a generic F. An unlucky draw is redrawn; if no draw serves, `NotDecodable`
    names workers that fail. With `verify=False` the first draw is returned unchecked.

    >>> paper_scheme([[1, 1, 1], [1, 2, 3], [1, 4, 9]], N=3, Nr=2)
    Scheme for (K, N, Nr, Kc) = (3, 3, 2, 3) over GF(2^31 - 1): the paper's large regime.
    Cost 3, with M = 2 and split 2. No code for this F on this assignment costs less.
    For a generic F, the paper's scheme costs 3 and the converse at the least M is 3.
    Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)
    N, Nr, K, field, rng = problem.N, problem.Nr, problem.K, problem.field, problem.rng

    def draw() -> Draw:
        # For more than K rows, ask for K random ones, which give every message.
        rows = field.normalised(problem.F) if problem.Kc <= K else field.random(rng, K, K)
        return with_virtual_datasets(field, rows, N, Nr, rng)

    a, Kc = -(-K // N), min(problem.Kc, K)
    if Kc < a:
        regime, size = "small", Size(N, K, blocks=Kc)
    elif Kc <= a * Nr:
        regime, size = "middle", Size(N * a, N * a)
    else:
        blocks, split = comb(Kc, a * Nr), comb(Kc - 1, a * Nr - 1)
        regime, size = "large", Size(N * a, K, blocks, split, solved=blocks)
    return build(problem, f"the paper's {regime} regime", size, draw, verify)
