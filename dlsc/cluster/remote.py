"""The functions that run on a Dask worker or on the scheduler, at the master's request."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from ..scheme import Answer

if TYPE_CHECKING:
    from distributed import Scheduler

NAME = "dlsc"  # the name of our logger, and of the group and the span of our tasks in Dask

# The IDs of the latest jobs that this process was told to stop. Such a request may arrive before
# its job begins or after it ends, so a job cannot remove its own ID. The oldest IDs drop out.
STOPPED: deque[str] = deque(maxlen=1000)


class _Stopped(Exception):
    """Raised on a worker between two datasets, to abandon an answer that is no longer needed."""


def answer(
    encoder: Callable[[Iterable[object]], Answer],
    compute: Callable[..., object],
    job_id: str,
    arguments: bytes,
    *datasets: object,
) -> Answer | None:
    """Call `compute` on each of a worker's datasets, and encode the messages into its answer.

    `arguments` is the pickled tuple of further arguments for `compute`. If `stop` is called with
    this `job_id` before the last dataset is begun, the result is None.
    """
    from dask.sizeof import sizeof

    sizeof.register(Answer, lambda sent: sizeof(sent.symbols))  # so that Dask knows its size
    args = pickle.loads(arguments)

    def messages() -> Iterator[object]:
        for dataset in datasets:
            if job_id in STOPPED:
                raise _Stopped
            yield compute(dataset, *args)

    try:
        return encoder(messages())
    except _Stopped:
        return None  # if this raised, Dask would log the task as failed
    except (SystemExit, KeyboardInterrupt) as error:  # Dask would let these end the worker
        raise RuntimeError(f"compute raised {error!r}") from error


def stop(job_id: str) -> None:
    """Tell the call of `answer` that has this `job_id` to skip the datasets not yet begun.

    This function runs on the Dask worker's event loop, while `answer` computes the worker's
    messages in another thread.
    """
    STOPPED.append(job_id)


def tidy(dask_scheduler: Scheduler) -> None:
    """Clear the metadata that the Dask scheduler has recorded for the tasks of dlsc.

    The scheduler adds an entry for every task and removes none, so its memory would keep growing.
    """
    for span in dask_scheduler.extensions["spans"].find_by_tags(NAME):
        span.metadata["collections"].clear()
