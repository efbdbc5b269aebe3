"""The master's connection to one worker. Everything here runs on the Dask client's event loop.

A job is one request to the worker: to load its datasets, or to compute an answer. Dask cannot stop
a running task. So a link gives its worker one job at a time, and asks a job that is no longer
needed to stop after its current dataset.
"""

from __future__ import annotations

import asyncio
import logging
import operator
import pickle
import time
import uuid
from collections.abc import Callable, Collection, Coroutine
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from ..scheme import Answer
from . import remote
from .payload import DaskFuture, Packed, Payload
from .remote import NAME

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

LOST = "is lost and has not come back"
LOST_IN_ROUND = "was lost in mid-round"
INLINE_BYTES = 1024  # a larger pickle is sent apart from its task, which Dask's log would keep
RETRY = 30.0  # seconds before a Dask worker that could not load is tried again


class Failed(Exception):
    """A worker has no answer in this round. The exception's text says why.

    If code on the worker raised an exception, that exception is the `__cause__`.
    """


class Absent(Failed):
    """A worker had no Dask process with its datasets loaded when it was to compute its answer.

    If it gets such a process in time, it may yet answer in the same round.
    """


class Missing(Absent):
    """A worker could not begin its answer, because its Dask process is gone.

    A plain `Absent` means instead that loading the worker's datasets or function failed.
    """


class Lost(Failed):
    """A worker's Dask process went away while working, or before the answer was downloaded.

    Another Dask process may take over in the same round.
    """


