"""A progress bar that appears only once a loop turns out to be long."""

import os
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeVar

T = TypeVar("T")
PATIENCE = 2.0  # seconds


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, with a bar after two seconds that is erased at the end.

    There is none where `TQDM_DISABLE` is set, nor where stderr is a file or a pipe.
    """
    if total is None and hasattr(items, "__len__"):
        total = items.__len__()
    rest, start = iter(items), time.monotonic()
    for done, item in enumerate(rest):
        if time.monotonic() - start >= PATIENCE and not os.environ.get("TQDM_DISABLE"):
            from tqdm.auto import tqdm

            rest = chain([item], rest)
            yield from tqdm(rest, label, total, initial=done, leave=False, disable=None)
            return
        yield item
