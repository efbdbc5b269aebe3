"""Limits on the size of a problem. Each is checked before the memory or the time is spent."""

import math

# The problem
WORKERS = 2_000  # N
DATASETS = 100_000  # K
DEMAND_ENTRIES = 2**22  # the entries of F
MESSAGE_SYMBOLS = 2**32  # the symbols in one call to `encode`
FIELD_BITS = 192  # the bits of q; galois needs a primitive root, which means factoring q - 1

# The memory that a scheme takes
SPLIT = 2_000  # the pieces that one message is cut into
MATRIX_ENTRIES = 2**23  # the entries of one matrix that is row-reduced
COEFFICIENTS = 2**25  # the coefficients of a whole scheme, of one encoder or of one decoder
FILE_BYTES = 2**28  # the size of a saved scheme

# The time that a scheme takes, measured by the entries of all the matrices that are row-reduced
BUILD_ENTRIES = 2**29  # to build the scheme
VERIFY_ENTRIES = 2**35  # to verify the scheme on every set of workers

_TOO_LONG_TO_READ = 10**15  # an error gives a size this large only as a power of ten


def check(what: str, value: float, limit: float, way_out: str) -> None:
    """Raise `ValueError` if `value` is above `limit`.

    In the error, `what` names the quantity, and `way_out` tells the user what to do instead.

    >>> check("the split", 11440, 2000, "use design")
    Traceback (most recent call last):
    ValueError: the split is 11,440, past the limit of 2,000: use design
    """
    if value > limit:
        if value < _TOO_LONG_TO_READ:
            size = f"{math.ceil(value):,}"
        else:
            size = f"about 10^{math.log10(value):.0f}"
        raise ValueError(f"{what} is {size}, past the limit of {limit:,}: {way_out}")
