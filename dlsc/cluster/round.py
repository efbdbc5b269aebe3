"""One call of `Master.run`: start every worker, and decode as soon as the answers suffice."""

import time
from collections import Counter
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from ..inputs.arrays import NotNumbers
from ..notation import braces
from ..scheme import REFUSE_ABOVE, WARN_ABOVE, Answer, NotDecodable, Scheme
from ..scheme.assignment import mask
from .crew import TICK, Crew
from .link import LOST_IN_ROUND, Absent, Failed, Lost, Missing

# A fetch has stalled once it has taken STALL_SECONDS, plus STALL_FETCHES times as long as the
# round's slowest finished fetch. Another worker's answer is then fetched in its place.
STALL_SECONDS = 2.0  # allows for a busy worker
STALL_FETCHES = 4  # allows for long answers

# If a round cannot decode without a lost worker, it waits this long for a replacement.
RESTART_SECONDS = 60.0  # on a cluster that the master started, which restarts lost processes
SPARE_SECONDS = 1.0  # on the user's cluster, where we can count only on an idle Dask worker


@dataclass(frozen=True, eq=False)
class Result:
    """What `Master.run` returns: the value, and how the round went.

    Attributes:
        value: F times the messages, as `Scheme.decode` gives it. If a message is an array, this is
            Kc such arrays, stacked along a new first axis. If a message is a dict or list of
            arrays, this is such a dict or list, with each of its arrays stacked in that way.
        workers: The workers whose answers were used, in ascending order.
        seconds: How long the round took.
        symbols: How many symbols the master received.
        failures: {worker: cause}, for each worker that had raised an exception by the end of the
            round, or was lost and not yet replaced.
            A worker that was only late is not among them.
        arrivals: {worker: seconds until its answer was ready}, for those ready within the round.

    Example:
        >>> result = master.run(2)  # doctest: +SKIP
        >>> result.value.tolist(), len(result.workers), result.failures  # doctest: +SKIP
        ([91, 238], 2, {})
    """

    value: Any
    workers: tuple[int, ...]
    seconds: float
    symbols: int
    failures: dict[int, str]
    arrivals: dict[int, float]


class Stage(Enum):
    """How far a worker has got in a round. Unless it fails, it takes the stages in this order."""

    COMPUTING = auto()
    READY = auto()  # its answer waits on the worker
    FETCHING = auto()
    FETCHED = auto()
    FAILED = auto()


@dataclass
class State:
    """The progress of one worker in a round. Times are in seconds since the round began."""

    stage: Stage
    since: float
    job: Future[Any]  # the latest job, whose result is the answer's Dask future or the answer
    address: str | None  # the address of the Dask worker on which the job started
    arrival: float | None = None  # when its answer was ready
    failure: Failed | None = None


