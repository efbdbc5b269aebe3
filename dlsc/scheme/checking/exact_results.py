"""After decoding in a finite field: is the value the plain result that the user expects?

A residue tells the plain result only if the magnitudes of its terms add up to little enough.
What the user expects is the demand's `sense`, and its `weights` are |F|: see `inputs.demand`.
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
    """The decoder's value as users get it, after a warning or a refusal where it might be wrong."""
    symbols, sizes = received.symbols, received.sizes
    _compare_copies(received.copies)
    if residuals.any():
        raise ValueError(contradiction(symbols))
    over_integers = code.demand.sense == "integer"
    if over_integers and sizes is None:
        warn("an answer has no sizes, so a result past 2^125 would go unseen: pass them on too")
        return as_signed_integers(code.field, value)
    if code.demand.weights is None or sizes is None:  # residues are all that we can speak of
        return code.field.wrap(value)
    bounds = code.demand.weights @ sizes  # on the magnitude of each row of the plain result
    if over_integers:
        return _integers(code, symbols, value, bounds)

    # The plain result is the residue itself, unless the residue less q is within the bound too.
    largest = value.max(axis=1, initial=0)
    may_have_wrapped = largest + bounds >= code.field.order
    if sizes.any() and may_have_wrapped.any():
        warn(
            "this result is a residue modulo 2^31 - 1, and may not be the plain one: pass "
            'field="integer" for signed exact results, or field=2**31 - 1 if you mean residues'
        )
    return code.field.wrap(value)


def _compare_copies(copies: list[Copy]) -> None:
    firsts: dict[int, Copy] = {}
    for copy in copies:
        first = firsts.setdefault(copy.dataset, copy)
        if copy.sketch != first.sketch:
            how = "they encoded different messages for it, which spoils the result"
            raise ValueError(disagreement(first, copy, how))


def _integers(code: Code, workers: Collection[int], residues: Array, bounds: Array) -> Array:
    if bounds.max() > LARGEST_INTEGER:
        raise ValueError(
            f"row {bounds.argmax() + 1} of the result may reach {bounds.max():.3g}, past the bound "
            f'of 2^125 = {LARGEST_INTEGER:.3g} for field="integer": scale F or the messages down'
        )
    value = as_signed_integers(code.field, residues)
    if (magnitudes(value) > bounds * FLOAT_SLACK).any():  # no messages of those sizes give this
        raise ValueError(contradiction(workers))
    return value
