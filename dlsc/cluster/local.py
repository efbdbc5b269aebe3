"""The cluster that a `Master` starts for itself: one light process a worker, on loopback."""

import asyncio
import logging
import multiprocessing
from contextlib import ExitStack
from typing import Any

GUARD = 'in a script, make the Master under `if __name__ == "__main__":`'
LIGHT = {"distributed.worker.profile.enabled": False, "distributed.admin.low-level-log-length": 20}


def start(workers: int, stack: ExitStack) -> Any:
    """A client of a new cluster; closing the stack ends both."""
    import dask
    from distributed import Client, LocalCluster

    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(f"dlsc: {GUARD}")  # this is a worker, running the user's script again
    with dask.config.set(LIGHT):
        cluster = LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )
        stack.callback(_stop, cluster)
        cluster.scale(workers)
        cluster.sync(_started, cluster)
        return stack.enter_context(Client(cluster, set_as_default=False, direct_to_workers=True))


async def _started(cluster: Any) -> None:
    await cluster
    if len(cluster.scheduler.workers) < len(cluster.worker_spec):
        raise RuntimeError(f"the local workers did not start: {GUARD}")


def _stop(cluster: Any) -> None:
    async def hurry() -> None:  # by default, Dask waits seconds for a straggler's task to end
        nannies = list(cluster.workers.values())
        await asyncio.gather(*(n.close(timeout=1) for n in nannies), return_exceptions=True)

    try:
        if cluster.status.name == "running":
            cluster.sync(hurry)
    finally:
        cluster.close()
