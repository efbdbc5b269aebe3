"""The errors and warnings that several modules of a scheme share."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from traceback import walk_stack

from ..notation import braces
from ..paper.code import NotDecodable


class AccuracyWarning(RuntimeWarning):
    """A result over the reals may have lost half of its digits, or more.

    `Scheme.decode` gives this warning. Use the class to filter it, or to turn it into an error.

    Args:
        message: The text, which says what part of the result is affected, the size of its error,
            the cause and a cure.

    Example:
        >>> import dlsc, warnings
        >>> with warnings.catch_warnings(action="error", category=dlsc.AccuracyWarning):
        ...     scheme = dlsc.design([1.0, 1, 1], N=3, Nr=2)
        ...     scheme.decode(scheme.encode_all([1, 2, 3])).round(6)
        array([6.])
    """

    def __init__(self, message: str) -> None:  # so that `help` shows a signature
        super().__init__(message)


def undetermined(workers: Collection[int], Nr: int) -> NotDecodable:
    """Return the error for workers whose answers are not enough to decode F·W."""
    advice = f"wait for Nr = {Nr}" if len(workers) < Nr else "add another answer"
    text = f"the answers of workers {braces(workers)} do not determine the demand"
    return NotDecodable(f"{text}: {advice}", workers)


def contradiction(workers: Iterable[int]) -> str:
    """Return the text for answers that fail a parity check, and so cannot all be right."""
    return (
        f"the answers of workers {braces(workers)} contradict each other: check that all encoded "
        "the same messages, in the order of assignment[n], and that none was altered"
    )


def warn(text: str, category: type[RuntimeWarning] = RuntimeWarning) -> None:
    """Give a warning that points at the line in the user's code which called dlsc."""
    level = 1
    for frame, _ in walk_stack(inspect.currentframe()):
        if not frame.f_globals.get("__name__", "").startswith("dlsc."):
            break
        level += 1
    warnings.warn(text, category, stacklevel=level)
