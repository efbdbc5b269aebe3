"""How a scheme refuses and warns."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from traceback import walk_stack

from ..notation import braces
from ..paper.code import NotDecodable


def undetermined(workers: Collection[int], Nr: int) -> NotDecodable:
    """Return the error for workers whose answers do not span the demand."""
    advice = f"wait for Nr = {Nr}" if len(workers) < Nr else "add another answer"
    text = f"the answers of workers {braces(workers)} do not determine the demand"
    return NotDecodable(f"{text}: {advice}", workers)


def contradiction(workers: Iterable[int]) -> str:
    return (
        f"the answers of workers {braces(workers)} contradict each other: check that all encoded "
        "the same messages, in the order of assignment[n], and that none was altered"
    )


def warn(text: str) -> None:
    """Give a RuntimeWarning that points at the user's own line."""
    level = 1
    for frame, _ in walk_stack(inspect.currentframe()):
        if not frame.f_globals.get("__name__", "").startswith("dlsc."):
            break
        level += 1
    warnings.warn(text, RuntimeWarning, stacklevel=level)
