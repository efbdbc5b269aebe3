"""The master's line to one worker. Coroutines here run on the Dask client's event loop.

Dask cannot stop a running task, and a task pinned to a dead worker waits for ever. So a link
keeps at most one job on its worker, and `refresh` ends the jobs of workers that are gone.
"""

import asyncio
import uuid
from collections.abc import Coroutine, Sequence
from typing import Any

from . import task

INLINE_BYTES = 1024  # larger arguments are scattered: Dask logs its last 1000 tasks, whole
SCHEDULER_TIMEOUT = 20.0


class Lost(Exception):
    """The worker died or left during its job."""


class Absent(Lost):
    """The worker was gone before its job began; it may still come back in this round."""


class Raised(Exception):
    """The user's code raised on the worker; `__cause__` is its exception."""


class Link:
    def __init__(self, client: Any, pickles: list[bytes]) -> None:
        self.client, self.pickles = client, pickles
        self.address: str | None = None
        self.site: Any = None  # the Dask future of the worker's `Site`
        self.job: asyncio.Task[Any] | None = None
        self.raising = False  # an exception of the user's is on its way here

    @property
    def down(self) -> bool:
        if self.site is None:
            return self.job is None
        return bool(self.site.status not in ("finished", "pending"))

    def bind(self, address: str) -> None:
        """Make this Dask worker ours, and start sending it the datasets."""
        self.address = address
        self._start(self._load())

    def drop(self) -> None:
        if self.job is not None:
            self.job.cancel()
        self.address = self.site = self.job = None

    async def compute(self, arguments: bytes) -> Any:
        """The Dask future of this round's answer, which stays on the worker until it is fetched.

        Cancelled while the worker is still busy with an old round, this sends nothing.
        """
        while self.job is not None:
            await asyncio.wait([self.job])
        if self.down:
            raise Absent("is lost and has not come back")
        job = self._start(self._compute(arguments))
        await asyncio.wait([job])
        if job.cancelled():
            raise Lost("was lost in mid-round")
        return job.result()

    async def fetch(self, future: Any) -> Any:
        try:
            if self.client.direct_to_workers:
                return await self.client.gather(future, asynchronous=True)
            # Client.gather would batch requests, and one frozen worker would hold up them all.
            return (await self.client.scheduler.gather(keys=[future.key]))["data"][future.key]
        except Exception as error:
            raise Lost("was lost before its answer arrived") from error

    async def _load(self) -> None:
        self.site = await self._scatter(task.Site(self.pickles))

    async def _scatter(self, value: Any) -> Any:
        key = _key()
        return (await self.client.scatter({key: value}, [self.address], asynchronous=True))[key]

    async def _compute(self, arguments: bytes) -> Any:
        sent = arguments if len(arguments) <= INLINE_BYTES else await self._scatter(arguments)
        future = self.client.submit(
            task.answer, self.site, sent, key=_key(), workers=[self.address]
        )
        await future.exception(asynchronous=True)  # waits, and fetches no result
        if future.status != "finished":
            raise Lost("was lost in mid-round")
        if future.type is not task.Failure:
            return future
        self.raising = True
        try:
            failure = await self.fetch(future)
        finally:
            self.raising = False
        raise Raised(f"raised {failure.summary}") from failure.exception()

    def _start(self, work: Coroutine[Any, Any, Any]) -> "asyncio.Task[Any]":
        def finished(job: "asyncio.Task[Any]") -> None:
            if self.job is job:
                self.job = None
            if not job.cancelled():
                job.exception()  # of an old round, it interests no one: keep asyncio quiet

        job = self.job = asyncio.ensure_future(work)
        job.add_done_callback(finished)
        return job


def _key() -> tuple[str, str]:
    """A new key in one task group, which the resident datasets keep alive.

    The scheduler remembers every group that has ended, so a group a round would leak memory.
    """
    return "dlsc", uuid.uuid4().hex


async def refresh(client: Any, links: Sequence[Link]) -> None:
    """Drop the links whose workers are gone, and give each a Dask worker that no link has."""
    alive = await asyncio.wait_for(client.nthreads(asynchronous=True), SCHEDULER_TIMEOUT)
    for link in links:
        if link.down or link.address not in alive:
            link.drop()
    free = [address for address in alive if address not in {link.address for link in links}]
    for link, address in zip([link for link in links if link.down], free, strict=False):
        link.bind(address)


async def settle(links: Sequence[Link], seconds: float) -> None:
    """Wait for the links' present jobs, for so long at most."""
    if jobs := [link.job for link in links if link.job is not None]:
        await asyncio.wait(jobs, timeout=seconds)


async def release(links: Sequence[Link]) -> None:
    for link in links:
        link.drop()
