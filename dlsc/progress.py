"""A progress bar that appears only once a loop turns out to be long."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from itertools import chain
from typing import Any, TypeVar

T = TypeVar("T")
PATIENCE = 2.0  # seconds for which a loop runs before its bar appears


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and show a progress bar once the loop has run for two seconds.

    The bar is erased when the loop ends, in a notebook too. No bar appears if the environment
    variable `TQDM_DISABLE` is set, or if stderr is a file or a pipe.

    Args:
        items: What to loop over.
        label: The words before the bar.
        total: How many items there are. Left out, it is their `len`, if they have one.

    Yields:
        The items, unchanged and in order.

    Example:
        >>> from dlsc import show
        >>> [n * n for n in show.progress(range(4), "squaring")]
        [0, 1, 4, 9]
    """
    if total is None and isinstance(items, Sized):
        total = items.__len__()  # `len` refuses a count past the size of a machine word
    remaining = iter(items)
    start = time.monotonic()
    for done, item in enumerate(remaining):
        is_long = time.monotonic() - start >= PATIENCE
        if is_long and not os.environ.get("TQDM_DISABLE"):
            from tqdm import tqdm

            options: Any = {"disable": None}  # tqdm then shows a bar only in a terminal
            if type(sys.stderr).__module__.startswith("ipykernel"):
                options = {"file": _NotebookLine(), "position": 0, "ascii": False}
            rest = chain([item], remaining)
            yield from tqdm(rest, desc=label, total=total, initial=done, leave=False, **options)
            return
        yield item


class _NotebookLine:
    """A file-like object that shows the latest text written to it as one output of a notebook.

    The output starts empty, and tqdm empties it again at the end. So a saved notebook shows no
    trace of the bar, and nbval finds nothing to compare. tqdm's own widget would leave an error.
    """

    def __init__(self) -> None:
        from IPython.display import display

        self.output = display({}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self.output.update({"text/plain": text.strip()} if text.strip() else {}, raw=True)
