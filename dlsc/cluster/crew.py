"""Assigns a Dask process to each worker of the scheme, and replaces the processes that die.

A Dask task that is pinned to a dead process waits for ever, so the class `Crew` regularly asks the
scheduler which Dask workers are alive. The coroutines here run on the Dask client's event loop.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Collection, Coroutine
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, Any, TypeVar

from . import remote
from .link import Link
from .payload import DaskFuture, Payload

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

TICK = 0.2  # seconds between two requests to the scheduler for its living workers
PATIENCE = 20.0  # seconds to wait for the scheduler, and at the start for the datasets to arrive
TIDY_EVERY = 400  # tasks between two calls of `remote.tidy`


class Crew:
    """Keeps each worker of the scheme on a living Dask worker process of its own.

    `payloads` has the function and the datasets to load for each worker, and the constructor waits
    a limited time for them to load. The attribute `links` has the master's connection to each
    worker.
    """

    def __init__(self, client: Client, payloads: dict[int, Payload], is_local: bool) -> None:
        self.client = client
        self.is_local = is_local  # True if the master started the cluster, which restarts workers
        self.links = {n: Link(client, payload) for n, payload in payloads.items()}
        self.closed = False
        self.new_round = False  # set when a round begins, and cleared by the next `_refresh`
        self._task_count = 0
        self._start_refresh()
        loading = [self.submit(self._until_ready(link)) for link in self.links.values()]
        wait(loading, timeout=PATIENCE)

    def submit(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        """Start a coroutine on the client's event loop, from any thread."""
        if self.client.status != "running":
            work.close()
            raise ConnectionError(f"the Dask client is {self.client.status}: make a new Master")
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def look(self) -> None:
        """Ask in the background which Dask workers are alive, unless that was asked very recently.

        A worker of the scheme whose Dask worker died is then moved to a free one. Raise
        `ConnectionError` if the client has stopped, or if the scheduler did not answer the previous
        request.
        """
        last_refresh = self._refreshing
        due = last_refresh.done() and time.monotonic() - self._refreshed_at > TICK
        if due or self.client.status != "running":  # `submit` raises if the client has stopped
            self._start_refresh()
            if error := last_refresh.exception():
                raise ConnectionError("the Dask scheduler does not answer") from error

    def close(self) -> None:
        """Free the functions and datasets, both in the master and on the Dask workers."""
        self.closed = True
        for link in self.links.values():
            link.payload = {}
            if self.client.status == "running":
                self._loop.call_soon_threadsafe(link.drop)

    async def compute(self, n: int, arguments: bytes) -> DaskFuture:
        """Have worker n compute its answer, and return a Dask future that refers to the answer.

        `arguments` is the pickled tuple of this round's arguments for the user's function. The
        worker must first finish any earlier work. If the round ends during that wait, the worker is
        not asked for this answer, so a straggler builds up no backlog.
        """
        link = self.links[n]
        await self._until_ready(link)
        self._task_count += 1
        if self._task_count % TIDY_EVERY == 0:
            self.submit(self.client.run_on_scheduler(remote.tidy))
        return await link.compute(arguments)

    @property
    def _loop(self) -> asyncio.AbstractEventLoop:
        tornado_loop: Any = self.client.loop
        return tornado_loop.asyncio_loop

    def _start_refresh(self) -> None:
        self._refreshing = self.submit(self._refresh())
        self._refreshed_at = time.monotonic()

    async def _until_ready(self, link: Link) -> None:
        """Wait until the worker behind the connection `link` has loaded its datasets and is idle.

        If the worker's Dask process is lost, try to move the worker to another process. If there is
        no other, raise an error that says why the worker is absent.
        """
        while link.jobs or link.down:
            if link.jobs:
                await asyncio.wait(link.jobs)
            if link.down:
                await self._refresh()
            if link.down:
                raise link.absence.with_traceback(None)

    async def _refresh(self) -> None:
        """Ask the scheduler which Dask workers are alive, and replace those that are not."""
        scheduler: Any = self.client.scheduler
        asking = asyncio.gather(scheduler.ncores(), scheduler.ncores_running())
        alive, running = await asyncio.wait_for(asking, PATIENCE)
        if self.closed:
            return
        for link in self.links.values():
            link.forget_dead(alive)
        self._drop_lost(alive)
        healthy = [address for address in alive if address in running]
        self._bind_free(healthy)
        if self.new_round:
            self.new_round = False
            self._leave_paused(healthy)
        self._bind_free(alive)  # a paused Dask worker is better than none, since it may resume

    def _drop_lost(self, alive: Collection[str]) -> None:
        """Detach each worker whose Dask process has died, or has lost the worker's datasets.

        `alive` has the addresses of the living processes. If any worker is detached, so are the
        workers that are still loading, since they may be copying a dataset from the lost process.
        """
        bound = [link for link in self.links.values() if link.address]
        lost = [link for link in bound if link.down or link.address not in alive]
        if not lost:
            return
        loading = [link for link in bound if not link.held]
        for link in lost + loading:
            link.drop()

    def _leave_paused(self, healthy: Collection[str]) -> None:
        """Move each worker whose Dask process is paused for lack of memory to an unused one.

        `healthy` has the addresses of the processes that are not paused; if all are in use, no
        worker moves. Workers are moved only at the start of a round, because a computation that
        fills the memory by itself would pause each new process in turn.
        """
        for link in self.links.values():
            if link.address not in healthy and self._spare_for(link, healthy):
                link.drop()
                self._bind_free(healthy)

    def _spare_for(self, link: Link, addresses: Collection[str]) -> str | None:
        """Return the first of the `addresses` at which a Dask process is free, or None.

        A process is free if no worker of the scheme uses it, and the worker behind the connection
        `link` has not recently failed to load its datasets there.
        """
        taken = {other.address for other in self.links.values()}
        free = (address for address in addresses if address not in taken)
        return next(filter(link.may_try, free), None)

    def _bind_free(self, addresses: Collection[str]) -> None:
        """Give each worker of the scheme that lacks a Dask process an unused one at `addresses`."""
        copies: dict[int, DaskFuture] = {}
        for link in self.links.values():
            copies.update(link.held)
        for link in self.links.values():
            if link.down and (address := self._spare_for(link, addresses)):
                link.bind(address, copies)