class Round:
    """The state of one call of `Master.run`. Each object is used for one round only."""

    def __init__(self, scheme: Scheme, crew: Crew, arguments: bytes, timeout: float) -> None:
        self.scheme = scheme
        self.crew = crew
        self.arguments = arguments
        self.timeout = timeout
        self.began = time.monotonic()
        self.states: dict[int, State] = {}
        self.losses: Counter[int] = Counter()  # how often each worker was lost with its job
        self.slowest_fetch = 0.0
        self.decoding_errors: dict[frozenset[int], float | None] = {}  # a cache of `Code.error`
        self.refused: dict[tuple[int, ...], str] = {}  # sets that should have sufficed, and why not

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def play(self) -> Result:
        """Run the round until the answers decode, and raise an error once they no longer can.

        The workers' progress is checked whenever an answer has been computed or downloaded, and at
        short intervals between.
        """
        self.crew.new_round = True
        try:
            while True:
                self.crew.look()
                self._collect()
                self._start_workers()
                if result := self._decode():
                    return result
                self._start_fetches()
                self._check_hope()
                self._wait()
        finally:
            self._end()

    def _end(self) -> None:
        """Cancel the workers' unfinished computations and downloads, and drop all futures.

        Otherwise a traceback that refers to this round would keep the answers in the workers'
        memory.
        """
        for state in self.states.values():
            state.job.cancel()
        self.states.clear()

    def _at(self, *stages: Stage) -> list[int]:
        """List the workers that are at these stages, in the order in which they got there."""
        workers = [n for n, state in self.states.items() if state.stage in stages]
        return sorted(workers, key=lambda n: self.states[n].since)

    def _awaited(self) -> list[int]:
        """List the workers that are still computing an answer, or whose answer is being fetched."""
        return self._at(Stage.COMPUTING, Stage.FETCHING)

    def _arrivals(self) -> dict[int, float]:
        """Return {worker: seconds until its answer was ready}, with the earliest worker first."""
        times = {n: state.arrival for n, state in self.states.items() if state.arrival is not None}
        return {n: times[n] for n in sorted(times, key=times.__getitem__)}

    def _failures(self) -> dict[int, str]:
        return {n: str(self.states[n].failure) for n in sorted(self._at(Stage.FAILED))}

    def _suffice(self, workers: Collection[int], tolerance: float) -> bool:
        """Tell whether these workers can decode with a relative error of at most `tolerance`."""
        key = frozenset(workers)
        if key not in self.decoding_errors:
            self.decoding_errors[key] = self.scheme.code.error(mask(workers, self.scheme.N))
        error = self.decoding_errors[key]
        return error is not None and error <= tolerance

    def _wait(self) -> None:
        jobs = [self.states[n].job for n in self._awaited()]
        seconds = min(TICK, self.timeout - self.elapsed)
        if jobs:
            wait(jobs, timeout=seconds, return_when=FIRST_COMPLETED)
        else:
            time.sleep(max(seconds, 0))

    def _collect(self) -> None:
        """Record which workers have finished computing or delivering their answers, or failed."""
        for n in self._awaited():
            state = self.states[n]
            if not state.job.done():
                continue
            now = self.elapsed
            state.failure = _failure_of(state.job)
            if state.failure is not None:
                state.stage = Stage.FAILED
                self.losses[n] += isinstance(state.failure, Lost)
            elif state.stage is Stage.COMPUTING:
                state.stage = Stage.READY
                state.arrival = now
            else:
                state.stage = Stage.FETCHED
                self.slowest_fetch = max(self.slowest_fetch, now - state.since)
            state.since = now

    def _start_workers(self) -> None:
        """Ask each worker for its answer, if it was not yet asked in this round.

        A worker that had lost its Dask process and now has a new one is asked again.
        """
        for n, link in self.crew.links.items():
            if n not in self.states or self._is_back(n):
                address = link.address
                job = self.crew.submit(self.crew.compute(n, self.arguments))
                self.states[n] = State(Stage.COMPUTING, self.elapsed, job, address)

    def _is_back(self, n: int) -> bool:
        """Tell whether worker n lacked or lost a Dask process in this round, and now has one."""
        state, link = self.states[n], self.crew.links[n]
        if link.down:
            return False
        has_moved = link.address != state.address
        return isinstance(state.failure, Absent) or (self._is_missing(n) and has_moved)

    def _is_missing(self, n: int) -> bool:
        """Tell whether worker n has lost its process, and should be retried on a new one.

        If the process died while working on this round, the worker is retried only once, since the
        work itself may have killed the process.
        """
        failure = self.states[n].failure
        return isinstance(failure, Missing) or (isinstance(failure, Lost) and self.losses[n] == 1)

    def _expected_back(self) -> set[int]:
        """Return the workers whose processes died so recently that a replacement may still come."""
        seconds = RESTART_SECONDS if self.crew.is_local else SPARE_SECONDS
        missing = filter(self._is_missing, self.states)
        return {n for n in missing if self.elapsed - self.states[n].since < seconds}

    def _start_fetches(self) -> None:
        for n in self._worth_fetching():
            state = self.states[n]
            if state.stage is Stage.READY:
                on_worker = state.job.result()
                state.job = self.crew.submit(self.crew.links[n].fetch(on_worker))
                state.stage = Stage.FETCHING
                state.since = self.elapsed

    def _worth_fetching(self) -> list[int]:
        """Choose whose answers to download: the earliest to be ready, and just enough to decode.

        A worker whose download has stalled is passed over. Once `Scheme.decode` has refused a set
        of answers in this round, as too inaccurate over the reals, all ready answers are chosen.
        """
        usable = [n for n in self._arrivals() if self._can_deliver(n)]
        if self.refused:
            return usable
        tolerance = _tolerance(more_to_come=bool(self._at(Stage.COMPUTING)))
        fewest = min(self.scheme.Nr, len(usable))
        for count in range(fewest, len(usable) + 1):
            if self._suffice(usable[:count], tolerance):
                return usable[:count]
        return []

    def _can_deliver(self, n: int) -> bool:
        """Tell whether worker n's answer is ready, fetched, or on its way and not stalled."""
        state = self.states[n]
        if state.stage is Stage.FETCHING:
            allowed = STALL_SECONDS + STALL_FETCHES * self.slowest_fetch
            return self.elapsed - state.since < allowed
        return state.stage in (Stage.READY, Stage.FETCHED)

    def _decode(self) -> Result | None:
        """Decode the answers that have been fetched, or return None if they do not suffice yet."""
        workers = tuple(sorted(self._at(Stage.FETCHED)))
        tolerance = _tolerance(more_to_come=bool(self._awaited()))
        if workers in self.refused or not self._suffice(workers, tolerance):
            return None
        answers: list[Answer] = [self.states[n].job.result() for n in workers]
        try:
            value = self.scheme.decode(answers)
        except NotDecodable as refusal:  # over the reals, another answer may help
            self.refused[workers] = str(refusal)
            return None
        return Result(
            value=value,
            workers=workers,
            seconds=self.elapsed,
            symbols=sum(answer.symbols.size for answer in answers),
            failures=self._failures(),
            arrivals=self._arrivals(),
        )

    def _check_hope(self) -> None:
        """Raise an error if time is up, or if even the answers still to come could not decode."""
        expected_back = self._expected_back()
        awaited = expected_back.union(self._awaited())
        failures = self._failures()
        left = self.states.keys() - failures.keys()
        causes = self._causes()
        raised = self._first_raised()

        if self.refused and not awaited:
            largest_set = max(self.refused, key=len)
            raise NotDecodable(self.refused[largest_set] + causes, left) from raised
        in_doubt = bool(failures) or not awaited
        if in_doubt and not self._suffice(left | expected_back, REFUSE_ABOVE):
            if isinstance(raised, NotNumbers):  # the fault is in what `compute` returns
                raise TypeError(f"a message from compute cannot be read: {raised}") from raised
            text = f"the workers that are left, {braces(left)}, cannot decode{causes}"
            raise NotDecodable(text, left) from raised
        if self.elapsed >= self.timeout:
            late = f"workers {braces(awaited)} have not answered"
            raise TimeoutError(f"no decoding within {self.timeout:g} s: {late}{causes}") from raised

    def _causes(self) -> str:
        """Say why each failed worker failed, as clauses to append to an error's text."""
        text = "".join(f"; worker {n} {cause}" for n, cause in self._failures().items())
        any_lost = any(isinstance(state.failure, Lost | Missing) for state in self.states.values())
        if any_lost and not self.crew.is_local:
            N = self.scheme.N
            text += f". If the cluster is adaptive, it needs minimum=N, here adapt(minimum={N})"
        return text

    def _first_raised(self) -> BaseException | None:
        """Return the first exception that code on a worker raised in this round, or None."""
        for n in self._at(Stage.FAILED):
            failure = self.states[n].failure
            if failure is not None and failure.__cause__ is not None:
                return failure.__cause__
        return None


def _tolerance(more_to_come: bool) -> float:
    """Return the largest predicted relative rounding error at which the master decodes.

    The limit is stricter if more answers may come, since waiting is better than losing digits.
    """
    return WARN_ABOVE if more_to_come else REFUSE_ABOVE


def _failure_of(job: Future[Any]) -> Failed | None:
    """Return why a worker's finished computation or download failed, or None if it succeeded."""
    if job.cancelled():
        return Lost(LOST_IN_ROUND)
    error = job.exception()
    if error is None:
        return None
    error.__traceback__ = None  # its frames would keep datasets alive
    return error if isinstance(error, Failed) else Failed(f"failed: {error}")
