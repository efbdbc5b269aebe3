"""One round: start every worker, and fetch answers as soon as those at hand decode."""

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

# A fetch has stalled, and a spare answer is fetched in its place, once it has taken
STALL_SECONDS = 2.0  # this long, which allows for a busy worker,
STALL_FETCHES = 4  # plus this many times the round's slowest fetch, which allows for long answers.

# Seconds that a round which cannot do without a lost worker waits for another to take its place:
RESTART_SECONDS = 60.0  # on the master's own cluster, which restarts it;
SPARE_SECONDS = 1.0  # on the user's, where only a spare is sure to come, at the next look.


@dataclass(frozen=True, eq=False)
class Result:
    """What `Master.run` returns: the value, and how the round went.

    Attributes:
        value: F times the messages, as `Scheme.decode` gives it: in the structure of a message,
            each array with a leading axis of Kc.
        workers: The workers whose answers were used, in ascending order.
        seconds: How long the round took.
        symbols: How many symbols the master received.
        failures: The cause, for each worker known by then to have raised, or to be lost and not
            yet replaced. A worker that was only late is not among them.
        arrivals: The seconds until its answer was ready, for each worker that had one by then.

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
    """A worker goes through the first four in order, as far as the round needs it, or fails."""

    COMPUTING = auto()
    READY = auto()  # its answer waits on the worker
    FETCHING = auto()
    FETCHED = auto()
    FAILED = auto()


@dataclass
class State:
    """Where one worker is in the round. Times are seconds since the round began."""

    stage: Stage
    since: float
    job: Future[Any]  # its latest: computing gives the answer's Dask future, fetching the answer
    address: str | None  # of its Dask worker, when it was started
    arrival: float | None = None  # when its answer was ready
    failure: Failed | None = None


class Round:
    """One call of `Master.run`. A round is played once."""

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
        """Take stock whenever a job ends or a tick passes, until there is a result or no hope."""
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
        """Stop the stragglers. Keep no future, or a traceback would keep its data on a worker."""
        for state in self.states.values():
            state.job.cancel()
        self.states.clear()

    def _at(self, *stages: Stage) -> list[int]:
        """The workers at these stages, in the order in which they got there."""
        workers = [n for n, state in self.states.items() if state.stage in stages]
        return sorted(workers, key=lambda n: self.states[n].since)

    def _awaited(self) -> list[int]:
        return self._at(Stage.COMPUTING, Stage.FETCHING)

    def _arrivals(self) -> dict[int, float]:
        """When each answer was ready, the earliest first."""
        times = {n: state.arrival for n, state in self.states.items() if state.arrival is not None}
        return {n: times[n] for n in sorted(times, key=times.__getitem__)}

    def _failures(self) -> dict[int, str]:
        return {n: str(self.states[n].failure) for n in sorted(self._at(Stage.FAILED))}

    def _suffice(self, workers: Collection[int], tolerance: float) -> bool:
        """Whether the code lets these workers decode, with at most this rounding error."""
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
        """Move on each worker whose job has ended."""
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
        """Start all of them at first, and later those that are back."""
        for n, link in self.crew.links.items():
            if n not in self.states or self._is_back(n):
                address = link.address
                job = self.crew.submit(self.crew.compute(n, self.arguments))
                self.states[n] = State(Stage.COMPUTING, self.elapsed, job, address)

    def _is_back(self, n: int) -> bool:
        state, link = self.states[n], self.crew.links[n]
        if link.down:
            return False
        has_moved = link.address != state.address
        return isinstance(state.failure, Absent) or (self._is_missing(n) and has_moved)

    def _is_missing(self, n: int) -> bool:
        """Lost, and worth another try. A job gets only one: it may be what kills its workers."""
        failure = self.states[n].failure
        return isinstance(failure, Missing) or (isinstance(failure, Lost) and self.losses[n] == 1)

    def _expected_back(self) -> set[int]:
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
        """The earliest answers that suffice, passing over stalls; after a refusal, all."""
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
        state = self.states[n]
        if state.stage is Stage.FETCHING:
            allowed = STALL_SECONDS + STALL_FETCHES * self.slowest_fetch
            return self.elapsed - state.since < allowed
        return state.stage in (Stage.READY, Stage.FETCHED)

    def _decode(self) -> Result | None:
        """The result, if the fetched answers give one."""
        workers = tuple(sorted(self._at(Stage.FETCHED)))
        tolerance = _tolerance(more_to_come=bool(self._awaited()))
        if workers in self.refused or not self._suffice(workers, tolerance):
            return None
        answers: list[Answer] = [self.states[n].job.result() for n in workers]
        try:
            value = self.scheme.decode(answers)
        except NotDecodable as refusal:  # over the reals, another answer may mend that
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
        """Raise if no answers that may still come can decode, or if the time is up."""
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
            if isinstance(raised, NotNumbers):  # the fault is in no worker, and not in the code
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
        """The earliest exception that code raised on a worker."""
        for n in self._at(Stage.FAILED):
            failure = self.states[n].failure
            if failure is not None and failure.__cause__ is not None:
                return failure.__cause__
        return None


def _tolerance(more_to_come: bool) -> float:
    """The rounding error to put up with: rather wait for another answer than lose digits."""
    return WARN_ABOVE if more_to_come else REFUSE_ABOVE


def _failure_of(job: Future[Any]) -> Failed | None:
    """Why a job that has ended has no result; None if it has one."""
    if job.cancelled():
        return Lost(LOST_IN_ROUND)
    error = job.exception()
    if error is None:
        return None
    error.__traceback__ = None  # its frames would keep datasets alive
    return error if isinstance(error, Failed) else Failed(f"failed: {error}")
