"""The cluster that a `Master` starts by default: one process for each worker, on 127.0.0.1."""

from __future__ import annotations

import asyncio
import logging
import os
import threading
from contextlib import ExitStack
from multiprocessing import current_process, parent_process
from typing import TYPE_CHECKING

from .remote import NAME

if TYPE_CHECKING:
    from distributed import Client, LocalCluster

GUARD = 'in a script, make the Master under `if __name__ == "__main__":`'
SETTINGS = {
    # By default, Dask's profiler and its checks of the event loop keep even idle workers busy.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
}
# Ctrl-C and Jupyter's stop button signal the whole process group. Only the master should react.
IGNORE_INTERRUPTS = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
PRELOAD = f"{__package__}.preload"

# The file handles that the master needs for the cluster, and for each worker. They were measured on
# Linux, and include a small margin.
CLUSTER_HANDLES = 16
WORKER_HANDLES = 14

CHECK_EVERY = 1.0  # seconds between checks for a worker that Dask no longer restarts
RETRY = 10.0  # seconds before a worker that did not start is tried again
CLOSING_TIME = 1  # seconds that a worker gets to exit; Dask would wait longer for a running task


def start(workers: int, stack: ExitStack) -> Client:
    """Start a local Dask cluster with this many workers, and return a client of it.

    Closing `stack` closes the client and the cluster.
    """
    from distributed import Client

    if _in_a_starting_worker():
        raise SystemExit(f"dlsc: {GUARD}")
    _mute_dask(stack)
    try:
        _check_handles(CLUSTER_HANDLES + WORKER_HANDLES * workers)
        cluster = stack.enter_context(_new_cluster(workers))
    except Exception as error:
        raise RuntimeError(f"the local workers did not start: {_explain(error)}") from error
    stack.callback(_end_workers, cluster)

    closing = threading.Event()
    stack.callback(closing.set)
    cluster.loop.add_callback(_replace_lost_workers, cluster, closing)

    client = Client(cluster, set_as_default=False, direct_to_workers=True)
    return stack.enter_context(client)


def _in_a_starting_worker() -> bool:
    """Whether this is a new worker process that is still importing the user's script.

    During that import, `multiprocessing` has given the process a name but not yet recorded its
    parent. A master is made at that time only if the script lacks the `__main__` guard.
    """
    return current_process().name != "MainProcess" and parent_process() is None


def _mute_dask(stack: ExitStack) -> None:
    """Hide Dask's log messages until `stack` is closed.

    Dask's own option `silence_logs` is not enough, because closing an older cluster undoes it.
    """
    only_ours = logging.Filter(NAME)
    for handler in logging.getLogger("distributed").handlers:
        handler.addFilter(only_ours)
        stack.callback(handler.removeFilter, only_ours)


def _check_handles(count: int) -> None:
    """Raise `OSError` unless this process can open `count` more files.

    With too few file handles, Dask may keep trying to connect for ever.
    """
    with ExitStack() as opened:
        try:
            for _ in range(count):
                opened.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        except OSError as error:
            raise OSError(error.errno, f"{error.strerror} ({count} more are needed)") from None


def _new_cluster(workers: int) -> LocalCluster:
    import dask
    from distributed import LocalCluster

    from .nanny import Nanny

    with dask.config.set(SETTINGS):
        return LocalCluster(
            n_workers=workers,
            worker_class=Nanny,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            preload=[IGNORE_INTERRUPTS, PRELOAD],
            config=SETTINGS,  # for the workers that start later
        )


def _explain(error: BaseException) -> str:
    """Return a sentence on why a worker did not start, given the error that Dask raised.

    Dask wraps the original error in others, so the sentence describes the first `OSError` in the
    chain of causes, or else the earliest cause.
    """
    while not isinstance(error, OSError) and (earlier := error.__cause__ or error.__context__):
        error = earlier
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, OSError):
        needs = "file handles (ulimit -n), room in /dev/shm, and a temporary folder"
        return f"{cause}. They need {needs} (DASK_TEMPORARY_DIRECTORY)"
    if "failed to start worker process" in str(error):  # Dask has no exception type for this
        ended = "a worker process exited while starting, and may have printed why"
        return f"{ended}. If it ran your script again: {GUARD}"
    return cause


async def _replace_lost_workers(cluster: LocalCluster, closing: threading.Event) -> None:
    """Until `closing` is set, start a new worker for each one that Dask no longer restarts.

    Dask restarts a worker through a supervisor called a nanny. But Dask closes the nanny if a
    restart fails, or if the worker is absent 15 s after it was lost (the setting
    `distributed.deploy.lost-worker-timeout`).
    """
    while cluster.status.name == "running" and not closing.is_set():
        for name, nanny in list(cluster.workers.items()):
            if nanny.status.name in ("closed", "failed"):
                del cluster.workers[name]
        if len(cluster.workers) < len(cluster.worker_spec):
            try:
                await cluster  # this starts the workers that are missing
            except Exception as error:
                logging.getLogger(NAME).warning("dlsc: a worker did not start: %s", _explain(error))
                await asyncio.sleep(RETRY)
        await asyncio.sleep(CHECK_EVERY)


def _end_workers(cluster: LocalCluster) -> None:
    async def close_all() -> None:
        closing = [nanny.close(timeout=CLOSING_TIME) for nanny in cluster.workers.values()]
        await asyncio.gather(*closing, return_exceptions=True)

    if cluster.status.name == "running":
        cluster.sync(close_all)