class Link:
    """The master's connection to one worker of the scheme, which runs on a Dask worker.

    `bind` attaches the link to the Dask worker at an `address`, and loads the `payload` there: the
    worker's function and datasets. `drop` detaches the link, so that it can be bound to another.
    """

    def __init__(self, client: Client, payload: Payload) -> None:
        self.client = client
        self.payload = payload
        self.address: str | None = None
        self.held: dict[int, DaskFuture] = {}  # the loaded payload; empty until all has arrived
        self.jobs: set[asyncio.Task[Any]] = set()  # at most one that is not cancelled
        self.absence: Absent = Missing(LOST)  # the error to raise while the link is down
        self._retry_at: dict[str, float] = {}  # {address: when to try again}, after a failed load

    @property
    def down(self) -> bool:
        """Whether this worker has no Dask process to run on, or Dask lost the datasets there."""
        if self.address is None:
            return True
        return any(future.status != "finished" for future in self.held.values())

    def may_try(self, address: str) -> bool:
        """Return False if loading the datasets on the Dask worker at `address` failed recently."""
        return self._retry_at.get(address, 0) < time.monotonic()

    def forget_dead(self, alive: Collection[str]) -> None:
        """Forget that loading this worker's datasets failed on Dask processes that have since died.

        `alive` has the addresses of the living processes. A load may have failed only because its
        process was dying. If no other failed load is on record, the worker is then reported as
        lost, not as unable to load.
        """
        for address in self._retry_at.keys() - alive:
            del self._retry_at[address]
        if not self._retry_at:
            self.absence = Missing(LOST)

    def bind(self, address: str, copies: dict[int, DaskFuture]) -> None:
        """Move this worker to the Dask worker at `address`, and start loading its datasets there.

        `copies` is {dataset: Dask future}, for the datasets that other workers have loaded already.
        """
        self.address = address
        self.absence = Missing(LOST)
        self._start(self._load(address, copies))

    def drop(self) -> None:
        """Detach this worker from its Dask process, cancelling its work and freeing its data."""
        for job in self.jobs:
            job.cancel()
        self.address = None
        self.held = {}

    async def compute(self, arguments: bytes) -> DaskFuture:
        """Have the worker compute its answer, and return a Dask future that refers to the answer.

        `arguments` is the pickled tuple of this round's arguments for the user's function. The
        answer stays on the worker until it is fetched. If this coroutine is cancelled, as it is at
        the end of a round, the worker is told to stop, and counts as busy until it has stopped.
        """
        address = self.address
        assert address is not None  # `Crew.compute` has waited until the link is not down
        job_id = uuid.uuid4().hex
        job = self._start(self._answer(job_id, arguments))
        try:
            await asyncio.wait([job])
        except asyncio.CancelledError:
            with suppress(Exception):  # if the request is lost, the worker merely finishes its job
                await self.client.run(remote.stop, job_id, workers=[address], asynchronous=True)
            raise
        return job.result()

    async def fetch(self, answer: DaskFuture) -> Answer:
        """Download a finished answer from the worker, or raise `Lost` if the worker is gone."""
        # Client.gather would batch requests, and one frozen worker would hold up them all.
        scheduler: Any = self.client.scheduler
        reply = await scheduler.gather(keys=[answer.key])
        if reply["status"] != "OK":
            raise Lost("was lost before its answer arrived")
        return reply["data"][answer.key]

    def _start(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start the coroutine `work` as a task, and keep the task in `self.jobs` until it ends."""
        job = asyncio.ensure_future(work)
        self.jobs.add(job)
        job.add_done_callback(self._forget)
        return job

    def _forget(self, job: asyncio.Task[Any]) -> None:
        self.jobs.discard(job)
        if not job.cancelled():
            job.exception()  # asyncio would log an exception that was never retrieved

    async def _answer(self, job_id: str, arguments: bytes) -> DaskFuture:
        function, *datasets = self.held.values()
        sent = await self._send(arguments)
        return await self._run(operator.call, function, job_id, sent, *datasets)

    async def _load(self, address: str, copies: dict[int, DaskFuture]) -> None:
        held = {}
        try:
            for k, packed in self.payload.items():  # one at a time, to keep peak memory low
                held[k] = await self._place(packed, copies.get(k))
        except Exception as error:
            self.absence = Absent(f"could not be loaded on {address}: {error}")
            self.absence.__cause__ = error.__cause__
            logging.getLogger(NAME).warning("dlsc: a worker %s", self.absence)
            self.address = None
            self._retry_at[address] = time.monotonic() + RETRY
        else:
            self.held = held

    async def _place(self, packed: Packed, copy: DaskFuture | None) -> DaskFuture:
        """Load one dataset or function onto the Dask worker, and return a future of the result.

        If `packed` is a pickle, it is unpickled there. If it is a Dask future, its data is copied
        there, from another worker's `copy` of the same dataset if there is one. A Dask task does
        either job, so that Dask knows each dataset's size, and a module that is missing on the
        worker gives an ordinary exception.
        """
        if isinstance(packed, bytes):
            return await self._run(pickle.loads, await self._send(packed))
        # The original may have died with its worker, or come out differently if computed anew.
        source = packed if copy is None else copy
        return await self._run(
            operator.getitem, [source], 0
        )  # returns `source`, and imports no dlsc

    async def _send(self, pickled: bytes) -> Packed:
        """Return a small pickle as it is; upload a large one to the worker, and return its future.

        Either result can be passed to a Dask task as an argument.
        """
        if len(pickled) <= INLINE_BYTES:
            return pickled
        key = _new_key()
        data = {key: memoryview(pickled)}  # Dask would copy bytes
        try:
            futures = await self.client.scatter(data, workers=[self.address], asynchronous=True)
        except OSError as error:
            raise Lost(f"could not be reached ({error})") from None
        return futures[key]

    async def _run(self, function: Callable[..., Any], *args: object) -> DaskFuture:
        """Run `function(*args)` on the Dask worker, wait for it, and return the result's future.

        Raise `Failed` if the function raises, or `Lost` if the Dask worker goes away.
        """
        from distributed import span

        with span(NAME):
            future = self.client.submit(function, *args, key=_new_key(), workers=[self.address])
        error = await future.exception(asynchronous=True)  # fetches no result
        if error is not None:
            raise Failed(f"raised {type(error).__name__}: {error}") from error
        if future.status != "finished":
            raise Lost(LOST_IN_ROUND if self.held else "its data was lost")
        return future


def _new_key() -> tuple[str, str]:
    """Return a unique key for a Dask task.

    Dask groups tasks by the start of their keys, and its scheduler never forgets a group. So all
    the keys of dlsc start alike.
    """
    return NAME, uuid.uuid4().hex
