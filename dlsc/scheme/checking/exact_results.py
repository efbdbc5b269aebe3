"""Checks on a value that was decoded in a finite field.

Workers that hold the same dataset must have computed the same message, and answers beyond those
needed must be consistent with the rest. A user may also expect ordinary integers, not residues
modulo a prime. A residue determines the integer Σ_k f_jk W_k only if Σ_k |f_jk W_k| is small enough
beside the prime, and we check that too.
"""

from collections.abc import Collection

from ...algebra import Array
from ...inputs.demand import LARGEST_INTEGER, as_signed_integers
from ...inputs.numbers import magnitudes
from ..code import Code
from ..errors import contradiction, warn
from .received import Copy, Received, disagreement

FLOAT_SLACK = 1 + 1e-9  # the bounds are floats, and so may be rounded down a little


def checked(code: Code, received: Received, value: Array, residuals: Array) -> Array:
    """Check the decoded F·W, `value`, and return it as the user gets it.

    The result is a galois array, or signed integers for field="integer". `residuals` are the values
    of the parity checks on redundant answers, and an error is raised unless they are 0. If the user
    named no field, there is a warning when a residue may differ from the ordinary integer result.
    """
    symbols, sizes = received.symbols, received.sizes
    _compare_copies(received.copies)
    if residuals.any():
        raise ValueError(contradiction(symbols))
    over_integers = code.demand.sense == "integer"
    if over_integers and sizes is None:
        warn("an answer has no sizes, so an overflow past 2^125 would go unseen: send them too")
        return as_signed_integers(code.field, value)
    if code.demand.weights is None or sizes is None:  # only residues can be expected
        return code.field.wrap(value)
    bounds = code.demand.weights @ sizes  # on each row's absolute values, as ordinary integers
    if over_integers:
        return _integers(code, symbols, value, bounds)

    # The ordinary result equals the residue, unless the residue minus q is within the bound too.
    largest = value.max(axis=1, initial=0)
    may_have_wrapped = largest + bounds >= code.field.order
    if sizes.any() and may_have_wrapped.any():
        warn(
            "this result is a residue modulo 2^31 - 1, and may not be the true integer: pass "
            'field="integer" for signed exact results, or field=2**31 - 1 if you mean residues'
        )
    return code.field.wrap(value)


def _compare_copies(copies: list[Copy]) -> None:
    """Raise a ValueError if two holders of one dataset sent different hashes of its message."""
    firsts: dict[int, Copy] = {}
    for copy in copies:
        first = firsts.setdefault(copy.dataset, copy)
        if copy.sketch != first.sketch:
            how = "they encoded different messages for it, which spoils the result"
            raise ValueError(disagreement(first, copy, how))


def _integers(code: Code, workers: Collection[int], residues: Array, bounds: Array) -> Array:
    """Convert decoded `residues` to signed integers, for field="integer", or refuse them.

    `bounds` has an upper bound on the absolute values in each row of the true result. A bound past
    2^125 is refused, and a value past its bound means that the answers of these `workers` are
    wrong.
    """
    if bounds.max() > LARGEST_INTEGER:
        raise ValueError(
            f"row {bounds.argmax() + 1} of the result may reach {bounds.max():.3g}, past the bound "
            f'of 2^125 = {LARGEST_INTEGER:.3g} for field="integer": scale F or the messages down'
        )
    value = as_signed_integers(code.field, residues)
    if (magnitudes(value) > bounds * FLOAT_SLACK).any():  # no messages of those sizes give this
        raise ValueError(contradiction(workers))
    return value
