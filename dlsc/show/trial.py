"""Test a scheme on random messages W, against the product F W computed directly."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..progress import progress
from ..scheme import Scheme
from .typeset import Typeset

MOST_SETS = 10**5  # the most sets of workers to decode; more would take too long
PIECE_LENGTH = 12  # symbols in a piece of a message; a wrong code rarely passes, even in GF(2)
LARGEST_INTEGER = 1000  # integer messages stay this small, so that their products with F are exact
REAL_DIGITS = 8  # the digits that a real result must have right; see `_agree`


def every_set(scheme: Scheme, seed: int = 1) -> Typeset:
    r"""Send random messages through each set of Nr workers, and check what is decoded.

    Each worker encodes only its own messages. The expected F W is computed without the scheme: with
    Python's integers, or with galois in an extension field, or with NumPy over the reals.

    Args:
        scheme: The scheme to try.
        seed: The seed of the random messages.

    Returns:
        A sentence that says what was checked, which a notebook renders.

    Raises:
        AssertionError: If a set decodes a wrong value, or if the length of the Nr longest answers
            does not match `scheme.cost`. The error names the scheme and both values.
        NotDecodable: If a set cannot decode.
        ValueError: If there are more than 100,000 sets.

    Example:
        >>> from dlsc import design, show
        >>> show.every_set(design([1, 2, 3], N=3, Nr=2))
        All 3 sets of 2 workers decode $\mathbf{FW}$ exactly, at cost 2.
    """
    Nr = scheme.Nr
    count = math.comb(scheme.N, Nr)
    way_out = "scheme.verify() tries a sample"
    limits.check("the number of sets of workers", count, MOST_SETS, way_out)

    L = PIECE_LENGTH * scheme.split
    W, expected = _messages_and_product(scheme, L, seed)
    X = scheme.encode_all(W)
    parameters = scheme.K, scheme.N, Nr, scheme.Kc
    which = f"{scheme.construction} at (K, N, Nr, Kc) = {parameters}"
    for workers in progress(combinations(X, Nr), "decoding", count):
        answers = [X[n] for n in workers]
        decoded = np.asarray(scheme.decode(answers))
        wrong = np.argwhere(~_agree(scheme, decoded, expected))
        if len(wrong):
            row, symbol = wrong[0]
            raise AssertionError(
                f"{which}: workers {workers} decoded a wrong value, in row {row + 1} at symbol "
                f"{symbol + 1}: expected {expected[row, symbol]}, got {decoded[row, symbol]}"
            )

    sizes = sorted(answer.symbols.size for answer in X.values())
    most = sum(sizes[-Nr:])  # the cost is that of the Nr largest senders
    if most != scheme.cost * L:
        raise AssertionError(
            f"{which}: {most} symbols travelled, where the cost is {scheme.cost} × {L}"
        )

    how = "exactly" if scheme.code.field.exact else f"to {REAL_DIGITS} digits or more"
    return Typeset(rf"{_who_decodes(count, Nr)} $\mathbf{{FW}}$ {how}, at cost {scheme.cost}.")


def _who_decodes(count: int, Nr: int) -> str:
    """Return the start of a sentence which says that `count` sets of Nr workers all decode."""
    if Nr == 1:
        return f"Each of the {count} workers alone gives" if count > 1 else "The one worker gives"
    return f"All {count} sets of {Nr} workers decode" if count > 1 else f"The {Nr} workers decode"


def _messages_and_product(scheme: Scheme, L: int, seed: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Draw K random messages W of length L, and return W and F W, computed without the scheme."""
    field = scheme.code.field
    rng = np.random.default_rng(seed)
    W = field.wrap(field.random(rng, scheme.K, L))
    if scheme.code.demand.sense == "integer":
        W = np.array(W, object) % (2 * LARGEST_INTEGER + 1) - LARGEST_INTEGER
        return W, scheme.F.astype(object) @ W
    if field.prime:
        integer_product = np.array(scheme.F, object) @ np.array(W, object)
        return W, integer_product % field.prime
    return W, np.asarray(scheme.F @ W)


def _agree(scheme: Scheme, decoded: NDArray[Any], expected: NDArray[Any]) -> NDArray[np.bool_]:
    """Return a mask of the decoded entries that equal the expected ones.

    In exact arithmetic they must be identical. Over the reals they must agree to `REAL_DIGITS`
    digits, relative to the largest coefficient in the row of F that they come from.
    """
    if scheme.code.field.exact:
        return np.asarray(decoded == expected)
    row_scales = np.abs(scheme.F).max(axis=1, keepdims=True)
    errors = np.abs(decoded - expected)
    return np.asarray(errors <= 10.0**-REAL_DIGITS * row_scales)
