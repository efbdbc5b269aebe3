"""A warning or a refusal wherever a decoded value might be wrong.

`sizes` has the largest magnitude in each of the K messages, as the answers report it, and
`misfits` what the checks on spare answers found in each block.
"""

import inspect
import warnings
from collections.abc import Collection
from itertools import takewhile
from traceback import walk_stack

import numpy as np

from ..algebra import Array
from ..algebra.real import EPSILON
from ..inputs.demand import LARGEST_INTEGER, signed
from ..inputs.numbers import magnitudes, precision
from ..notation import braces
from .code import Code
from .encoding import Answer
from .errors import NotDecodable
from .plan import Plan
from .verification import REFUSE_ABOVE, WARN_ABOVE

Answers = dict[int, Answer]
CONTRADICTION = (
    "the answers of workers {} contradict each other: check that all encoded the same messages, "
    "in the order of assignment[n], and that none was altered"
)


def exact(code: Code, answers: Answers, value: Array, misfits: Array, sizes: Array) -> Array:
    """A residue tells the plain result only if the sum of its terms' magnitudes is small enough."""
    if misfits.any():
        raise ValueError(CONTRADICTION.format(braces(answers)))
    if code.demand.weights is None:
        return code.field.wrap(value)
    bounds = code.demand.weights @ sizes
    if code.demand.sense == "implied":
        if sizes.any() and (value.max(axis=1, initial=0) + bounds >= code.field.order).any():
            warn(
                "this result is a residue modulo 2^31 - 1, and may not be the plain one: pass "
                'field="integer" for signed exact results, or field=2**31 - 1 if you mean residues'
            )
        return code.field.wrap(value)
    if bounds.max() > LARGEST_INTEGER:
        raise ValueError(
            f"row {bounds.argmax() + 1} of the result may reach {bounds.max():.3g}, past the bound "
            f'of 2^125 = {LARGEST_INTEGER:.3g} for field="integer": scale F or the messages down'
        )
    value = signed(code.field, value)
    if (magnitudes(value) > bounds * (1 + 1e-9)).any():  # no such messages give this
        raise ValueError(CONTRADICTION.format(braces(answers)))
    return value


def real(
    code: Code, plan: Plan, answers: Answers, value: Array, misfits: Array, sizes: Array
) -> Array:
    """Each row is judged beside its own terms, by a rehearsal on random messages of these sizes."""
    huge = sizes.max() > 1e200 / max(float(np.abs(code.F).max()), 1)
    telling = value if huge or len(code.systems) > 1 else value[0]  # a NaN spoils its whole block
    if not np.isfinite(telling).all():
        raise NotDecodable("the answers overflow or hold NaN: scale the messages down", answers)
    noise = max(EPSILON, *(precision(np.asarray(a.symbols).dtype) for a in answers.values()))
    rng, held = np.random.default_rng(0), code.assignment.held
    W = sizes[:, None] * rng.uniform(-1, 1, (code.K, 8 * code.split))
    sent = (code.encoder(n).matrix @ W[held[n - 1]].reshape(-1, 8) for n in answers)
    rehearsed, usual = plan([X + X * noise * rng.uniform(-1, 1, X.shape) for X in sent])
    missed, terms = magnitudes(rehearsed - code.F @ W), np.abs(code.F) @ sizes
    error = (missed[terms > 0] / terms[terms > 0]).max(initial=0)
    if error <= 100 * plan.error:
        judge(max(error, plan.error), answers)
    elif noise > EPSILON:
        judge(error, answers, "keep the answers in double precision")
    else:
        largest = f"W{sizes.argmax() + 1}"
        judge(error, answers, f"bring the messages, the largest being {largest}, to one scale")
    if (misfits > max(1e-10 / noise, 100) * usual).any():
        warn(CONTRADICTION.format(braces(answers)))
    for j in (terms == 0).nonzero()[0]:  # all its terms are 0, so it holds other rows' rounding
        value[j, np.abs(value[j]) <= 1e4 * missed[j]] = 0
    return value


def judge(
    error: float,
    workers: Collection[int],
    advice: str = "add another answer, or use design or a finite field",
) -> None:
    """Warn where half of the digits may be lost, and refuse at three quarters."""
    if not error <= WARN_ABOVE:
        text = (
            f"decoding from workers {braces(workers)} is badly conditioned, with a relative error "
            f"near {error:.0e}: {advice}"
        )
        if not error <= REFUSE_ABOVE:
            raise NotDecodable(text, workers)
        warn(text)


def warn(text: str) -> None:
    """At the user's own line."""
    modules = (f.f_globals.get("__name__", "") for f, _ in walk_stack(inspect.currentframe()))
    ours = list(takewhile(lambda module: module.startswith("dlsc."), modules))
    warnings.warn(text, RuntimeWarning, stacklevel=len(ours) + 1)
