"""`design`: rank the recipes by formula, and build them in that order until one verifies."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from .. import assignment as assignments
from .. import bounds
from ..algebra import convert
from ..algebra.field import Array
from ..errors import NotDecodable
from ..notation import braces
from ..progress import progress
from ..scheme import Scheme
from . import candidates
from .problem import Problem, Recipe, assemble, best, screened

LARGE_FIELD = 2**15  # below it, too many sets fail by chance for a sample to vouch for a draw
WORST_ERROR = 1e-6  # over the reals, for the rare set; screening holds the usual one to 1e-8


def design(
    F: Any,
    N: int,
    Nr: int,
    field: Any = None,
    seed: int = 0,
    verify: bool = True,
    assignment: Mapping[int, Iterable[int]] | None = None,
    max_split: int | None = None,
) -> Scheme:
    """The cheapest scheme that we know for the demand F, whatever F and the field are.

    The datasets are placed at the least M, or left where `assignment` has them. `max_split` caps
    the number of pieces of a message, at a higher cost if need be. With `verify=False`, the choice
    rests on a few sets of workers only, except over a small field.

    >>> design([[1, 1, 1], [2, 1, 1]], N=3, Nr=2)
    Scheme for (K, N, Nr, Kc) = (3, 3, 2, 2) over GF(2^31 - 1): windows, padded from rank 2 to 3.
    Cost 3, with M = 2 and split 2.
    For a generic F, the paper's scheme costs 2 and the converse at the least M is 2.
    Verified on all 3 sets of workers.
    """
    problem = Problem(F, N, Nr, field, seed)
    max_split = None if max_split is None else convert.integer(max_split, "max_split")
    held = None if assignment is None else _placed(problem, assignment)
    recipes = candidates.ranked(problem, held, max_split)
    fitting = [recipe for recipe in recipes if recipe.size.fits()]
    way_out = "pass a smaller max_split, or merge datasets"
    paper = bounds.achievable(problem.K, problem.N, problem.Nr, max(len(problem.basis), 1))
    if not fitting or (max_split is None and fitting[0].cost > paper >= recipes[0].cost):
        recipes[0].size.check(way_out)
    for recipe in progress(fitting, "designing"):
        if (scheme := _attempt(problem, recipe, verify)) is not None:
            return scheme
    next(recipe for recipe in recipes if recipe.certain).size.check(way_out)
    raise NotDecodable(f"no scheme is accurate for this F over {problem.field.name}: rescale it")


def _placed(problem: Problem, mapping: Any) -> Array:
    held = assignments.given(mapping, problem.K, problem.N).held
    for k in (held.sum(axis=0) < problem.holders).nonzero()[0]:
        text = (
            f"Lemma 1 asks for each dataset on N - Nr + 1 = {problem.holders} workers, but dataset "
            f"{k + 1} is on {held[:, k].sum()}, {braces(held[:, k].nonzero()[0] + 1)}: "
            "copy it to more workers, or raise Nr"
        )
        others = ((~held[:, k]).nonzero()[0] + 1).tolist()[: problem.Nr]
        raise NotDecodable(text, others) if problem.live[k] else ValueError(text)
    return held


def _attempt(problem: Problem, recipe: Recipe, verify: bool) -> Scheme | None:
    small = 0 < problem.field.order < LARGE_FIELD and not recipe.certain
    if small and math.comb(problem.N, problem.Nr) > 30 * problem.field.order:
        return None  # each set fails by chance about once in q draws: hopeless
    if recipe.fallback and problem.patience <= 0 and recipe.size.effort > 0.03:
        return None
    drafts = screened(problem, recipe)
    if not verify and not small:
        return next((assemble(problem, recipe.name, draft) for draft in drafts), None)
    scheme = best(problem, recipe, drafts)
    if scheme is None or (report := scheme.report) is None or not report.ok:
        return None
    accurate = report.error <= WORST_ERROR
    return scheme if accurate and (report.exhaustive or not small) else None
